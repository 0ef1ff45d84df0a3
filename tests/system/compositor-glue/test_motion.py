"""Animation and transitions, on pixels. A moment is pinned by a start far back, or by from = to."""
import itertools
import math
import re

import pytest
from PIL import Image

from support.paths import SOURCES
from support.screen import (ALL, BLACK, BLUE, BOX, FOR_EVER, GREEN, RED, SECOND, WHITE, argb, block,
                            now, showing, solid)

NAMES = re.findall(r'\{"(\w+)", "(\w+)"\}',
                   (SOURCES / "protocol/transition-names.c").read_text())


def clock(hour):
    return lambda x, y: (math.atan2(x - 0.5, 0.5 - y) / math.tau - hour / 12) % 1


def snake(along, across, lengths=(1,) * 8):
    lane = min(int(across * 8), 7)
    travelled = lengths[lane] / 2 + (along - 0.5) * (-1 if lane % 2 else 1)
    return (sum(lengths[:lane]) + travelled) / sum(lengths)


def diagonal(x, y):
    return snake((x - y + 1) / 2, (x + y) / 2, (0.25, 0.5, 0.75, 1, 1, 0.75, 0.5, 0.25))


# The progress at which each wipe reaches a point of the unit square.
ARRIVALS = {
    "leftToRight": lambda x, y: x,
    "topToBottom": lambda x, y: y,
    "rectangle": lambda x, y: 2 * max(abs(x - 0.5), abs(y - 0.5)),
    "diamond": lambda x, y: abs(x - 0.5) + abs(y - 0.5),
    "clockwiseTwelve": clock(12),
    "clockwiseThree": clock(3),
    "clockwiseSix": clock(6),
    "clockwiseNine": clock(9),
    "topLeftHorizontal": snake,
    "topLeftVertical": lambda x, y: snake(y, x),
    "topLeftDiagonal": diagonal,
    "topRightDiagonal": lambda x, y: diagonal(1 - x, y),
    "bottomRightDiagonal": lambda x, y: diagonal(1 - x, 1 - y),
    "bottomLeftDiagonal": lambda x, y: diagonal(x, 1 - y),
}


def part_way(fraction):
    """A timing that is this far through, and too slow to be seen moving."""
    return {"start": now() - int(1000 * FOR_EVER * fraction), "duration": 1000 * FOR_EVER}


def at(progress, kind, subtype="", **keys):
    return {"type": kind, "subtype": subtype, "from": progress, "to": progress, **keys}


def test_an_animation_moves_what_it_names_linearly(screen):
    screen.commit({
        1: block((0, 0, 40, 40), RED, border_width=2, border_color=argb(WHITE), animation={
            **part_way(0.25), "box": (80, 40, 80, 120), "background": argb(BLUE),
            "border_width": 10, "border_color": argb(BLACK)}),
        2: block((120, 90, 20, 20), WHITE, animation={**part_way(0.75), "opacity": 0}),
    })
    screen.expect(((16, 6, 58, 68), (191, 191, 191)), ((20, 10, 50, 60), (191, 0, 64)),
                  ((120, 90, 20, 20), (64, 64, 64)), tolerance=1)


def test_an_animation_runs_by_itself_and_leaves_its_values(screen):
    window = screen.window("a", solid(RED))
    screen.presented(screen.commit({1: showing("a", (0, 0, 9, 9), animation={
        "duration": SECOND // 10, "box": BOX})}))
    screen.wait_until_asleep()
    screen.commit({1: {"animation": {}}})
    screen.expect((BOX, RED))
    screen.commit({1: {"box": ALL}})
    screen.expect((ALL, RED))
    window.client.roundtrip()
    assert window.sizes == [(0, 0)]


def test_an_animation_can_wait_for_its_start_and_be_called_off(screen):
    screen.commit({1: block(BOX, RED, animation={"start": now() + FOR_EVER, "box": ALL})})
    screen.expect((BOX, RED))
    screen.commit({1: {"animation": {**part_way(0.5), "box": ALL}}})
    screen.commit({1: {"animation": {}}})
    screen.expect((BOX, RED))


def test_a_start_of_zero_is_the_first_frame_and_later_commits_keep_it(screen):
    duration = 2 * SECOND
    fade = {"type": "fade", "duration": duration}
    serial = screen.commit({1: block(ALL, WHITE, transition=fade)}, held=True, deadline=SECOND // 5)
    start = screen.presented(serial)
    for z in range(8):
        screen.presented(screen.commit({1: {"z": z}}))
    before, level, after = now(), screen.shot().getpixel((0, 0))[0], now()
    assert min((before - start) / duration, 1) * 255 - 1 <= level
    assert level <= (after - start) / duration * 255 + 1


@pytest.mark.parametrize("start, duration, box", [
    (-2 ** 63, -2 ** 63, ALL), (2 ** 63 - 1, 2 ** 63 - 1, BOX), (1, 2 ** 63 - 1, BOX), (0, 0, ALL)])
def test_extreme_times(screen, start, duration, box):
    animation = {"start": start, "duration": duration, "box": ALL}
    screen.commit({1: block(BOX, RED, animation=animation)})
    screen.expect((box, RED))


def wiped_color(transition, x, y):
    arrival = ARRIVALS[transition["subtype"]](x * transition.get("columns", 1) % 1,
                                              y * transition.get("rows", 1) % 1)
    swept = (1 - arrival if transition.get("reverse") else arrival) < transition["to"]
    return RED if swept != transition.get("out", False) else BLACK


@pytest.mark.parametrize("kind, subtype", [name for name in NAMES if name[0] != "fade"])
def test_every_wipe_has_its_shape(screen, kind, subtype):
    left, top, width, height = box = (10, 8, 64, 48)
    near_centre = [(0.51, 0.505), (0.49, 0.495), (0.495, 0.51), (0.505, 0.49)]  # an edge may hit it
    screen.window("a", solid(RED))
    for progress, keys in [(0, {}), (0.3, {}), (0.8, {}), (1, {}), (0.3, {"reverse": True}),
                           (0.3, {"out": True}), (0.6, {"columns": 4, "rows": 2})]:
        transition = at(progress, kind, subtype, **keys)
        screen.commit({1: showing("a", box, transition=transition)})
        pixels = screen.shot().load()
        for x, y in itertools.product(range(width), range(height)):
            assert pixels[left + x, top + y] in (
                wiped_color(transition, (x + dx) / width, (y + dy) / height)
                for dx, dy in near_centre), (transition, x, y)


def test_a_transition_runs_through_its_range_and_stays_at_its_end(screen):
    bar = {"type": "barWipe", "from": 0.25, "to": 0.75}
    screen.commit({1: block(ALL, RED, transition={**bar, **part_way(0.5)})})
    screen.expect(((0, 0, 80, 120), RED))
    screen.commit({1: {"transition": {**bar, "duration": SECOND // 20}}})
    screen.wait_until_asleep()
    screen.expect(((0, 0, 120, 120), RED))
    screen.commit({1: {"transition": {}}})
    screen.expect((ALL, RED))


@pytest.mark.parametrize("subtype, out, progress, color", [
    ("crossfade", False, 0.25, (64, 191, 0)),
    ("crossfade", True, 0.25, (191, 64, 0)),
    ("fadeFromColor", False, 0, BLUE),
    ("fadeFromColor", False, 0.25, (64, 0, 191)),
    ("fadeFromColor", True, 0.25, (0, 64, 191)),
    ("fadeFromColor", True, 1, GREEN),
    ("fadeToColor", True, 0.25, (191, 0, 64)),
    ("fadeToColor", True, 1, BLUE),
    ("fadeToColor", False, 0.25, (0, 191, 64)),
    ("fadeToColor", False, 1, RED),
])
def test_fades(screen, subtype, out, progress, color):
    screen.window("a", solid((*RED, 255)))
    screen.commit({1: block(ALL, GREEN), 2: showing(
        "a", BOX, z=1, background=argb(WHITE),
        transition=at(progress, "fade", subtype, out=out, color=argb(BLUE), reverse=True))})
    screen.expect((ALL, GREEN), (BOX, color), tolerance=1)


def test_a_transition_takes_in_the_border_and_the_children(screen):
    screen.commit({1: block(BOX, RED, border_width=10, border_color=argb(WHITE),
                            transition=at(0.25, "barWipe")),
                   2: block((0, 0, 80, 30), BLUE, parent=1)})
    screen.expect(((10, 0, 25, 80), WHITE), ((20, 10, 15, 60), RED), ((20, 10, 15, 30), BLUE))


@pytest.mark.parametrize("keys, patches", [
    (at(0.5, "barWipe", border_width=6), [((20, 10, 37, 60), RED), ((57, 10, 6, 60), BLACK)]),
    (at(0.5, "irisWipe", border_width=4, border_color=argb(BLUE)),
     [((38, 23, 44, 34), BLUE), ((42, 27, 36, 26), RED)]),
    (at(0, "barWipe", border_width=6), []),
    (at(1, "barWipe", border_width=6), [(BOX, RED)]),
    (at(0.5, "clockWipe", border_width=2 ** 32 - 1, columns=2 ** 32 - 1, rows=0), [(BOX, BLACK)]),
])
def test_a_band_lies_along_the_edge_of_a_wipe(screen, keys, patches):
    screen.commit({1: block(ALL, GREEN), 2: block(BOX, RED, z=1, transition=keys)})
    screen.expect((ALL, GREEN), *patches)


def test_a_blended_band_shades_from_the_layer_to_what_is_behind(screen):
    screen.commit({1: block(ALL, BLUE), 2: block(ALL, RED, z=1, transition=at(
        0.5, "barWipe", border_width=24, border_blend=True))})
    ramp = Image.new("RGB", (2, 1), BLUE)
    ramp.putpixel((0, 0), RED)
    screen.expect((ALL, BLUE), ((0, 0, 80, 120), RED),
                  ((56, 0, 48, 120), ramp.resize((48, 120), Image.BILINEAR)), tolerance=18)
