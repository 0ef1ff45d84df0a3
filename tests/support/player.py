"""A real player on a real compositor, with the test in the formatter's place."""
import contextlib
import re
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from gi.repository import Gio, GLib

from support.display_servers import bare_environment
from support.paths import BUILD, SUPPORT
from support.peer import Peer, run_until
from support.screen import Screen, showing

BOX = (0, 0, 160, 120)
UNAVAILABLE = "tv.roda.Error.Unavailable"
INVALID_ARGS = "org.freedesktop.DBus.Error.InvalidArgs"
# Under LeakSanitizer, two libraries lose something once: fontconfig part of its configuration, and
# GLib its first table of quarks, from so early on that no suppression can name it.
LSAN_OPTIONS = (f"suppressions={SUPPORT / 'player-leaks.supp'}:"
                "print_suppressions=0:exitcode=0")
QUARK_LEAK = re.compile(r"\n=+\n[^\n]*LeakSanitizer.*: 16384 byte\(s\) leaked in 1 alloc.*", re.S)
TYPES = {bool: "b", int: "u", float: "d", str: "s"}


def typed(values):
    return {key: value if isinstance(value, GLib.Variant)
            else GLib.Variant({"offset": "x", "content": "h"}.get(key, TYPES[type(value)]), value)
            for key, value in values.items()}


def uri_of(source):
    return source.as_uri() if isinstance(source, Path) else source


@contextlib.contextmanager
def refused(name, cause=""):
    with pytest.raises(GLib.Error) as refusal:
        yield
    assert Gio.DBusError.get_remote_error(refusal.value) == name
    assert cause in refusal.value.message


def near(pixel, color, tolerance=6):
    return all(abs(actual - wanted) <= tolerance for actual, wanted in zip(pixel, color))


def ffmpeg(path, *arguments):
    subprocess.run(["ffmpeg", "-v", "error", "-nostdin", *map(str, arguments), path], check=True)
    return path


class Player(Peer):
    """With no `screen` it has no compositor. Whatever it leaves on standard error fails a test."""

    def __init__(self, name, screen=None, **environment):
        self.screen = screen
        self.last_object = 0
        self.log = tempfile.TemporaryFile("a+")
        ours, theirs = socket.socketpair()
        with ours, theirs:
            if screen:
                screen.call("AddClient", "uh", 1, 0, fds=[theirs.fileno()])
            environment = {"RODA_AUDIO_SINK": "fakesink sync=true", "LSAN_OPTIONS": LSAN_OPTIONS,
                           **environment}
            super().__init__([BUILD / f"roda-player-{name}"], "Player1", stderr=self.log,
                             env=bare_environment(**environment), wayland=ours if screen else None)
        self.call("Ping")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        outcome = self.close(), QUARK_LEAK.sub("", self.take_messages())
        self.log.close()
        assert outcome == (0, ""), outcome

    take_messages = Screen.take_messages

    def send(self, method, signature, *arguments):
        """Call without waiting. The list returned will get the results or the error."""
        answer = []

        def answered(connection, result):
            try:
                answer.append(connection.call_finish(result).unpack())
            except GLib.Error as error:
                answer.append(Gio.DBusError.get_remote_error(error))
        self.connection.call(None, self.path, self.interface, method,
                             GLib.Variant(f"({signature})", arguments), None,
                             Gio.DBusCallFlags.NONE, -1, None, answered)
        return answer

    def _preparing(self, source, box, options, properties):
        number = self.last_object = self.last_object + 1
        title = f"surface {number}"
        if self.screen:
            fit = properties.get("fit", "fill")
            self.screen.commit({number: showing(title, box, size=box[2:], fit=fit, order=number,
                                                visible=False)})
        return ("Prepare", "usa{sv}a{sv}", number, uri_of(source), typed(properties),
                typed({"surface": title, **options}))

    def prepare(self, source, box=BOX, options={}, fds=(), **properties):
        """Prepare the next object and, if it can be seen, show it."""
        (content,) = self.call(*self._preparing(source, box, options, properties), fds=fds)
        if content["visual"]:
            self.screen.commit({self.last_object: {"visible": True}})
        return Object(self, self.last_object, content)

    def send_prepare(self, source, box=BOX):
        return self.send(*self._preparing(source, box, {}, {}))

    def probe(self, source, fds=(), **options):
        return self.call("Probe", "sa{sv}", uri_of(source), typed(options), fds=fds)[0]

    def take_signals(self, name):
        """All that it has sent so far."""
        run_until(self.send("Ping", "").__len__)
        taken = [arguments for signal, arguments in self.signals if signal == name]
        self.signals[:] = [signal for signal in self.signals if signal[0] != name]
        return taken

    def wait_for_picture(self, matches):
        """Nothing announces a frame, so this looks at the screen until it is as wanted."""
        ticker = GLib.timeout_add(10, lambda: True)
        try:
            run_until(lambda: matches(self.screen.shot()))
        finally:
            GLib.source_remove(ticker)

    def frame_sizes(self):
        """The length in pixels of each frame that it has mapped, rounded up to a page."""
        lines = Path(f"/proc/{self.process.pid}/maps").read_text().splitlines()
        ranges = [line.split()[0].split("-") for line in lines if "roda-frame" in line]
        return [(int(end, 16) - int(begin, 16)) // 4 for begin, end in ranges]


class Object:
    def __init__(self, player, number, content):
        self.player = player
        self.number = number
        self.content = content

    def start(self, offset=0, anchor=""):
        self.player.call("Start", "usx", self.number, anchor, offset)
        return self

    def act(self, *methods):
        for method in methods:
            self.player.call(method, "us", self.number, "")

    def set(self, **properties):
        self.player.call("SetProperties", "ua{sv}", self.number, typed(properties))

    def resize(self, box):
        screen = self.player.screen
        screen.presented(screen.commit({self.number: {"box": box, "size": box[2:]}},
                                       deadline=10_000_000))

    def press(self, key, times=1):
        for pressed in (True, False) * times:
            self.player.call("Key", "usb", self.number, key, pressed)

    def add_event(self, anchor, **area):
        keys = {key.replace("_", "-"): value for key, value in area.items()}
        self.player.call("AddEvent", "usa{sv}", self.number, anchor, typed(keys))

    def release(self):
        self.player.call("Release", "u", self.number)
        self.player.screen.commit(removed=[self.number])


@contextlib.contextmanager
def player_on_screen(name, size=BOX[2:], **environment):
    with Screen(size) as screen, Player(name, screen, **environment) as player:
        yield player
