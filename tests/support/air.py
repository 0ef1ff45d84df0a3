"""A broadcast whose pictures carry their numbers, its transmitter, and a look at the screen."""
import collections
import contextlib
import random
import socket
import threading
import time
from pathlib import Path
from typing import NamedTuple

from gi.repository import Gio
from PIL import Image

from support import markup, packed
from support.channels import NAME, TOP, Client
from support.display_servers import eventually
from support.markup import media, when
from support.peer import PATIENCE
from support.receiver import near
from support.tuner_host import free_port

WIDTH, HEIGHT, RATE = 256, 128, 25
STRIPES = 16
DATAGRAM_PACKETS = 7
CAROUSEL_PID, DATA_PIDS = 0x500, range(0x500, 0x503)
EDITS = {60: "white", 68: "red", 76: "yellow", 84: "aqua", 92: "fuchsia"}  # by frame
UPDATE, KILL = 4.5, 6.5  # seconds


def numbered(frame):
    """Eight bits and then their opposites, so that a damaged picture is not misread."""
    stripes = Image.new("L", (STRIPES, 1))
    stripes.putdata([255 * ((frame >> bit % 8 & 1) ^ bit // 8) for bit in range(STRIPES)])
    return stripes.convert("RGB")


def frame_in(shot, scale):
    """The number of the video's picture, if it fills that much of the screen from the top left."""
    pixels = [shot.getpixel((int((stripe + 0.5) * WIDTH * scale / STRIPES),
                             int(HEIGHT * scale * 0.9))) for stripe in range(STRIPES)]
    bits = [1 if near(pixel, "white", 40) else 0 if near(pixel, "black", 40) else None
            for pixel in pixels]
    if None not in bits and bits[8:] == [1 - bit for bit in bits[:8]]:
        return sum(bit << place for place, bit in enumerate(bits[:8]))


def make_broadcast(roda, seconds):
    """Its application shrinks the video, has its lamp edited, is updated and is killed."""
    packed.programme(roda.folder / "av.ts", *map(numbered, range(seconds * RATE)), seconds=1 / RATE,
                     size=(STRIPES, 1),
                     options=["-g", "1", "-s", f"{WIDTH}x{HEIGHT}", "-sws_flags", "neighbor"])
    roda.image("app/banner.png", "blue")
    roda.image("later/banner.png", "lime")
    roda.image("app/clear.png", "#00000000")
    roda.file("app/ballast", random.Random(0).randbytes(80000))
    markup.write(
        roda, markup.port("tv", "banner", "lamp")
        + media("tv", src="sbtvd-ts://video", bounds="0,0,100%,100%")
        + media("banner", src="banner.png", bounds="0,50%,100%,50%", zIndex=1)
        + media("lamp", src="clear.png", bounds="50%,0,50%,50%", zIndex=1, background="gray")
        + when("onBegin banner", "set tv.bounds value=0,0,50%,50%"), name="app/main.ncl")
    roda.file("show.txt", "".join(
        f"{frame / RATE} edit setPropertyValue null doc lamp background {colour}\n"
        for frame, colour in EDITS.items()) + f"{UPDATE} update later\n{KILL} signal kill\n")
    roda.run("pack", "app", "--into", "av.ts", "--script", "show.txt", "-o", "air.ts")
    return packed.Stream(roda.folder / "air.ts")


class Sight(NamedTuple):
    full: int  # the frame that fills the screen, or None
    small: int  # the one in its top left quarter
    lamp: tuple
    banner: tuple


class Viewer(Client):
    """Looks at the screen far more often than `roda shot` could."""

    def __init__(self, receiver):
        super().__init__(receiver)
        self.seen = []

    def look(self):
        reply, fds = self.bus.call_with_unix_fd_list_sync(
            NAME, TOP, NAME, "Screenshot", None, None, Gio.DBusCallFlags.NONE, PATIENCE * 1000,
            None, None)
        _, width, height, stride = reply.unpack()
        with open(fds.steal_fds()[0], "rb") as file:
            shot = Image.frombytes("RGB", (width, height), file.read(), "raw", "BGRX", stride)
        self.seen.append(Sight(frame_in(shot, 1), frame_in(shot, 0.5),
                               shot.getpixel((WIDTH * 3 // 4, HEIGHT // 4)),
                               shot.getpixel((WIDTH // 4, HEIGHT * 3 // 4))))
        return self.seen[-1]

    def until(self, what, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition(self.look()):
            assert time.monotonic() < deadline, (what, self.seen[-1], self.receiver.stderr.all)
        return self.seen[-1]


class Transmitter(threading.Thread):
    """Sends a stream no faster than real time, and loses the same 1% of its datagrams every time.

    The programme never waits. The application's packets wait once they reach the stream's time
    `data_until`, so each phase of its life lasts until the test has seen it and moves that on.
    """

    def __init__(self, stream, port):
        super().__init__(daemon=True)
        self.stream, self.port = stream, port
        self.data_until = UPDATE - 0.1
        self.lost = []
        self.time_zero = time.monotonic() - stream.time_of(0)  # or later, if it is held up
        self._ended = threading.Event()

    def _datagrams(self):
        loss, waiting = random.Random(1), collections.deque()
        for place in range(0, len(self.stream.packets), DATAGRAM_PACKETS):
            due = self.stream.time_of(place)
            packets = self.stream.packets[place:place + DATAGRAM_PACKETS]
            if loss.random() < 0.01:
                self.lost += [(due, packed.pid_of(packet)) for packet in packets]
                continue
            data = [packet for packet in packets if packed.pid_of(packet) in DATA_PIDS]
            waiting.extend((due, packet) for packet in data)
            yield due, b"".join(
                [packet for packet in packets if packed.pid_of(packet) not in DATA_PIDS]
                + [waiting.popleft()[1] for _ in data if waiting[0][0] < self.data_until])

    def run(self):
        zero = self.time_zero
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for due, datagram in self._datagrams():
                if self._ended.wait(zero + due - time.monotonic()):
                    return
                if time.monotonic() > zero + due + 0.5:  # catching up could overflow the socket
                    zero = time.monotonic() - due
                if datagram:
                    sender.sendto(datagram, ("127.0.0.1", self.port))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *failure):
        self._ended.set()
        self.join()


@contextlib.contextmanager
def on_air(roda, stream):
    """A Viewer of a receiver that is tuned to a Transmitter, and that."""
    def is_listening():
        assert f":{port:04X} " in Path("/proc/net/udp").read_text()

    port = free_port()
    with roda.running(f"udp://127.0.0.1:{port}", size=f"{WIDTH}x{HEIGHT}") as receiver:
        viewer = Viewer(receiver)
        eventually(is_listening)
        with Transmitter(stream, port) as transmitter:
            yield viewer, transmitter
