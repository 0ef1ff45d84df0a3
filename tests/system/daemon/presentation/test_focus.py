"""Keys, the focus and the pointer (H.761 7.2.12), on the virtual clock."""
import pytest

from support.markup import REMOTE, area, media, on_key, port, prop, settings, story, trace, when

FOCUS = "service.currentFocus"
VARIABLES = settings({FOCUS: None, "service.currentKeyMaster": None})
MENU = (port("c", "a", "b") + media("a", prop("visible"), focusIndex="2", moveDown="10")
        + media("b", prop("visible"), focusIndex="10", moveUp="2", moveRight="30")
        + media("c", focusIndex="30", moveLeft="#10", moveDown="99"))


def values(run, variable=FOCUS):
    return [(event.time, event.detail) for event in run.events
            if event.anchor == variable and event.transition == "stops"]


def presses(*keys):
    return [f"{place + 1} key {key}" for place, key in enumerate(keys)]


def test_the_focus_starts_at_the_lowest_index_and_follows_the_arrows(roda):
    run = trace(roda, VARIABLES + MENU, *presses("UP", "DOWN", "RIGHT", "DOWN", "LEFT"))
    assert values(run) == [(0, "2"), (2, "10"), (3, "30"), (5, "10")]


@pytest.mark.parametrize("action", ["stop b", "set b.visible value=false"])
def test_the_focus_does_not_move_to_what_is_not_shown(roda, action):
    run = trace(roda, REMOTE + VARIABLES + MENU + on_key("A", action), *presses("A", "DOWN"))
    assert values(run) == [(0, "2")]


@pytest.mark.parametrize("action", ["stop b", "set b.visible value=false"])
def test_a_lost_focus_goes_to_the_lowest_index(roda, action):
    run = trace(roda, REMOTE + VARIABLES + MENU + on_key("A", action), *presses("DOWN", "A"))
    assert values(run)[-1] == (2, "2")


def test_setting_the_focus_even_before_its_object_starts(roda):
    run = trace(roda, REMOTE + VARIABLES + MENU + media("d", focusIndex="50")
                + when("onSelection d", "stop d")
                + on_key("A", f"set vars.{FOCUS} value=50", "start d"), *presses("A", "ENTER"))
    assert run.times("d", "stops") == [2]


def test_an_initial_focus(roda):
    run = trace(roda, settings({FOCUS: "10"}) + MENU, "1 key ENTER")
    assert story(run, "a", "b", "c")[3:] == ["1 b selection starts=ENTER",
                                             "1 b selection stops=ENTER"]


def test_of_two_with_one_index_the_first_shown_wins(roda):
    run = trace(roda, port("b", "a") + media("a", focusIndex="1") + media("b", focusIndex="1"),
                "1 key ENTER")
    assert run.times("b", "starts", "selection") == [1]


def test_enter_fires_keyed_and_unkeyed_links_as_one_selection(roda):
    run = trace(roda, MENU + media("x") + media("y") + when("onSelection a", "start x")
                + when("onSelection a key=ENTER", "start y"), "1 key ENTER")
    assert run.times("a", "starts", "selection") == [1]
    assert run.times("x", "starts") == run.times("y", "starts") == [1]


def test_one_press_does_not_select_what_it_starts(roda):
    run = trace(roda, port("a") + media("a") + media("b")
                + when("onSelection a key=RED", "stop a", "start b")
                + when("onSelection b key=RED", "stop b", "start a"), *presses("RED", "RED"))
    assert (run.times("a", "starts"), run.times("b", "starts")) == ([0, 2], [1])


def test_an_area_can_be_selected_only_while_it_occurs(roda):
    run = trace(roda, port("a") + media("a", area("offer", begin="1.5s", end="2.5s")) + media("x")
                + when("onSelection a.offer key=RED", "start x"), *presses("RED", "RED", "RED"))
    assert run.times("a", "starts", "selection", "offer") == [2]


@pytest.mark.parametrize("scroll, masters, focus", [
    ("vertical", [(1, "t"), (3, "")], [(0, "1"), (4, "2")]),
    ("none", [], [(0, "1"), (2, "2")])])
def test_enter_hands_the_keys_to_a_player_that_wants_them_until_back(roda, scroll, masters, focus):
    roda.file("words.txt", "words")
    run = trace(roda, VARIABLES + port("t", "b") + media("b", focusIndex="2")
                + media("t", src="words.txt", scroll=scroll, focusIndex="1", moveDown="2"),
                *presses("ENTER", "DOWN", "BACK", "DOWN"))
    assert values(run, "service.currentKeyMaster") == masters and values(run) == focus


@pytest.mark.parametrize("name", ["t", "first"])
def test_the_key_master_is_an_id_or_a_focus_index(roda, name):
    roda.file("words.txt", "words")
    run = trace(roda, REMOTE + settings({FOCUS: None, "currentKeyMaster": name}) + port("t", "b")
                + media("t", src="words.txt", scroll="both", focusIndex="first", moveDown="second")
                + media("b", focusIndex="second") + on_key("A", "stop t"), *presses("DOWN", "A"),
                warnings=["is read as", "not a number", "not a number"])
    assert values(run) == [(0, "first"), (2, "second")]


@pytest.mark.parametrize("point, selected", [
    ("105 105", "box"), ("150 150", "disc"), ("150 162", None), ("190 195", "wedge"),
    ("190 180", None), ("5 5", None)])
def test_the_pointer_selects_areas_by_their_coords(roda, point, selected):
    shapes = dict(box="0,0,10%,10%", disc="50,50,10", wedge="80,100,100,100,100,80")
    run = trace(roda, port("a") + media("x")
                + media("a", *(area(id, coords=coords) for id, coords in shapes.items()),
                        bounds="100,100,100,100")
                + "".join(when(f"onSelection a.{id}", "start x") for id in shapes),
                f"1 pointer {point}")
    assert [event.anchor for event in run.events if event.type == "selection"] == (
        [selected] * 2 if selected else [])


def test_the_pointer_selects_the_frontmost_that_can_be_selected(roda):
    run = trace(roda, VARIABLES + port("glass", "front", "back") + media("glass", zIndex="9")
                + media("front", zIndex="2", focusIndex="2", size="50,50")
                + media("back", zIndex="1", focusIndex="1"), "1 pointer 9 9", "2 pointer 99 99")
    assert values(run) == [(0, "1"), (1, "2"), (2, "1")]
    assert run.times("front", "starts", "selection") == [1]
