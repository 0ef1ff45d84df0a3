"""tv.roda.Player1, as every player must serve it."""
import configparser
import os
import random
import signal
from pathlib import Path

import pytest
from gi.repository import GLib

from support.paths import BUILD
from support.peer import PATIENCE, run_until
from support.player import (INVALID_ARGS, UNAVAILABLE, Object, Player, player_on_screen, refused,
                            typed)
from support.red_content import every_player, is_red, prepare_red
from support.screen import BLACK, Screen


@every_player
def test_the_life_of_an_object(name, samples):
    with player_on_screen(name) as player:
        shown = prepare_red(player, samples[name], unreserved="anything")
        assert shown.content["visual"] and is_red(player)
        assert player.take_signals("Position") == []
        shown.add_event("area", begin_text="\N{FULL BLOCK}", unknown=1)
        player.call("RemoveEvent", "us", shown.number, "area")
        shown.act("Stop", "Pause", "Resume", "Abort")  # all meaningless before a start
        assert player.take_signals("Position") == []
        for ending in "Stop", "Abort":
            shown.start()
            shown.press("RED")
            shown.act("Pause", "Resume", ending)
            assert is_red(player)
        shown.set(fit="fill", soundLevel=0.5)
        shown.resize((80, 60, 70, 50))
        assert is_red(player, 88, 80) and player.screen.shot().getpixel((8, 20)) == BLACK
        shown.release()
        with refused(INVALID_ARGS, "no object"):
            shown.start()
        player.take_signals("Position")
        assert player.signals == [] and player.frame_sizes() == []


@every_player
def test_pipelined_calls_take_effect_in_order(name, samples):
    with player_on_screen(name) as player:
        answers = [player.send_prepare(samples[name]), player.send("Start", "usx", 1, "", 0),
                   player.send("Pause", "us", 1, ""), player.send("Stop", "us", 1, "")]
        for place, answer in reversed(list(enumerate(answers))):
            run_until(answer.__len__)
            assert all(answers[:place])
        assert answers[0][0][0]["visual"] and answers[1:] == [[()]] * 3


@every_player
def test_the_answer_waits_for_the_compositor_but_ping_and_release_do_not(name, samples):
    with player_on_screen(name) as player:
        player.screen.process.send_signal(signal.SIGSTOP)
        try:
            preparing = player.send("Prepare", "usa{sv}a{sv}", 1, samples[name].as_uri(), {}, {})
            starting = player.send("Start", "usx", 1, "", 0)
            assert player.probe(samples[name])["visual"]
            player.take_signals("Position")
            assert (preparing, starting) == ([], [])
            player.call("Release", "u", 1)
            run_until(starting.__len__)
            assert (preparing, starting) == ([UNAVAILABLE], [INVALID_ARGS])
        finally:
            player.screen.process.send_signal(signal.SIGCONT)


@every_player
def test_probe_needs_no_compositor_and_prepare_does(name, samples):
    with Player(name) as player:
        assert player.probe(samples[name])["visual"]
        with refused(UNAVAILABLE, "no compositor"):
            player.prepare(samples[name])


@every_player
def test_downloaded_content_is_read_in_place_of_the_uri(name, samples):
    with player_on_screen(name) as player, open(os.memfd_create("download"), "wb", 0) as download:
        download.write(samples[name].read_bytes())
        prepare_red(player, "http://example.invalid/", options={"content": 0},
                    fds=[download.fileno()])
        assert is_red(player)


@every_player
def test_bad_arguments_are_refused(name, samples):
    with player_on_screen(name) as player:
        shown = prepare_red(player, samples[name])
        for key, value in [("fit", "stretch"), ("fontSize", "12"), ("soundLevel", float("nan"))]:
            with refused(INVALID_ARGS, key):
                shown.set(**{key: value})
            with refused(INVALID_ARGS, key):
                player.call("Prepare", "usa{sv}a{sv}", 9, "", typed({key: value}), {})
        with refused(INVALID_ARGS, "begin-position"):
            shown.add_event("area", begin_position="1")
        with refused(INVALID_ARGS, "offset"):
            player.prepare(samples[name], options={"offset": GLib.Variant("s", "1")})
        with refused(INVALID_ARGS, "title"):
            player.prepare(samples[name], options={"surface": "x" * 5000})
        with refused(INVALID_ARGS, "already"):
            player.call("Prepare", "usa{sv}a{sv}", shown.number, "", {}, {})
        assert is_red(player)


@every_player
def test_bad_content_is_refused_and_the_rest_plays_on(name, samples, tmp_path):
    os.mkfifo(tmp_path / "fifo")
    (tmp_path / "empty").touch()
    (tmp_path / "garbage").write_bytes(random.Random(1).randbytes(5000))
    (tmp_path / "truncated").write_bytes(samples[name].read_bytes()[:50])
    causes = {tmp_path / "missing": "missing: No such file", tmp_path: "not a regular file",
              tmp_path / "fifo": "not a regular file", Path("/dev/zero"): "not a regular file",
              "gopher://example.invalid/": "not a local file", "": "not a local file"}
    if name != "text":  # any bytes are some text
        causes |= {tmp_path / file: f"{file}: " for file in ("empty", "garbage", "truncated")}
    with player_on_screen(name) as player:
        prepare_red(player, samples[name]).start()
        for source, cause in causes.items():
            with refused(UNAVAILABLE, cause):
                player.probe(source)
            with refused(UNAVAILABLE, cause):
                player.prepare(source)
            with refused(INVALID_ARGS):
                Object(player, player.last_object, {}).start()
        assert is_red(player) and player.take_signals("Failed") == []


@every_player
def test_objects_leave_no_descriptors_behind(name, samples):
    with player_on_screen(name) as player:
        counts = []
        for _ in range(8):
            prepare_red(player, samples[name]).start().release()
            counts.append(len(os.listdir(f"/proc/{player.process.pid}/fd")))
        # A thread of GStreamer may still hold the last pipeline for a moment.
        assert min(counts[-4:]) <= counts[0]


@pytest.mark.parametrize("name", ["image", "text"])
def test_a_shared_player_takes_hundreds_of_objects_at_once(name, samples):
    with player_on_screen(name) as player:
        answers = [player.send("Prepare", "usa{sv}a{sv}", number, samples[name].as_uri(), {},
                               typed({"surface": str(number)})) for number in range(400)]
        run_until(lambda: all(answers))
        assert answers == [[({"visual": True},)]] * 400


def test_a_player_says_nothing_of_the_compositor_once_the_formatter_has_gone(samples):
    with Screen() as screen:
        player = Player("image", screen)
        player.prepare(samples["image"])
        player.process.send_signal(signal.SIGSTOP)
    player.connection.close_sync(None)
    player.process.send_signal(signal.SIGCONT)
    player.process.wait(PATIENCE)
    assert player.take_messages() == ""


@every_player
def test_the_key_file_names_its_program(name):
    keys = configparser.ConfigParser()
    keys.read(BUILD / "players" / f"{name}.player")
    assert os.access(BUILD / keys["Player"]["Exec"], os.X_OK)
    assert keys["Player"]["Process"] == ("per-object" if name == "video" else "shared")
