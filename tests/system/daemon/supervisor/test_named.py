"""Players that are services with a bus name, started by the bus."""
import contextlib
import os
import signal
from pathlib import Path

import pytest

from support.key_files import ROGUE, key_file, rogues
from support.markup import media, port, story, when, write
from support.paths import BUILD
from support.peer import WORK_PATIENCE
from support.receiver import Receiver, await_exit, near
from support.recovery import COMPOSITOR, Processes


@pytest.fixture
def services(roda):
    """The folder of activation files, which must exist before the bus starts."""
    folder = Path(roda.env["XDG_DATA_HOME"], "dbus-1", "services")
    folder.mkdir(parents=True)
    for name, command in {
        "org.example.Image": "/usr/bin/env RODA_PLAYER_NAME=org.example.Image "
                             f"{BUILD}/roda-player-image",
        "org.example.Rogue": f"{ROGUE} org.example.Rogue",
        "org.example.Slow": f"/bin/sh -c 'sleep 1; exec {ROGUE} org.example.Slow'",
    }.items():
        (folder / f"{name}.service").write_text(f"[D-BUS Service]\nName={name}\nExec={command}\n")


class SessionReceiver(Receiver):
    @property
    def address(self):
        return self.roda.env["DBUS_SESSION_BUS_ADDRESS"]


def test_a_service_is_started_shows_pictures_and_is_started_again(roda, services, session_bus):
    key_file(roda, "vendor", "BusName=org.example.Image\nExtensions=png\nProcess=per-object")
    roda.image("red.png", "red")
    roda.image("lime.png", "lime")
    document = write(roda, port("a", "b") + media("a", src="red.png")
                     + media("b", src="lime.png", size="20,20"))
    receiver = SessionReceiver(roda, roda.spawn("play", document, "--headless", "--trace", "-"))
    receiver.wait_for("b", "starts")
    live = Processes(receiver)
    service = live.pid("a")
    assert service == live.pid("b") and service not in receiver.processes()
    for target in "a", COMPOSITOR:
        live.replace(target)
        picture = receiver.shot()
        assert near(picture.getpixel((9, 9)), "lime") and near(picture.getpixel((99, 99)), "red")
    service = live.pid("a")
    live.close()
    run = receiver.quit()
    assert "the vendor player left the bus" in run.stderr
    assert story(run, "a", "b") == ["0 a starts", "0 b starts"]
    with contextlib.suppress(ProcessLookupError):
        os.kill(service, signal.SIGTERM)
    assert await_exit([service]) == []


@pytest.mark.parametrize("name", ["Rogue", "Slow"])
def test_content_that_crashes_a_service_is_singled_out(roda, services, session_bus, name):
    key_file(roda, "vendor", f"BusName=org.example.{name}\nExtensions=rogue\nProcess=shared")
    body = rogues(roda, "good", "crash", "fine") + when("onAbort crash", "stop good delay=1s",
                                                        "stop fine")
    run = roda.play(write(roda, body), timeout=WORK_PATIENCE)
    assert run.times("crash", "aborts")
    assert run.times("good", "stops") and run.times("fine", "stops")


def test_a_services_signals_are_heard(roda, services, session_bus):
    key_file(roda, "vendor", "BusName=org.example.Rogue\nExtensions=rogue\nProcess=shared")
    run = roda.play(write(roda, rogues(roda, "end")))
    assert run.times("end", "stops") and run.messages == []


def test_a_name_that_nobody_has(roda):
    key_file(roda, "vendor", "BusName=org.example.Nobody\nExtensions=rogue\nProcess=shared")
    run = roda.play(write(roda, rogues(roda, "a")))
    assert "the vendor player could not be started as org.example.Nobody" in run.messages[-1]
