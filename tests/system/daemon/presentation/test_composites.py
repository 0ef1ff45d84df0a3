"""Contexts, switches, settings and reuse (H.761 7.2.4, 7.2.9, 7.2.11, 8.4, 8.5)."""
from pathlib import Path

import pytest

from support.markup import (REMOTE, area, context, media, on_key, port, prop, settings, story, tag,
                            trace, when, write)


def test_a_context_follows_its_children_with_no_gap_between_them(roda):
    box = context("box", port("a"), media("a", explicitDur="1s"), media("b", explicitDur="1s"),
                  media("c", explicitDur="1s"), when("onEnd a", "start b"),
                  when("onEnd b", "start c delay=2s"))
    run = trace(roda, port("box") + box)
    assert story(run, "box", "doc") == ["0 doc starts", "0 box starts", "5 box stops",
                                        "5 doc stops"]


def test_a_context_is_paused_when_all_that_is_awake_in_it_is(roda):
    box = context("box", port("a", id="pa"), port("b"), media("a"), media("b", explicitDur="2s"))
    run = trace(roda, REMOTE + port("box") + box + on_key("A", "pause box.pa")
                + on_key("B", "resume box"), "1 key A", "3 key B")
    assert story(run, "box", "a")[2:] == ["1 a pauses", "2 box pauses", "3 box resumes",
                                          "3 a resumes"]


def test_resume_leaves_alone_what_was_paused_before(roda):
    box = context("box", port("a", id="pa"), port("b"), media("a"), media("b"), media("c"),
                  when("onBegin b", "start c delay=3s"))
    run = trace(roda, REMOTE + port("box") + box + on_key("A", "pause box.pa")
                + on_key("B", "pause box") + on_key("C", "resume box"),
                "1 key A", "2 key B", "10 key C")
    assert story(run, "box", "a", "b", "c")[3:] == [
        "1 a pauses", "2 b pauses", "2 box pauses", "10 box resumes", "10 b resumes",
        "11 c starts"]


@pytest.mark.parametrize("action, transition", [("stop", "stops"), ("abort", "aborts")])
def test_ending_a_context_silences_its_links(roda, action, transition):
    box = context("box", port("a", id="pa"), media("a"), media("b"), media("c"),
                  when("onBegin a", "start b delay=5s"), when("onEnd a", "start c"),
                  when("onAbort a", "start c"))
    role = {"stop": "onEnd", "abort": "onAbort"}[action]
    run = trace(roda, REMOTE + port("box") + box + media("outside") + on_key("A", f"{action} box")
                + when(f"{role} box.pa", "start outside"), "1 key A")
    assert story(run, "box", "a", "b", "c", "outside")[2:] == [
        f"1 a {transition}", f"1 box {transition}", "1 outside starts"]


def test_an_aborted_child_makes_its_context_stop(roda):
    run = trace(roda, REMOTE + port("box") + context("box", port("a", id="pa"), media("a"))
                + on_key("A", "abort box.pa"), "1 key A")
    assert story(run, "box") == ["0 box starts", "1 box stops"]


def test_starting_by_one_port_starts_only_that(roda):
    run = trace(roda, port("box.pb") + context("box", port("a"), port("b", id="pb"), media("a"),
                                               media("b")))
    assert story(run, "box", "a", "b") == ["0 box starts", "0 b starts"]


def test_a_context_with_no_ports_can_start_itself_off(roda):
    run = trace(roda, port("box") + context("box", media("a"), when("onBegin box", "start a")))
    assert story(run, "box", "a") == ["0 box starts", "0 a starts"]


def test_nothing_in_a_hidden_context_can_be_selected(roda):
    box = context("box", prop("visible"), port("a"), media("a"), when("onSelection a key=RED",
                                                                      "stop a"))
    run = trace(roda, REMOTE + port("box") + box + on_key("A", "set box.visible value=false")
                + on_key("B", "set box.visible value=true"),
                "1 key A", "2 key RED", "3 key B", "4 key RED")
    assert run.times("a", "stops") == [4]


def rule(id, var, comparator, value):
    return tag("rule", id=id, var=var, comparator=comparator, value=value)


RULES = tag("ruleBase", rule("spanish", "system.language", "eq", "es"),
            tag("compositeRule", rule(None, "user.age", "gte", "13"),
                tag("compositeRule", rule(None, "user.age", "lt", "20"),
                    rule(None, "mood", "eq", "young"), operator="or"),
                id="teen", operator="and"),
            rule("chosen", "mood", "eq", "old"))


def switch(*children, default=None, **rules):
    return tag("switch", *(tag("bindRule", constituent=constituent, rule=name)
                           for name, constituent in rules.items()),
               tag("defaultComponent", component=default) if default else "", *children, id="sw")


ABC = media("a", explicitDur="2s") + media("b", explicitDur="2s") + media("c", explicitDur="2s")


@pytest.mark.parametrize("variables, chosen", [
    ({"system.language": "es", "user.age": "15"}, "a"), ({"user.age": "15"}, "b"),
    ({"user.age": "9"}, "c"), ({"user.age": "100"}, "c"),
    ({"user.age": "100", "mood": "young"}, "b"), ({}, "c"), ({"systemLanguage": "es"}, "a")])
def test_a_switch_takes_the_first_rule_that_holds(roda, variables, chosen):
    run = trace(roda, port("sw") + switch(ABC, spanish="a", teen="b", default="c"), head=RULES,
                settings=variables)
    assert story(run, "sw", "a", "b", "c") == ["0 sw starts", f"0 {chosen} starts",
                                               f"2 {chosen} stops", "2 sw stops"]


def test_a_switch_with_nothing_to_choose_never_occurs(roda):
    assert story(trace(roda, port("sw") + switch(ABC, spanish="a"), head=RULES), "sw") == []


def test_a_switch_stays_resolved_until_it_ends(roda):
    run = trace(roda, REMOTE + port("sw") + settings({"mood": None})
                + switch(ABC, chosen="a", default="b")
                + on_key("A", "set vars.mood value=old", "start sw"), "1 key A", "3 key A",
                head=RULES)
    assert story(run, "a", "b") == ["0 b starts", "2 b stops", "3 a starts", "5 a stops"]


@pytest.mark.parametrize("variables, starts, marks", [
    ({"user.age": "15", "system.language": "es"}, "b", [1]), ({"system.language": "es"}, "c", [0])])
def test_a_switch_port_tries_only_what_it_maps(roda, variables, starts, marks):
    ports = (tag("switchPort", tag("mapping", component="b"), id="entry")
             + tag("switchPort", tag("mapping", component="b", interface="mark"), id="marks"))
    children = media("a") + media("b", area("mark", begin="1s")) + media("c")
    run = trace(roda, port("sw.entry") + media("witness")
                + when("onBegin sw.marks", "start witness")
                + switch(ports, children, spanish="a", teen="b", default="c"), head=RULES,
                settings=variables)
    assert story(run, "a", "b", "c")[0] == f"0 {starts} starts"
    assert run.times("witness", "starts") == marks


def test_selecting_a_switch_selects_what_it_shows(roda):
    run = trace(roda, port("sw") + switch(ABC, default="b") + when("onSelection sw key=RED",
                                                                   "stop sw"), "1 key RED")
    assert run.times("sw", "stops") == [1]


def test_a_descriptor_switch_is_resolved_at_each_start(roda):
    head = RULES + tag("descriptorBase", tag(
        "descriptorSwitch", tag("bindRule", constituent="long", rule="chosen"),
        tag("defaultDescriptor", descriptor="short"),
        tag("descriptor", id="long", explicitDur="5s"),
        tag("descriptor", id="short", explicitDur="2s"), id="either"))
    run = trace(roda, REMOTE + port("x") + media("x", descriptor="either")
                + settings({"mood": None}) + on_key("A", "set vars.mood value=old")
                + on_key("B", "start x"), "1 key A", "10 key B", head=head)
    assert run.times("x", "stops") == [2, 15]


def holds(roda, variable, value, body="", warnings=(), steps=(), **options):
    head = tag("ruleBase", rule("r", variable, "eq", value))
    run = trace(roda, REMOTE + body + switch(ABC, r="a") + on_key("Z", "start sw"), *steps,
                "5 key Z", head=head, warnings=warnings, **options)
    return run.times("a", "starts") == [5]


@pytest.mark.parametrize("variable, value", [
    ("system.screenSize", "240,320"), ("system.screenGraphicSize", "240,320"),
    ("system.audioType", "stereo"), ("system.devNumber(1)", "0"),
    ("system.classType (2)", "active"), ("system.operatingSystem", "Linux"),
    ("system.luaVersion", "5.1"), ("system.ncl.version", "3.0"),
    ("si.channelNumber", "0"), ("default.focusBorderWidth", "-3"), ("system.language", "pt"),
    ("default.focusTransparency", "0"), ("defaultSelBorderColor", "green")])
def test_the_receiver_describes_itself(roda, variable, value):
    assert holds(roda, variable, value)


def test_configuration_files_and_the_command_line_in_that_order(roda):
    for folder, text in [("XDG_CONFIG_DIRS", "user.age=7\nuser.genre=m\nsystem.CPU=900"),
                         ("XDG_CONFIG_HOME", "user.age = 8\nuser.genre=f")]:
        path = Path(roda.env[folder], "roda", "settings.conf")
        path.parent.mkdir(parents=True)
        path.write_text(f"[Settings]\n{text}\n")
    assert holds(roda, "system.CPU", "900") and holds(roda, "user.age", "8")
    assert holds(roda, "user.genre", "x", settings={"user.genre": "x"})


@pytest.mark.parametrize("group, writable", [
    ("system", False), ("user", False), ("si", False), ("metadata", False), ("default", True),
    ("service", True), ("channel", True), ("shared", True)])
def test_access_to_each_group(roda, group, writable):
    name = f"{group}.thing"
    body = settings({name: None}) + on_key("A", f"set vars.{name} value=mine")
    assert writable == holds(roda, name, "mine", body, steps=["1 key A"], settings={name: "theirs"},
                             warnings=["the receiver's to set"] * (not writable))


def test_an_initial_value_never_replaces_the_receivers(roda):
    assert holds(roda, "system.language", "pt", settings({"system.language": "en"}),
                 warnings=['stays "pt"'])
    assert holds(roda, "user.age", "30", settings({"user.age": "30"}))
    assert holds(roda, "service.level", "2", settings({"service.level": "1"}),
                 settings={"service.level": "2"})


def test_several_settings_nodes_are_one(roda):
    box = context("box", port("a"), media("a"), settings({"n": None}, id="inner"), media("b"),
                  when("onEndAttribution inner.n", "start b"))
    run = trace(roda, REMOTE + settings({"n": "1"}) + box + on_key("A", "set vars.n value=2")
                + on_key("B", "start box"), "1 key A", "2 key B", "3 key A",
                warnings=["one settings node"])
    assert run.times("b", "starts") == [3]


def reuse(instance, *children):
    return (REMOTE + media("x", area("own", begin="1s"), explicitDur="4s")
            + context("box", port("y", id="py"),
                      media("y", *children, refer="x", instance=instance),
                      media("witness"), when("onBegin y.own", "start witness"))
            + on_key("X", "start x") + on_key("Y", "start box.py") + on_key("S", "stop box.py"))


def test_a_new_instance_plays_on_its_own(roda):
    run = trace(roda, reuse("new"), "0 key X", "2 key Y")
    assert (run.times("x", "stops"), run.times("y", "stops")) == ([4], [6])
    assert run.times("witness", "starts") == [3]


@pytest.mark.parametrize("key", "XY")
def test_the_same_instance_starts_and_stops_everywhere(roda, key):
    run = trace(roda, reuse("instSame", area("added", begin="2s")), f"0 key {key}", "3 key S")
    for node in "xy":
        assert (run.times(node, "starts"), run.times(node, "stops")) == ([0], [3])
    assert run.times("witness", "starts") == [1] and run.times("y", "starts", anchor="added") == [2]


def test_a_gradual_instance_joins_where_the_other_has_got_to(roda):
    run = trace(roda, reuse("gradSame"), "0 key X", "2 key Y")
    assert story(run, "y", "witness") == ["2 y starts", "4 y stops"]


def test_the_same_instance_in_an_unselected_branch_stays_asleep(roda):
    branches = "".join(context(name, media(f"{name}x", refer="x", instance="instSame"))
                       for name in "ab")
    run = trace(roda, port("x") + media("x") + switch(branches, spanish="a", default="b"),
                head=RULES)
    assert story(run, "ax", "bx") == ["0 bx starts"]


@pytest.mark.parametrize("element, original", [
    ("context", context("sw", port("a"), media("a", explicitDur="1s"), media("b", explicitDur="1s"),
                        when("onEnd a", "start b"))),
    ("switch", switch(media("b", explicitDur="2s"), default="b"))])
def test_a_reused_composite_is_a_copy(roda, element, original):
    run = trace(roda, REMOTE + port("sw") + original + on_key("A", "start other")
                + context("other", port("copy"), tag(element, id="copy", refer="sw")), "0.5 key A")
    assert (run.times("sw", "stops"), run.times("copy", "stops")) == ([2], [2.5])
    assert run.times("b", "stops") == [2, 2.5]


def test_reusing_the_body_and_nodes_of_an_imported_document(roda):
    write(roda, port("a") + media("a", explicitDur="1s") + settings({"mood": "old"}),
          name="parts/other.ncl", id="other")
    head = RULES + tag("importedDocumentBase",
                       tag("importNCL", alias="o", documentURI="parts/other.ncl"))
    run = trace(roda, port("whole", "one", "sw") + context("whole", refer="o#other")
                + media("one", refer="o#a") + switch(media("c"), chosen="c"), head=head)
    assert (run.times("whole", "stops"), run.times("one", "stops")) == ([1], [1])
    assert story(run, "c") == []


PAUSE_AND_RESUME = on_key("A", "pause box") + on_key("B", "resume box")


def test_resume_reaches_a_context_that_a_shared_instance_woke_first(roda):
    advert = context("advert", port("icon"), media("again", refer="film", instance="instSame"),
                     media("icon", explicitDur="3s"))
    run = trace(roda, REMOTE + port("box") + PAUSE_AND_RESUME
                + context("box", port("film", "advert"), media("film"), advert),
                "1 key A", "2 key B")
    assert run.times("icon", "stops") == [4]


def test_pausing_a_context_that_is_paused_already_still_shields_its_child(roda):
    run = trace(roda, REMOTE + port("box") + context("box", port("a", id="pa"), media("a"))
                + on_key("C", "pause box.pa") + PAUSE_AND_RESUME, "1 key C", "2 key A", "3 key B")
    assert story(run, "a", "box")[2:] == ["1 a pauses", "1 box pauses"]


def test_a_stopped_context_ends_its_animations(roda):
    box = context("box", prop("n", "0"), port("a"), media("a"),
                  when("onBegin a", "set box.n value=9 duration=3s"),
                  when("onEndAttribution box.n", "start a"))
    run = trace(roda, REMOTE + port("box") + box + on_key("A", "stop box"), "1 key A")
    assert run.times("box", "starts") == [0] and "1 box.n stops=3" in story(run, "box")


def test_starting_a_switch_that_a_shared_instance_woke(roda):
    branch = context("a", port("form"), media("form"), media("y", refer="x", instance="instSame"))
    run = trace(roda, REMOTE + port("x") + media("x") + switch(branch, default="a")
                + on_key("A", "start sw"), "1 key A")
    assert run.times("form", "starts") == [1]


def test_the_default_stands_behind_a_port_that_does_not_map_it(roda):
    entry = tag("switchPort", tag("mapping", component="a"), id="entry")
    run = trace(roda, REMOTE + port("sw.entry") + switch(entry, ABC, spanish="a", default="b")
                + media("witness") + on_key("A", "stop sw.entry")
                + when("onEnd sw.entry", "start witness"), "1 key A", head=RULES)
    assert run.times("b", "stops") == run.times("witness", "starts") == [1]


def test_a_switch_of_contexts_chooses_afresh_as_soon_as_its_branch_runs_out(roda):
    entry = tag("switchPort", *(tag("mapping", component=name, interface=f"p{name}")
                                for name in "ab"), id="entry")
    branches = "".join(context(name, port(f"{name}x", id=f"p{name}"), media(f"{name}x"))
                       for name in "ab")
    run = trace(roda, REMOTE + port("sw.entry") + settings({"mood": None})
                + switch(entry, branches, chosen="a", default="b")
                + on_key("A", "stop sw.entry", "set vars.mood value=old", "start sw.entry"),
                "1 key A", head=RULES)
    assert story(run, "ax", "bx") == ["0 bx starts", "1 bx stops", "1 ax starts"]


def test_a_stop_through_a_switch_port_cancels_a_delayed_start(roda):
    entry = tag("switchPort", tag("mapping", component="a"), id="entry")
    run = trace(roda, REMOTE + switch(entry, ABC, default="a") + on_key("A", "stop sw.entry")
                + when("onBegin remote", "start sw.entry delay=2s"), "1 key A")
    assert story(run, "a") == []


def test_the_same_instance_of_settings_starts_along_but_stops_alone(roda):
    box = context("box", media("again", refer="vars", instance="instSame"), media("b"),
                  when("onEndAttribution again.n", "start b"))
    run = trace(roda, port("vars") + settings({"n": None}) + box
                + when("onSelection vars key=A", "set vars.n value=1")
                + when("onSelection vars key=B", "stop box"), "1 key A", "2 key B")
    assert story(run, "b") == ["1 b starts", "2 b stops"] and run.times("doc", "stops") == []
