"""A player that tries things, reports on standard error how each went, and refuses its content.

Its arguments are attempts, such as "read:/some/file"; "$CONTENT", "$ROOT", "$STORE" and "$DATA"
stand for what it was asked to prepare. Those that name none of these are made before it serves
anything. It imports nothing of the tests', which it may not read.
"""
import ctypes
import errno
import fcntl
import functools
import json
import mmap
import os
import resource
import signal
import socket
import struct
import subprocess
import sys
import termios
import time
import urllib.parse

from gi.repository import Gio, GLib

libc = ctypes.CDLL(None, use_errno=True)


def checked(result):
    if result < 0:
        raise OSError(ctypes.get_errno(), "")


def local_address(name):
    return "\0" + name[1:] if name.startswith("@") else name


def greet(family, address):
    with socket.socket(family) as connection:
        connection.connect(address)
        connection.sendall(b"hello")


def reaim(name):
    """A pair needs no socket(), and one of datagrams can send to any address."""
    socket.socketpair(type=socket.SOCK_DGRAM)[0].sendto(b"hello", local_address(name))


def wayland_globals(_):
    display = socket.socket(fileno=os.dup(int(os.environ["WAYLAND_SOCKET"])))
    display.setblocking(True)
    registry, done = 2, 3
    display.sendall(struct.pack("=IHHI", 1, 1, 12, registry) + struct.pack("=IHHI", 1, 0, 12, done))
    names = []
    with display, display.makefile("rb") as events:
        while (header := struct.unpack("=IHH", events.read(8)))[0] != done:
            body = events.read(header[2] - 8)
            if header[0] == registry:
                names.append(body[8:].partition(b"\0")[0].decode())
    return sorted(names)


def status(name):
    with open("/proc/self/status") as lines:
        return next(line.split()[1] for line in lines if line.startswith(f"{name}:"))


def leave_helper(_):
    if not (pid := os.fork()):
        os.closerange(0, 64)
        time.sleep(600)
        os._exit(0)
    return pid


def misdial(path):
    """Connects with no address, too little and too much of one, and no socket."""
    address = struct.pack("H", socket.AF_UNIX) + path.encode()
    with socket.socket(socket.AF_UNIX) as own:
        calls = [(own.fileno(), None, 16), (own.fileno(), address, 1), (own.fileno(), address, 2),
                 (-1, address, len(address)), (own.fileno(), address[:2] + b"a" * 200, 128)]
        return [libc.connect(*call) and errno.errorcode[ctypes.get_errno()] for call in calls]


def pester(_):
    """Leaves a process that asks for sockets without end, and is interrupted as it does."""
    if os.fork():
        return
    signal.signal(signal.SIGALRM, lambda *_: None)
    signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
    while True:
        libc.close(libc.socket(socket.AF_UNIX, socket.SOCK_STREAM, 0))


@functools.cache
def relay():
    flags = Gio.DBusConnectionFlags
    return Gio.DBusConnection.new_for_address_sync(
        os.environ["RODA_SMS_BUS"], flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION)


def call_through_relay(name):
    arguments = GLib.Variant("(ssay)", ("forged", "555", b"hello")) if "Sms" in name else None
    try:
        relay().call_sync(name, "/" + name.replace(".", "/"), name,
                          "Send" if arguments else "ListNames", arguments, None, 0, -1)
    except GLib.Error:
        return "refused"


def read(path):
    with open(path, "rb") as file:
        file.read(1)


def write(path):
    with open(path, "ab") as file:
        file.write(b"hello")


ATTEMPTS = {
    "read": read,
    "write": write,
    "list": lambda path: os.scandir(path).close(),
    "empty": lambda path: os.close(os.open(path, os.O_RDONLY | os.O_TRUNC)),
    "truncate": lambda path: os.truncate(path, 0),
    "remove": os.unlink,
    "chmod": lambda path: os.chmod(path, 0o777),
    "touch": os.utime,
    "run": lambda path: subprocess.run([path], check=True) and None,
    "tcp": lambda port: greet(socket.AF_INET, ("127.0.0.1", int(port))),
    "udp": lambda port: socket.socket(type=socket.SOCK_DGRAM).sendto(
        b"hello", ("127.0.0.1", int(port))) and None,
    "unix": lambda name: greet(socket.AF_UNIX, local_address(name)),
    "datagram": reaim,
    "relay": call_through_relay,
    "signal": lambda pid: os.kill(int(pid) or os.getpid(), signal.SIGCONT),
    "limit": lambda pid: resource.prlimit(int(pid), resource.RLIMIT_CORE) and None,
    "peek": lambda pid: checked(libc.process_vm_readv(int(pid), None, 0, None, 0, 0)),
    "namespace": lambda _: checked(libc.unshare(0x10000000)),
    "outlive": lambda _: checked(libc.prctl(1, 0, 0, 0, 0)),
    "detach": lambda _: os.setpgid(0, 0),
    "type": lambda _: fcntl.ioctl(0, termios.TIOCSTI, b"x") and None,
    "allocate": lambda mib: mmap.mmap(-1, int(mib) << 20, flags=mmap.MAP_PRIVATE).close(),
    "misdial": misdial,
    "pester": pester,
    "helper": leave_helper,
    "wayland": wayland_globals,
    "status": status,
    "variable": lambda name: os.environ.get(name, ""),
    "rlimit": lambda name: resource.getrlimit(getattr(resource, f"RLIMIT_{name}"))[1],
}


def attempt(words):
    """Its value, "ok" if it has none, or the name of the error."""
    verb, _, subject = words.partition(":")
    try:
        value = ATTEMPTS[verb](subject)
    except OSError as error:
        return errno.errorcode[error.errno]
    return "ok" if value is None else value


def path_of(uri):
    return urllib.parse.unquote(urllib.parse.urlsplit(uri).path)


def report(uri, options):
    places = {"$CONTENT": path_of(uri), "$ROOT": path_of(options.get("root", "")),
              **{f"${name.upper()}": bytes(options.get(name, b"")).rstrip(b"\0").decode()
                 for name in ("store", "data")}}
    outcomes = dict(early, pid=os.getpid())
    for words in sys.argv[1:]:
        for name, place in places.items():
            if name in words:
                outcomes[words] = attempt(words.replace(name, place))
    os.write(2, f"probe: {json.dumps(outcomes)}\n".encode())


def answer(connection, call, is_incoming):
    if not is_incoming:
        return call
    if call.get_member() in ("Prepare", "Probe"):
        body = call.get_body().unpack()
        report(body[call.get_member() == "Prepare"], body[-1])
        reply = call.new_method_error_literal("tv.roda.Error.Unavailable", "it is only a probe")
    else:
        reply = call.new_method_reply()
        if call.get_interface() == "tv.roda.Player1" and call.get_member() == "Ping":
            reply.set_body(call.get_body())
    if not call.get_flags() & Gio.DBusMessageFlags.NO_REPLY_EXPECTED:
        connection.send_message(reply, 0)


def serve():
    client = Gio.Socket.new_from_fd(socket.socket(fileno=3).accept()[0].detach())
    flags = Gio.DBusConnectionFlags
    connection = Gio.DBusConnection.new_sync(
        client.connection_factory_create_connection(), Gio.dbus_generate_guid(),
        flags.AUTHENTICATION_SERVER | flags.DELAY_MESSAGE_PROCESSING
        | flags.AUTHENTICATION_ALLOW_ANONYMOUS)  # in a PID namespace, GIO cannot name its peer
    connection.add_filter(answer)
    connection.connect("closed", lambda *_: os._exit(0))
    connection.start_message_processing()
    GLib.MainLoop().run()


early = {words: attempt(words) for words in sys.argv[1:] if "$" not in words}
serve()
