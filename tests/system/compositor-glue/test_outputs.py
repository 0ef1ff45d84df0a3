"""Further outputs, views of them, and Capture."""
import os

from gi.repository import GLib
from PIL import Image

from support.peer import run_until
from support.screen import BLUE, GREEN, LAYER_TYPES, RED, assert_same, block

LAYER_TYPES.update(output="u", view="u")
OUTPUT = dict(output=1, visible=True, box=(0, 0, 40, 30))


def capture(screen, output, whole=False):
    """A list that gets the picture and its changed rows, or the error."""
    def finish(connection, result):
        try:
            reply, fds = connection.call_with_unix_fd_list_finish(result)
        except GLib.Error as error:
            return outcome.append(error)
        index, width, height, *rows = reply.unpack()
        with os.fdopen(fds.steal_fds()[index], "rb") as file:
            pixels = os.pread(file.fileno(), 4 * width * height, 0)
        outcome.extend([Image.frombytes("RGB", (width, height), pixels, "raw", "BGRX"), rows])
    outcome = []
    screen.connection.call_with_unix_fd_list(
        None, screen.path, screen.interface, "Capture", GLib.Variant("(ub)", (output, whole)),
        None, 0, -1, None, None, finish)
    return outcome


def test_an_output_is_seen_only_through_views(screen):
    screen.commit({1: OUTPUT, 2: block((0, 0, 20, 99), RED, parent=1),
                   3: dict(parent=1, view=1, visible=True, box=(20, 0, 20, 30))})
    screen.expect()
    screen.commit({4: block((0, 0, 80, 60), BLUE, view=1),
                   5: block((100, 0, 40, 30), BLUE, view=1)})
    screen.expect(((0, 0, 80, 60), BLUE), ((0, 0, 40, 60), RED), ((100, 0, 40, 30), BLUE),
                  ((100, 0, 20, 30), RED))
    screen.commit(removed=[2])
    screen.expect(((0, 0, 80, 60), BLUE), ((100, 0, 40, 30), BLUE))


def test_a_capture_waits_for_a_change_of_its_own_output(screen):
    first = capture(screen, 1)
    screen.commit({1: OUTPUT, 2: block((0, 0, 40, 30), RED, parent=1)})
    assert run_until(lambda: first) == [Image.new("RGB", (40, 30), RED), [0, 30]]

    second = capture(screen, 1)
    screen.commit({3: block((0, 0, 9, 9), BLUE)})
    main = capture(screen, 0)
    assert_same(run_until(lambda: main)[0], screen.shot())
    assert second == []
    screen.commit({4: block((5, 10, 5, 5), GREEN, parent=1)})
    picture, rows = run_until(lambda: second)
    assert rows == [10, 15] and [picture.getpixel((x, 12)) for x in (4, 5)] == [RED, GREEN]

    superseded, whole, wrong = capture(screen, 1), capture(screen, 1, True), capture(screen, 16)
    assert run_until(lambda: whole)[1] == [0, 30]
    assert "a later call" in run_until(lambda: superseded)[0].message
    assert "up to 15" in run_until(lambda: wrong)[0].message
