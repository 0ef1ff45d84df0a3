"""Fixtures shared by the system tests."""
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("support")

from support.channels import Tuner, serving  # noqa: E402
from support.file_server import serving_files  # noqa: E402
from support.markup import media, port, write  # noqa: E402
from support.peer import WORK_PATIENCE, leave_buses  # noqa: E402
from support.receiver import Roda  # noqa: E402

# A shell starts a background job with this ignored, and its children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
# So does nohup with this. A handler is not inherited.
if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)


def pytest_sessionstart(session):
    """Has GStreamer list its plug-ins, which can take longer than a document waits for a player."""
    is_worker = hasattr(session.config, "workerinput")
    if is_worker or session.config.option.collectonly:
        return
    with tempfile.TemporaryDirectory() as folder, Roda(Path(folder)) as roda:
        roda.video("film.webm", "blue", seconds=0.04)
        roda.trace(write(roda, port("film") + media("film", src="film.webm")),
                   timeout=WORK_PATIENCE)


@pytest.fixture(autouse=True)
def buses():
    yield
    leave_buses()


@pytest.fixture
def roda(tmp_path):
    """The `roda` command, working in an empty folder. No process may outlive the test."""
    with Roda(tmp_path) as command:
        yield command


@pytest.fixture
def session_bus(roda):
    """The address of a session bus of the test's own, which `roda` is told about."""
    with subprocess.Popen(["dbus-daemon", "--session", "--nofork", "--print-address",
                           f"--address=unix:path={roda.runtime}/bus"],
                          stdout=subprocess.PIPE, text=True, env=roda.env) as daemon:
        roda.env["DBUS_SESSION_BUS_ADDRESS"] = daemon.stdout.readline().strip()
        yield roda.env["DBUS_SESSION_BUS_ADDRESS"]
        daemon.terminate()


@pytest.fixture
def server(roda):
    """The test's folder over http. What has "slow" in its name waits for `server.proceed`."""
    with serving_files(roda.folder) as served:
        yield served


@pytest.fixture(name="receiver")
def receiver_fixture(roda):
    with serving(roda) as receiver:
        yield receiver


@pytest.fixture(name="tuner")
def tuner_fixture(receiver):
    return Tuner(receiver).enter()


@pytest.fixture
def colours(roda):
    """A document that stays red until the key GREEN, or a click, turns it green. EXIT ends it."""
    roda.image("red.png", "red")
    roda.image("green.png", "lime")
    return roda.document(
        head="""<connectorBase><causalConnector id="swap">
                  <connectorParam name="key"/><simpleCondition role="onSelection" key="$key"/>
                  <compoundAction operator="seq">
                    <simpleAction role="stop"/><simpleAction role="start"/>
                  </compoundAction>
                </causalConnector><causalConnector id="click">
                  <simpleCondition role="onSelection"/>
                  <compoundAction operator="seq">
                    <simpleAction role="stop"/><simpleAction role="start"/>
                  </compoundAction>
                </causalConnector><causalConnector id="leave">
                  <simpleCondition role="onSelection" key="EXIT"/><simpleAction role="stop"/>
                </causalConnector></connectorBase>""",
        body="""<port id="first" component="red"/>
                <media id="red" src="red.png"/><media id="green" src="green.png"/>
                <link xconnector="swap"><linkParam name="key" value="GREEN"/>
                  <bind role="onSelection" component="red"/>
                  <bind role="stop" component="red"/><bind role="start" component="green"/>
                </link>
                <link xconnector="click"><bind role="onSelection" component="red"/>
                  <bind role="stop" component="red"/><bind role="start" component="green"/>
                </link>
                <link xconnector="leave"><bind role="onSelection" component="green"/>
                  <bind role="stop" component="green"/>
                </link>""")
