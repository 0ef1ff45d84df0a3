"""Measures NCL players from outside, under Xvfb. Run it on an otherwise idle machine.

Roda and a peer take turns at the same work, and the median of each figure is printed, with their
ratio. In a command, {document} and {size} stand for the document's path and 1280x720.
"""
import argparse
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import alone  # noqa: E402
import compared  # noqa: E402
import demux  # noqa: E402
import punctuality  # noqa: E402
import viewers  # noqa: E402
from instruments import Display, Player  # noqa: E402
from support.paths import BUILD  # noqa: E402
from support.receiver import Roda  # noqa: E402

WORKS = {work.__name__: work
         for work in [*compared.ROUNDS, *alone.ALL, demux.demux, *viewers.ALL, *punctuality.ALL]}
LONG = ["drift"]


def in_turns(measure, players, rounds):
    """Each player's median figures. One that cannot do the work has none."""
    runs = [[] for _ in players]
    for _ in range(rounds):
        for player, figures in zip(players, runs):
            try:
                figures.append(measure(player))
            except AssertionError as failure:
                print(f"{' '.join(player.words)}: {failure}", file=sys.stderr)
    return [{name: statistics.median(run[name] for run in figures) for name in figures[0]}
            if len(figures) == rounds else {} for figures in runs]


def run(work, commands, rounds):
    """Prints the figures, and returns whether the first player gave any."""
    with tempfile.TemporaryDirectory() as folder, Roda(Path(folder)) as roda, Display() as display:
        del roda.env["G_DEBUG"]
        if work in compared.ROUNDS:
            players = [Player(command, roda, display) for command in commands]
            ours, *peers = in_turns(work(roda), players, rounds or compared.ROUNDS[work])
        else:
            ours, peers = work(roda, display), []
    for name, value in ours.items():
        line = f"{work.__name__ + ': ' + name:48}{value:10.4g}"
        for theirs in (peer[name] for peer in peers if peer):
            line += f"{theirs:10.4g}" + (f"{value / theirs:9.3f}x" if theirs else "")
        print(line, flush=True)
    return bool(ours)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("works", nargs="*", metavar="WORK",
                        help=f"{', '.join(WORKS)}; unless given, all but {', '.join(LONG)}")
    parser.add_argument("--player", metavar="COMMAND", help="in place of the build tree's Roda",
                        default=f"'{BUILD}/roda' play {{document}} --size {{size}}")
    parser.add_argument("--peer", metavar="COMMAND", help="the player to compare with")
    parser.add_argument("--rounds", type=int, help="of compared work, in place of the usual")
    given = parser.parse_args()
    if unknown := set(given.works) - set(WORKS):
        parser.error(f"there is no work {', '.join(unknown)}")
    commands = list(filter(None, [given.player, given.peer]))
    print(f"{'player':>58}" + f"{'peer':>10}{'ratio':>10}" * bool(given.peer))
    return not all([run(WORKS[name], commands, given.rounds)
                    for name in given.works or WORKS if given.works or name not in LONG])


if __name__ == "__main__":
    sys.exit(main())
