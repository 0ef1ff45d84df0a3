"""The verbs that act on a running receiver, and how they find it."""
import json
import os
import subprocess
import sys

import pytest

from support.peer import PATIENCE
from support.receiver import BUS_NOTE, load_image

FORMATTER = ["tv.roda.Formatter1", "/tv/roda/Formatter1", "tv.roda.Formatter1"]


@pytest.fixture
def apart(roda):
    """Runs `roda` in a network namespace, where no receivers but the test's own can be found.

    Returns the words that run any other command there.
    """
    root = os.geteuid() == 0
    with subprocess.Popen(["unshare", "-n" if root else "-rn", "sh", "-c", "echo && cat"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("network namespaces are not allowed here")
        enter = ["nsenter", f"--target={holder.pid}", "--net",
                 *([] if root else ["--user", "--preserve-credentials"])]
        roda.command = [*enter, *roda.command]
        yield enter


def busctl(roda, *arguments):
    return subprocess.run(["busctl", *arguments], env=roda.env, check=True, text=True,
                          stdout=subprocess.PIPE, timeout=PATIENCE).stdout


def test_status(roda, colours):
    with roda.running(colours) as receiver:
        receiver.shot()
        status = json.loads(receiver.ask("status", "--json").stdout)
        (red,) = status["objects"]
        assert status["address"] == receiver.address
        assert receiver.processes()[red["pid"]].startswith("roda-")
        assert red == {"id": "red", "document": "doc", "state": "occurring", "player": "image",
                       "pid": red["pid"], "focused": False, "base": "default", "application": "doc",
                       "uri": (roda.folder / "red.png").as_uri()}

        assert [base["id"] for base in status["bases"]] == ["default", "resident"]
        assert [(each["base"], each["id"], each["state"]) for each in status["documents"]] == [
            ("default", "doc", "occurring")]
        assert [(each["player"], each["pid"]) for each in status["players"]] == [
            ("image", red["pid"])]
        assert status["settings"]["system.screenSize"] == "240,320"

        heading, *rows = receiver.ask("status").stdout.splitlines()
        assert [row.split() for row in rows] == [
            ["default", "active"], ["└─", "doc", "occurring", colours.as_uri()],
            ["└─", "red", "occurring", "image", str(red["pid"]), red["uri"]],
            ["resident", "active"]]
        assert heading.index("CONTENT") == rows[1].index("file:") == rows[2].index("file:")


def test_status_of_an_idle_receiver(roda):
    with roda.running(roda.document(""), "1h quit") as receiver:
        receiver.wait_for("doc", "stops")
        assert receiver.status() == {}
        assert receiver.ask("status").stdout.splitlines()[2].split()[1:3] == ["doc", "sleeping"]


def test_pointer_and_key_have_acted_when_they_return(roda, colours):
    with roda.running(colours) as receiver:
        receiver.wait_for("red", "starts")
        receiver.pointer(5, 5)
        assert list(receiver.status()) == ["green"]
        receiver.key("exit")
        assert receiver.wait_for("green", "starts", "selection").detail == "EXIT"
        assert receiver.finish().status == 0


def test_a_shot_to_standard_output(roda, colours):
    with roda.running(colours) as receiver, open(roda.folder / "out", "wb") as out:
        receiver.wait_for("red", "starts")
        roda.run("shot", "--address", receiver.address, "/dev/stdout", stdout=out)
        assert "cannot write" in receiver.ask("shot", "nowhere/a.png", status=1).stderr
    assert load_image(out.name).getcolors() == [(320 * 240, (255, 0, 0))]


def test_quit_returns_when_the_receiver_has_gone(roda, colours):
    with roda.running(colours) as receiver:
        receiver.shot()
        receiver.ask("quit")
        assert set(receiver.processes().values()) <= {"roda", "dbus-daemon"}
        assert "no receiver" in receiver.ask("status", status=1).stderr
        assert receiver.finish().status == 0


def test_busctl_drives_a_private_bus(roda, colours):
    with roda.running(colours) as receiver:
        receiver.wait_for("red", "starts")
        busctl(roda, f"--address={receiver.address}", "call", *FORMATTER, "Key", "s", "GREEN")
        receiver.wait_for("green", "starts")


@pytest.mark.parametrize("announced", [True, False], ids=["variable", "runtime-folder"])
def test_the_first_receiver_takes_the_session_bus(roda, colours, session_bus, apart, announced):
    if not announced:
        del roda.env["DBUS_SESSION_BUS_ADDRESS"]
    with roda.running(colours) as first:
        first.wait_for("red", "starts")
        assert "dbus-daemon" not in first.processes().values()
        with roda.running(colours) as second:
            second.wait_for("red", "starts")
            roda.run("key", "GREEN")
            assert '"green"' in busctl(roda, "--user", "call", *FORMATTER, "ListObjects")
            assert list(second.status()) == ["red"]

            roda.run("quit")
            assert set(first.processes().values()) <= {"roda"}
            run = first.finish()
            assert (run.status, run.stderr) == (0, "")
            assert json.loads(roda.run("status", "--json").stdout)["address"] == second.address


def test_receivers_that_race_for_the_session_bus_each_get_their_own(roda, session_bus):
    documents = [roda.document('<port id="p" component="t"/><media id="t"/>', name=f"{name}.ncl",
                               id=name) for name in "abcd"]
    racers = [roda.spawn("play", document, "--headless", "--trace=-", "--at=0.5 quit")
              for document in documents]
    for name, racer in zip("abcd", racers):
        events, errors = racer.communicate(timeout=PATIENCE)
        assert racer.returncode == 0, errors
        assert {line.split()[1] for line in events.splitlines()} == {name, "t"}


@pytest.mark.parametrize("address", ["unix:path={}/dead", "nonsense", "autolaunch:"])
def test_a_useless_session_bus_is_passed_over(roda, colours, address):
    roda.env["DBUS_SESSION_BUS_ADDRESS"] = address.format(roda.runtime)
    assert BUS_NOTE.fullmatch(roda.play(colours, "0 quit").stderr.strip())


def test_a_private_bus_is_found_only_when_it_is_the_one(roda, colours, apart):
    assert "no receiver is running" in roda.run("key", "RED", status=1).stderr
    with roda.running(colours) as first:
        first.wait_for("red", "starts")
        roda.run("key", "GREEN")
        with roda.running(colours) as second:
            second.wait_for("red", "starts")
            refusal = roda.run("quit", status=1).stderr
            assert "--address" in refusal and {first.address, second.address} < set(refusal.split())
        assert "green" in roda.run("status").stdout


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be two users")
def test_users_do_not_meet(roda, colours, apart):
    other = [*apart, "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
    listen = ("import socket; s = socket.socket(socket.AF_UNIX); s.bind('\\0roda-bus-1-0');"
              "s.listen(); print(flush=True); open(0).read()")
    with subprocess.Popen([*other, sys.executable, "-c", listen], cwd="/", stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as namesake, roda.running(colours) as receiver:
        assert namesake.stdout.readline()
        receiver.wait_for("red", "starts")
        press = ["busctl", f"--address={receiver.address}", "call", *FORMATTER, "Key", "s", "GREEN"]
        assert subprocess.run([*other, *press], capture_output=True).returncode != 0
        assert "─ red " in roda.run("status").stdout
        subprocess.run([*apart, *press], check=True)
        assert "─ green " in roda.run("status").stdout
