"""Each command that edits a document (H.761 table 9-2): its effect, and a refusal.

One document serves for all. The key A starts its nodes at 2 s, and a case says how their lives
then differ from those in the document as written.
"""
import re
from typing import NamedTuple

import pytest

from support.edits import connector, edit, linked, quiet, refusals
from support.markup import REMOTE, area, context, media, port, prop, settings, tag
from support.paths import SOURCES


def descriptor(id, seconds, **more):
    return tag("descriptor", id=id, explicitDur=f"{seconds}s", **more)


def rule(id, value):
    return tag("rule", id=id, var="choice", comparator="eq", value=value)


def descriptor_switch(seconds):
    return tag("descriptorSwitch", tag("bindRule", constituent="picked", rule="yes"),
               tag("defaultDescriptor", descriptor="other"), descriptor("picked", seconds),
               descriptor("other", 3), id="pick")


def importing(element, alias, uri):
    return tag(element, alias=alias, documentURI=uri)


def go(**attributes):
    return connector("go", "onSelection", "start", key="A", **attributes)


RIGHT = tag("region", id="half", left="50%", width="50%")
WIPE = tag("transition", id="wipe", type="barWipe")
HEAD = (tag("importedDocumentBase", importing("importNCL", "lib", "nodes.ncl"), id="documents")
        + tag("ruleBase", rule("yes", "a"), id="rules")
        + tag("transitionBase", WIPE, id="transitions")
        + tag("regionBase", tag("region", id="half", width="50%"), id="regions")
        + tag("descriptorBase", importing("importBase", "ext", "styles.ncl"),
              descriptor("short", 1), descriptor("there", 7, region="half"), descriptor_switch(2),
              id="descriptors")
        + tag("connectorBase", go(), connector("click", "onSelection", "start"), id="connectors"))
BODY = (REMOTE + settings({"choice": "a"}) + media("timed", descriptor="short")
        + media("switched", descriptor="pick") + media("borrowed", descriptor="ext#long")
        + media("reused", refer="lib#shared") + media("placed", descriptor="there", src="red.png")
        + media("plain", area("middle", begin="1s", end="2s"), explicitDur="6s")
        + media("clicked", explicitDur="0.01s") + media("spare", explicitDur="1s")
        + context("group", port("inner", id="door"), media("inner", explicitDur="1s"))
        + linked("all", "go", onSelection="remote",
                 start="timed switched borrowed reused placed plain group")
        + linked("touch", "click", onSelection="placed", start="clicked"))
STEPS = ["2 key A", "2.1 pointer 10 10", "2.2 pointer 300 10", "20 quit"]

LEFT, RIGHT_SIDE, BOTH = "2.1 2.11", "2.2 2.21", "2.1 2.11 2.2 2.21"
AS_WRITTEN = {"timed": "2 3", "switched": "2 4", "borrowed": "2 6", "reused": "2 7",
              "plain": "2 8", "plain.middle": "3 4", "placed": "2 9", "clicked": LEFT,
              "group": "2 3", "inner": "2 3"}
NOTHING = dict.fromkeys(AS_WRITTEN)


class Case(NamedTuple):
    good: list
    changes: dict
    bad: list
    cause: str
    then: list = []
    saved: str = ""


def spare(**attributes):
    """Edits that put the node "spare" to use."""
    return [("addNode", "null", media("spare", **attributes)),
            ("addLink", "null", linked("more", "go", onSelection="remote", start="spare"))]


def removal(name, changes, *arguments):
    return name, Case(arguments, changes, [*arguments[:-1], "absent"], "absent",
                      saved=f'(?s)^(?!.* (id|documentURI)="{arguments[-1]}")')


CASES = dict([
    ("addRegion", Case(["regions", "null", RIGHT], {"clicked": RIGHT_SIDE},
                       ["regions", "absent", tag("region", id="new")], "absent")),
    ("addRegionBase", Case([tag("regionBase", RIGHT, id="regions")], {"clicked": RIGHT_SIDE},
                           [tag("regionBase", tag("region", id="plain"), id="more")], "plain")),
    ("addRule", Case([rule("yes", "b")], {"switched": "2 5"},
                     [tag("rule", id="yes", comparator="eq", value="b")], "var")),
    ("addRuleBase", Case([tag("ruleBase", rule("yes", "b"), id="rules")], {"switched": "2 5"},
                         [rule("yes", "b")], "ruleBase")),
    ("addConnector", Case([connector("click", "onSelection", "start", delay="1s")],
                          {"clicked": "3.1 3.11"}, [tag("connector", id="new")], "connector")),
    ("addConnectorBase", Case([tag("connectorBase", go(), id="connectors")], {"clicked": None},
                              ['<connectorBase id="connectors">'], "connectorBase")),
    ("addDescriptor", Case([descriptor("short", 9)], {"timed": "2 11"},
                           [descriptor("short", 9, region="absent")], "absent")),
    ("addDescriptorSwitch", Case([descriptor_switch(9)], {"switched": "2 11"},
                                 [descriptor_switch(9).replace("yes", "absent")], "absent")),
    ("addDescriptorBase", Case(
        [tag("descriptorBase", descriptor("short", 9), descriptor("there", 7, region="half"),
             id="descriptors")], {"timed": "2 11", "switched": "2", "borrowed": "2"},
        [tag("descriptorBase", descriptor("short", 9, region="absent"), id="descriptors")],
        "absent")),
    ("addTransition", Case([tag("transition", id="new", type="fade")], {},
                           [tag("transition", id="new")], "type", saved='id="new" type="fade"')),
    ("addTransitionBase", Case(
        [tag("transitionBase", tag("transition", id="new", type="fade"), id="transitions")], {},
        [tag("transitionBase", tag("transition", id="new", type="fade", dur="soon"))], "soon",
        saved='id="new" type="fade"')),
    ("addImportBase", Case(["descriptors", importing("importBase", "new", "more.ncl")],
                           {"spare": "2 10"},
                           ["descriptors", importing("importBase", "new", "absent.ncl")], "absent",
                           spare(descriptor="new#longer"))),
    ("addImportedDocumentBase", Case(
        [tag("importedDocumentBase", importing("importNCL", "lib", "more.ncl"), id="documents")],
        {"reused": "2 11"},
        [tag("importedDocumentBase", importing("importNCL", "lib", "absent.ncl"), id="documents")],
        "absent")),
    ("addImportNCL", Case([importing("importNCL", "new", "more.ncl")], {"spare": "2 11"},
                          [importing("importNCL", "new", "main.ncl")], "cycle",
                          spare(refer="new#shared"))),
    ("addNode", Case(["group", media("new", explicitDur="4s")], {"new": "2 6", "group": "2 6"},
                     ["group", media("new", descriptor="absent")], "absent",
                     [("addInterface", "group", port("new"))])),
    ("addInterface", Case(["plain", area("late", begin="3s")], {"plain.late": "5 8"},
                          ["plain", port("inner")], "port")),
    ("addLink", Case(["null", linked("more", "go", onSelection="remote", start="spare")],
                     {"spare": "2 3"},
                     ["null", linked("more", "go", onSelection="remote", start="absent")],
                     "absent")),
    ("setPropertyValue", Case(["vars", "choice", "b"], {"switched": "2 5"},
                              ["plain", "explicitDur", "soon"], "soon")),
    removal("removeRegion", {"clicked": BOTH}, "half"),
    removal("removeRegionBase", {"clicked": BOTH}, "regions"),
    removal("removeRule", {"switched": "2 5"}, "yes"),
    removal("removeRuleBase", {"switched": "2 5"}, "rules"),
    removal("removeConnector", {"clicked": None}, "click"),
    removal("removeConnectorBase", NOTHING, "connectors"),
    removal("removeDescriptor", {"timed": "2"}, "short"),
    removal("removeDescriptorSwitch", {"switched": "2"}, "pick"),
    removal("removeDescriptorBase", {"timed": "2", "switched": "2", "borrowed": "2", "placed": "2",
                                     "clicked": BOTH}, "descriptors"),
    removal("removeTransition", {}, "wipe"),
    removal("removeTransitionBase", {}, "transitions"),
    removal("removeImportBase", {"borrowed": "2"}, "descriptors", "styles.ncl"),
    removal("removeImportedDocumentBase", {"reused": None}, "documents"),
    removal("removeImportNCL", {"reused": None}, "nodes.ncl"),
    removal("removeNode", {"timed": None}, "null", "timed"),
    removal("removeInterface", {"plain.middle": None}, "plain", "middle"),
    removal("removeLink", {"clicked": None}, "null", "touch"),
])


@pytest.fixture
def document(roda):
    roda.image("red.png", "red")
    roda.document(media("shared", explicitDur="5s"), name="nodes.ncl", id="nodes")
    roda.document("", tag("descriptorBase", descriptor("long", 4)), name="styles.ncl", id="styles")
    roda.document(media("shared", explicitDur="9s"), tag("descriptorBase", descriptor("longer", 8)),
                  name="more.ncl", id="extras")
    return roda.document(BODY, HEAD)


def lives(run):
    """The times at which each node and area started and stopped."""
    times = {}
    for event in run.events:
        if event.type == "presentation" and event.node not in ("doc", "remote"):
            name = event.node if event.anchor == "-" else f"{event.node}.{event.anchor}"
            times.setdefault(name, []).append(f"{event.time:g}")
    return {name: " ".join(each) for name, each in times.items()}


def expected(changes):
    return {name: life for name, life in {**AS_WRITTEN, **changes}.items() if life}


def edits_of(name):
    return [edit(1, name, *CASES[name].good), *(edit(1, *more) for more in CASES[name].then)]


def test_every_command_on_elements_has_a_case():
    names = re.findall(r'= \{"(\w+)"', (SOURCES / "protocol/edit-commands.c").read_text())
    assert len(names) == 47
    assert set(CASES) == {name for name in names if not re.fullmatch(
        "(open|activate|deactivate|save|close)Base|[a-z]+Document", name)}


@pytest.mark.parametrize("name", CASES)
def test_on_a_running_document(roda, document, name):
    run = quiet(roda.trace(document, *edits_of(name), *STEPS))
    assert lives(run) == expected(CASES[name].changes)
    assert run.times("remote", "stops") == []


@pytest.mark.parametrize("name", CASES)
def test_on_a_stopped_document_which_is_then_saved(roda, document, name):
    run = quiet(roda.trace(document, edit(0, "stopDocument"), *edits_of(name),
                           edit(1, "saveDocument", "saved/copy.ncl"), edit(1, "startDocument"),
                           *STEPS))
    again = quiet(roda.trace("saved/copy.ncl", *STEPS, options=["--strict"]))
    assert lives(run) == lives(again) == expected(CASES[name].changes)
    assert re.search(CASES[name].saved, (roda.folder / "saved/copy.ncl").read_text())


@pytest.mark.parametrize("name", CASES)
def test_a_refusal_changes_nothing(roda, document, name):
    run = roda.trace(document, edit(0, "saveDocument", "before.ncl"), edit(0, "startDocument"),
                     edit(1, name, *CASES[name].bad), *STEPS[:-1],
                     edit(15, "saveDocument", "after.ncl"))
    refusals(run, CASES[name].cause)
    assert lives(run) == AS_WRITTEN
    assert (roda.folder / "after.ncl").read_text() == (roda.folder / "before.ncl").read_text()


def test_the_name_that_abnt_gives_to_setting_a_property(roda):
    document = roda.document(port("a") + media("a", prop("score", "0")))
    run = quiet(roda.trace(document, edit(1, "setProperty", "a", "score", "1 : 0")))
    assert run.events[-1] == (1, "a", "attribution", "score", "stops", "1 : 0")
