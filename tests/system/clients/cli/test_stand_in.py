"""`roda play` against a formatter that does on cue what the real one seldom does."""
import json
import os
import shutil
import signal
import sys

from support.stand_ins import formatter
from support.stand_ins.formatter import BURST, connect, take_name


def stand_in(roda, act):
    folder = roda.folder / "bin"
    roda.file(folder / "roda-formatter",
              f'#!/bin/sh\nexec {sys.executable} "{formatter.__file__}" "$@"\n').chmod(0o755)
    roda.command = [shutil.copy(roda.command[0], folder)]
    roda.env["ACT"] = act


def presented(run):
    """The formatter's arguments after its address, then those of Present."""
    return json.loads(run.events[0].detail)


def test_options_reach_the_formatter(roda):
    stand_in(roda, "end")
    run = roda.play("sub/a.ncl", settings={"system.language": "es"},
                    options=["--strict", "--edition", "ncl2006", "--profile", "basic"])
    assert presented(run) == [
        ["--size", "320x240", "--set", "system.language=es", "--headless"],
        str(roda.folder.resolve() / "sub/a.ncl"),
        {"strict": True, "edition": "ncl2006", "profile": "basic"}]


def test_sources_become_absolute_paths_or_uris(roda):
    stand_in(roda, "end")
    roda.file("part:1.ncl", "")
    for typed, sent in [("part:1.ncl", str(roda.folder.resolve() / "part:1.ncl")),
                        (b"/caf\xe9 1.ncl", "file:///caf%E9%201.ncl"),
                        (b"file:///a%20b/\xe9?c=d", "file:///a%20b/%E9?c=d")]:
        assert presented(roda.play(typed))[1] == sent


def test_a_burst_at_the_very_end_is_not_lost(roda):
    stand_in(roda, "burst")
    run = roda.play("a.ncl", timeout=60)
    assert [event.node for event in run.events[1:]] == [f"n{number}" for number in range(BURST)]


def test_a_reader_that_never_reads_cannot_keep_it_from_ending(roda):
    stand_in(roda, "stay")
    reader, writer = os.pipe2(os.O_NONBLOCK)
    os.write(writer, bytes(1 << 20))
    os.set_blocking(writer, True)
    process = roda.spawn("play", "a.ncl", "--trace", "-", "--at", "0 key RED", stdout=writer)
    os.close(writer)
    assert "bus is" in process.stderr.readline()
    assert "no Key today" in process.stderr.readline()
    process.send_signal(signal.SIGTERM)
    assert process.wait(20) == 1
    os.close(reader)


def test_refused_steps_are_reported_and_the_run_goes_on(roda):
    stand_in(roda, "end")
    run = roda.play("a.ncl", "0.01 pointer 1 2", "0 key RED", "0 shot a.png", status=1)
    assert run.messages == ["roda: error: the step at 0.000 s failed: no Key today",
                            "roda: error: the receiver sent a broken picture",
                            "roda: error: the step at 0.010 s failed: no Pointer today"]
    assert run.shots == {}


def test_status_keeps_odd_text_as_text(roda):
    stand_in(roda, "stay")
    with roda.running("a.ncl") as receiver:
        assert receiver.status()['a"\\\n\x1bé']["pid"] is None
        assert receiver.ask("status").stdout.splitlines()[3].split() == ["└─", 'a"\\\\n\\x1bé']


def test_losing_the_race_for_the_name_falls_back_to_a_private_bus(roda, session_bus):
    stand_in(roda, "beaten")
    run = roda.play("a.ncl")
    assert "bus is unix:abstract=" in run.stderr and run.messages == []
    assert run.events[0].node == "present"


def test_a_rival_that_takes_the_name_first_is_sent_nothing(roda, session_bus):
    stand_in(roda, "slow")
    rival = connect(session_bus)
    calls = []
    rival.add_filter(lambda _, message, incoming: calls.append(message.get_member()) or message)
    with roda.running("a.ncl") as receiver:
        receiver.wait_for_message("starting slowly")
        take_name(rival)
        run = receiver.finish()
    rival.close_sync(None)
    assert run.status == 0 and run.events[0].node == "present"
    assert "RequestName" in calls and not {"Present", "Quit"} & set(calls)
