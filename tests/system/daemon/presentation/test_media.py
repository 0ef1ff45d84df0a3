"""Basic media objects (H.761 7.2.5, 7.2.10, 8.1), on the virtual clock."""
import datetime
import wave

import pytest

from support.markup import (REMOTE, area, bind, link, media, on_key, port, prop, story, tag, trace,
                            when)


@pytest.fixture
def film(roda):
    """Four seconds at 25 frames a second."""
    return roda.video("film.webm", "red", seconds=4).name


def test_length_comes_from_the_file(roda, film):
    run = trace(roda, port("v") + media("v", area("open", begin="1s"), area("all"), src=film))
    assert story(run, "v", "doc") == [
        "0 doc starts", "0 v starts", "0 v.all starts", "1 v.open starts", "4 v.open stops",
        "4 v.all stops", "4 v stops", "4 doc stops"]


@pytest.mark.parametrize("properties, stops", [
    (dict(explicitDur="1s"), [1]), (dict(explicitDur="00:00:06.5"), [6.5]),
    (dict(freeze="true"), []), (dict(freeze="true", explicitDur="9s"), [9]),
    (dict(explicitDur="nill"), [4])])
def test_explicit_duration_and_freeze(roda, film, properties, stops):
    assert trace(roda, port("v") + media("v", src=film, **properties)).times("v", "stops") == stops


def test_setting_explicit_duration_while_presented(roda):
    run = trace(roda, REMOTE + port("a", "b") + media("a", explicitDur="9s")
                + media("b", explicitDur="9s")
                + on_key("RED", "set a.explicitDur value=3s", "set b.explicitDur value=1s"),
                "2 key RED")
    assert (run.times("a", "stops"), run.times("b", "stops")) == ([3], [2])


def test_areas_by_frame_and_sample(roda, film):
    with wave.open(str(roda.folder / "tone.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(2 * 8000 * 3))
    run = trace(roda, port("v", "s") + media("v", area("f", first="25f", last="50f"), src=film)
                + media("s", area("n", first="4000s", last="12000s"), src="tone.wav"))
    assert [line for line in story(run, "v", "s") if "v.f" in line or "s.n" in line] == [
        "0.5 s.n starts", "1 v.f starts", "1.5 s.n stops", "2 v.f stops"]


def test_adjacent_areas_end_before_the_next_begins(roda):
    run = trace(roda, port("x") + media("x", area("second", begin="1s", end="2s"),
                                        area("instant", begin="1s", end="1s"),
                                        area("first", end="1s")))
    assert story(run, "x")[2:6] == ["1 x.first stops", "1 x.second starts", "1 x.instant starts",
                                    "1 x.instant stops"]


def test_starting_at_an_anchor(roda):
    areas = (area("before", end="1s") + area("across", begin="1s", end="4s")
             + area("main", begin="2s", end="6s") + area("inside", begin="3s", end="6s")
             + area("beyond", begin="5s", end="9s") + area("after", begin="7s"))
    run = trace(roda, port("x.main") + media("x", areas))
    assert story(run, "x") == [
        "0 x starts", "0 x.main starts", "1 x.inside starts", "2 x.across stops",
        "3 x.beyond starts", "4 x.main stops", "4 x.inside stops", "4 x stops"]


@pytest.mark.parametrize("steps, end", [((), 4), (("3 key RED",), 3)])
def test_an_anchor_that_outlasts_the_content_ends_silently(roda, film, steps, end):
    run = trace(roda, REMOTE + port("v") + on_key("RED", "stop v") + on_key("A", "start v")
                + media("v", area("long", begin="1s", end="30s"), area("short", end="3.5s"),
                        src=film), *steps, "10 key A", "12 quit")
    assert run.times("v", "stops", anchor="long") == []
    assert run.times("v", "stops", anchor="short") == [min(end, 3.5)]
    assert run.times("v", "starts", anchor="long") == [1, 11]


def test_abort_reaches_every_anchor(roda):
    run = trace(roda, REMOTE + port("x") + on_key("RED", "abort x.long")
                + media("x", area("long", end="30s"), explicitDur="5s"), "1 key RED")
    assert story(run, "x")[2:] == ["1 x.long aborts", "1 x aborts"]


def test_paused_time_does_not_count(roda):
    run = trace(roda, REMOTE + port("x") + on_key("A", "pause x") + on_key("B", "resume x")
                + on_key("C", "start x")
                + media("x", area("mark", begin="20s", end="28s"), explicitDur="30s"),
                "25 key A", "26 key A", "27 key C", "445 key B")
    assert story(run, "x")[2:] == ["25 x.mark pauses", "25 x pauses", "445 x resumes",
                                   "445 x.mark resumes", "448 x.mark stops", "450 x stops"]


def test_in_the_2006_dialect_start_resumes(roda):
    run = trace(roda, REMOTE + port("x") + media("x") + on_key("A", "pause x")
                + on_key("B", "start x"), "1 key A", "2 key B", options=["--edition", "ncl2006"])
    assert run.times("x", "resumes") == [2]


@pytest.mark.parametrize("steps, starts", [
    (["1 key A", "11 key B"], [13]), (["1 key A"], []), (["1 key C"], []), (["1 key D"], [])])
def test_acting_on_an_object_that_waits_to_start(roda, steps, starts):
    run = trace(roda, REMOTE + media("x") + when("onBegin remote", "start x delay=3s")
                + on_key("A", "pause x") + on_key("B", "resume x") + on_key("C", "stop x")
                + on_key("D", "abort x"), *steps)
    assert story(run, "x") == [f"{time} x starts" for time in starts]


def test_one_link_can_stop_now_and_start_later(roda):
    run = trace(roda, REMOTE + media("x") + on_key("A", "start x delay=1s", "stop x"), "1 key A")
    assert run.times("x", "starts") == [2]


@pytest.mark.parametrize("content, cause", [(None, "No such file"), (b"not a picture", "bad.png")])
def test_unavailable_content_takes_no_action_and_meets_no_condition(roda, content, cause):
    if content:
        roda.file("bad.png", content)
    asleep = tag("assessmentStatement",
                 '<attributeAssessment role="x" eventType="presentation" attributeType="state"/>',
                 '<valueAssessment value="sleeping"/>', comparator="eq")
    run = trace(roda, port("x", "a") + media("x", prop("left"), src="bad.png") + media("c")
                + media("a", explicitDur="1s") + when("onEnd a", "set x.left value=1", "start x")
                + link(tag("compoundCondition", '<simpleCondition role="onEnd"/>', asleep,
                           operator="and") + '<simpleAction role="start"/>',
                       bind("onEnd", "a"), bind("x", "x"), bind("start", "c")), warnings=[cause])
    assert story(run, "x", "c") == [] and run.times("a", "stops") == [1]
    assert run.messages[0].startswith(f'{roda.folder}/main.ncl:4: warning: "x" is unavailable')


def test_an_object_for_an_absent_device_is_unavailable(roda):
    head = (tag("regionBase", tag("region", id="r"), device="systemScreen(2)")
            + tag("descriptorBase", tag("descriptor", id="d", region="r")))
    run = trace(roda, port("x") + media("x", descriptor="d"), head=head, warnings=["class 2"])
    assert story(run, "x") == []


def test_the_time_node_follows_the_local_clock(roda):
    roda.env["TZ"] = "<-03>3"
    now = datetime.datetime.now(datetime.timezone(datetime.timedelta(hours=-3)))

    def clock(minutes):
        return f"{now + datetime.timedelta(minutes=minutes):%Y:%m:%d:%H:%M:%S}.0"
    run = trace(roda, port("t") + media("t", area("soon", begin=clock(10), end=clock(11)),
                                        area("past", begin=clock(-9), end=clock(-8)),
                                        type="application/x-ginga-time"))
    (begin,), (end,) = (run.times("t", edge, anchor="soon") for edge in ("starts", "stops"))
    assert 540 < begin <= 600 and end - begin == pytest.approx(60)
    assert run.times("t", "starts", anchor="past") == []


@pytest.mark.parametrize("first, second", [("v", "m"), ("m", "v")])
def test_mirrors_share_one_flow_whichever_starts_first(roda, film, first, second):
    run = trace(roda, REMOTE + port(first) + media("v", src=film) + media("m", src="ncl-mirror://v")
                + on_key("A", f"start {second}") + on_key("B", f"stop {first}"),
                "1 key A", "2 key B")
    assert story(run, second) == [f"1 {second} starts", f"4 {second} stops"]


def watch(name):
    """Copies a property of x to the witness whenever W is pressed."""
    return media("witness", prop("seen")) + link(
        '<simpleCondition role="onSelection" key="W"/><simpleAction role="set" value="$from"/>',
        bind("onSelection", "remote"), bind("set", "witness.seen"), bind("from", f"x.{name}"))


def seen(run):
    return [event.detail for event in run.events if event.node == "witness" and event.detail]


@pytest.mark.parametrize("name, start, goal, extra, values", [
    ("left", "0", "100", "", ["25", "62.5", "100"]),
    ("left", "0", "100", "by=50", ["0", "50", "100"]),
    ("left", "50%", "0", "", ["120", "60", "0"]),
    ("bounds", "0,0,40,40", "80,0,0,80", "", ["20,0,30,50", "50,0,15,65", "80,0,0,80"]),
    ("background", "black", "#c80000", "", ["#320000", "#7d0000", "#c80000"]),
    ("soundLevel", "1", "0", "by=0.25", ["0.75", "0.5", "0"]),
    ("score", "0", "8", "by=1", ["2", "5", "8"]),
    ("fit", "fill", "meet", "", ["fill", "fill", "meet"]),
])
def test_animated_values(roda, name, start, goal, extra, values):
    run = trace(roda, REMOTE + port("x") + media("x", prop(name, start)) + watch(name)
                + when("onBegin x", f"set x.{name} value={goal} duration=4s {extra}"),
                "1 key W", "2.5 key W", "5 key W")
    assert seen(run) == values
    assert story(run, "x")[1:] == [f"0 x.{name} starts", f"4 x.{name} stops={goal}"]


@pytest.mark.parametrize("actions, last, value", [
    (["stopAttribution x.left"], "1 x.left stops=25", "25"),
    (["abortAttribution x.left"], "1 x.left aborts=0", "0"),
    (["pauseAttribution x.left", "resumeAttribution x.left delay=3s"], "7 x.left stops=100", "100"),
    (["pause x", "resume x delay=3s"], "7 x.left stops=100", "100"),
    (["set x.left value=7"], "4 x.left stops=100", "100"),
    (["set x.location value=7,7"], "4 x.left stops=100", "7"),
])
def test_interrupting_an_animation(roda, actions, last, value):
    run = trace(roda, REMOTE + port("x") + media("x", prop("location"), left="0") + watch("left")
                + when("onBegin x", "set x.left value=100 duration=4s") + on_key("A", *actions),
                "1 key A", "9 key W")
    assert story(run, "x")[-1] == last and seen(run) == [value]


def test_an_invalid_value_leaves_the_current_one(roda):
    run = trace(roda, REMOTE + media("x", left="5") + watch("left")
                + on_key("A", "set x.left value=far"), "1 key A", "2 key W",
                warnings=['left="far" is ignored'])
    assert seen(run) == ["5"] and story(run, "x") == []


def test_precedence_of_property_parameter_attribute_and_region(roda):
    head = (tag("regionBase", tag("region", id="r", left="1", top="2", width="3", height="4"))
            + tag("descriptorBase", tag(
                "descriptor", tag("descriptorParam", name="size", value="30,40"),
                tag("descriptorParam", name="explicitDur", value="2s"),
                id="d", region="r", explicitDur="1s")))
    run = trace(roda, REMOTE + port("x") + watch("bounds")
                + media("x", prop("bounds"), prop("height", "9"), prop("height", "99"),
                        descriptor="d"), "0 key W", head=head)
    assert seen(run) == ["1,2,30,99"] and run.times("x", "stops") == [2]


@pytest.mark.parametrize("value, options, width", [
    ("222.22%", [], "100%"), ("222.22%", ["--strict"], "222.22%"), ("150.5%", [], "150.5%")])
def test_a_reciprocal_percentage_restores_the_size(roda, value, options, width):
    run = trace(roda, REMOTE + media("x", width="45%") + watch("width")
                + on_key("A", f"set x.width value={value}"), "1 key A", "2 key W", options=options,
                warnings=["restore the full size"] * (width != value))
    assert seen(run) == [width]


def test_a_paused_mirror_source_holds_its_viewers(roda, film):
    run = trace(roda, REMOTE + port("v", "m") + media("v", src=film) + on_key("A", "pause v")
                + media("m", src="ncl-mirror://v") + on_key("B", "resume v"), "1 key A", "9 key B")
    assert run.times("m", "stops") == run.times("v", "stops") == [12]


def test_a_direct_start_replaces_a_paused_wait(roda):
    run = trace(roda, port("a") + media("a", explicitDur="2s") + media("x", explicitDur="1s")
                + when("onBegin a", "start x delay=9s", "pause x delay=1s")
                + when("onEnd a", "start x"))
    assert run.times("doc", "stops") == [3]


def test_pausing_an_object_pauses_its_attributions(roda):
    run = trace(roda, port("x") + media("x", left="0") + when(
        "onBegin x", "set x.left value=9 duration=2s", "pause x delay=1s", "resume x delay=5s"))
    assert story(run, "x")[2:] == ["1 x.left pauses", "1 x pauses", "5 x resumes",
                                   "5 x.left resumes", "6 x.left stops=9"]
