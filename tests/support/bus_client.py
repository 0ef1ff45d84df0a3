"""A client of the receiver's public bus interface."""
import uuid
from xml.etree import ElementTree

from gi.repository import Gio, GLib

from support.peer import PATIENCE, join_bus, run_until

NAME, TOP = "tv.roda.Formatter1", "/tv/roda/Formatter1"
BASE = f"{TOP}/base/default"
DOC = f"{BASE}/doc"
MANAGER, PROPERTIES = "org.freedesktop.DBus.ObjectManager", "org.freedesktop.DBus.Properties"


class Client:
    def __init__(self, address):
        self.bus = join_bus(address)
        self.signals = []
        self.bus.signal_subscribe(
            None, None, None, None, None, Gio.DBusSignalFlags.NONE,
            lambda *message: self.signals.append((message[4], message[2], *message[5].unpack())))

    def call(self, path, interface, method, *arguments):
        types = "".join({str: "s", list: "as", bool: "b"}[type(each)] for each in arguments)
        return self.bus.call_sync(NAME, path, interface, method,
                                  GLib.Variant(f"({types})", arguments), None,
                                  Gio.DBusCallFlags.NONE, PATIENCE * 1000, None).unpack()

    def top(self, method, *arguments):
        return self.call(TOP, NAME, method, *arguments)

    def document(self, method, *arguments):
        return self.call(DOC, "tv.roda.Document1", method, *arguments)

    def properties(self, path):
        return self.call(path, PROPERTIES, "GetAll", "")[0]

    def introspect(self, path):
        (xml,) = self.call(path, "org.freedesktop.DBus.Introspectable", "Introspect")
        return ElementTree.fromstring(xml)

    def walk(self, path=TOP):
        node = self.introspect(path)
        yield path, node
        for child in node.findall("node"):
            yield from self.walk(f"{path}/{child.get('name')}")

    def wait_for(self, *start):
        """Return the rest of the first signal that starts so, and forget it."""
        found = run_until(lambda: next((each for each in self.signals
                                        if each[:len(start)] == start), None))
        self.signals.remove(found)
        return found[len(start):]

    def take_signals(self):
        """Return all the signals that were sent before now, and forget them."""
        mark = str(uuid.uuid4())
        self.top("SetSetting", "user.mark", mark)
        self.wait_for("SettingChanged", TOP, "user.mark", mark)
        taken, self.signals = self.signals, []
        return taken

    def drain(self):
        """As take_signals, but only their names."""
        return {each[0] for each in self.take_signals()}

    def start(self, document):
        self.call(BASE, "tv.roda.Base1", "AddDocument", str(document))
        self.document("Start")
