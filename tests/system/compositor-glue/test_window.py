"""In a window of X11 and of another Wayland compositor, with real input."""
import contextlib

import pytest

from support.display_servers import Weston, Xvfb, eventually
from support.peer import run_until
from support.screen import (ALL, BLUE, BOX, FOR_EVER, GREEN, RED, SECOND, WHITE, Screen,
                            assert_same, block, now, quarters, showing, solid)

HOST_SIZE = (400, 240)  # twice the screen, with a bar of 40 on either side


def on_host(box):
    return (40 + 2 * box[0], 2 * box[1], 2 * box[2], 2 * box[3])


class Desktop:
    def __init__(self, x, server, screen):
        self.x, self.server, self.screen = x, server, screen

    def expect(self, *patches):
        """Wait until the user sees these patches of the logical screen."""
        expected = solid((0, 0, 0), HOST_SIZE)
        for box, color in patches:
            left, top, width, height = on_host(box)
            expected.paste(color, (left, top, left + width, top + height))
        eventually(lambda: assert_same(self.x.shot(), expected))


@contextlib.contextmanager
def open_desktop(host, renderer="pixman", layout=None):
    with contextlib.ExitStack() as stack:
        server = x = stack.enter_context(Xvfb(HOST_SIZE))
        if layout:
            x.xdotool("key", "shift")  # the test keyboard takes a layout only once it is in use
            x.run("setxkbmap", layout)
        quirks = {}
        if host == "wayland":
            quirks = {"LSAN_OPTIONS": "detect_leaks=0"}  # wlroots never frees these devices
            server = stack.enter_context(Weston(x))
        screen = stack.enter_context(Screen(renderer=renderer, host=server.variables | quirks))
        if host == "x11":
            x.xdotool("windowsize", x.window("Roda"), *HOST_SIZE)
        desktop = Desktop(x, server, screen)
        screen.commit({1: block(ALL, BLUE)})
        desktop.expect((ALL, BLUE))
        yield desktop


@pytest.fixture(params=["x11", "wayland"])
def host(request):
    return request.param


@pytest.fixture
def desktop(host):
    with open_desktop(host) as opened:
        yield opened


def test_the_window_opens_at_the_logical_size():
    with Xvfb(HOST_SIZE) as x, Screen(host=x.variables) as screen:
        screen.window("a", quarters((160, 120)))
        screen.commit({1: showing("a", ALL)})
        eventually(lambda: assert_same(x.shot().crop(ALL), quarters((160, 120))))
        assert "Geometry: 160x120" in x.xdotool("getwindowgeometry", x.window("Roda"))


def test_changes_are_letterboxed_and_screenshots_are_not(host, renderer):
    with open_desktop(host, renderer) as desktop:
        screen = desktop.screen
        screen.window("a", solid(RED))
        for step in range(8):
            box = (25 * step - 20, 15 * step, 30, 10)
            screen.presented(screen.commit({2: showing("a", box, z=1)}))
        desktop.expect((ALL, BLUE), ((155, 105, 5, 10), RED))
        screen.expect((ALL, BLUE), ((155, 105, 5, 10), RED))
        screen.wait_until_asleep()


def test_layers_that_a_hold_names_stand_still_while_others_play_on(renderer):
    redrawn, removed, free = (0, 0, 40, 40), (50, 0, 40, 40), (100, 0, 40, 40)
    with open_desktop("x11", renderer) as desktop:
        screen = desktop.screen
        windows = [screen.window(title, solid(RED)) for title in "abc"]
        screen.presented(screen.commit(
            {2: showing("a", redrawn), 3: showing("b", removed), 4: showing("c", free)}))
        serial = screen.commit({2: {"box": BOX}}, [3], held=True, deadline=FOR_EVER)
        windows[0].draw(solid(WHITE))
        windows[1].destroy()
        windows[2].draw(solid(GREEN))
        desktop.expect((ALL, BLUE), (redrawn, RED), (removed, RED), (free, GREEN))
        screen.call("Release", "t", serial)
        desktop.expect((ALL, BLUE), (BOX, WHITE), (free, GREEN))


def test_keys(desktop):
    names = {
        "F1": "RED", "F2": "GREEN", "F3": "YELLOW", "F4": "BLUE", "F5": "MENU", "F6": "INFO",
        "F7": "GUIDE", "Up": "CURSOR_UP", "Down": "CURSOR_DOWN", "Left": "CURSOR_LEFT",
        "Right": "CURSOR_RIGHT", "Return": "ENTER", "KP_Enter": "ENTER", "BackSpace": "BACK",
        "Escape": "EXIT", "7": "7", "q": "Q", "Z": "Z", "asterisk": "*", "numbersign": "#",
        "Prior": "CHANNEL_UP", "Next": "CHANNEL_DOWN", "XF86AudioPlay": "PLAY",
    }
    desktop.x.xdotool("key", "space", *names)
    for name in names.values():
        assert desktop.screen.wait_for("Key") == (name, True)
        assert desktop.screen.wait_for("Key") == (name, False)


def test_keys_follow_the_layout_of_the_host(host):
    with open_desktop(host, layout="fr") as desktop:
        desktop.x.xdotool("key", "a")
        assert desktop.screen.wait_for("Key") == ("A", True)


def test_the_pointer_is_mapped_back_and_the_bars_are_not_the_screen(desktop):
    x, screen = desktop.x, desktop.screen
    x.home_pointer()
    x.xdotool("mousemove", 100, 50)
    screen.wait_for("Pointer", lambda *event: event == ("move", 30, 25))
    x.xdotool("click", 3, "mousemove", 10, 50, "click", 1,
              "mousemove", 359, 239, "mousedown", 1, "mousemove", 390, 100, "mouseup", 1)
    for expected in ("press", 159, 119), ("release", 159, 50):
        assert screen.wait_for("Pointer", lambda action, *_: action != "move") == expected
    screen.expect((ALL, BLUE))
    screen.wait_until_asleep()


def test_moves_are_reported_at_most_once_a_frame():
    with open_desktop("x11") as desktop:
        start = now()
        desktop.x.xdotool(*(word for x in range(40, 360) for word in ("mousemove", x, 100)))
        run_until(lambda: ("Pointer", ("move", 159, 50)) in desktop.screen.signals)
        moves = [name for name, _ in desktop.screen.signals].count("Pointer")
        assert moves <= (now() - start) * 60 / SECOND + 2


def test_a_cursor_shows_once_the_mouse_moves():
    with open_desktop("wayland") as desktop:
        desktop.x.home_pointer()
        desktop.x.xdotool("mousemove", 100, 50)

        def look():
            assert len(desktop.x.shot().crop((96, 46, 124, 74)).getcolors()) > 1
        eventually(look)


def test_closing_the_window_says_so_and_leaves_the_rest_working():
    with open_desktop("x11") as desktop:
        desktop.x.ask_to_close(desktop.x.window("Roda"))
        desktop.screen.wait_for("Closed")
        desktop.screen.presented(desktop.screen.commit({1: block(BOX, RED)}))
        desktop.screen.expect((BOX, RED))


def test_losing_the_display_server_is_like_closing_the_window(desktop):
    desktop.server.stop()
    desktop.screen.wait_for("Closed")
    desktop.screen.presented(desktop.screen.commit({1: block(BOX, RED)}))
    desktop.screen.wait_until_asleep()
    desktop.screen.take_messages()
