"""The health check passes through the threads that decode."""
import contextlib
import fcntl
import wave
from pathlib import Path

import pytest

from support.display_servers import eventually
from support.peer import run_until
from support.player import player_on_screen
from support.preload import preloading
from support.screen import RED, solid


@contextlib.contextmanager
def locked(path):
    with open(path) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def send_unanswered_ping(player, shown):
    """Later calls are answered, so the main loop has seen the Ping and is not what is stuck."""
    ping = player.send("Ping", "")
    for _ in range(3):
        run_until(player.send("RemoveEvent", "us", shown.number, "none").__len__)
    assert ping == []
    return ping


@pytest.mark.parametrize("is_released", [False, True])
def test_a_hung_image_decoder_holds_the_ping(tmp_path, is_released):
    fine, stuck = tmp_path / "fine.png", tmp_path / "stuck.png"
    for path in fine, stuck:
        solid(RED).save(path)
    with player_on_screen("image", **preloading("wrong-disk")) as player:
        shown = player.prepare(fine)

        def is_hung():
            assert any(" -> FLOCK " in line and f":{stuck.stat().st_ino} " in line
                       for line in Path("/proc/locks").read_text().splitlines())
        with locked(stuck):
            player.send_prepare(stuck)
            eventually(is_hung)
            if is_released:
                player.call("Release", "u", player.last_object)
            ping = send_unanswered_ping(player, shown)
        assert run_until(lambda: ping) == [()]


def test_a_hung_streaming_thread_holds_the_ping(tmp_path):
    path = tmp_path / "long.wav"
    with wave.open(str(path), "w") as sound:
        sound.setparams((2, 2, 48000, 0, "NONE", ""))
        sound.writeframes(bytes(60 * 4 * 48000))
    with player_on_screen("video", **preloading("wrong-disk")) as player:
        shown = player.prepare(path)
        with locked(path):
            shown.start()
            ping = eventually(lambda: send_unanswered_ping(player, shown))
        assert run_until(lambda: ping) == [()]
