"""A formatter that does on cue what the real one seldom does. ACT in its environment says what."""
import json
import os
import signal
import sys
import time
from pathlib import Path

from gi.repository import Gio, GLib

NAME, PATH = "tv.roda.Formatter1", "/tv/roda/Formatter1"
CONTRACT = Path(__file__).resolve().parents[3] / "protocol" / f"{NAME}.xml"
# `roda` gives a formatter 3 s to end, and up to 30 s while it is heard from.
TRICKLE, TRICKLE_SECONDS, BURST = 20, 3.5, 20_000
MANAGER = """<node><interface name="org.freedesktop.DBus.ObjectManager">
    <method name="GetManagedObjects"><arg type="a{oa{sa{sv}}}" direction="out"/></method>
    </interface></node>"""


def connect(address):
    flags = Gio.DBusConnectionFlags
    return Gio.DBusConnection.new_for_address_sync(
        address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION, None, None)


def take_name(bus):
    bus.call_sync("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus",
                  "RequestName", GLib.Variant("(su)", (NAME, 4)), None, 0, -1, None)


class StandIn:
    def __init__(self, act, address):
        self.act = act
        self.bus = connect(address)
        for xml in CONTRACT.read_text(), MANAGER:
            (interface,) = Gio.DBusNodeInfo.new_for_xml(xml).interfaces
            self.bus.register_object(PATH, interface, self.on_call)
        take_name(self.bus)

    def emit(self, name, signature, *arguments):
        self.bus.emit_signal(None, PATH, NAME, name, GLib.Variant(f"({signature})", arguments))

    def tell(self, node, detail=""):
        self.emit("Transition", "sxsssss", "doc", 0, node, "presentation", "", "starts", detail)

    def on_call(self, bus, sender, path, interface, method, arguments, call):
        if method == "Present":
            call.return_value(GLib.Variant("(s)", ("doc",)))
            self.tell("present", json.dumps([sys.argv[3:], *arguments.unpack()]))
            self.emit("DocumentStarted", "sx", "doc", time.monotonic_ns() // 1000)
            self.emit("DocumentEnded", "s", "other" if self.act == "stay" else "doc")
        elif method == "Quit":
            for number in range(BURST if self.act == "burst" else 0):
                self.tell(f"n{number}")
                if number < TRICKLE:
                    time.sleep(TRICKLE_SECONDS / TRICKLE)
            bus.flush_sync(None)
            os._exit(0)
        elif method == "Screenshot":
            fds = Gio.UnixFDList.new_from_array([os.memfd_create("short")])
            call.return_value_with_unix_fd_list(GLib.Variant("(huuu)", (0, 9, 9, 36)), fds)
        elif method == "ListObjects":
            call.return_value(GLib.Variant("(aa{sv})", ([{
                "id": GLib.Variant("s", 'a"\\\n\x1bé'), "pid": GLib.Variant("d", 1),
                "later": GLib.Variant("ay", b"1")}],)))
        elif method == "ListSettings":
            call.return_value(GLib.Variant("(a{ss})", ({},)))
        elif method == "GetChannel":
            call.return_value(GLib.Variant("(a{sv})", ({},)))
        elif method == "GetManagedObjects":
            call.return_value(GLib.Variant("(a{oa{sa{sv}}})", ({
                "/a": {"tv.roda.Base1": {}}, "/a/b": {"tv.roda.Document1": {}}},)))
        else:
            call.return_dbus_error("tv.roda.Error.Unavailable", f"no {method} today")


if __name__ == "__main__":
    act, address = os.environ["ACT"], sys.argv[2]
    if address == os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        if act == "beaten":
            sys.exit(3)
        print("starting slowly", file=sys.stderr, flush=True)
        signal.pause()
    StandIn(act, address)
    GLib.MainLoop().run()
