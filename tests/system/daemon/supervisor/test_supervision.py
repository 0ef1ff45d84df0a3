"""Live players: the registry, preparing ahead, timing, and what bad content can do."""
import contextlib
import itertools
import math
import os
import signal

import pytest

from support.agreement import AGREEING, BRIEF, make_agreeing_media
from support.key_files import key_file
from support.markup import REMOTE, area, media, on_key, port, story, write
from support.receiver import await_exit, near


@pytest.mark.parametrize("name", ["missing.png", "garbage.png", "garbage.mp4", "folder.png",
                                  "pipe.txt", "garbage.unknown"])
def test_bad_content_is_unavailable_and_the_rest_plays(roda, name):
    roda.image("red.png", "red")
    if name.startswith("garbage"):
        roda.file(name, bytes(range(256)) * 20)
    (roda.folder / "folder.png").mkdir()
    os.mkfifo(roda.folder / "pipe.txt")
    run = roda.play(write(roda, port("good", "bad") + media("good", src="red.png")
                          + media("bad", src=name)), "0 shot only.png", "0 quit")
    (message,) = run.messages
    assert message.startswith(f'main.ncl:4: warning: "bad" is unavailable: {name}: ')
    assert story(run, "good", "bad") == ["0 good starts"]
    assert near(run.shots["only"].getpixel((9, 9)), "red")


def test_a_frozen_player_delays_only_its_own_anchors(roda):
    roda.video("film.webm", "blue", seconds=30)
    body = (REMOTE + port("film") + media("wait", explicitDur="2s") + on_key("A", "start wait")
            + media("film", *(area(f"at{second}", begin=f"{second}s") for second in range(1, 30)),
                    src="film.webm"))
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("film", "starts", anchor="at1")
        player = receiver.status()["film"]["pid"]
        os.kill(player, signal.SIGSTOP)
        receiver.key("A")
        began = receiver.wait_for("wait", "starts").time
        assert receiver.wait_for("wait", "stops").time == pytest.approx(began + 2, abs=0.002)
        with contextlib.suppress(ProcessLookupError):  # on a slow machine it has been replaced
            os.kill(player, signal.SIGCONT)
        assert receiver.wait_for("film", "starts", anchor=f"at{int(began) + 2}").time >= began + 2


def test_a_users_key_file_overrides_and_the_player_property_picks(roda):
    roda.image("red.png", "red")
    roda.image("red.picture.png", "red").rename(roda.folder / "red.picture")
    roda.file("words.txt", "words")
    key_file(roda, "mine", "Exec=roda-player-image\nExtensions=picture\nProcess=per-object")
    key_file(roda, "text", "Exec=false\nExtensions=txt")
    key_file(roda, "broken", "Exec=true\nProcess=sometimes")
    body = (port("usual", "by-name", "by-extension", "words") + media("usual", src="red.png")
            + media("by-name", src="red.png", player="mine") + media("words", src="words.txt")
            + media("by-extension", src="red.picture"))
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for_message("broken.player: warning: .*Process=sometimes: expected one of")
        receiver.wait_for_message('"words" is .*the text player exited with status 1')
        receiver.wait_for("by-extension", "starts")
        receiver.shot()
        status = receiver.status()
    assert {id: each["player"] for id, each in status.items()} == {
        "usual": "image", "by-name": "mine", "by-extension": "mine"}
    assert len({each["pid"] for each in status.values()}) == 3


TELLS_ITS_NETWORK = """
import socket
from gi.repository import Gio, GLib

def answer(connection, call, is_incoming):
    if not is_incoming:
        return call
    network = call.get_body()[1].get("network") if call.get_member() == "Probe" else None
    connection.send_message(
        call.new_method_error_literal("tv.roda.Error.Unavailable", f"the network is {network}"), 0)

client = Gio.Socket.new_from_fd(socket.socket(fileno=3).accept()[0].detach())
flags = Gio.DBusConnectionFlags
connection = Gio.DBusConnection.new_sync(
    client.connection_factory_create_connection(), Gio.dbus_generate_guid(),
    flags.AUTHENTICATION_SERVER | flags.DELAY_MESSAGE_PROCESSING)
connection.add_filter(answer)
connection.set_exit_on_close(True)
connection.start_message_processing()
GLib.MainLoop().run()
"""


@pytest.mark.parametrize("policy", ["public", "all"])
def test_trace_gives_the_network_policy_to_a_player_that_fetches_for_itself(roda, policy):
    script = roda.file("player.py", TELLS_ITS_NETWORK)
    key_file(roda, "mine", f"Exec=/usr/bin/python3 {script}\nExtensions=mine\nSchemes=http")
    document = write(roda, port("a") + media("a", src="http://127.0.0.1/a.mine"))
    assert f"the network is {policy}" in roda.trace(document, options=["--network", policy]).stderr


def test_a_player_that_cannot_be_run(roda):
    roda.image("red.png", "red")
    key_file(roda, "image", "Exec=/nowhere/player\nExtensions=png")
    run = roda.play(write(roda, port("a") + media("a", src="red.png")))
    assert "cannot run /nowhere/player" in run.stderr and story(run, "a") == []


def test_what_is_one_link_away_is_prepared_before_it_starts(roda):
    roda.file("garbage.png", "garbage")
    with roda.running(write(roda, REMOTE + media("bad", src="garbage.png") + media("good")
                            + on_key("A", "start bad", "start good"))) as receiver:
        receiver.wait_for_message('"bad" is unavailable')
        receiver.key("A")
        receiver.wait_for("good", "starts")
        assert story(receiver.quit(), "bad") == []


def test_player_life_decides_whether_a_process_outlives_its_object(roda):
    roda.video("film.webm", "blue", seconds=30)
    body = (REMOTE + port("kept", "closed") + on_key("A", "stop kept", "stop closed")
            + media("kept", src="film.webm", playerLife="keep") + media("closed", src="film.webm"))
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("closed", "starts")
        status = receiver.status()
        receiver.key("A")
        assert await_exit([status["closed"]["pid"]]) == []
        assert status["kept"]["pid"] in receiver.processes()


def test_reuse_player_shares_a_process(roda):
    roda.video("film.webm", "blue", seconds=30)
    body = (port("a", "b") + media("a", src="film.webm")
            + media("b", src="film.webm", reusePlayer="true"))
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("b", "starts")
        assert len({each["pid"] for each in receiver.status().values()}) == 1


@pytest.mark.parametrize("body", AGREEING.values(), ids=AGREEING)
def test_play_and_trace_give_the_same_events(roda, body):
    """How closely their times agree is for the benchmark; here nothing may come early."""
    make_agreeing_media(roda)
    document = write(roda, body, BRIEF)
    played, traced = roda.play(document).events, roda.trace(document).events
    assert [event[1:] for event in played] == [event[1:] for event in traced]
    # A video has run on for as long as its pause took to arrive: see the next test.
    timed = itertools.takewhile(lambda pair: pair[0].transition != "resumes", zip(played, traced))
    assert [(live, virtual) for live, virtual in timed if live.time <= virtual.time - 0.04] == []


def test_a_pause_delays_a_videos_anchors_by_all_the_time_that_its_player_was_held(roda):
    roda.video("film.webm", "blue", seconds=30, size=(16, 16))
    marks = [area(f"at{n}", begin=f"{n / 4}s") for n in range(1, 120)]
    body = (REMOTE + port("v") + media("v", *marks, src="film.webm") + on_key("A", "pause v")
            + on_key("B", "resume v delay=0.3s"))
    # The shot waits for the player to have paused.
    with roda.running(write(roda, body), "0.3 key A", "0.3 shot a.png", "0.3 key B") as receiver:
        mark = math.ceil(4 * receiver.wait_for("v", "resumes").time)
        assert receiver.wait_for("v", "starts", anchor=f"at{mark}").time > mark / 4 + 0.3 - 0.04
