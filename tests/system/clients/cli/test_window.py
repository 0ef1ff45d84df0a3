"""`roda play` in a window of X11 and of another Wayland compositor, with real input."""
import contextlib

import pytest

from support.display_servers import Weston, Xvfb, eventually

RED, GREEN, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 0)


@pytest.fixture
def x():
    with Xvfb((320, 240)) as server:
        yield server


def expect_on_host(x, colour):
    def look():
        assert x.shot().crop((100, 100, 320, 240)).getcolors() == [(220 * 140, colour)]
    eventually(look)


@pytest.mark.parametrize("host", ["x11", "wayland"])
def test_the_user_sees_it_and_a_real_key_acts(roda, colours, x, host):
    with Weston(x) if host == "wayland" else contextlib.nullcontext(x) as server:
        roda.env.update(server.variables)
        with roda.running(colours, headless=False) as receiver:
            expect_on_host(x, RED)
            x.xdotool("mousemove", 10, 10, "key", "F2")
            assert receiver.wait_for("red", "starts", "selection").detail == "GREEN"
            expect_on_host(x, GREEN)
            assert receiver.quit().messages == []


def test_a_click_acts_and_closing_the_window_ends_it(roda, colours, x):
    roda.env.update(x.variables)
    with roda.running(colours, "1h quit", headless=False) as receiver:
        expect_on_host(x, RED)
        x.xdotool("mousemove", 10, 10, "click", 1)
        expect_on_host(x, GREEN)
        x.ask_to_close(x.window())
        run = receiver.finish()
    assert (run.status, run.messages) == (0, [])
    assert receiver.processes() == {}


def test_headless_opens_no_window_though_it_could(roda, colours, x):
    roda.env.update(x.variables)
    with roda.running(colours) as receiver:
        receiver.wait_for("red", "starts")
        assert receiver.shot().getpixel((0, 0)) == RED
        expect_on_host(x, BLACK)
