"""A player with no picture, which does what its content's name says once that is started.

With an argument it is a service of that name on the bus that started it.
"""
import os
import socket
import sys
import time
from pathlib import PurePath

from gi.repository import Gio, GLib

PATH, INTERFACE = "/tv/roda/Player1", "tv.roda.Player1"
deeds = {}
pings = {}  # by object, since its start


def emit(connection, name, signature, *arguments):
    connection.emit_signal(None, PATH, INTERFACE, name, GLib.Variant(f"({signature})", arguments))


def spin(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        pass


def flood(connection, number):
    """Straight into the socket, since GDBus is too slow for it on a loaded machine."""
    message = Gio.DBusMessage.new_signal(PATH, INTERFACE, "Position")
    message.set_body(GLib.Variant("(uxxb)", (number, 0, 0, False)))
    message.set_serial(1)
    connection.flush_sync(None)
    with socket.socket(fileno=os.dup(connection.get_stream().get_socket().get_fd())) as raw:
        raw.settimeout(60)
        raw.sendall(message.to_blob(0) * 500)
    return True


def misbehave(connection, deed, number):
    {
        "crash": lambda: os._exit(3),
        "hang-up": lambda: (connection.set_exit_on_close(False), connection.close_sync(None)),
        "sleep": lambda: time.sleep(600),
        "spin": lambda: spin(600),
        "flood": lambda: GLib.idle_add(flood, connection, number),
        "steal": lambda: [emit(connection, "Ended", "u", other) for other in range(number + 1, 99)],
        "wrong-signal": lambda: emit(connection, "Ended", "s", "now"),
        "future": lambda: emit(connection, "Position", "uxxb", number, 0, 2**62, True),
        "bad-word": lambda: emit(connection, "Transition", "ussss", number, "presentation", "",
                                 "explodes", ""),
        "edit": lambda: emit(connection, "EditRequested", "usasx", number, "stopDocument", [], 0),
        "end": lambda: emit(connection, "Ended", "u", number),
    }.get(deed, lambda: None)()


def serve(connection, call):
    method, reply = call.get_member(), call.new_method_reply()
    number, *rest = call.get_body().unpack() if call.get_body() else [0]
    if method == "Prepare":
        deeds[number] = PurePath(rest[0]).stem
        if deeds[number] == "slow":
            spin(5)
        visual = GLib.Variant(*("s", "no") if deeds[number] == "wrong-fact" else ("b", False))
        reply.set_body(GLib.Variant("(a{sv})", [{"visual": visual}]))
    elif method == "Start" and deeds[number] == "wrong-reply":
        reply.set_body(GLib.Variant("(i)", [1]))
    connection.send_message(reply, 0)
    if method == "Start":
        connection.flush_sync(None)
        pings[number] = 0
        misbehave(connection, deeds[number], number)
    elif method == "Ping":
        for each in pings:
            pings[each] += 1
            if deeds[each] == "end-when-drowsy" and pings[each] == 2:
                emit(connection, "Ended", "u", each)


def to_main_loop(connection, message, is_incoming):
    if is_incoming and message.get_interface() == INTERFACE:
        GLib.idle_add(serve, connection, message, priority=GLib.PRIORITY_HIGH)
        return None
    return message


def main():
    flags = Gio.DBusConnectionFlags
    if sys.argv[1:]:
        connection = Gio.bus_get_sync(Gio.BusType.SESSION)
    else:
        client = Gio.Socket.new_from_fd(socket.socket(fileno=3).accept()[0].detach())
        connection = Gio.DBusConnection.new_sync(
            client.connection_factory_create_connection(), Gio.dbus_generate_guid(),
            flags.AUTHENTICATION_SERVER | flags.DELAY_MESSAGE_PROCESSING)
    connection.add_filter(to_main_loop)
    connection.set_exit_on_close(True)
    connection.start_message_processing()
    for name in sys.argv[1:]:
        Gio.bus_own_name_on_connection(connection, name, Gio.BusNameOwnerFlags.NONE)
    GLib.MainLoop().run()


if __name__ == "__main__":
    main()
