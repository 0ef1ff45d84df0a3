"""What an edit does, and leaves alone, in the middle of a presentation (H.761 9.1)."""
import pytest

from support.edits import connector, edit, linked, quiet, refusals
from support.markup import REMOTE, area, context, media, port, prop, story, tag
from support.receiver import near

CONNECTORS = tag("connectorBase", connector("follow", "onEnd", "start"),
                 connector("join", "onBegin", "start"),
                 connector("go", "onSelection", "start", key="A"),
                 connector("leave", "onSelection", "stop", key="B"),
                 connector("hold", "onBegin", "pause", delay="0.2s"))


def trace(roda, body, *steps):
    return roda.trace(roda.document(body, CONNECTORS), *steps)


def send(receiver, name, *arguments):
    receiver.ask("edit", name, "null", "doc", *arguments)


def test_adding_a_context_again_changes_only_what_differs(roda):
    def group(*more):
        return context("group", port("a", id="in"), media("a", explicitDur="4s"), *more)
    run = quiet(trace(roda, port("group") + group(), edit(
        1, "addNode", "null",
        group(media("b", explicitDur="1s"), linked("next", "follow", onEnd="a", start="b")))))
    assert story(run, "group", "a", "b") == [
        "0 group starts", "0 a starts", "4 a stops", "4 b starts", "5 b stops", "5 group stops"]


def test_adding_a_link_again_replaces_it(roda):
    body = (port("a") + media("a", explicitDur="2s") + media("b") + media("c")
            + linked("next", "follow", onEnd="a", start="b"))
    run = quiet(trace(roda, body,
                      edit(1, "addLink", "null", linked("next", "follow", onEnd="a", start="c"))))
    assert story(run, "b", "c") == ["2 c starts"]


def test_removing_a_running_node_stops_it_and_drops_what_referred_to_it(roda):
    body = (REMOTE + port("group.door") + media("b") + media("c")
            + context("group", port("a", id="door"), media("a"))
            + linked("after", "follow", onEnd="group.door", start="b")
            + linked("again", "go", onSelection="remote", start="group.door c"))
    run = quiet(trace(roda, body, edit(1, "removeNode", "group", "a"), "2 key A",
                      edit(3, "saveDocument", "saved.ncl")))
    assert story(run, "a", "b", "c") == ["0 a starts", "1 a stops", "2 c starts", "3 c stops"]
    saved = (roda.folder / "saved.ncl").read_text()
    assert "door" not in saved and '"after"' not in saved and '"again"' in saved


def test_removing_the_last_running_node_ends_the_document(roda):
    run = quiet(trace(roda, port("a") + media("a"), edit(1, "removeNode", "null", "a")))
    assert story(run, "doc", "a")[2:] == ["1 a stops", "1 doc stops"]


@pytest.mark.parametrize("attribute", ["begin", "first"])
def test_a_link_waits_for_an_area_that_begins_now(roda, attribute):
    body = (port("wait") + media("wait", explicitDur="1s") + media("film", explicitDur="5s")
            + media("goal") + linked("next", "follow", onEnd="wait", start="film"))
    run = trace(
        roda, body,
        edit(2, "addLink", "null", linked("cheer", "join", onBegin="film.shot", start="goal")),
        edit(3.5, "addInterface", "film", area("shot", **{attribute: "now"})),
        edit(7, "saveDocument", "saved.ncl"))
    (warning,) = run.messages
    assert warning.endswith('warning: "film" has no interface "shot"')
    assert run.times("film", "starts", anchor="shot") == run.times("goal", "starts") == [3.5]
    assert quiet(roda.trace("saved.ncl")).times("goal", "starts") == [3.5]


def test_a_switch_holds_no_links(roda):
    body = REMOTE + tag("switch", media("a"), id="choice")
    refusals(trace(roda, body, edit(1, "addLink", "choice",
                                    linked("next", "follow", onEnd="a", start="a"))), "switch")


def test_a_node_from_a_file_names_its_content_from_there(roda):
    roda.image("parts/red.png", "red")
    roda.file("parts/node.xml", media("a", src="red.png"))
    run = quiet(trace(roda, REMOTE, edit(1, "addNode", "null", "parts/node.xml"),
                      edit(1, "addLink", "null",
                           linked("l", "go", onSelection="remote", start="a")),
                      "2 key A"))
    assert story(run, "a") == ["2 a starts"]


def test_a_timeline_shows_what_edits_bring(roda):
    roda.document(port("a") + media("a", explicitDur="2s"), CONNECTORS)
    quiet(roda.run("timeline", "main.ncl", "-o", "chart.svg",
                   "--at", edit(1, "addNode", "null", media("guest", explicitDur="1s")),
                   "--at", edit(1, "addLink", "null",
                                linked("next", "follow", onEnd="a", start="guest"))))
    chart = (roda.folder / "chart.svg").read_text()
    assert chart.count(">guest</text>") == 1 and "addNode addLink" in chart


def test_a_video_plays_on_through_edits_around_it(roda):
    # An anchor comes at most 0.6 s ahead of the picture, and a pause at any time after it.
    roda.video("film.webm", "red", *["lime"] * 99, seconds=0.2, size=(16, 16))
    roda.image("blue.png", "blue")

    def group(width, *more):
        return context("group", port("film", id="in"), *more,
                       media("film", area("green", begin="0.9s"), src="film.webm", width=width),
                       linked("wait", "hold", onBegin="film.green", pause="film"))
    with roda.running(roda.document(port("group") + group("100%"), CONNECTORS)) as receiver:
        receiver.wait_for("film", "pauses")
        player = receiver.pid_of("roda-player-video")
        send(receiver, "addNode", "null", group("50%", media("logo", src="blue.png")))
        send(receiver, "setPropertyValue", "film", "height", "50%")
        receiver.wait_for("film", "stops", "attribution", "height")
        image = receiver.shot()
        assert near(image.getpixel((80, 60)), "lime", 24)
        assert image.getpixel((240, 60)) == image.getpixel((80, 180)) == (0, 0, 0)
        assert receiver.pid_of("roda-player-video") == player
        run = quiet(receiver.quit())
    assert len(run.times("film", "starts")) == 1 and run.times("film", "stops") == []


def test_a_picture_follows_its_region_and_its_source(roda):
    roda.image("red.png", "red")
    roda.image("green.png", "lime")
    head = (tag("regionBase", tag("region", id="half", width="50%"), id="regions")
            + tag("descriptorBase", tag("descriptor", id="there", region="half")))
    document = roda.document(REMOTE + port("a") + media("a", src="red.png", descriptor="there"),
                             head)
    run = quiet(roda.play(
        document,
        edit(0, "addRegion", "regions", "null", tag("region", id="half", left="50%", width="50%")),
        "0 shot moved.png", edit(0, "removeRegion", "half"), "0 shot whole.png",
        edit(0, "addNode", "null", media("a", src="green.png")), "0 shot green.png",
        edit(0, "removeNode", "null", "a"), "0 shot gone.png", "0 quit"))
    red, green, black = (255, 0, 0), (0, 255, 0), (0, 0, 0)
    assert {name: (image.getpixel((80, 9)), image.getpixel((240, 9)))
            for name, image in run.shots.items()} == {
        "moved": (black, red), "whole": (red, red), "green": (green, green), "gone": (black, black)}


def test_transitions_come_and_go(roda):
    def wipe(seconds):
        return tag("transition", id="wipe", type="barWipe", dur=f"{seconds}s")

    def width_shown_after(*words):
        send(receiver, *words)
        receiver.key("A")
        receiver.wait_for("a", "pauses")
        width = receiver.shot().getbbox()[2]
        receiver.key("B")
        receiver.wait_for("a", "stops")
        return width
    roda.image("red.png", "red")
    body = (REMOTE + media("a", src="red.png", transIn="wipe")
            + linked("in", "go", onSelection="remote", start="a")
            + linked("out", "leave", onSelection="remote", stop="a")
            + linked("wait", "hold", onBegin="a", pause="a"))
    head = tag("transitionBase", wipe(9), id="all") + CONNECTORS
    with roda.running(roda.document(body, head)) as receiver:
        assert width_shown_after("addTransition", wipe(0.4)) == 160
        assert width_shown_after("removeTransition", "wipe") == 320
        assert width_shown_after("addTransitionBase",
                                 tag("transitionBase", wipe(0.8), id="all")) == 80
        assert width_shown_after("removeTransitionBase", "all") == 320


def test_anchors_in_text_reach_the_player(roda):
    roda.file("words.txt", "the start\n" + "more\n" * 6 + "gone, and the end\n")
    body = port("t") + media("t", area("gone", beginText="gone"), prop("scroll", "vertical"),
                             src="words.txt", height="60", focusIndex="1")
    with roda.running(roda.document(body)) as receiver:
        receiver.wait_for("t", "starts")
        send(receiver, "removeInterface", "t", "gone")
        send(receiver, "addInterface", "t", area("last", beginText="the end"))
        receiver.key("ENTER", *["CURSOR_DOWN"] * 9)
        receiver.wait_for("t", "starts", anchor="last")
        # A player that still knew the anchor would be reported for naming it.
        assert "gone" not in quiet(receiver.quit()).stdout
