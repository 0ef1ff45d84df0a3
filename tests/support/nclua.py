"""Runs a script as the object "lua" of a document, which holds the keys.

Scripts are given `done()`, which ends the object and so, as a rule, the document.
"""
import contextlib

PRELUDE = "function done() event.post{class='ncl', type='presentation', action='stop'} end "

CONNECTORS = "<connectorBase>" + "".join(
    f'<causalConnector id="{action}"><connectorParam name="key"/><connectorParam name="to"/>'
    f'<simpleCondition role="onSelection" key="$key"/><simpleAction role="{action}"'
    + ' value="$to"' * (action == "set") + ' max="unbounded" qualifier="seq"/></causalConnector>'
    for action in ("start", "stop", "abort", "pause", "resume", "set")) + "</connectorBase>"

# Shown for as long as the document runs, for keys to select.
ANCHORAGE = ('<port id="still" component="back"/><media id="back" src="back.png">'
             '<property name="bounds" value="0,0,100%,100%"/></media>')


def on_key(key, action, interface="", to="", component="lua"):
    interface = interface and f' interface="{interface}"'
    return (f'<link xconnector="{action}"><linkParam name="key" value="{key}"/>'
            f'<linkParam name="to" value="{to}"/><bind role="onSelection" component="back"/>'
            f'<bind role="{action}" component="{component}"{interface}/></link>')


def document(roda, source, inside="", links=None, name="main.lua", started=True,
             bounds="0,0,100%,100%", folder=""):
    """With `links`, even none, a blue picture lies behind the script and outlasts it."""
    roda.file(folder + name, PRELUDE.encode() + (source if isinstance(source, bytes)
                                                 else source.encode()))
    roda.image(folder + "back.png", "blue")
    return roda.document(
        '<port id="entry" component="lua"/>' * started
        + f'<media id="lua" src="{name}"><property name="zIndex" value="1"/>{inside}'
        + f'<property name="bounds" value="{bounds}"/>' * bool(bounds) + '</media>'
        '<media id="settings" type="application/x-ncl-settings"><property name="service.level" '
        'value="1"/><property name="service.currentKeyMaster" value="lua"/></media>'
        + ("" if links is None else ANCHORAGE + links), CONNECTORS, name=folder + "main.ncl")


def printed(run):
    return [line.removeprefix("lua: print: ") for line in run.messages
            if line.startswith("lua: print: ")]


def complaints(run):
    return [line for line in run.messages if not line.startswith("lua: print: ")]


def play(roda, source, *steps, options=(), settings=None, **shape):
    return roda.play(document(roda, source, **shape), *steps, options=options, settings=settings,
                     timeout=60)


def output(roda, source, **arguments):
    """What a script prints before it calls done(). Nothing may go wrong."""
    run = play(roda, source, **arguments)
    assert complaints(run) == []
    return printed(run)


def evaluate(roda, source, **arguments):
    """The same, of a script that needs no events."""
    return output(roda, source + "\ndone()", **arguments)


@contextlib.contextmanager
def running(roda, source, options=(), **shape):
    with roda.running(document(roda, source, **shape), options=options) as receiver:
        yield receiver


def assert_aborted(run, cause):
    assert run.times("lua", "aborts") and cause in run.stderr, run.stderr
