"""Short ways to write test documents, and to read their events.

    body = port("a") + media("a", explicitDur="1s") + media("b") + when("onEnd a", "start b")

A connector may stand anywhere in such a body: `write` moves it to the head.
"""
import itertools
import re
import shlex
from xml.sax.saxutils import quoteattr

ATTRIBUTES_OF_MEDIA = {"src", "type", "descriptor", "refer", "instance"}
SETTINGS = "application/x-ginga-settings"
_numbers = itertools.count()


def tag(element, /, *children, **attributes):
    written = "".join(f" {name}={quoteattr(str(value))}" for name, value in attributes.items()
                      if value is not None)
    return f"<{element}{written}>{''.join(children)}</{element}>"


def prop(name, value=None, **more):
    return tag("property", name=name, value=value, **more)


def media(id, *children, **given):
    """Keywords that are not attributes of <media> are properties."""
    attributes = {name: given.pop(name) for name in ATTRIBUTES_OF_MEDIA & set(given)}
    return tag("media", *children, *itertools.starmap(prop, given.items()), id=id, **attributes)


def settings(variables, id="vars"):
    return media(id, *itertools.starmap(prop, variables.items()), type=SETTINGS)


def area(id, **attributes):
    return tag("area", id=id, **attributes)


def context(id, *children, **attributes):
    return tag("context", *children, id=id, **attributes)


def _target(text):
    component, _, interface = text.partition(".")
    return dict(component=component, interface=interface or None)


def port(*targets, id=None):
    """Each target is "node" or "node.interface"."""
    return "".join(tag("port", id=id or f"port{next(_numbers)}", **_target(each))
                   for each in targets)


def bind(role, target, **params):
    return tag("bind", *(tag("bindParam", name=name, value=value)
                         for name, value in params.items()), role=role, **_target(target))


def link(connector, *binds, **params):
    """`connector` is the markup inside a <causalConnector> of the link's own."""
    id = f"connector{next(_numbers)}"
    declared = sorted(set(re.findall(r'(?<!value)="\$(\w+)"', connector)) | set(params))
    return (tag("causalConnector", *(tag("connectorParam", name=name) for name in declared),
                connector, id=id)
            + tag("link", *(tag("linkParam", name=name, value=value)
                            for name, value in params.items()), *binds, xconnector=id))


CONDITIONS = {"onBegin": "starts", "onEnd": "stops", "onAbort": "aborts", "onPause": "pauses",
              "onResume": "resumes", "onSelection": "starts"}


def _role(element, number, text):
    """From "start b delay=1s" to a role of the connector and its bind."""
    verb, target, *words = shlex.split(text)
    attributes = dict(word.split("=", 1) for word in words)
    descriptor = attributes.pop("descriptor", None)
    stem = verb.removesuffix("Attribution")
    attributes["eventType"] = ("attribution" if stem != verb or verb == "set"
                               else "selection" if verb == "onSelection" else "presentation")
    if element == "simpleCondition":
        attributes["transition"] = CONDITIONS[stem]
    else:
        attributes["actionType"] = "start" if verb == "set" else stem
    role = f"role{number}"
    return (tag(element, role=role, **attributes),
            tag("bind", role=role, descriptor=descriptor, **_target(target)))


def when(condition, *actions):
    """when("onSelection a key=RED", "stop a", "set b.left value=10 duration=1s")"""
    roles, binds = zip(_role("simpleCondition", 0, condition),
                       *(_role("simpleAction", number + 1, action)
                         for number, action in enumerate(actions)))
    action = tag("compoundAction", *roles[1:], operator="seq") if len(actions) > 1 else roles[1]
    return link(roles[0] + action, *binds)


def on_key(key, *actions):
    """Needs REMOTE."""
    return when(f"onSelection remote key={key}", *actions)


REMOTE = port("remote") + media("remote")


def write(roda, body, head="", **where):
    pattern = re.compile(r"<causalConnector.*?</causalConnector>")
    connectors = tag("connectorBase", *pattern.findall(body))
    return roda.document(pattern.sub("", body), head + connectors, **where)


def story(run, *nodes):
    """The events of some nodes, as "1.5 film.intro starts" or "2 film.left stops=10"."""
    def tell(event):
        anchor = "" if event.anchor == "-" else f".{event.anchor}"
        selected = " selection" * (event.type == "selection")
        detail = f"={event.detail}" * bool(event.detail)
        return f"{event.time:g} {event.node}{anchor}{selected} {event.transition}{detail}"
    return [tell(event) for event in run.events if event.node in nodes]


def trace(roda, body, *steps, head="", warnings=(), **options):
    """Runs `roda trace`, which must warn of exactly these things, in this order."""
    run = roda.trace(write(roda, body, head), *steps, **options)
    assert len(run.messages) == len(warnings), run.stderr
    for message, expected in zip(run.messages, warnings):
        assert expected in message
    return run


def svg(body, size='width="16" height="12"'):
    return (f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'{size}>{body}</svg>').encode()
