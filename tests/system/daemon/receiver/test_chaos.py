"""A short run of tests/bench/chaos.py. How late anchors come is for that to measure."""
from support.chaos import TARGETS, run_chaos


def test_kills_and_freezes_leave_the_right_picture(roda):
    outcome = run_chaos(roda, count=20, seed=6, gap=0.15)
    assert {target for _, target in outcome.faults} == set(TARGETS)
    assert outcome.freezes_seen and all(outcome.lateness.values())
