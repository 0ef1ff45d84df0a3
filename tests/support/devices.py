"""Parents, joined receivers, and a device that speaks the server's protocol by hand.

    with parent(roda, document) as tv, Viewer(tv.url) as phone:
        phone.await_colour("red")
"""
import contextlib
import http.client
import io
import itertools
import math
import re
import socket
import struct
import subprocess
import time
import wave
from urllib.parse import quote, unquote, urlencode, urlsplit

from gi.repository import GLib
from PIL import Image

from support.bus_client import TOP, Client
from support.markup import media, tag
from support.peer import PATIENCE
from support.receiver import Receiver, near

JOIN_NOTE = re.compile(r"roda-devices: note: devices can join at (http://\S+)")
TEXT, CLOSE, PONG = 1, 8, 10


def screens(*classes, **attributes):
    """A head with a descriptor "onN" for the whole screen of each class."""
    return ("".join(tag("regionBase", tag("region", id=f"screen{each}"),
                        device=f"systemScreen({each})", **attributes) for each in classes)
            + tag("descriptorBase", *(tag("descriptor", id=f"on{each}", region=f"screen{each}")
                                      for each in classes)))


def picture(roda, id, colour, *children, on=0, **properties):
    """An object of one colour, on the whole screen of a class."""
    roda.image(f"{id}.png", colour)
    return media(id, *children, src=f"{id}.png", descriptor=f"on{on}" if on else None, **properties)


def tone(roda, name, hertz, seconds):
    """A sine at a quarter of full scale."""
    second = struct.pack("<48000h", *(round(8192 * math.sin(2 * math.pi * hertz * at / 48000))
                                      for at in range(48000)))
    with wave.open(str(roda.folder / name), "wb") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes(second * seconds)


@contextlib.contextmanager
def parent(roda, document, *steps, options=(), **more):
    """A Receiver with a `url`, whose document has started."""
    with roda.running(document, *steps, options=["--devices", "127.0.0.1:0", *options],
                      **more) as receiver:
        receiver.url = JOIN_NOTE.match(receiver.wait_for_message(JOIN_NOTE))[1]
        assert receiver.address
        yield receiver


@contextlib.contextmanager
def joined(roda, url, *options, size="160x120"):
    """A `roda join` that has caught up. It is ended afterwards."""
    process = roda.spawn("join", url, "--headless", "--trace", "-", "--size", size, *options)
    device = Receiver(roda, process)
    try:
        assert device.address
        yield device
    finally:
        process.terminate()
        process.wait(PATIENCE)


def await_shot(receiver, colour, where=(5, 5)):
    """For what another process brings about, with no event of its own to wait for."""
    deadline = time.monotonic() + PATIENCE
    while not near((shot := receiver.shot()).getpixel(where), colour, 24):
        assert time.monotonic() < deadline, f"{shot.getpixel(where)} never became {colour}"
    return shot


def lags(device, origin):
    """How many seconds each position that a device's players report is behind, with the player.

    `origin` is the moment, in microseconds, at which the parent was at position 0.
    """
    client = Client(device.address)
    client.top("MonitorPlayers", True)
    while True:
        pid, *_, member, text = client.wait_for("PlayerMessage", TOP)
        if member == "Position" and "true" in text:
            _, position, moment = map(int, re.findall(r"\b\d+", text))
            yield (moment - position - origin) / 1e6, pid


def await_in_time(reports, within, but_not=None):
    """Until one player's lag has been within some seconds three times running. Returns its pid."""
    run = 0
    for lag, player in itertools.islice(reports, 100):
        run = run + 1 if abs(lag) < within and player != but_not else 0
        if run == 3:
            return player
    raise AssertionError(f"it is still {lag} s behind")


def read_code(roda, image):
    """The text of the QR code in a picture, by ZBar; None if there is none."""
    image.save(roda.folder / "code.png")
    messages = subprocess.run(
        "gst-launch-1.0 -m filesrc location=code.png ! pngdec ! videoconvert ! zbar ! fakesink"
        .split(), cwd=roda.folder, env=roda.env, capture_output=True, text=True, check=True).stdout
    found = re.search(r'symbol=\(string\)"?([^,"]+)', messages)
    return found and found[1].replace("\\", "")


def request(url, target, method="GET", **more):
    """The response, read, with its `body`. `target` is sent exactly as it is."""
    with contextlib.closing(http.client.HTTPConnection(urlsplit(url).netloc,
                                                       timeout=PATIENCE)) as connection:
        connection.request(method, target, **more)
        response = connection.getresponse()
        response.body = response.read()
    return response


class Refused(Exception):
    """The HTTP status that came in place of a WebSocket."""


class Dropped(Exception):
    """The reason with which the server closed the WebSocket."""


class Viewer:
    """A device. It answers each message as it reads it, and counts the bytes."""

    def __init__(self, url, device_class=1, size=(160, 96), decodes=True, **fields):
        self.url, self.home, self.decodes = url, urlsplit(url).path + "/", decodes
        self.socket = socket.create_connection((urlsplit(url).hostname, urlsplit(url).port),
                                               PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.image, self.orders, self.bytes = None, [], 0
        query = urlencode({"version": 1, "class": device_class, "width": size[0],
                           "height": size[1], **fields})
        self.socket.sendall(
            f"GET {self.home}socket?{query} HTTP/1.1\r\nHost: tv\r\nUpgrade: websocket\r\n"
            "Connection: Upgrade\r\nSec-WebSocket-Key: cm9kYS1yb2RhLXJvZGEtcg==\r\n"
            "Sec-WebSocket-Version: 13\r\n\r\n".encode())
        head = b""
        while not head.endswith(b"\r\n\r\n"):
            head += self._take(1)
        if (status := int(head.split()[1])) != 101:
            self.close()
            raise Refused(status)
        _, self.secret, self.offer = self.await_message("W").decode().split(" ")

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.close()

    def close(self):
        self.socket.close()

    def _take(self, count):
        taken = bytearray()
        while len(taken) < count:
            try:
                more = self.socket.recv(count - len(taken))
            except ConnectionResetError:
                more = b""
            if not more:
                raise Dropped("")
            taken += more
        self.bytes += count
        return bytes(taken)

    def send(self, payload, opcode=TEXT):
        """One frame, masked with zeros."""
        length = (bytes([0x80 | len(payload)]) if len(payload) < 126
                  else struct.pack(">BH", 0xfe, len(payload)))
        self.socket.sendall(bytes([0x80 | opcode]) + length + bytes(4) + payload)

    def say(self, *words):
        self.send(" ".join(quote(str(word), safe="") for word in words).encode())

    def key(self, *keys):
        for key in keys:
            self.say("key", key, "down")
            self.say("key", key, "up")

    def tap(self, x, y):
        self.say("pointer", "press", x, y)
        self.say("pointer", "release", x, y)

    def read(self):
        """The kind and the body of the next message."""
        opcode, length = self._take(2)
        if length >= 126:
            length = int.from_bytes(self._take(2 if length == 126 else 8), "big")
        frame = self._take(length)
        if opcode & 15 == CLOSE:
            raise Dropped(frame[2:].decode())
        if opcode & 15 == PONG:
            return "", frame
        kind, body = chr(frame[0]), frame[5:]
        with contextlib.suppress(ConnectionError):
            self.say("got", int.from_bytes(frame[1:5], "big"))
        if kind == "P" and self.decodes:
            self._draw(body)
        elif kind == "O":
            self.orders += GLib.Variant.new_from_bytes(GLib.VariantType("a(suv)"),
                                                       GLib.Bytes(body), False).unpack()
        return kind, body

    def _draw(self, body):
        size, at = struct.unpack_from(">II", body), 8
        if not self.image or self.image.size != size:
            self.image = Image.new("RGB", size)
        while at < len(body):
            top, length = struct.unpack_from(">II", body, at)
            self.image.paste(Image.open(io.BytesIO(body[at + 8:at + 8 + length])), (0, top))
            at += 8 + length

    def await_message(self, kind):
        while (message := self.read())[0] != kind:
            pass
        return message[1]

    def catch_up(self):
        """The kinds of the messages that come before the answer to a question."""
        self.say("time", 0)
        return list(iter(lambda: self.read()[0], "W"))

    def await_colour(self, colour, where=(0.5, 0.5)):
        while not (self.image and near(self.image.getpixel(
                (int(where[0] * self.image.width), int(where[1] * self.image.height))),
                colour, 24)):
            self.read()

    def await_open(self, id):
        """The number of the object, and the names of its files."""
        while True:
            for name, number, (keys, *_) in self.orders:
                if name == "open" and keys["id"] == id:
                    return number, [unquote(place.partition("/")[2]) for place, *_ in keys["files"]]
            self.read()

    def await_order(self, name, number):
        while not (found := [each[2] for each in self.orders if each[:2] == (name, number)]):
            self.read()
        return found[-1]

    def await_origin(self, id):
        """The moment at which the object was at position 0."""
        _, position, moment = self.await_order("start", self.await_open(id)[0])
        return moment - position

    def fetch(self, number, index):
        return request(self.url, f"{self.home}files/{self.secret}/{number}/{index}")

    def await_drop(self):
        try:
            while True:
                self.read()
        except Dropped as dropped:
            return str(dropped)
