"""The long chaos run (docs/security.md). It exits with status 1 if a target is missed.

usage: /usr/bin/python3 tests/bench/chaos.py [--faults 1000] [--seed 1]
       /usr/bin/python3 tests/bench/chaos.py --returns
"""
import argparse
import os
import signal
import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.chaos import TARGETS, make_document, run_chaos  # noqa: E402
from support.receiver import Roda  # noqa: E402
from support.recovery import watched  # noqa: E402

MAX_LATENESS, MAX_FREEZE = 0.040, 5


def time_return(live, target):
    """From a kill until a screenshot is complete, which waits for the new process's picture."""
    old = live.pid(target)
    began = time.monotonic()
    os.kill(old, signal.SIGKILL)
    while live.pids().get(target, old) == old:
        time.sleep(0.001)
    live.await_picture()
    return time.monotonic() - began


def report_returns(roda, kills=20):
    with watched(roda, make_document(roda, seconds=600)) as receiver:
        for target in TARGETS:
            times = []
            for _ in range(kills):
                time.sleep(0.7)  # long enough for the last kill to be forgiven
                times.append(time_return(receiver.live, target) * 1000)
            print(f"{target}: {statistics.median(times):.0f} ms at the median, "
                  f"{max(times):.0f} ms at worst", flush=True)


def report_chaos(roda, given):
    outcome = run_chaos(roda, given.faults, given.seed)
    print(f"{given.faults} faults in {outcome.seconds:.0f} s; the formatter lived, and the picture "
          f"was right after each of {outcome.pictures_checked} rounds and at the end")
    for place in 0, 1:
        counts = Counter(fault[place] for fault in outcome.faults.elements())
        print(", ".join(f"{count} {name}" for name, count in sorted(counts.items())))
    seen = outcome.freezes_seen or [0]
    print(f"a freeze was ended after {min(seen):.2f} to {max(seen):.2f} s")
    for node, lateness in outcome.lateness.items():
        print(f"{len(lateness)} anchors of the {node}: {statistics.median(lateness) * 1000:.1f} ms "
              f"late at the median, {max(lateness) * 1000:.1f} ms at worst, "
              f"{sum(each > MAX_LATENESS for each in lateness)} over {MAX_LATENESS * 1000:.0f} ms")
    return max(map(max, outcome.lateness.values())) > MAX_LATENESS or max(seen) > MAX_FREEZE


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--faults", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--returns", action="store_true", help="time single kills instead")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Roda(Path(folder)) as roda:
        return report_returns(roda) if given.returns else report_chaos(roda, given)


if __name__ == "__main__":
    sys.exit(main())
