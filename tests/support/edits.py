"""Short ways to write editing commands as steps."""
import shlex

from support.markup import tag


def command(time, *words):
    """Any command, with all its arguments."""
    return f"{time} edit {shlex.join(map(str, words))}"


def edit(time, name, *arguments, document="doc"):
    """A command on a document of the active base."""
    return command(time, name, "null", document, *arguments)


def linked(id, connector, **targets):
    """A <link>. Each keyword is a role, and holds "node" or "node.interface", or several."""
    return tag("link", *(tag("bind", role=role, component=target.partition(".")[0],
                             interface=target.partition(".")[2] or None)
                         for role, listed in targets.items() for target in listed.split()),
               id=id, xconnector=connector)


def connector(id, condition, action, key=None, **attributes):
    return tag("causalConnector", tag("simpleCondition", role=condition, key=key),
               tag("simpleAction", role=action, max="unbounded", **attributes), id=id)


def quiet(run):
    assert run.messages == [], run.stderr
    return run


def refusals(run, *causes):
    """The run must have reported exactly these, in this order."""
    assert len(run.messages) == len(causes), run.stderr
    for message, cause in zip(run.messages, causes):
        assert cause in message.partition(" was refused: ")[2], message
    return run
