"""The tour, walked as `./dev play` walks it."""
import shutil

import pytest

from support.devices import Viewer, joined, parent, read_code
from support.display_servers import eventually
from support.markup import bind, tag
from support.paths import SOURCES
from support.receiver import near

TOUR = SOURCES / "examples/tour"
WALK = [line for line in (TOUR / "walk.txt").read_text().splitlines() if line[0].isdigit()]
NIGHT, PANEL, BUTTON = "#170d24", "#261639", "#2e1c42"
FULL, STAGE, CORNER = (0, 0, 1280, 720), (416, 36, 816, 459), (1008, 513, 224, 126)
MOTTO = (48, 135, 400, 171)
FILM_BOXES = {
    "1-title": FULL, "2-game": STAGE, "3-instruments": CORNER, "4-transitions": CORNER,
    "5-inside": CORNER, "6-beat": CORNER, "7-form": CORNER, "8-second-screen": CORNER,
    "9-full-screen": FULL, "10-game-again": STAGE}
MENU_PAGES = list(FILM_BOXES)[1:8]
COLOURS = {
    "2-game": {(300, 288): BUTTON, (1270, 10): NIGHT, (1220, 625): PANEL},
    "3-instruments": {(left + 30, 235): "#ffe2a0" for left in (440, 704, 968)},
    "6-beat": {(728, 426): "#ffc45e", (824, 426): "#ff7a8a", (920, 426): "#5ed6c8"},
    "7-form": {(425, 250): PANEL, (904, 250): "#5ed6c8"},
}


def film_is_in(shot, box):
    """By the top of its sun and by its sea, which nobody ever covers."""
    left, top, width, height = box
    sun, sea = (shot.getpixel((left + round(width * x), top + round(height * y)))
                for x, y in [(0.5, 0.26), (0.995, 0.72)])
    return near(sun, "#fff0bd", 25) and near(sea, "#d4564a", 40)


def is_lit(pixel):
    return pixel[0] > 170 and pixel[1] < 120


def focused_items(shot):
    return [item for item in range(7) if is_lit(shot.getpixel((300, 225 + 63 * item)))]


def test_it_is_strictly_valid(roda):
    run = roda.run("check", "--strict", TOUR / "main.ncl")
    assert run.stdout + run.stderr == ""


def test_it_is_small():
    assert sum(path.stat().st_size for path in TOUR.rglob("*") if path.is_file()) < 1 << 20


def test_the_film_loops_with_its_anchors(roda):
    run = roda.trace(TOUR, "30 key EXIT")
    for move, times in [("ginga", [0, 12, 24]), ("martelo", [4, 16, 28]), ("au", [8, 20])]:
        assert run.times(f"{move}Light", "starts") == pytest.approx(times, abs=0.1)
    assert run.events[-1].matches("whole", "stops") and run.events[-1].time == 30
    assert run.messages == []


def test_the_colour_keys_go_round(roda):
    keys = ["BLUE"] * 3 + ["GREEN", "GREEN", "YELLOW", "YELLOW", "RED", "RED", "EXIT"]
    run = roda.trace(TOUR, *(f"{3 + second} key {key}" for second, key in enumerate(keys)))
    assert [run.times(f"motto{language}", "starts") for language in ("En", "Pt", "Es")] == [
        [2, 5], [3], [4]]
    assert [(event.time, event.detail) for event in run.events
            if event.matches("film", "stops", "attribution", "soundLevel")][1:] == [
        (6, "0"), (7, "0.8")]
    assert (run.times("film", "pauses"), run.times("film", "resumes")) == ([8], [9])
    assert (run.times("menu", "stops"), run.times("menu", "starts")) == ([10, 12], [2, 11])


def test_a_hasty_viewer_still_gets_the_film_where_it_belongs(roda):
    run = roda.trace(TOUR, "2.1 key UP", "2.1 key ENTER", "4 quit")
    moves = [event for event in run.events
             if event.matches("film", "stops", "attribution", "bounds")]
    assert (moves[-1].time, moves[-1].detail) == (2.6, "78.75%,71.25%,17.5%,17.5%")


def test_the_film_gets_there_though_it_loops_on_the_way(roda):
    run = roda.trace(TOUR, "11.8 key RED", "13 quit")
    moves = [event for event in run.events
             if event.matches("film", "stops", "attribution", "bounds")]
    assert moves[-1].detail == "0%,0%,100%,100%" and run.messages == []


def test_the_game_takes_the_keys_and_reports_its_score(roda):
    with roda.running(TOUR, size="640x360") as tour:
        tour.wait_for("menu", "starts")
        tour.key("UP", "UP", "UP", "ENTER", "ENTER", "UP")
        assert tour.wait_for("beatGame", "stops", "attribution", "score").detail == "0"
        tour.key("BACK", "UP", "ENTER")
        tour.wait_for("insideContext", "starts")
        assert tour.quit().messages == []


def test_the_second_screen_page(roda):
    with parent(roda, TOUR, size="1280x720") as tour, Viewer(tour.url) as phone:
        tour.wait_for("menu", "starts")
        phone.key("CURSOR_UP", "ENTER")
        phone.await_colour("#ffe2a0", (0.425, 0.49))
        phone.tap(0.8, 0.5)
        tour.wait_for("pandeiroCall", "starts")
        with joined(roda, tour.url) as device:
            device.wait_for("sideFilm", "starts")
        assert read_code(roda, tour.shot()) == tour.url
        phone.key("CURSOR_DOWN", "ENTER")
        assert tour.wait_for("settings", "stops", "attribution",
                             "service.showJoinCode").detail == "false"
        assert tour.quit().messages[1:] == []


def test_the_walk(roda):
    """A busy machine moves its shots, so what they show is for the next two tests."""
    walk = roda.play(TOUR, *WALK, size="1280x720", timeout=60)
    assert walk.messages == []
    assert walk.events[-1].matches("whole", "stops")
    assert list(walk.shots) == list(FILM_BOXES)
    assert [event.detail for event in walk.events
            if event.matches("joinForm", "stops", "attribution", "member")] == [
        "bia plays the pandeiro and sings"]
    assert walk.times("joinWelcome", "starts")


def test_the_walk_takes_its_shots_when_all_is_in_place(roda):
    run = roda.trace(TOUR, *WALK)
    times = {step.split()[2].removesuffix(".png"): float(step.split()[0])
             for step in WALK if " shot " in step}
    glides = list(zip(*(run.times("film", edge, "attribution", "bounds")
                        for edge in ("starts", "stops"))))
    assert glides and [name for name, time in times.items()
                       if any(begin < time < end for begin, end in glides)] == []
    dissolve = 0.4
    assert times["1-title"] < run.times("title", "stops")[0] - dissolve
    for name, node in [("2-game", "menu"), ("3-instruments", "pandeiro"), ("6-beat", "beatGame"),
                       ("7-form", "joinForm")]:
        assert times[name] > run.times(node, "starts")[0] + dissolve


def check_sight(name, shot):
    assert [box for box in (FULL, STAGE, CORNER) if film_is_in(shot, box)] == [FILM_BOXES[name]]
    if name in MENU_PAGES:
        assert focused_items(shot) == [MENU_PAGES.index(name)]
    for place, colour in COLOURS.get(name, {}).items():
        assert near(shot.getpixel(place), colour), (name, place)
    if name == "2-game":
        assert any(is_lit(shot.getpixel((left + 20, 520))) for left in (416, 696))
    return shot


def tour_that_pauses(roda, seconds):
    """A copy of the tour that pauses itself, at that very time however busy the machine is."""
    main = shutil.copytree(TOUR, roda.folder / "tour") / "main.ncl"
    connector = tag("causalConnector", tag("simpleCondition", role="onBegin"),
                    tag("simpleAction", role="pause", delay=f"{seconds}s"), id="pauseLater")
    link = tag("link", bind("onBegin", "title"), bind("pause", "whole"), xconnector="pauseLater")
    main.write_text(main.read_text().replace("</connectorBase>", connector + "</connectorBase>")
                    .replace("</body>", link + "</body>"))
    return main


def test_the_keys_of_the_walk_lead_to_its_sights(roda):
    mottoes = {}
    with roda.running(tour_that_pauses(roda, WALK[0].split()[0]), size="1280x720") as tour:
        tour.wait_for("title", "pauses")
        check_sight("1-title", tour.shot())
        tour.ask("edit", "resumeDocument", "null", "tour")
        tour.wait_for("menu", "starts")
        for _, verb, subject in map(str.split, WALK[1:]):
            if subject == "YELLOW":  # which would pause the film's glide too
                assert tour.stdout.find(lambda line: "bounds\tstops\t0%,0%,100%,100%" in line)
            if verb == "key":
                tour.key(subject)
            else:
                name = subject.removesuffix(".png")
                mottoes[name] = eventually(lambda: check_sight(name, tour.shot())).crop(MOTTO)
        assert tour.finish().messages == []
    # Not at the first page, where the title may still be dissolving over it.
    assert (192, 192, 192) in mottoes["3-instruments"].getdata()
    assert mottoes["3-instruments"] == mottoes["4-transitions"] != mottoes["5-inside"]
