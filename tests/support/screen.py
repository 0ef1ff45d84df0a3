"""Drives a real roda-compositor as the formatter does, and reads its pixels."""
import os
import re
import socket
import tempfile
import time

from gi.repository import GLib
from PIL import Image, ImageChops

from support import wayland_client
from support.display_servers import bare_environment, eventually
from support.paths import BUILD
from support.peer import Peer, run_until
from support.receiver import read_each

BLACK, WHITE = (0, 0, 0), (255, 255, 255)
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
ALL, BOX = (0, 0, 160, 120), (20, 10, 80, 60)  # of the usual screen
SECOND = 1_000_000
FOR_EVER = 3600 * SECOND

LAYER_TYPES = {
    "parent": "u", "client": "u", "surface": "s", "size": "(ii)", "visible": "b", "box": "(iiii)",
    "space": "(ii)", "z": "i", "order": "t", "opacity": "d", "fit": "s", "background": "u",
    "border-width": "i", "border-color": "u", "start": "x", "duration": "x", "held": "b",
    "deadline": "x",
}
TRANSITION_TYPES = {
    **LAYER_TYPES, "type": "s", "subtype": "s", "from": "d", "to": "d", "out": "b", "reverse": "b",
    "color": "u", "columns": "u", "rows": "u", "border-width": "u", "border-blend": "b",
}


def variants(keys, types=LAYER_TYPES):
    """Type a dictionary for the bus. In a key, "_" stands for "-"."""
    def variant(key, value):
        if isinstance(value, dict):
            inner = TRANSITION_TYPES if key == "transition" else LAYER_TYPES
            return GLib.Variant("a{sv}", variants(value, inner))
        return value if isinstance(value, GLib.Variant) else GLib.Variant(types[key], value)
    named = {key.replace("_", "-"): value for key, value in keys.items()}
    return {key: variant(key, value) for key, value in named.items()}


def argb(color, alpha=255):
    return alpha << 24 | color[0] << 16 | color[1] << 8 | color[2]


def block(box, color, **keys):
    """The keys of a visible layer that is only a background."""
    return {"visible": True, "box": box, "background": argb(color), **keys}


def showing(title, box, **keys):
    """The keys of a visible layer with a surface of client 1."""
    return {"visible": True, "box": box, "client": 1, "surface": title, **keys}


def solid(color, size=(10, 10)):
    return Image.new("RGBA" if len(color) == 4 else "RGB", size, color)


def quarters(size):
    """Red, green, blue and white, in reading order."""
    image = Image.new("RGB", (2, 2))
    image.putdata([RED, GREEN, BLUE, WHITE])
    return image.resize(size, Image.NEAREST)


def now():
    return time.monotonic_ns() // 1000


def assert_same(actual, expected, tolerance=0):
    assert actual.size == expected.size
    difference = ImageChops.difference(actual, expected)
    worst = max(high for _, high in difference.getextrema())
    assert worst <= tolerance, f"off by {worst} within {difference.getbbox()}"


class Screen(Peer):
    def __init__(self, size=(160, 120), renderer="pixman", host=None):
        """`host` holds the variables that name a display server; with none, it is headless."""
        self.size = size
        self.serial = 0
        self.clients = []
        self.log = tempfile.TemporaryFile("w+")
        command = [BUILD / "roda-compositor", "--size", "{}x{}".format(*size)]
        if host is None:
            command.append("--headless")
        super().__init__(command, "Display1", stderr=self.log,
                         env=bare_environment(RODA_RENDERER=renderer, **host or {}))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        status = self.close()
        messages = self.take_messages()
        self.log.close()
        for client in self.clients:
            client.close()
        assert (status, messages) == (0, ""), f"exit status {status}: {messages}"

    def take_messages(self):
        """What it has said on standard error. Whatever a test leaves there fails it."""
        self.log.seek(0)
        messages = self.log.read()
        self.log.seek(0)
        self.log.truncate()
        return messages

    def connect(self, number=1):
        ours, theirs = socket.socketpair()
        with theirs:
            self.call("AddClient", "uh", number, 0, fds=[theirs.fileno()])
        self.clients.append(wayland_client.Client(ours))
        return self.clients[-1]

    def window(self, title, image=None):
        """A toplevel of the latest client."""
        client = self.clients[-1] if self.clients else self.connect()
        toplevel = wayland_client.Toplevel(client, title)
        if image:
            toplevel.draw(image)
            toplevel.client.roundtrip()
        return toplevel

    def commit(self, layers=None, removed=(), **options):
        self.serial += 1
        self.call("Commit", "ta{ua{sv}}aua{sv}", self.serial,
                  {number: variants(keys) for number, keys in (layers or {}).items()},
                  list(removed), variants(options))
        return self.serial

    def presented(self, serial):
        """Wait for the frame with that commit, and return its moment."""
        return self.wait_for("Presented", lambda shown, moment: shown >= serial)[1]

    def send(self, method, signature, *arguments):
        """Make a call and see it into the socket, without waiting for the reply."""
        self.connection.call(None, self.path, self.interface, method,
                             GLib.Variant(f"({signature})", arguments), None, 0, -1, None, None)
        self.connection.flush_sync(None)

    def received(self):
        """The signals that have come so far and were not waited for."""
        while GLib.MainContext.default().iteration(False):
            pass
        return self.signals

    def start_shot(self):
        """Ask for a screenshot. The list returned gets the image when it comes."""
        def finish(connection, result):
            reply, fds = connection.call_with_unix_fd_list_finish(result)
            index, width, height, stride = reply.unpack()
            with os.fdopen(fds.steal_fds()[index], "rb") as file:
                images.append(
                    Image.frombytes("RGB", (width, height), file.read(), "raw", "BGRX", stride))
        images = []
        self.connection.call_with_unix_fd_list(
            None, self.path, self.interface, "Screenshot", None, None, 0, -1, None, None, finish)
        return images

    def shot(self):
        images = self.start_shot()
        return run_until(lambda: images)[0]

    def wait_until_asleep(self):
        """Fail unless it soon goes a third of a second without running at all."""
        def activity():
            return read_each(f"/proc/{self.process.pid}/task", lambda task: re.findall(
                r"ctxt_switches:.*|State:.*", (task / "status").read_text()))

        def look():
            before = activity()
            time.sleep(0.3)
            assert activity() == before and "running" not in str(before), "it keeps waking up"
        eventually(look)

    def picture(self, *patches):
        """A black screen with these (box, colour or image) pasted on it in order."""
        image = Image.new("RGB", self.size)
        for (x, y, width, height), content in patches:
            image.paste(content, (x, y, x + width, y + height))
        return image

    def expect(self, *patches, tolerance=0):
        assert_same(self.shot(), self.picture(*patches), tolerance)
