"""`roda play`: its steps and its trace, and that nothing is left however it ends."""
import os
import signal
import stat
from pathlib import Path

import pytest

from support.peer import PATIENCE
from support.receiver import Lines, await_exit, load_image, session_members

RED, GREEN = (255, 0, 0), (0, 255, 0)


def timer(roda, seconds, name="main.ncl"):
    return roda.document(f"""<port id="p" component="timer"/>
        <media id="timer"><property name="explicitDur" value="{seconds}s"/></media>""", name=name)


def assert_gone(roda, receiver, address):
    assert receiver.processes() == {}
    assert address.removeprefix("unix:abstract=") not in Path("/proc/net/unix").read_text("latin1")
    assert list(roda.runtime.iterdir()) == []


def test_it_ends_with_the_document_and_traces_its_last_events(roda):
    run = roda.play(timer(roda, 0.2))
    assert run.times("timer", "starts") == [0]
    assert run.times("timer", "stops")[0] >= 0.2
    assert run.events[-1].matches("doc", "stops")
    assert run.messages == []


def test_a_document_with_nothing_in_it_ends_at_once(roda):
    assert roda.play(roda.document("")).events[-1].matches("doc", "stops")


def test_a_step_after_the_end_is_waited_for(roda):
    run = roda.play(timer(roda, 0.05), "0.4 shot late.png")
    assert run.shots["late"].getcolors() == [(320 * 240, (0, 0, 0))]


def test_steps_run_by_time_and_then_as_given(roda, colours):
    run = roda.play(colours, "0.3 shot before.png", "0.3 key green", "0.3 shot 'and after.png'",
                    "0.3 quit", "0.3 shot never.png", "0 shot first.png", size="33x21")
    assert {name: shot.getcolors() for name, shot in run.shots.items()} == {
        "first": [(33 * 21, RED)], "before": [(33 * 21, RED)], "and after": [(33 * 21, GREEN)]}
    assert run.times("red", "starts", "selection")[0] >= 0.3
    assert run.times("green", "stops") == [], "what quit tears down is not printed"


def test_a_pointer_step(roda, colours):
    run = roda.play(colours, "0 pointer 319 239", "0 shot after.png", "0 key EXIT")
    assert run.shots["after"].getpixel((0, 0)) == GREEN


@pytest.mark.parametrize("name, cause", [
    ("nowhere/a.png", "No such file or directory"), (".", "Is a directory"),
    ("/dev/full", "No space left on device")])
def test_a_failed_shot_fails_the_run_but_does_not_end_it(roda, colours, name, cause):
    run = roda.play(colours, f"0 shot {name}", "0 shot good.png", "0 quit", status=1)
    assert run.messages == [f"roda: error: cannot write {name}: {cause}"]
    assert run.shots["good"].getpixel((0, 0)) == RED


def test_a_shot_that_is_slow_to_save_delays_no_step(roda, colours):
    pipe = roda.folder / "pipe"
    os.mkfifo(pipe)
    with roda.running(colours, "0 shot pipe", "0 key GREEN", "0 quit") as receiver:
        receiver.wait_for("green", "starts")
        picture = roda.file("from-pipe.png", pipe.read_bytes())
        assert receiver.finish().status == 0
    assert load_image(picture).getpixel((0, 0)) == RED
    assert stat.S_ISFIFO(pipe.stat().st_mode)


def test_a_shot_replaces_a_file_and_follows_a_link(roda, colours):
    with roda.file("shots/old.png", "old").open() as old:
        (roda.folder / "shots/link.png").symlink_to("target.png")
        run = roda.play(colours, "0 shot shots/old.png", "0 shot shots/link.png", "0 quit")
        assert old.read() == "old"
    assert run.shots["old"] == load_image(roda.folder / "shots/target.png")
    assert sorted(os.listdir(roda.folder / "shots")) == ["link.png", "old.png", "target.png"]


def test_a_trace_to_a_file_leaves_standard_output_empty(roda):
    run = roda.run("play", timer(roda, 0.05), "--headless", "--trace", "events")
    assert run.stdout == ""
    assert "0.000\ttimer\tpresentation\t-\tstarts\n" in (roda.folder / "events").read_text()


def test_a_trace_that_cannot_be_written_ends_the_run(roda, colours):
    run = roda.run("play", colours, "--headless", "--trace", "/dev/full", status=1)
    assert run.messages == ["roda: error: cannot write /dev/full: No space left on device"]


def test_a_malformed_document_gives_file_line_and_cause(roda):
    run = roda.play(roda.document("\n<media id='a'>", name="bad.ncl"), "0 shot a.png", status=1)
    assert run.messages[0].startswith("bad.ncl:5: error: ")
    assert run.stdout == "" and run.shots == {}


def test_a_missing_document(roda):
    (message,) = roda.play("absent.ncl", status=1).messages
    assert "absent.ncl" in message and "No such file" in message


@pytest.mark.parametrize("name", ["a b%41#?/ação.ncl", os.fsdecode(b"\xe9/\xe7.ncl")], ids=ascii)
def test_odd_file_names(roda, name):
    document = timer(roda, 0.01, name)
    for source in os.fsencode(name), document.as_uri():
        assert roda.play(source).times("timer", "starts") == [0]


def test_with_no_display_it_says_so_and_plays(roda):
    run = roda.run("play", timer(roda, 0.01), "--trace", "-")
    assert run.times("timer", "starts") == [0]
    assert len(run.messages) == 1 and "headless" in run.messages[0]


def test_with_its_standard_streams_closed(roda, colours):
    roda.command = ["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", *roda.command]
    assert roda.play(colours, "0 shot a.png", "0 quit").shots["a"].getpixel((0, 0)) == RED


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_it_tidily(roda, colours, kill, number):
    with roda.running(colours) as receiver:
        assert receiver.shot().getpixel((0, 0)) == RED
        kill(receiver.process.pid, number)
        run = receiver.finish()
    assert run.status == 0
    # Sent to the whole group, these two may end a player while the formatter still runs.
    assert [line for line in run.messages if kill is os.kill or "is aborted" not in line] == []
    assert_gone(roda, receiver, receiver.address)


def test_under_nohup_a_hangup_is_ignored(roda, colours):
    roda.command = ["nohup", *roda.command]
    with roda.running(colours) as receiver:
        receiver.shot()
        receiver.process.send_signal(signal.SIGHUP)
        receiver.key("GREEN")
        assert receiver.shot().getpixel((0, 0)) == GREEN


def test_a_closed_standard_output_ends_it_though_there_is_nothing_to_write(roda, colours):
    process = roda.spawn("play", colours, "--headless", "--trace", "-")
    errors = Lines(process.stderr)
    while "\tred\t" not in process.stdout.readline():
        assert process.poll() is None
    process.stdout.close()
    assert process.wait(PATIENCE) == 0, errors.all
    assert session_members(process.pid) == {}


def test_when_it_is_killed_the_rest_follow(roda, colours):
    with roda.running(colours) as receiver:
        receiver.shot()
        processes = receiver.processes()
        assert len(processes) >= 5
        receiver.process.kill()
        assert receiver.finish().status == -signal.SIGKILL
    assert await_exit(processes) == []
    assert list(roda.runtime.iterdir()) == []
    assert "no receiver" in receiver.ask("status", status=1).stderr


@pytest.mark.parametrize("program, number, cause", [
    ("roda-formatter", signal.SIGKILL, "the formatter was killed by signal 9"),
    ("dbus-daemon", signal.SIGKILL, "bus"),
    ("roda-formatter", signal.SIGSTOP, "the formatter does not respond")])
def test_a_dead_or_frozen_part_is_a_failure_that_leaves_nothing(roda, colours, program, number,
                                                                cause):
    with roda.running(colours) as receiver:
        receiver.shot()
        os.kill(receiver.pid_of(program), number)
        if number == signal.SIGSTOP:
            receiver.process.terminate()
        run = receiver.finish()
    assert run.status == 1 and cause in "".join(run.messages)
    assert receiver.processes() == {}
    assert list(roda.runtime.iterdir()) == []


def test_several_at_once_do_not_meet(roda, colours):
    with roda.running(colours) as one, roda.running(colours) as two, roda.running(colours) as three:
        two.key("GREEN")
        assert [each.shot().getpixel((0, 0)) for each in (one, two, three)] == [RED, GREEN, RED]
        assert one.quit().status == 0
        assert_gone(roda, one, one.address)
        assert list(three.status()) == ["red"]
