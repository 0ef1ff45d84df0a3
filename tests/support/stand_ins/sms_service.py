"""A tv.roda.Sms1 whose every correspondent but 000 answers in capitals, on the last port."""
from pathlib import Path

from gi.repository import Gio, GLib

CONTRACT = Path(__file__).resolve().parents[3] / "protocol/tv.roda.Sms1.xml"
ports, receives, inbox = [], [], []


def handle(bus, sender, path, interface, method, arguments, call):
    if method == "Receive":
        receives.append(call)
    elif method == "Send" and arguments[1] == "000":
        call.return_dbus_error("tv.roda.Error.Failed", "no credit")
    else:
        if method == "Register":
            ports.append(arguments[1])
        elif method == "Unregister":
            ports.remove(arguments[0])
        else:
            print(arguments[0], flush=True)
            inbox.append((arguments[1], ports[-1] if ports else 0, bytes(arguments[2]).upper()))
        call.return_value(None)
    while receives and inbox:
        receives.pop(0).return_value(GLib.Variant("(sqay)", inbox.pop(0)))


session = Gio.bus_get_sync(Gio.BusType.SESSION)
session.register_object("/tv/roda/Sms1",
                        Gio.DBusNodeInfo.new_for_xml(CONTRACT.read_text()).interfaces[0], handle)
Gio.bus_own_name_on_connection(session, "tv.roda.Sms1", 0, lambda *_: print("ready", flush=True))
GLib.MainLoop().run()
