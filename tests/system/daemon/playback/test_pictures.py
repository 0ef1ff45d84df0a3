"""What documents put on the screen, through every process. The screen is 320x240."""
import time

import pytest
from PIL import Image

from support.display_servers import eventually
from support.markup import (REMOTE, area, context, media, on_key, port, prop, settings, tag, when,
                            write)
from support.receiver import near


@pytest.fixture(autouse=True)
def pictures(roda):
    for colour in ("red", "lime", "blue"):
        roda.image(f"{colour}.png", colour)


def play(roda, body, *steps, head="", **options):
    run = roda.play(write(roda, body, head), *steps, f"{steps[-1].split()[0]} quit", **options)
    assert run.messages == []
    return run


def shot(roda, body, **options):
    return play(roda, body, "0 shot only.png", **options).shots["only"]


def extent(image, colour):
    """The box round all the pixels of a colour, as left, top, width and height."""
    mask = Image.new("1", image.size)
    mask.putdata([near(pixel, colour) for pixel in image.getdata()])
    left, top, right, bottom = mask.getbbox() or (0, 0, 0, 0)
    return left, top, right - left, bottom - top


NESTED_REGIONS = (
    tag("regionBase", tag("region", tag("region", id="inner", right="10", bottom="25%", width="50%",
                                        height="40"),
                          id="outer", left="100", top="40", width="200"))
    + tag("descriptorBase", tag("descriptor", id="d", region="inner")))


@pytest.mark.parametrize("properties, box", [
    (dict(), (0, 0, 320, 240)),
    (dict(left="10", right="25%", top="10%", bottom="16px"), (10, 24, 230, 200)),
    (dict(left="10", width="20", right="30", bottom="0", height="50%"), (10, 120, 20, 120)),
    (dict(bounds="-10, 200, 50, 100%"), (0, 200, 40, 40)),
    (dict(descriptor="d"), (190, 150, 100, 40)),
    (dict(descriptor="d", location="0,50%"), (100, 140, 100, 40)),
])
def test_geometry(roda, properties, box):
    image = shot(roda, port("a") + media("a", src="red.png", **properties), head=NESTED_REGIONS)
    assert extent(image, "red") == box


@pytest.mark.parametrize("fit, box", [
    ("fill", (0, 0, 100, 60)), ("hidden", (0, 0, 16, 16)), ("meet", (0, 0, 60, 60)),
    ("meetBest", (0, 0, 16, 16)), ("slice", (0, 0, 100, 60))])
def test_fit_leaves_the_rest_to_the_background(roda, fit, box):
    image = shot(roda, port("a") + media("a", src="red.png", size="100,60", fit=fit,
                                         background="blue"))
    assert extent(image, "red") == box
    assert near(image.getpixel((99, 59)), "red" if box[2] == 100 else "blue")


@pytest.mark.parametrize("first, second, front", [
    (dict(), dict(), "blue"), (dict(zIndex="1"), dict(), "red"),
    (dict(), dict(zIndex="9", plan="background"), "red")])
def test_stacking(roda, first, second, front):
    image = shot(roda, port("a", "b") + media("b", src="blue.png", **second)
                 + media("a", src="red.png", **first))
    assert near(image.getpixel((9, 9)), front)


@pytest.mark.parametrize("edition, level", [("ncl2011", 191), ("ncl2006", 64)])
def test_transparency(roda, edition, level):
    image = shot(roda, port("a") + media("a", src="red.png", transparency="25%"),
                 options=["--edition", edition])
    assert near(image.getpixel((9, 9)), (level, 0, 0))


def test_graphics_and_video_share_one_stacking_order(roda):
    roda.video("film.webm", "blue")
    image = shot(roda, port("over", "film", "under") + media("under", src="red.png", zIndex="1")
                 + media("film", src="film.webm", zIndex="2", size="200,200", freeze="true")
                 + media("over", src="lime.png", zIndex="3", size="50,50"))
    assert all(near(image.getpixel((at, at)), colour, 12)
               for at, colour in [(9, "lime"), (99, "blue"), (220, "red")])


def test_the_focus_border_and_alternative_sources(roda):
    def button(id, index, left, **more):
        return port(id) + media(id, src="red.png", focusIndex=index, moveRight="2",
                                bounds=f"{left},20,40,40", **more)
    run = play(roda, settings({"default.focusBorderColor": "yellow"}) + button("a", "1", 20)
               + button("b", "2", 100, focusSrc="blue.png", focusSelSrc="lime.png",
                        focusBorderWidth="5", focusBorderColor="aqua", selBorderColor="fuchsia"),
               "0 shot first.png", "0 key CURSOR_RIGHT", "0 shot moved.png", "0 key ENTER",
               "0 shot selected.png")
    first, moved, selected = run.shots.values()
    assert extent(first, "yellow") == (20, 20, 40, 40) and near(first.getpixel((23, 23)), "red")
    assert extent(moved, "yellow")[2] == 0 and extent(moved, "aqua") == (95, 15, 50, 50)
    assert extent(moved, "blue") == extent(selected, "lime") == (100, 20, 40, 40)
    assert extent(selected, "fuchsia") == (95, 15, 50, 50)


def test_stand_by_hides_and_holds_everything(roda):
    body = (prop("visible") + port("box", "remote")
            + context("box", port("a"), media("a", src="red.png")) + media("remote")
            + on_key("A", "set doc.visible value=false", "pause doc"))
    assert play(roda, body, "0 key A", "0 shot hidden.png").shots["hidden"].getbbox() is None
    body += when("onPause doc", "resume doc delay=0.3s", "set doc.visible value=true delay=0.3s")
    with roda.running(write(roda, body), "0 key A") as receiver:
        for value in "false", "true":
            assert receiver.wait_for("doc", "stops", "attribution", "visible").detail == value
        assert near(receiver.shot().getpixel((9, 9)), "red")
        assert receiver.quit().messages == []


def test_text_follows_its_properties(roda):
    roda.file("words.txt", "ação " * 3)
    run = play(roda, REMOTE + port("t")
               + media("t", prop("textAlign"), src="words.txt", fontColor="red", fontSize="30",
                       fontWeight="bold")
               + on_key("A", "set t.fontColor value=lime", "set t.textAlign value=right"),
               "0 shot before.png", "0 key A", "0 shot after.png")
    before, after = extent(run.shots["before"], "red"), extent(run.shots["after"], "lime")
    assert before[0] < 5 < after[0] and abs(before[2] - after[2]) <= 2 and before[2] > 150


def test_a_text_anchor_occurs_when_it_is_scrolled_into_view(roda):
    roda.file("words.txt", "\n".join(["line"] * 8 + ["the end"]))
    document = write(roda, port("t") + media("t", area("last", beginText="the end"),
                                             src="words.txt", height="60", scroll="vertical",
                                             focusIndex="1"))
    with roda.running(document) as receiver:
        receiver.wait_for("t", "starts")
        receiver.key("ENTER", *["CURSOR_DOWN"] * 9)
        receiver.wait_for("t", "starts", "selection")
        receiver.wait_for("t", "starts", anchor="last")


def test_a_video_starts_at_its_anchor_and_can_freeze(roda):
    roda.video("film.webm", "red", "lime", "blue", seconds=0.6)
    # A pause may reach its player late, so a held film is told by a shade that no longer changes.
    shades = [(0, 255 - 16 * (step % 8), 8 * (step // 8)) for step in range(120)]
    roda.video("long.webm", *["red"] * 3, *shades, seconds=0.2, size=(16, 16))
    # An anchor comes at most 0.6 s ahead of the picture.
    body = (port("late.second", "frozen", "blank")
            + media("late", area("second", begin="0.6s", end="1.1s"), src="long.webm",
                    freeze="true", bounds="0,0,50,50")
            + media("frozen", area("over", begin="2.5s"), src="film.webm", freeze="true",
                    bounds="50,0,50,50")
            + media("blank", area("gone", begin="2.5s"), src="film.webm", explicitDur="3600s",
                    bounds="100,0,50,50")
            + media("wait", explicitDur="0.3s") + when("onSelection frozen key=A", "start wait"))
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("frozen", "starts", anchor="over")
        assert receiver.stdout.find(lambda line: "gone" in line) is not None
        assert receiver.stdout.find(lambda line: "second\tstops" in line) is not None
        image = receiver.shot()
        assert set(receiver.status()) == {"late", "frozen", "blank"}
        receiver.key("A")
        receiver.wait_for("wait", "stops")
        assert receiver.shot() == image
    assert any(near(image.getpixel((25, 25)), shade, 12) for shade in shades[:-8])
    assert near(image.getpixel((75, 25)), "blue", 12) and near(image.getpixel((125, 25)), "black")


def test_a_mirror_shows_the_same_flow_from_one_player(roda):
    roda.video("film.webm", "blue", seconds=30)
    document = write(roda, REMOTE + port("v", "m") + media("v", src="film.webm", size="50,50")
                     + media("m", src="ncl-mirror://v", bounds="100,0,90,90")
                     + on_key("A", "stop v"))
    with roda.running(document) as receiver:
        receiver.wait_for("m", "starts")
        status, both = receiver.status(), receiver.shot()
        receiver.key("A")
        alone = receiver.shot()
    assert status["v"]["pid"] == status["m"]["pid"] != 0
    assert all(near(both.getpixel((x, 25)), "blue", 12) for x in (25, 140))
    assert near(alone.getpixel((25, 25)), "black") and near(alone.getpixel((140, 25)), "blue", 12)


def test_a_nested_document_lies_in_its_objects_box(roda):
    write(roda, port("a", "b") + media("a", src="../red.png", bounds="50%,50%,80%,80%", zIndex="9")
          + media("b", src="../lime.png", size="10,10"), name="inner/main.ncl", id="inner")
    run = play(roda, REMOTE + port("n", "cover")
               + media("n", src="inner/main.ncl", bounds="100,40,100,100")
               + media("cover", src="blue.png", bounds="0,130,320,10", zIndex="1")
               + on_key("A", "set n.bounds value=0,0,200,100"),
               "0 shot small.png", "0 key A", "0 shot wide.png")
    assert extent(run.shots["small"], "red") == (150, 90, 50, 40)
    assert extent(run.shots["small"], "lime") == (100, 40, 10, 10)
    assert extent(run.shots["wide"], "red") == (100, 50, 100, 50)


def test_an_animation_is_drawn_where_the_formatter_says_it_is(roda):
    document = write(roda, REMOTE + port("a") + media("a", src="red.png", bounds="0,0,20,20")
                     + when("onBegin a", "set a.bounds value=200,100,60,20 duration=1s",
                            "pauseAttribution a.bounds delay=0.5s")
                     + on_key("A", "resumeAttribution a.bounds"))
    with roda.running(document) as receiver:
        receiver.wait_for("a", "pauses", "attribution", "bounds")
        assert extent(receiver.shot(), "red") == (100, 50, 40, 20)
        receiver.key("A")
        receiver.wait_for("a", "stops", "attribution", "bounds")
        assert extent(receiver.shot(), "red") == (200, 100, 60, 20)


def test_an_animation_moves_between_the_formatters_commits(roda):
    def look_beyond(place):
        left = extent(receiver.shot(), "red")[0]
        assert left > place
        return left

    document = write(roda, port("a") + media("a", src="red.png", size="20,20", left="0")
                     + when("onBegin a", "set a.left value=300 duration=20s"))
    began = time.monotonic()
    with roda.running(document) as receiver:
        early = eventually(lambda: look_beyond(4))
        late = eventually(lambda: look_beyond(early))
        assert late <= 1 + 300 * (time.monotonic() - began) / 20
        assert receiver.quit().messages == []


def paused_in_transition(roda, name, delay, **transition):
    head = tag("transitionBase", tag("transition", id="t", dur="1s", **transition))
    document = write(roda, port("a") + media("a", src="red.png", explicitDur="1.5s", **{name: "t"})
                     + when("onBegin a", f"pause a delay={delay}"), head)
    with roda.running(document) as receiver:
        receiver.wait_for("a", "pauses")
        return receiver.shot()


@pytest.mark.parametrize("name, delay, transition, box", [
    ("transIn", 0.25, dict(type="barWipe"), (0, 0, 80, 240)),
    ("transIn", 0.25, dict(type="barWipe", subtype="topToBottom", direction="reverse"),
     (0, 180, 320, 60)),
    ("transIn", 0.5, dict(type="barWipe", startProgress="0.5", endProgress="1"), (0, 0, 240, 240)),
    ("transIn", 0.25, dict(type="clockWipe"), (160, 0, 160, 120)),
    ("transOut", 0.75, dict(type="barWipe"), (80, 0, 240, 240)),
])
def test_wipes(roda, name, delay, transition, box):
    assert extent(paused_in_transition(roda, name, delay, **transition), "red") == box


def test_a_fade_from_a_colour(roda):
    image = paused_in_transition(roda, "transIn", 0.5, type="fade", subtype="fadeFromColor",
                                 fadeColor="blue")
    assert near(image.getpixel((9, 9)), (128, 0, 128))


def test_a_transition_list_falls_back_and_leaves_no_trace(roda):
    head = tag("transitionBase", tag("transition", id="fancy", type="starWipe"),
               tag("transition", id="plain", type="barWipe", dur="0.4s", endProgress="0.5"))
    document = write(roda, REMOTE + port("a") + on_key("A", "resume a")
                     + media("a", area("after", begin="0.5s"), src="red.png",
                             transIn="fancy; plain")
                     + when("onBegin a", "pause a delay=0.2s"), head)
    with roda.running(document) as receiver:
        receiver.wait_for("a", "pauses")
        assert extent(receiver.shot(), "red") == (0, 0, 80, 240)
        receiver.key("A")
        receiver.wait_for("a", "starts", anchor="after")
        assert extent(receiver.shot(), "red") == (0, 0, 320, 240)
