"""NCL documents as media objects (H.761 8.2), on the virtual clock."""
import pytest

from support.markup import (REMOTE, area, media, on_key, port, prop, settings, story, trace, when,
                            write)

CHAINS = (port("a", id="long") + port("c", id="short") + port("a.mark", id="marked")
          + media("a", area("mark", begin="1s", end="2s"), explicitDur="3s")
          + media("b", explicitDur="3s") + media("c", explicitDur="1s")
          + when("onEnd a", "start b"))


@pytest.fixture
def inner(roda):
    return write(roda, CHAINS, name="inner/main.ncl", id="inner").relative_to(roda.folder)


def test_the_object_lasts_as_long_as_its_document(roda, inner):
    run = trace(roda, port("n") + media("n", area("m", label="marked"), src=inner))
    assert story(run, "n") == ["0 n starts", "1 n.m starts", "2 n.m stops", "6 n stops"]
    assert run.times("b", "starts") == [3] and run.times("c", "stops") == [1]


def test_instructions_on_the_whole_reach_inside(roda, inner):
    run = trace(roda, REMOTE + port("n") + media("n", src=inner) + on_key("A", "pause n")
                + on_key("B", "resume n") + on_key("C", "stop n") + on_key("D", "start n"),
                "2.5 key A", "12.5 key B", "14 key C", "20 key D")
    assert story(run, "n") == ["0 n starts", "2.5 n pauses", "12.5 n resumes", "14 n stops",
                               "20 n starts", "26 n stops"]
    assert story(run, "b") == ["13 b starts", "14 b stops", "23 b starts", "26 b stops"]


def test_chains_start_and_stop_one_by_one(roda, inner):
    areas = area("one", clip="(long)") + area("two", label="short")
    run = trace(roda, REMOTE + port("n.one") + media("n", areas, src=inner)
                + on_key("A", "start n.two") + on_key("B", "stop n.one"), "3.5 key A", "4 key B")
    assert story(run, "n") == ["0 n starts", "0 n.one starts", "3.5 n.two starts", "4 n.one stops",
                               "4.5 n.two stops", "4.5 n stops"]
    assert run.times("b", "stops") == [4] and run.times("c", "starts") == [3.5]


def test_a_clip_is_a_stretch_of_a_chain(roda, inner):
    areas = area("part", clip="(long, 2s, 4s)") + area("rest", clip="long,5s")
    run = trace(roda, port("n") + media("n", areas, src=inner))
    assert story(run, "n")[1:] == ["2 n.part starts", "4 n.part stops", "5 n.rest starts",
                                   "6 n.rest stops", "6 n stops"]


def test_starting_at_a_clip_starts_at_an_offset_and_ends_with_it(roda, inner):
    run = trace(roda, port("n.part") + media("n", area("part", clip="(long,1.5s,4s)"), src=inner))
    assert story(run, "n", "a", "b", "c") == [
        "0 n starts", "0 n.part starts", "0.5 a.mark stops", "1.5 a stops", "1.5 b starts",
        "2.5 b stops", "2.5 n.part stops", "2.5 n stops"]


def test_it_has_a_focus_of_its_own_between_enter_and_back(roda):
    def menu(*ids):
        return "".join(port(id) + media(id, focusIndex=place + 1, moveDown=place + 2)
                       for place, id in enumerate(ids))
    write(roda, menu("a", "b"), name="inner.ncl", id="inner")
    run = trace(roda, port("n", "z") + media("n", src="inner.ncl", focusIndex="1", moveDown="2")
                + media("z", focusIndex="2"),
                *(f"{place} key {key}" for place, key in enumerate(
                    ["ENTER", "DOWN", "ENTER", "BACK", "DOWN", "ENTER"])))
    assert [(event.time, event.node) for event in run.events
            if event[2:5] == ("selection", "-", "starts")] == [(0, "n"), (2, "b"), (5, "z")]


def test_the_pointer_reaches_inside(roda):
    write(roda, port("a") + media("a", bounds="50%,50%,50%,50%") + when("onSelection a", "stop a"),
          name="inner.ncl", id="inner")
    run = trace(roda, port("n") + media("n", src="inner.ncl", bounds="100,100,100,100"),
                "1 pointer 140 140", "2 pointer 160 160")
    assert run.times("n", "stops") == [2]


def test_properties_and_grouped_variables_cross_the_boundary(roda):
    write(roda, port("a") + port("a.n", id="count") + media("a", prop("n"))
          + settings({"service.x": None, "own": None}, id="theirs")
          + when("onEndAttribution theirs.service.x", "set a.n value=back")
          + when("onEndAttribution theirs.own", "stop a"), name="inner.ncl", id="inner")
    run = trace(roda, REMOTE + port("n") + media("n", prop("count"), src="inner.ncl")
                + settings({"service.x": None, "own": None}) + on_key("A", "set n.count value=in")
                + on_key("B", "set vars.service.x value=1", "set vars.own value=1"),
                "1 key A", "2 key B")
    assert [line for line in story(run, "a", "n") if "stops" in line] == [
        "1 n.count stops=in", "1 a.n stops=in", "2 a.n stops=back", "2 n.count stops=back"]


def test_a_document_cannot_hold_itself(roda):
    run = trace(roda, port("n", "a") + media("n", src="main.ncl") + media("a", explicitDur="1s"),
                warnings=["nested in itself"])
    assert story(run, "n") == [] and run.times("doc", "stops") == [1]


def test_a_broken_document_is_unavailable(roda):
    roda.file("inner.ncl", "<ncl>\n<body></ncl>")
    run = roda.trace(write(roda, port("n", "a") + media("n", src="inner.ncl") + media("a")))
    assert story(run, "n", "a") == ["0 a starts"]
    assert "inner.ncl:2: warning: Opening and ending tag mismatch" in run.stderr


def test_a_document_with_nothing_to_start_ends_at_once(roda):
    write(roda, media("a"), name="inner.ncl", id="inner")
    run = trace(roda, port("n") + media("n", area("x", label="absent"), src="inner.ncl"),
                warnings=['no port "absent"'])
    assert story(run, "n") == ["0 n starts", "0 n stops"]


def test_a_restart_at_the_same_instant_begins_afresh(roda):
    write(roda, port("a") + media("a", explicitDur="1s")
          + when("onEnd a", "set a.explicitDur value=5s"), name="inner.ncl", id="inner")
    run = trace(roda, port("n") + media("n", src="inner.ncl") + when("onEnd n", "start n"),
                "2.5 quit")
    assert run.times("n", "stops") == [1, 2]


def test_an_explicit_duration_outlasts_the_document(roda, inner):
    run = trace(roda, port("n") + media("n", src=inner, explicitDur="9s"))
    assert run.times("n", "stops") == [9]


def test_a_selection_inside_reaches_the_labelled_area(roda):
    write(roda, port("a", id="button") + media("a", size="50,50"), name="inner.ncl", id="inner")
    run = trace(roda, port("n") + media("n", area("b", label="button"), src="inner.ncl")
                + when("onSelection n.b", "stop n"), "1 pointer 99 99", "2 pointer 9 9")
    assert run.times("n", "stops") == [2]
