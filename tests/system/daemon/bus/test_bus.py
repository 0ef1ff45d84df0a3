"""The public bus interface, as a client sees it."""
import os
import re
import shutil
import signal
import subprocess
from xml.etree import ElementTree

import pytest
from gi.repository import Gio, GLib

from support.bus_client import BASE, DOC, MANAGER, NAME, PROPERTIES, TOP, Client
from support.markup import context, media, port
from support.paths import SOURCES
from support.peer import PATIENCE, run_until
from support.receiver import BUS_NOTE, Receiver


@pytest.fixture
def served(roda):
    process = roda.spawn("serve", "--headless", "--size", "320x240")
    receiver = Receiver(roda, process)
    yield receiver
    assert receiver.quit().status == 0


@pytest.fixture
def client(served):
    client = Client(served.address)
    yield client
    client.bus.close_sync(None)


def contract(name):
    return ElementTree.parse(SOURCES / "protocol" / f"{name}.xml").find("interface")


def shape(element):
    return element.tag, element.attrib, [shape(child) for child in element]


def refusal(action, *arguments):
    with pytest.raises(GLib.Error) as caught:
        action(*arguments)
    return Gio.DBusError.get_remote_error(caught.value).rpartition(".")[2]


def typed_edits(roda):
    """The table of commands, as `roda edit --help` prints it."""
    listing = roda.run("edit", "--help").stdout.partition("Options:")[0].replace("\n     ", "")
    rows = [re.findall(r"\w+", line) for line in listing.splitlines() if line.startswith("  ")]
    return {name[0].upper() + name[1:]: parameters for name, *parameters in rows}


def test_every_command_has_a_typed_method(roda, client):
    commands = typed_edits(roda)
    methods = {method.get("name"): [argument.get("name") for argument in method]
               for method in contract(NAME).findall("method")}
    assert len(commands) == 47
    assert {name: methods.get(name) for name in commands} == commands
    del commands["OpenBase"]
    for name, parameters in commands.items():
        arguments = ["nowhere", *[""] * (len(parameters) - 1)]
        assert refusal(client.top, name, *arguments) == "NotFound", name


def test_live_objects_are_as_the_xml_says(client, colours):
    client.start(colours)
    seen = {}
    for path, node in client.walk():
        for interface in node.findall("interface"):
            name = interface.get("name")
            if name.startswith("tv.roda."):
                seen[path] = name
                assert shape(interface) == shape(contract(name))
                values = client.bus.call_sync(
                    NAME, path, PROPERTIES, "GetAll", GLib.Variant("(s)", (name,)), None, 0, -1,
                    None).get_child_value(0)
                assert {key: values.lookup_value(key).get_type_string() for key in values.keys()} \
                    == {each.get("name"): each.get("type") for each in interface.iter("property")}
    player = f"{TOP}/player/{client.properties(f'{DOC}/red')['Pid']}"
    assert seen == {TOP: NAME, BASE: "tv.roda.Base1", f"{TOP}/base/resident": "tv.roda.Base1",
                    DOC: "tv.roda.Document1", f"{DOC}/red": "tv.roda.Media1",
                    player: "tv.roda.Process1"}
    assert client.properties(player)["Objects"] == [f"{DOC}/red"]
    assert client.call(TOP, MANAGER, "GetManagedObjects")[0] == {
        path: {name: client.properties(path)} for path, name in seen.items() if path != TOP}


def test_the_manual_names_every_member_and_error(roda):
    manual = (SOURCES / "docs/bus.md").read_text()
    names = {member.get("name") for each in ["Formatter1", "Base1", "Document1", "Media1",
                                             "Process1"]
             for member in contract(f"tv.roda.{each}") if member.tag != "annotation"}
    names |= set(re.findall(r"tv\.roda\.Error\.\w+", (SOURCES / "protocol/bus/bus.c").read_text()))
    assert [name for name in names - set(typed_edits(roda)) if f"`{name}" not in manual] == []


def test_objects_come_change_and_go(client, colours):
    client.start(colours)
    (added,) = client.wait_for("InterfacesAdded", TOP, f"{DOC}/red")
    assert added["tv.roda.Media1"]["State"] == "occurring"
    for method, state in ("Pause", "paused"), ("Resume", "occurring"):
        client.drain()
        client.document(method)
        client.wait_for("PropertiesChanged", DOC, "tv.roda.Document1", {"State": state})
        client.wait_for("PropertiesChanged", f"{DOC}/red", "tv.roda.Media1", {"State": state})
    client.top("Key", "GREEN")
    assert refusal(client.properties, f"{DOC}/red") == "UnknownObject"
    client.wait_for("InterfacesRemoved", TOP, f"{DOC}/red", ["tv.roda.Media1"])
    client.document("Stop")
    assert client.properties(DOC)["State"] == "sleeping"
    client.document("Remove")
    client.wait_for("InterfacesRemoved", TOP, DOC)


def test_the_focus_is_signalled(roda, client):
    roda.image("a.png", "red")
    client.start(roda.document(port("a", "b") + media("a", src="a.png", focusIndex=1, moveDown=2)
                               + media("b", src="a.png", focusIndex=2)))
    client.wait_for("InterfacesAdded", TOP, f"{DOC}/b")
    client.top("Key", "CURSOR_DOWN")
    client.wait_for("PropertiesChanged", f"{DOC}/b", "tv.roda.Media1", {"Focused": True})


def test_a_restarted_players_process_is_signalled(roda, client):
    roda.image("a.png", "red")
    client.start(roda.document(port("a") + media("a", src="a.png")))
    client.wait_for("DocumentStarted")
    first = client.properties(f"{DOC}/a")["Pid"]
    client.drain()
    os.kill(first, signal.SIGKILL)
    while not (pid := client.wait_for("PropertiesChanged", f"{DOC}/a")[1]["Pid"]):
        continue
    assert pid != first and client.properties(f"{TOP}/player/{pid}")["Pid"] == pid


def test_methods_of_a_base(roda, client):
    path = f"{TOP}/base/7_2e1_20_c3_a9"
    client.top("OpenBase", "7.1 é", "")
    client.wait_for("InterfacesAdded", TOP, path)
    for method, active in ("Activate", True), ("Deactivate", False):
        client.call(path, "tv.roda.Base1", method)
        client.wait_for("PropertiesChanged", path, "tv.roda.Base1", {"Active": active})
    client.call(path, "tv.roda.Base1", "Save", str(roda.folder / "saved"))
    assert client.properties(path)["Location"] == str(roda.folder / "saved")
    client.call(path, "tv.roda.Base1", "Close")
    client.wait_for("InterfacesRemoved", TOP, path)


def test_methods_of_a_document_and_of_media(roda, client):
    client.start(roda.document(port("a-b") + media("a-b")))
    client.document("AddInterface", "a-b", '<property name="note"/>')
    client.call(f"{DOC}/a_2db", "tv.roda.Media1", "SetPropertyValue", "note", "one")
    client.document("SetPropertyValue", "a-b", "note", "two")
    run_until(lambda: [each[-1] for each in client.signals
                       if each[5:8] == ("attribution", "note", "stops")] == ["one", "two"])
    client.document("RemoveInterface", "a-b", "note")
    assert refusal(client.document, "RemoveInterface", "a-b", "note") == "NotFound"
    assert refusal(client.document, "RemoveLink", "", "none") == "NotFound"
    assert refusal(client.document, "AddNode", "", "<media") == "BadEdit"
    assert refusal(client.document, "Edit", "saveBase", []) == "InvalidArgs"
    assert refusal(client.top, "Edit", "dance", []) == "InvalidArgs"


def test_an_id_that_is_presented_twice_has_two_paths(roda, client):
    client.start(roda.document(port("one", "two") + context("one", port("a"), media("a"))
                               + context("two", refer="one")))
    assert [node.get("name") for node in client.introspect(DOC).findall("node")] == ["a", "a__2"]


def test_settings(client):
    assert refusal(client.top, "GetSetting", "user.team") == "NotFound"
    assert refusal(client.top, "SetSetting", "", "x") == "InvalidArgs"
    client.top("SetSetting", "user.team", "Sol")
    client.wait_for("SettingChanged", TOP, "user.team", "Sol")
    assert client.top("GetSetting", "user.team") == ("Sol",)
    (settings,) = client.top("ListSettings")
    assert settings["user.team"] == "Sol" and list(settings) == sorted(settings)


def test_a_crowd_signals_only_to_followers(roda, client):
    ids = [f"m{number}" for number in range(1100)]
    client.start(roda.document(port(*ids) + "".join(map(media, ids))))
    client.wait_for("InterfacesAdded", TOP, DOC)
    client.document("RemoveNode", "", "m0")
    assert len(client.introspect(DOC).findall("node")) == 1099
    assert not {"InterfacesAdded", "InterfacesRemoved"} & client.drain()
    client.call(TOP, MANAGER, "GetManagedObjects")
    client.document("RemoveNode", "", "m1")
    client.wait_for("InterfacesRemoved", TOP, f"{DOC}/m1")


def test_players_are_tapped_only_while_someone_asks(served, client, colours):
    def is_tapped():
        client.drain()
        client.document("Stop")
        client.document("Start")
        return "PlayerMessage" in client.drain()

    client.start(colours)
    assert not is_tapped()
    other = Client(served.address)
    for each in client, other:
        each.top("MonitorPlayers", True)
    client.top("MonitorPlayers", False)
    assert is_tapped()
    name = other.bus.get_unique_name()
    other.bus.close_sync(None)
    client.wait_for("NameOwnerChanged", "/org/freedesktop/DBus", name, name, "")
    assert not is_tapped()


def test_the_walk_through(roda, session_bus):
    blocks = re.findall(r"```sh\n(.*?)```", (SOURCES / "docs/bus.md").read_text(), re.S)
    receiver = Receiver(roda, roda.spawn("serve", "--headless", "--trace", "-"))
    receiver.wait_for_message(BUS_NOTE)
    shell = subprocess.run([shutil.which("sh"), "-ec", "".join(blocks)], cwd=roda.folder,
                           env=roda.env, text=True, capture_output=True, timeout=PATIENCE)
    assert shell.returncode == 0, shell.stderr
    assert f"{BASE}/news/headline\n" in shell.stdout and "weather" in shell.stderr
    assert shell.stdout.endswith('s "occurring"\ns "text"\nrefused\n')
    run = receiver.finish()
    assert run.status == 0 and run.messages == []
    assert run.times("headline", "stops", "attribution", "background")
    assert roda.trace("edited.ncl", "1 key RED").times("headline", "starts") == [1]
