"""Connectors and links (H.761 7.2.7, 7.2.8), on the virtual clock."""
import pytest

from support.markup import (REMOTE, area, bind, context, link, media, on_key, port, prop, settings,
                            story, tag, trace, when, write)

START = '<simpleAction role="start" max="unbounded"/>'
TIMERS = (port("a", "b") + media("a", explicitDur="1s") + media("b", explicitDur="3s")
          + media("c", explicitDur="1s"))
ENDS = ('<simpleCondition role="first" eventType="presentation" transition="stops"/>'
        '<simpleCondition role="second" eventType="presentation" transition="stops"/>')


def test_event_lines_have_the_designed_form(roda):
    run = trace(roda, port("film") + media("film", area("intro", end="5s"), prop("bounds"))
                + when("onSelection film key=RED", "set film.bounds value=0,0,50%,50%"),
                "7.25 key RED", "8 quit")
    assert run.stdout.splitlines() == [
        "0.000\tdoc\tpresentation\t-\tstarts",
        "0.000\tfilm\tpresentation\t-\tstarts",
        "0.000\tfilm\tpresentation\tintro\tstarts",
        "5.000\tfilm\tpresentation\tintro\tstops",
        "7.250\tfilm\tselection\t-\tstarts\tRED",
        "7.250\tfilm\tselection\t-\tstops\tRED",
        "7.250\tfilm\tattribution\tbounds\tstarts",
        "7.250\tfilm\tattribution\tbounds\tstops\t0,0,50%,50%",
    ]


@pytest.mark.parametrize("operator, starts", [("and", [3]), ("or", [1, 3])])
def test_compound_conditions(roda, operator, starts):
    run = trace(roda, TIMERS + link(tag("compoundCondition", ENDS, operator=operator) + START,
                                    bind("first", "a"), bind("second", "b"), bind("start", "c")))
    assert run.times("c", "starts") == starts


@pytest.mark.parametrize("qualifier, starts", [("and", [3]), ("or", [1, 3]), (None, [1, 3])])
def test_condition_qualifiers(roda, qualifier, starts):
    condition = tag("simpleCondition", role="onEnd", max="unbounded", qualifier=qualifier)
    run = trace(roda, TIMERS + link(condition + START, bind("onEnd", "a"), bind("onEnd", "b"),
                                    bind("start", "c")))
    assert run.times("c", "starts") == starts


def test_an_and_needs_all_its_triggers_again_each_time(roda):
    keys = "".join(tag("simpleCondition", role=key, eventType="selection", transition="starts",
                       key=key) for key in "AB")
    run = trace(roda, REMOTE + media("c", explicitDur="0.5s")
                + link(tag("compoundCondition", keys, operator="and") + START,
                       bind("A", "remote"), bind("B", "remote"), bind("start", "c")),
                "1 key A", "2 key A", "3 key B", "4 key B", "5 key A")
    assert run.times("c", "starts") == [3, 5]


def test_an_and_forgets_when_its_context_ends(roda):
    keys = "".join(tag("simpleCondition", role=key, eventType="selection", transition="starts",
                       key=key) for key in "AB")
    inner = (port("x") + media("x") + media("c")
             + link(tag("compoundCondition", keys, operator="and") + START,
                    bind("A", "x"), bind("B", "x"), bind("start", "c")))
    run = trace(roda, REMOTE + port("box") + context("box", inner)
                + on_key("RED", "stop box", "start box"),
                "1 key A", "2 key RED", "3 key B", "4 key A")
    assert run.times("c", "starts") == [4]


def test_delays_add_up_at_every_level(roda):
    condition = tag("compoundCondition", '<simpleCondition role="onEnd" delay="1s"/>',
                    '<simpleCondition role="onAbort"/>', operator="or", delay="2s")
    action = tag("compoundAction", '<simpleAction role="start" delay="8s"/>',
                 '<simpleAction role="stop" delay="8.5s"/>', operator="seq", delay="4s")
    run = trace(roda, TIMERS + link(condition + action, bind("onEnd", "a"), bind("onAbort", "a"),
                                    bind("start", "c"), bind("stop", "c")))
    assert story(run, "c", "doc") == ["0 doc starts", "16 c starts", "16.5 c stops",
                                      "16.5 doc stops"]


def test_a_bind_parameter_wins_over_the_links(roda):
    run = trace(roda, port("a") + media("a") + media("b") + media("c") + link(
        '<simpleCondition role="onBegin"/><simpleAction role="start" max="2" delay="$wait"/>',
        bind("onBegin", "a"), bind("start", "b", wait="2s"), bind("start", "c"), wait="5s"))
    assert (run.times("b", "starts"), run.times("c", "starts")) == ([2], [5])


def test_what_an_action_triggers_runs_before_the_next_action(roda):
    run = trace(roda, REMOTE + port("a", "b") + media("a") + media("b")
                + when("onEnd a", "stop b") + on_key("RED", "stop a", "start b"), "1 key RED")
    assert story(run, "a", "b")[2:] == ["1 a stops", "1 b stops", "1 b starts"]


@pytest.mark.parametrize("role, action, transition", [
    ("onBegin", "start", "starts"), ("onEnd", "stop", "stops"), ("onAbort", "abort", "aborts"),
    ("onPause", "pause", "pauses"), ("onResume", "resume", "resumes")])
@pytest.mark.parametrize("suffix, interface", [("", ""), ("Attribution", ".left")])
def test_reserved_roles(roda, role, action, transition, suffix, interface):
    def act(key, name):
        values = dict(value="90", duration="9s") if suffix and name == "start" else {}
        return link(tag("simpleCondition", role="onSelection", key=key)
                    + tag("simpleAction", role=name + suffix, **values),
                    bind("onSelection", "remote"), bind(name + suffix, "x" + interface))
    before = {"start": [], "resume": ["1 key A", "2 key B"]}.get(action, ["1 key A"])
    run = trace(roda, REMOTE + media("x", prop("left")) + media("witness")
                + act("A", "start") + act("B", "pause") + act("C", action)
                + link(tag("simpleCondition", role=role + suffix) + START,
                       bind(role + suffix, "x" + interface), bind("start", "witness")),
                *before, "3 key C", "4 quit")
    assert any(line.startswith(f"3 x{interface} {transition}") for line in story(run, "x"))
    assert run.times("witness", "starts") == [3]


@pytest.mark.parametrize("role", ["onSelection", "onBeginSelection", "onEndSelection"])
def test_a_selection_fires_each_role_once_per_press(roda, role):
    run = trace(roda, REMOTE + media("c", explicitDur="0.1s")
                + link(tag("simpleCondition", role=role, key="RED") + START,
                       bind(role, "remote"), bind("start", "c")), "1 key RED", "2 key RED")
    assert run.times("c", "starts") == [1, 2]


def test_repeat_plays_once_more_than_it_says(roda):
    run = trace(roda, port("a") + media("a", explicitDur="0.5s") + media("c", explicitDur="1s")
                + when("onBegin a", "start c repeat=2 repeatDelay=2s"))
    assert run.times("c", "starts") == [0, 3, 6]
    assert run.times("doc", "stops") == [7]


@pytest.mark.parametrize("action, time, starts", [
    ("stop c", 0.5, [0, 2.5, 5.5]),  # a direct stop restarts
    ("abort c", 0.5, [0]),
    ("stop c", 2, [0]),  # during the repeat's delay
    ("stop doc", 0.5, [0]),
])
def test_ending_an_indefinite_repeat(roda, action, time, starts):
    run = trace(roda, REMOTE + media("c", explicitDur="1s") + on_key("RED", action)
                + when("onBegin remote", "start c repeat=indefinite repeatDelay=2s"),
                f"{time} key RED", "6 quit")
    assert run.times("c", "starts") == starts


def test_contexts_and_attributions_repeat(roda):
    run = trace(roda, REMOTE + media("x", prop("n"))
                + context("box", port("c"), media("c", explicitDur="1s"))
                + when("onBegin remote", "start box repeat=1",
                       "set x.n value=1 repeat=2 repeatDelay=3s"))
    assert story(run, "box") == ["0 box starts", "1 box stops", "1 box starts", "2 box stops"]
    assert run.times("x", "stops", "attribution", "n") == [0, 3, 6]


def compare(comparator, value, role="probe", **assessed):
    return tag("assessmentStatement", tag("attributeAssessment", role=role, **assessed),
               tag("valueAssessment", value=value), comparator=comparator)


def guarded(statement, *binds):
    """Starts c on RED, if the statement holds."""
    return media("c", explicitDur="0.1s") + link(
        tag("compoundCondition", '<simpleCondition role="onSelection" key="RED"/>', statement,
            operator="and") + START, bind("onSelection", "remote"), *binds, bind("start", "c"))


@pytest.mark.parametrize("held, comparator, value, offset, holds", [
    ("10", "eq", "10.0", None, True), ("10", "gt", "9", None, True),
    ("10", "lt", "9", None, False), ("10", "gte", "10", None, True),
    ("10", "lte", "9", None, False), ("10", "ne", "10", None, False),
    ("10", "eq", "60", "50", True), ("10", "eq", "5", "-5", True),
    ("b10", "lt", "b9", None, True), ("yes", "eq", "Yes", None, False),
])
def test_comparing_a_property(roda, held, comparator, value, offset, holds):
    statement = compare(comparator, value, eventType="attribution", offset=offset)
    run = trace(roda, REMOTE + media("x", n=held) + guarded(statement, bind("probe", "x.n")),
                "1 key RED")
    assert run.times("c", "starts") == [1] * holds


@pytest.mark.parametrize("value", ["25%", "80", "80px"])
def test_geometry_compares_in_the_unit_that_is_asked_for(roda, value):
    run = trace(roda, REMOTE + media("x", left="25%") + guarded(
        compare("eq", value, eventType="attribution"), bind("probe", "x.left")), "1 key RED")
    assert run.times("c", "starts") == [1]


@pytest.mark.parametrize("assessed, value, starts", [
    (dict(eventType="presentation", attributeType="state"), "occurring", [0.5, 2.5]),
    (dict(eventType="presentation", attributeType="state"), "sleeping", [1.5, 3.5]),
    (dict(eventType="presentation", attributeType="occurrences"), "1", [1.5, 2.5]),
    (dict(eventType="presentation", attributeType="repetitions"), "1", [0.5]),
    (dict(eventType="selection", key="GREEN"), "1", [2.5, 3.5]),
])
def test_assessing_events(roda, assessed, value, starts):
    run = trace(roda, REMOTE + media("x", explicitDur="1s")
                + when("onBegin remote", "start x repeat=1 repeatDelay=1s")
                + guarded(compare("eq", value, **assessed), bind("probe", "x")),
                "2.2 key GREEN", *(f"{second}.5 key RED" for second in range(4)))
    assert run.times("c", "starts") == starts


@pytest.mark.parametrize("operator, negated, holds", [
    ("and", None, False), ("or", None, True), ("and", "true", True), ("or", "true", False)])
def test_compound_statements(roda, operator, negated, holds):
    statement = tag("compoundStatement", compare("eq", "1", "p", eventType="attribution"),
                    compare("eq", "1", "q", eventType="attribution"), operator=operator,
                    isNegated=negated)
    run = trace(roda, REMOTE + media("x", p="1", q="2")
                + guarded(statement, bind("p", "x.p"), bind("q", "x.q")), "1 key RED")
    assert run.times("c", "starts") == [1] * holds


def test_comparing_two_properties(roda):
    both = tag("assessmentStatement", tag("attributeAssessment", role="p", offset="1",
                                          eventType="attribution"),
               tag("attributeAssessment", role="q", eventType="attribution"), comparator="eq")
    run = trace(roda, REMOTE + media("x", p="1", q="2")
                + guarded(both, bind("p", "x.p"), bind("q", "x.q")), "1 key RED")
    assert run.times("c", "starts") == [1]


def test_links_on_one_trigger_see_the_same_state(roda):
    def toggle(old, new):
        return link(tag("compoundCondition", '<simpleCondition role="onSelection" key="RED"/>',
                        compare("eq", old, eventType="attribution"), operator="and")
                    + tag("simpleAction", role="set", value=new),
                    bind("onSelection", "remote"), bind("probe", "vars.on"), bind("set", "vars.on"))
    run = trace(roda, REMOTE + settings({"on": "no"}) + toggle("no", "yes") + toggle("yes", "no"),
                "1 key RED", "2 key RED")
    assert [line for line in story(run, "vars") if "=" in line] == [
        "1 vars.on stops=yes", "2 vars.on stops=no"]


@pytest.mark.parametrize("value, params", [("$from", {}), ("$var", {"var": "$from"})])
def test_a_role_value_is_read_when_the_attribution_is_made(roda, value, params):
    run = trace(roda, REMOTE + media("x", n="old") + media("y", prop("n"))
                + link('<simpleCondition role="onBegin"/>'
                       + tag("simpleAction", role="set", value=value, delay="2s"),
                       bind("onBegin", "remote"), bind("set", "y.n", **params), bind("from", "x.n"))
                + on_key("RED", "set x.n value=new"), "1 key RED")
    assert story(run, "y") == ["2 y.n starts", "2 y.n stops=new"]


def test_a_role_with_no_value_sets_nothing(roda):
    run = trace(roda, REMOTE + media("x", prop("n")) + media("y", prop("n"))
                + link('<simpleCondition role="onBegin"/><simpleAction role="set" value="$from"/>',
                       bind("onBegin", "remote"), bind("set", "y.n"), bind("from", "x.n")))
    assert story(run, "y") == []


def test_a_bind_descriptor_overrides_the_medias(roda):
    head = tag("descriptorBase", tag("descriptor", id="own", explicitDur="1s"),
               tag("descriptor", id="other", explicitDur="4s"))
    run = trace(roda, REMOTE + media("c", descriptor="own")
                + on_key("A", "start c descriptor=other") + on_key("B", "start c"),
                "1 key A", "10 key B", head=head)
    assert run.times("c", "stops") == [5, 11]


def test_a_property_that_is_not_externable_cannot_be_bound(roda):
    run = trace(roda, REMOTE + media("x", prop("n", externable="false"))
                + on_key("RED", "set x.n value=1"), "1 key RED", warnings=["not externable"])
    assert story(run, "x") == []


def test_links_reach_through_nested_ports(roda):
    inner = context("inner", port("x.mark", id="deep"), port("x", id="whole"),
                    media("x", area("mark", begin="2s")))
    outer = context("outer", port("inner.deep", id="shallow"), port("inner.whole"), inner)
    run = trace(roda, port("outer") + outer + media("c") + when("onBegin outer.shallow", "start c"))
    assert run.times("c", "starts") == [2]


@pytest.mark.parametrize("cycle", [
    media("x") + when("onBegin x", "stop x") + when("onEnd x", "start x"),
    media("x", explicitDur="0s") + when("onEnd x", "start x"),
    media("x", prop("n")) + when("onBegin x", "set x.n value=1")
    + when("onEndAttribution x.n", "set x.n value=2", "set x.n value=3"),
    media("x", prop("n")) + when("onBegin x", "set x.n value=1 repeat=indefinite"),
], ids=["links", "durations", "branching", "repeats"])
def test_an_endless_cycle_is_cut_and_the_document_goes_on(roda, cycle):
    run = trace(roda, port("x", "clock") + media("clock", explicitDur="2s") + cycle,
                warnings=["endless cycle"])
    assert run.times("clock", "stops") == [2]


def test_a_long_chain_is_not_a_cycle(roda):
    count = 30000
    body = port("m0") + "".join(media(f"m{number}") for number in range(count + 1)) + "".join(
        f'<link xconnector="next">{bind("onBegin", f"m{number}")}{bind("start", f"m{number + 1}")}'
        "</link>" for number in range(count))
    connector = tag("causalConnector", '<simpleCondition role="onBegin"/>', START, id="next")
    assert trace(roda, connector + body).times(f"m{count}", "starts") == [0]


def test_a_trace_ends_after_one_hour(roda):
    run = trace(roda, port("x") + media("x", explicitDur="600s") + when("onEnd x", "start x"))
    assert run.times("x", "starts") == [600 * turn for turn in range(7)]


def test_cutting_a_wide_cycle_spares_other_links(roda):
    cycle = (when("onBegin x", *["set x.n value=1"] * 60, "stop x") + when("onEnd x", "start x"))
    run = roda.trace(write(roda, port("x", "film") + media("x", prop("n")) + media("film")
                           + media("logo") + cycle + when("onBegin film", "start logo")))
    assert "endless cycle" in run.stderr and run.times("logo", "starts") == [0]


def test_a_cancelled_repeat_of_an_attribution_holds_nothing_up(roda):
    run = trace(roda, port("x") + media("x", prop("n"), explicitDur="1s")
                + when("onBegin x", "set x.n value=1 repeat=1 repeatDelay=9s"))
    assert run.times("doc", "stops") == [1]


def test_binds_to_a_wide_switch_port_are_bounded(roda):
    ids = [f"m{number}" for number in range(1100)]
    wide = tag("switch", tag("switchPort", *(tag("mapping", component=id) for id in ids), id="any"),
               *map(media, ids), id="sw")
    run = trace(roda, port("a") + media("a", explicitDur="1s") + wide
                + link('<simpleCondition role="onEnd" max="unbounded"/>' + START,
                       *[bind("onEnd", "sw.any")] * 1100, bind("start", "a")),
                warnings=["limit of 1000000 triggers"])
    assert run.times("a", "stops") == [1]
