"""Stands in for the formatter: spawns one compositor or player and speaks its interface."""
import contextlib
import os
import select
import socket
import subprocess
import time
import uuid

from gi.repository import Gio, GLib

PATIENCE = 20  # seconds; only a failing test ever waits this long
WORK_PATIENCE = 3 * PATIENCE  # for what takes seconds of a processor, which others may be sharing


def run_until(condition, patience=PATIENCE):
    """Dispatch bus messages until condition() gives something true, and return that."""
    deadline = time.monotonic() + patience
    alarm = GLib.timeout_add_seconds(patience + 1, lambda: True)
    try:
        while not (result := condition()):
            assert time.monotonic() < deadline, "the awaited event never came"
            GLib.MainContext.default().iteration(True)
        return result
    finally:
        GLib.source_remove(alarm)


def readable(files, seconds):
    """Those that are so within that time, or ever if it is None. select() takes few descriptors."""
    poll = select.poll()
    for file in files:
        poll.register(file, select.POLLIN)
    ready = dict(poll.poll(None if seconds is None else 1000 * max(seconds, 0)))
    return [file for file in files if file.fileno() in ready]


_on_buses = []


def join_bus(address):
    """A connection that lasts until the test ends."""
    flags = Gio.DBusConnectionFlags
    _on_buses.append(Gio.DBusConnection.new_for_address_sync(
        address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION, None, None))
    return _on_buses[-1]


def leave_buses():
    """Python cannot collect a connection that holds a callback."""
    while _on_buses:
        with contextlib.suppress(GLib.Error):
            _on_buses.pop().close_sync(None)


class Peer:
    def __init__(self, command, interface, env=None, wayland=None, **popen):
        """`wayland` is a socket for the child to get as WAYLAND_SOCKET."""
        self.interface = f"tv.roda.{interface}"
        self.path = f"/tv/roda/{interface}"
        self.signals = []
        name = f"roda-test-{uuid.uuid4()}"
        env = {**(os.environ if env is None else env), "LISTEN_FDS": "1"}
        if wayland:
            env["WAYLAND_SOCKET"] = "4"
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind("\0" + name)
            listener.listen()
            # Passed as standard streams, since subprocess cannot choose other numbers.
            moves = "3<&0 </dev/null" + (" 4<&1 >&2" if wayland else "")
            self.process = subprocess.Popen(
                ["sh", "-c", f'exec "$@" {moves}', "sh", *command],
                stdin=listener, stdout=wayland, env=env, **popen)
        self.connection = Gio.DBusConnection.new_for_address_sync(
            f"unix:abstract={name}", Gio.DBusConnectionFlags.AUTHENTICATION_CLIENT, None, None)
        # As the formatter does: libdbus loses a descriptor that comes with the handshake.
        self.connection.call_sync(None, "/", "org.freedesktop.DBus.Peer", "Ping", None, None,
                                  Gio.DBusCallFlags.NONE, PATIENCE * 1000, None)
        self.connection.signal_subscribe(
            None, self.interface, None, self.path, None, Gio.DBusSignalFlags.NONE,
            lambda *message: self.signals.append((message[4], message[5].unpack())))

    def call_with_fds(self, method, signature="", *arguments, fds=()):
        """An "h" argument is an index into `fds`; an "h" result, into the list returned."""
        sent = Gio.UnixFDList()
        for fd in fds:
            sent.append(fd)
        results, received = self.connection.call_with_unix_fd_list_sync(
            None, self.path, self.interface, method, GLib.Variant(f"({signature})", arguments),
            None, Gio.DBusCallFlags.NONE, PATIENCE * 1000, sent, None)
        return results.unpack(), received.steal_fds() if received else []

    def call(self, method, signature="", *arguments, fds=()):
        return self.call_with_fds(method, signature, *arguments, fds=fds)[0]

    def wait_for(self, signal, matches=lambda *arguments: True):
        """Return the arguments of the next such signal, and forget the signals up to it."""
        def found():
            return next((place + 1 for place, (name, arguments) in enumerate(self.signals)
                         if name == signal and matches(*arguments)), None)
        count = run_until(found)
        arguments = self.signals[count - 1][1]
        del self.signals[:count]
        return arguments

    def close(self):
        """Hang up, which the peer must take as its cue to exit. Returns its exit status."""
        if not self.connection.is_closed():
            self.connection.close_sync(None)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
