"""The long soak (docs/security.md). It exits with status 1 if something grows.

usage: /usr/bin/python3 tests/bench/soak.py [--cycles 10000]
"""
import argparse
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.receiver import Roda  # noqa: E402
from support.soak import run_soak  # noqa: E402

SAMPLES = 10
# Allowed from the first sample to the last: the heap's unevenness, and a screenshot under way.
SLACK_KILOBYTES, SLACK_DESCRIPTORS = 512, 2


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cycles", type=int, default=10000)
    samples = []
    with tempfile.TemporaryDirectory() as folder, Roda(Path(folder)) as roda:
        for cycles, processes, weights in run_soak(roda, parser.parse_args().cycles, SAMPLES):
            samples.append(weights)
            print(f"{cycles:6} cycles, {processes} processes;",
                  "; ".join(f"{name} {weight.kilobytes} kB, {weight.descriptors} fds"
                            for name, weight in weights.items()), flush=True)
    grown = [name for name, first in samples[0].items()
             if samples[-1][name].kilobytes > first.kilobytes + SLACK_KILOBYTES
             or samples[-1][name].descriptors > first.descriptors + SLACK_DESCRIPTORS]
    print("grown: " + ", ".join(grown) if grown else "flat")
    return bool(grown)


if __name__ == "__main__":
    sys.exit(main())
