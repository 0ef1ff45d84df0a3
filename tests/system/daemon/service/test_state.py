"""The formatter as a service, with the test for its manager: what it tells, keeps and brings back.

No known document crashes the formatter, so the tests kill it whenever a chosen one is presented.
"""
import json
import queue
import signal
import socket
import subprocess
import threading
from pathlib import Path

import pytest

from support.packed import programme
from support.paths import BUILD
from support.peer import PATIENCE
from support.receiver import Lines, await_exit, session_members

TOLERATED_CRASHES = 4
TIMER = '<port id="p" component="{0}"/><media id="{0}" type="application/x-ncl-time"/>'


class Service:
    def __init__(self, roda):
        self.roda = roda
        self.config = Path(roda.env["XDG_CONFIG_HOME"], "roda")
        self.state = Path(roda.env["HOME"], ".local/state/roda/receiver.ini")
        self.manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.manager.bind(str(roda.runtime / "notify"))
        self.notices = queue.SimpleQueue()
        self.process = None
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        """The kernel may queue as few as ten notices, after which their sender has to wait."""
        with self.manager:
            while notice := self.manager.recv(4096):
                self.notices.put(notice.decode())

    def spawn(self, **env):
        return subprocess.Popen([BUILD / "roda-formatter", "--session", "--headless"],
                                env={**self.roda.env, **env}, stderr=subprocess.PIPE, text=True,
                                start_new_session=True)

    def start(self, **env):
        self.process = self.spawn(NOTIFY_SOCKET=self.manager.getsockname(), **env)
        self.stderr = Lines(self.process.stderr)
        return self.hear("READY=1")

    def hear(self, start):
        while not (message := self.notices.get(timeout=PATIENCE)).startswith(start):
            pass
        return message

    def end(self, how=signal.SIGTERM):
        """Returns what it printed."""
        family = session_members(self.process.pid, zombies=False)
        self.process.send_signal(how)
        assert self.process.wait(PATIENCE) == (0 if how == signal.SIGTERM else -how)
        assert await_exit(family) == []
        return self.stderr.text()

    def restart(self, how=signal.SIGTERM):
        said = self.end(how)
        self.start()
        return said

    def declare(self, name, *lines, folder=None):
        self.roda.document(TIMER.format(name), name=f"{name}.ncl", id=f"{name}App")
        path = (folder or self.config) / f"resident/{name}.application"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(["[Application]", "Version=1",
                                   f"Source={self.roda.folder}/{name}.ncl", *lines]))
        return path

    def edit(self, *commands):
        for command in commands:
            self.roda.run("edit", *command.split())

    def status(self):
        return json.loads(self.roda.run("status", "--json").stdout)

    def presenting(self):
        """The ids of the objects. A screenshot waits for all that has been started."""
        self.roda.run("shot", "shot.png")
        return sorted(each["id"] for each in self.status()["objects"])

    def bases(self):
        return {base["id"]: base["active"] for base in self.status()["bases"]}


@pytest.fixture
def service(roda, session_bus):
    service = Service(roda)
    yield service
    if service.process and service.process.poll() is None:
        service.end()
    service.manager.shutdown(socket.SHUT_RD)


def save_news(service, base="evening"):
    service.roda.document(TIMER.format("story"), name="news.ncl", id="news")
    service.edit(f"openBase {base}", f"activateBase {base}", "addDocument null news.ncl",
                 "startDocument null news", "saveBase null saved")


def test_it_tells_of_readiness_status_health_and_its_end(service):
    service.declare("menu")
    assert service.start(WATCHDOG_USEC="150000") == "READY=1\nSTATUS=Presenting resident/menuApp"
    for _ in range(3):
        service.hear("WATCHDOG=1")
    service.edit("stopDocument resident menuApp")
    service.hear("STATUS=Idle")
    assert service.end() == ""
    service.hear("STOPPING=1")


def test_declarations(service, roda):
    system = Path(roda.env["XDG_CONFIG_DIRS"], "roda")
    service.declare("menu", folder=system)
    service.declare("guide", "Start=false")
    service.declare("unwanted", folder=system)
    service.declare("unwanted", "Enabled=false")
    service.declare("relative", "Source=two.ncl", "Port=second").with_name("two.ncl").write_text(
        """<ncl id="two"><body><port id="first" component="a"/><port id="second" component="b"/>
           <media id="a" type="application/x-ncl-time"/>
           <media id="b" type="application/x-ncl-time"/></body></ncl>""")
    service.start()
    assert service.presenting() == ["b", "menu"]
    service.edit("startDocument resident guideApp", "stopDocument resident menuApp")
    service.restart()
    assert service.presenting() == ["b", "guide", "menu"]


def test_a_bad_declaration_is_named_and_stops_no_other(service):
    causes = {service.declare("a", "Version=2"): "version 2 of the format",
              service.declare("b", "Start=perhaps"): "Start must be true or false",
              service.declare("c", "Source="): "it has no Source",
              service.declare("d", "Source=missing.ncl"): "cannot be loaded",
              service.declare("e", "no key file"): "is ignored"}
    service.declare("good")
    service.start()
    assert service.presenting() == ["good"]
    said = service.end().splitlines()
    assert len(said) == len(causes)
    for path, cause in causes.items():
        assert any(line.startswith(f"{path}: warning: ") and cause in line for line in said), said


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_saved_bases_return_until_they_are_closed(service, how):
    odd = "a/b;[é]=%"
    service.start()
    save_news(service, odd)
    service.edit("openBase unsaved")
    service.restart(how)
    assert service.bases() == {"default": False, "resident": True, odd: True}
    assert service.presenting() == ["story"]
    service.edit("stopDocument null news")
    service.restart(how)
    assert service.presenting() == []
    service.edit(f"closeBase {odd}")
    assert service.restart(how) == ""
    assert service.bases() == {"default": True, "resident": True}


def test_a_saved_resident_application_keeps_its_edits(service, roda):
    service.declare("menu")
    service.start()
    roda.run("edit", "addNode", "resident", "menuApp", "null",
             '<media id="added" type="application/x-ncl-time"/>')
    service.edit("saveBase resident saved")
    service.restart()
    assert service.presenting() == ["menu"]
    service.edit("removeNode resident menuApp null added")


def test_a_base_that_cannot_be_opened_is_tried_again_next_time(service, roda):
    service.start()
    save_news(service)
    service.end()
    manifest = roda.folder / "saved/roda-base.ini"
    whole = manifest.read_text()
    manifest.write_text("damaged")
    service.start()
    assert service.presenting() == []
    manifest.write_text(whole)
    assert 'the base "evening" cannot be opened again' in service.restart()
    assert service.presenting() == ["story"]


def test_what_a_script_saves_is_not_brought_back(service, roda):
    roda.file("save.lua", """
        event.post{class='edit', command='saveBase', baseId='default', location='mine'}
        event.post{class='edit', command='removeNode', nodeId='absent'}""")
    roda.document('<port id="p" component="script"/><media id="script" src="save.lua"/>')
    service.start()
    service.edit("addDocument null main.ncl", "startDocument null doc")
    # A script's edits run in order.
    assert service.stderr.find(lambda line: "removeNode is refused" in line) is not None
    assert list(Path(roda.env["XDG_DATA_HOME"]).rglob("roda-base.ini"))
    service.restart()
    assert service.presenting() == [] and "Location" not in service.state.read_text()


@pytest.mark.parametrize("guilty", [{"c"}, {"a"}, {"b", "c"}], ids=["c", "a", "bc"])
def test_documents_that_keep_crashing_it_are_singled_out(service, guilty):
    for name in "abc":
        service.declare(name)
    service.start()
    crashes = 0
    while guilty & set(running := service.presenting()):
        crashes += 1
        assert crashes <= TOLERATED_CRASHES + 2 * 3
        service.restart(signal.SIGKILL)
    assert crashes > TOLERATED_CRASHES and set(running) == set("abc") - guilty
    said = service.restart()
    assert all(f"resident/{name}App is held back" in said for name in guilty)
    assert service.presenting() == list("abc")


def test_a_base_that_crashes_it_while_loading_is_held_back_but_not_forgotten(service, roda):
    service.declare("menu")
    service.start()
    save_news(service)
    service.end(signal.SIGKILL)
    record = roda.runtime / "roda-receiver.ini"
    lines = [line for line in record.read_text().splitlines()
             if not line.startswith(("Count=", "Suspects="))]
    record.write_text("\n".join([*lines, f"Count={TOLERATED_CRASHES}", "Suspects=base:evening;"]))
    service.start()
    assert service.presenting() == ["menu"]
    assert "base:evening is held back" in service.restart()
    assert service.presenting() == ["menu", "story"]


def test_the_channel_returns_unless_it_keeps_crashing_or_is_left(service, roda):
    def tuned():
        return "air é.ts" in roda.run("status", "--json").stdout

    programme(roda.folder / "air é.ts", "blue")
    service.declare("menu")
    service.start()
    roda.run("tune", "air é.ts")
    service.edit("saveBase null saved")
    for returns in [True] * TOLERATED_CRASHES + [False]:
        service.restart(signal.SIGKILL)
        assert tuned() == returns and "menu" in service.presenting()
    assert "channel is held back" in service.restart()
    assert tuned() and "Location" not in service.state.read_text()
    subprocess.run(["busctl", "--user", "call", "tv.roda.Formatter1", "/tv/roda/Formatter1",
                    "tv.roda.Formatter1", "Tune", "sa{sv}", "", "0"], env=roda.env, check=True)
    service.restart()
    assert not tuned()


@pytest.mark.parametrize("text, kept_as, cause", [
    ("[Receiver]\nVersion=2\n", "receiver.ini", "version 2 of the format"),
    ("\0\xff", "receiver.ini.damaged", "is ignored")])
def test_a_state_file_that_cannot_be_read_is_not_lost(service, text, kept_as, cause):
    service.state.parent.mkdir(parents=True)
    service.state.write_text(text)
    service.start()
    save_news(service)
    assert cause in service.end()
    assert service.state.with_name(kept_as).read_text() == text


def test_a_second_service_leaves_the_first_alone(service):
    service.start()
    second = service.spawn()
    assert "another receiver" in second.communicate(timeout=PATIENCE)[1] and second.returncode == 3
    assert "default" in service.bases()


def test_roda_play_has_no_resident_applications_and_keeps_nothing(service, roda):
    service.declare("menu")
    run = roda.play(roda.document(TIMER.format("clock")), "0 edit saveBase null saved", "0 quit")
    assert {event.node for event in run.events} <= {"clock", "doc"} and run.messages == []
    assert not service.state.exists()
