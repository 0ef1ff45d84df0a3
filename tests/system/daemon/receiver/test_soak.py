"""A short run of tests/bench/soak.py. Memory is for that to judge, and for the sanitizers."""
from support.soak import run_soak


def test_cycles_leave_no_descriptor_or_process(roda):
    (_, processes, early), (_, processes_later, late) = run_soak(roda, cycles=40, samples=2)
    assert processes_later == processes
    # A screenshot's descriptor may not have been closed yet.
    assert all(late[name].descriptors <= early[name].descriptors + 2 for name in early)
