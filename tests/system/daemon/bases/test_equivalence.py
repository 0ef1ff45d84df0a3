"""A document built by edits, saved and loaded again, behaves as the same one written whole."""
import random

import pytest

from support.edits import command, connector, edit, linked, quiet
from support.markup import area, context, media, port, settings, tag

CONDITIONS = ["onBegin", "onEnd", "onPause"]
ACTIONS = ["start", "stop", "pause", "resume", "abort"]


class Author:
    """Each method returns markup, and adds to `edits` the commands that build the same."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.edits = []
        self.count = 0

    def name(self, stem):
        self.count += 1
        return f"{stem}{self.count}"

    def seconds(self):
        return f"{self.random.randint(1, 40) / 4}s"

    def add(self, name, *place, make):
        """Sometimes by way of another version, which the real one then updates."""
        versions = [make() for _ in range(self.random.choice([1, 1, 2]))]
        self.edits += [(name, *place, markup) for markup in versions]
        return versions[-1]

    def head(self):
        rules = [self.add("addRule", make=lambda: tag(
            "rule", id=f"rule{number}", var="choice", comparator="eq",
            value=self.random.choice("ab"))) for number in range(2)]
        descriptors = [self.add("addDescriptor", make=lambda: tag(
            "descriptor", id=f"style{number}", explicitDur=self.seconds())) for number in range(3)]
        connectors = [self.add("addConnector", make=lambda: connector(
            condition + action, condition, action, delay=self.seconds()))
            for condition in CONDITIONS for action in ACTIONS]
        return (tag("ruleBase", *rules) + tag("descriptorBase", *descriptors)
                + tag("connectorBase", *connectors))

    def timer(self, id, parent, targets):
        style = f"style{self.random.randrange(3)}"
        self.edits.append(("addNode", parent, media(id, descriptor=style)))
        names = [self.name("area") for _ in range(self.random.randrange(3))]
        areas = [self.add("addInterface", id, make=lambda: area(name, begin=self.seconds()))
                 for name in names]
        targets += [f"{id}.{name}" for name in names]
        return media(id, *areas, descriptor=style)

    def switch(self, id, parent, targets):
        first, second = self.name("branch"), self.name("branch")
        return self.add("addNode", parent, make=lambda: tag(
            "switch", tag("bindRule", constituent=first, rule=f"rule{self.random.randrange(2)}"),
            tag("defaultComponent", component=second), media(first, explicitDur=self.seconds()),
            media(second, explicitDur=self.seconds()), id=id))

    def context(self, id, parent, targets):
        self.edits.append(("addNode", parent, context(id)))
        return context(id, self.children(id))

    def link(self, id, targets):
        condition, action = self.random.choice(CONDITIONS), self.random.choice(ACTIONS + ["start"])
        return linked(id, condition + action, **{condition: self.random.choice(targets),
                                                 action: self.random.choice(targets)})

    def children(self, parent):
        kinds = [self.timer, self.timer, self.switch] + [self.context] * (self.count < 30)
        ids = [self.name("node") for _ in range(self.random.randint(2, 4))]
        targets = list(ids)
        markup = [self.random.choice(kinds)(id, parent, targets) for id in ids]
        # A node that is removed again takes its port and its link with it.
        decoy = self.name("decoy")
        self.edits += [("addNode", parent, media(decoy)), ("addInterface", parent, port(decoy)),
                       ("addLink", parent,
                        linked(self.name("link"), "onBeginstop", onBegin=decoy, stop=ids[0]))]
        for id in self.random.sample(ids, 2):
            name = self.name("door")
            markup.append(self.add("addInterface", parent, make=lambda: port(id, id=name)))
        for id in [self.name("link") for _ in range(6)]:
            markup.append(self.add("addLink", parent, make=lambda: self.link(id, targets)))
        self.edits.append(("removeNode", parent, decoy))
        return "".join(markup)


@pytest.mark.parametrize("seed", range(20))
def test_built_by_edits_or_written_whole(roda, seed):
    author = Author(seed)
    variables = settings({"choice": "a"})
    head = author.head()
    whole = quiet(roda.trace(roda.document(variables + author.children("doc"), head,
                                           name="whole.ncl"), "60 quit"))
    assert len(whole.events) >= 6

    # While something else keeps it running, or before it is started.
    keeper = (port("keeper") + media("keeper")) * (seed % 2)
    built = quiet(roda.trace(
        roda.document(variables + keeper), *(edit(0, *words) for words in author.edits),
        *[edit(0, "removeNode", "null", "keeper")] * (seed % 2),
        command(0, "saveBase", "null", "base"), edit(0, "saveDocument", "copy/saved.ncl"),
        edit(0, "startDocument"), "60 quit"))
    assert built.stdout.endswith(whole.stdout)
    for saved in "copy/saved.ncl", "base/app1/main.ncl":
        assert quiet(roda.trace(saved, "60 quit")).stdout == whole.stdout
