"""Starting, stopping, and peers that misbehave."""
import os
import subprocess

import pytest
from gi.repository import GLib

from support import wayland_client
from support.display_servers import bare_environment
from support.paths import BUILD
from support.peer import PATIENCE
from support.screen import ALL, BLUE, BOX, FOR_EVER, GREEN, RED, Screen, argb, block, showing, solid


@pytest.mark.parametrize("arguments, status, message", [
    (["--size", "0x10"], 2, "--size takes WxH"),
    (["--size", "99999x10"], 2, "--size takes WxH"),
    (["--size", "wide"], 2, "--size takes WxH"),
    (["extra"], 2, "unexpected argument"),
    (["--headless"], 1, "started by the formatter"),
])
def test_wrong_usage(arguments, status, message):
    result = subprocess.run([BUILD / "roda-compositor", *arguments], capture_output=True,
                            text=True, env=bare_environment(), timeout=PATIENCE)
    assert result.returncode == status
    assert message in result.stderr


@pytest.mark.parametrize("variable", ["DISPLAY", "WAYLAND_DISPLAY"])
def test_it_goes_headless_with_one_note_when_no_display_opens(tmp_path, variable):
    host = {variable: str(tmp_path / "absent"), "XDG_RUNTIME_DIR": str(tmp_path)}
    with Screen(host=host) as screen:
        screen.commit({1: block(BOX, RED)})
        screen.expect((BOX, RED))
        note, = screen.take_messages().splitlines()
        assert note.startswith("roda-compositor: note: running headless")
    assert not list(tmp_path.iterdir())


def test_sigterm_is_a_clean_exit_even_with_work_pending(screen):
    screen.window("a", solid(RED))
    screen.commit({1: showing("a", BOX)}, held=True, deadline=FOR_EVER)
    screen.send("Screenshot", "")
    screen.call("Release", "t", 0)
    screen.process.terminate()
    assert screen.process.wait(PATIENCE) == 0


def test_it_offers_what_toolkits_need_and_nothing_that_spies_or_types(screen):
    assert set(screen.connect().globals) == {
        "wl_compositor", "wl_subcompositor", "wl_shm", "xdg_wm_base", "wp_viewporter",
        "wl_data_device_manager", "wl_seat", "wl_output"}


def test_the_output_is_the_logical_screen(screen):
    client, events = screen.connect(), {}
    client.bind("wl_output", 3, handler=events.__setitem__)
    client.roundtrip()
    assert list(memoryview(events[1]).cast("i"))[1:] == [160, 120, 60000]


@pytest.mark.parametrize("layers, options, cause", [
    ({0: {}}, {}, "start at 1"),
    ({2: {"box": GLib.Variant("s", "big")}}, {}, 'layer 2: "box" must have the type (iiii)'),
    ({2: {"fit": "snug"}}, {}, '"snug" is not a fit'),
    ({2: {"animation": {"duration": GLib.Variant("d", 1)}}}, {}, '"duration" must have'),
    ({2: {"transition": {"type": "barWipe", "subtype": "diamond"}}}, {}, "no transition"),
    ({2: {"transition": {"type": "fade", "to": GLib.Variant("i", 1)}}}, {}, '"to" must have'),
    ({}, {"held": GLib.Variant("u", 1)}, '"held" must have'),
])
def test_a_bad_commit_is_refused_whole(screen, layers, options, cause):
    with pytest.raises(GLib.Error, match="InvalidArgs"):
        screen.commit({1: block(ALL, RED), **layers}, **options)
    assert cause in screen.take_messages()
    screen.commit({3: block(BOX, BLUE, unknown=GLib.Variant("s", "skipped"))})
    screen.expect((BOX, BLUE))


def test_a_client_number_is_free_again_only_once_its_client_has_gone(screen):
    first = screen.connect()
    with pytest.raises(GLib.Error, match="still connected"):
        screen.connect()
    assert "still connected" in screen.take_messages()
    first.socket.close()
    screen.connect().roundtrip()


def test_a_client_must_be_a_socket(screen):
    with open(os.devnull) as file, pytest.raises(GLib.Error, match="cannot take client 1"):
        screen.call("AddClient", "uh", 1, 0, fds=[file.fileno()])
    assert "cannot take client 1" in screen.take_messages()


@pytest.mark.parametrize("after", ["nothing", "destroying the buffer", "hanging up"])
def test_a_truncated_buffer_harms_only_its_own_layer(screen, after):
    window = screen.window("a")
    buffer = window.draw(solid((*RED, 255), (300, 300)))
    screen.presented(screen.commit({1: showing("a", (0, 0, 9, 9))}))
    if after == "destroying the buffer":
        buffer.destroy()
    elif after == "hanging up":
        window.client.socket.close()
    screen.shot()
    buffer.file.truncate(0)
    screen.connect(2)
    screen.window("b", solid(GREEN))
    screen.commit({1: {"box": ALL}, 2: showing("b", BOX, client=2, z=1)})
    screen.expect((BOX, GREEN))


def test_a_stride_too_short_for_its_rows_is_not_read(screen):
    window = screen.window("a")
    window.draw(solid(RED, (16000, 4)), stride=16000)
    screen.commit({1: showing("a", BOX, background=argb(BLUE))}, deadline=0)
    window.destroy()
    window.client.socket.close()
    screen.expect((BOX, BLUE))


def test_a_client_that_talks_nonsense_is_dropped_and_keeps_its_picture(screen):
    window = screen.window("a", solid(RED))
    screen.commit({1: showing("a", BOX)})
    window.client.send(0xABCDEF, 7)
    with pytest.raises(wayland_client.Disconnected):
        window.client.read_until(lambda: False)
    screen.commit({1: {"box": ALL}})
    screen.expect((ALL, RED))


def test_extreme_surface_geometry(screen):
    window = screen.window("a")
    child = wayland_client.Subsurface(window, 5, -2 ** 29)
    child.set_viewport((0, 0, 1, 1), (2 ** 30, 2 ** 30))
    child.draw(solid(GREEN))
    window.set_geometry(0, 0, 10, 10)
    window.draw(solid(RED), damage=(0, 0, 2 ** 31 - 1, 2 ** 31 - 1))
    screen.commit({1: showing("a", BOX)})
    screen.expect((BOX, RED), ((60, 10, 40, 60), GREEN))
