"""Stands in for the formatter towards one real roda-tuner, and records its calls."""
import contextlib
import os
import signal
import socket
import subprocess
import time
import uuid
from pathlib import Path
from typing import NamedTuple

from gi.repository import Gio, GLib

from support.paths import BUILD, SOURCES
from support.peer import PATIENCE, run_until
from support.preload import preloading
from support.receiver import INHERITED

CONTRACT = SOURCES / "protocol/tv.roda.Channel1.xml"
INTERFACE, PATH = "tv.roda.Channel1", "/tv/roda/Formatter1/channel"
_port_claims = []


class Call(NamedTuple):
    method: str
    arguments: tuple
    moment: float
    files: dict  # what each folder that it names held then


def read_folder(folder):
    return {str(path.relative_to(folder)): path.read_bytes()
            for path in Path(folder).rglob("*") if path.is_file()}


def free_port():
    """A UDP port that stays free: the kernel hands it to nobody, and no other test takes it."""
    automatic = int(Path("/proc/sys/net/ipv4/ip_local_port_range").read_text().split()[0])
    for port in range(automatic - 2, 1024, -2):  # RTCP takes the odd one above
        claim = socket.socket(socket.AF_UNIX)
        with contextlib.suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            claim.bind(f"\0roda-test-port-{port}")
            probe.bind(("127.0.0.1", port))
            _port_claims.append(claim)
            return port
        claim.close()
    raise AssertionError("no port is free")


@contextlib.contextmanager
def stopped(pid):
    """What is sent to the process meanwhile reaches it together, however slowly it is sent."""
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


class Host:
    """With `holds`, the first SetServices is answered only by release().

    With `steady`, the tuner has a clock of its own that no stall moves. It then reads a file in the
    same steps every time, and its moments cannot be compared with the test's.
    """

    def __init__(self, source, folder, *options, holds=False, steady=False):
        self.calls, self.folder, self._held = [], folder, [] if holds else None
        folder.mkdir()
        name = f"roda-test-{uuid.uuid4()}"
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind("\0" + name)
            listener.listen()
            self.process = subprocess.Popen(
                ["sh", "-c", 'exec "$@" 3<&0 </dev/null', "sh", BUILD / "roda-tuner",
                 "receive", source, folder, *options],
                stdin=listener, stderr=subprocess.PIPE, text=True, errors="replace",
                env={"LISTEN_FDS": "1", "G_DEBUG": "fatal-criticals",
                     **{key: os.environ[key] for key in os.environ if INHERITED.fullmatch(key)},
                     **(preloading("steady-clock") if steady else {})})
        flags = Gio.DBusConnectionFlags
        self.connection = Gio.DBusConnection.new_for_address_sync(
            f"unix:abstract={name}", flags.AUTHENTICATION_CLIENT | flags.DELAY_MESSAGE_PROCESSING,
            None, None)
        (interface,) = Gio.DBusNodeInfo.new_for_xml(CONTRACT.read_text()).interfaces
        self.connection.register_object(PATH, interface, self._record)
        self.connection.start_message_processing()
        self.wait_for("SetSignal")

    def _record(self, connection, sender, path, interface, method, arguments, invocation):
        arguments = arguments.unpack()
        roots = [each["root"] for each in arguments[0]
                 if "root" in each] if method == "SetApplications" else []
        self.calls.append(Call(method, arguments, time.monotonic(),
                               {root: read_folder(root) for root in roots}))
        if method == "SetServices" and self._held is not None:
            self._held.append(invocation)
        else:
            invocation.return_value(None)

    def release(self):
        for invocation in self._held:
            invocation.return_value(None)
        self._held = None

    def all(self, method):
        return [call.arguments for call in self.calls if call.method == method]

    def wait_for(self, method, matches=lambda *arguments: True):
        return run_until(lambda: next((call for call in self.calls if call.method == method
                                       and matches(*call.arguments)), None))

    def wait_for_signal(self, *states):
        """Returns the cause."""
        return self.wait_for("SetSignal", lambda state, cause: state in states).arguments[1]

    def information(self, topic):
        return [records for name, records in self.all("SetInformation") if name == topic][-1]

    def edits(self):
        return [(command, *arguments) for command, arguments, _ in self.all("Edit")]

    def applications(self):
        """Each state that was set: the control code and the files of each, by id."""
        return [{each["id"]: (each["control"], call.files.get(each.get("root")))
                 for each in call.arguments[0]}
                for call in self.calls if call.method == "SetApplications"]

    def feed(self, *pids):
        ours, theirs = socket.socketpair()
        message = Gio.DBusMessage.new_signal(PATH, INTERFACE, "Feed")
        message.set_body(GLib.Variant("(haq)", (0, pids)))
        with theirs:
            descriptors = Gio.UnixFDList()
            descriptors.append(theirs.fileno())
        message.set_unix_fd_list(descriptors)
        self.connection.send_message(message, Gio.DBusSendMessageFlags.NONE)
        self.ping()
        ours.settimeout(PATIENCE)
        return ours

    def ping(self):
        """The tuner has dealt with all that was sent before."""
        self.connection.call_sync(None, "/", "org.freedesktop.DBus.Peer", "Ping", None, None,
                                  Gio.DBusCallFlags.NONE, PATIENCE * 1000, None)

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        """Hanging up must end the tuner, and well. `messages` then has what it printed."""
        with contextlib.suppress(GLib.Error):
            self.connection.close_sync(None)
        try:
            self.messages = self.process.communicate(timeout=PATIENCE)[1]
        finally:
            self.process.kill()
        assert self.process.returncode == 0, self.messages


def receive_recording(folder, stream, *options):
    """The Host of a tuner that has played a stream to its end, or to the failure in its `cause`."""
    folder.mkdir(exist_ok=True)
    (folder / "in.ts").write_bytes(bytes(stream))
    with Host(folder / "in.ts", folder / "folder", *options, steady=True) as host:
        host.cause = host.wait_for_signal("ended", "failed")
        host.ping()
    return host
