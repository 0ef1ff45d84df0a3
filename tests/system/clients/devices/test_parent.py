"""What a joined receiver does with a parent that sends nonsense, or reaches for its files."""
import base64
import hashlib
import random
import re
import socket
import struct
import threading
import time

import pytest
from gi.repository import GLib

from support.devices import joined
from support.markup import area, media, port, write
from support.peer import PATIENCE

V = GLib.Variant
PLACE = "(iibbits(iiiiduui)(iiiiduui)xx(ssbddxxbuuuuu))"
AHEAD = 1000 * 10 ** 6  # the fake parent's clock, of this machine's
NO_EFFECT = ("", "", False, 0, 0, 0, 0, False, 0, 0, 0, 0, 0)


class FakeParent:
    """Welcomes one device, sends it batches of orders, and serves `files` by object and index."""

    def __init__(self, batches, files=None):
        self.batches, self.files, self.reports = batches, files or {}, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}/token/"
        self.heard = threading.Condition()
        threading.Thread(target=self.accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def accept(self):
        while True:
            try:
                connection, _ = self.listener.accept()
            except OSError:
                return
            threading.Thread(target=self.serve, args=[connection], daemon=True).start()

    def serve(self, connection):
        with connection, connection.makefile("rb") as stream:
            try:
                head = b"".join(iter(lambda: stream.readline().lstrip(b"\r\n"), b"")).decode()
                if file := re.search(r"/files/secret/(\d+)/(\d+)", head):
                    body = self.files.get((int(file[1]), int(file[2])), b"")
                    connection.sendall(b"HTTP/1.1 200 OK\r\nConnection: close\r\n"
                                       b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
                elif key := re.search(r"Sec-WebSocket-Key: (\S+)", head):
                    self.converse(connection, stream, key[1])
            except ConnectionError:
                pass

    def converse(self, connection, stream, key):
        def send(kind, body):
            length = (bytes([len(body) + 5]) if len(body) < 121
                      else struct.pack(">BH", 126, len(body) + 5))
            connection.sendall(b"\x82" + length + kind + bytes(4) + body)
        digest = hashlib.sha1(f"{key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11".encode()).digest()
        connection.sendall(b"HTTP/1.1 101 Yes\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
                           b"Sec-WebSocket-Accept: %s\r\n\r\n" % base64.b64encode(digest))
        send(b"W", b"welcome secret no-view")
        for batch in self.batches:
            send(b"O", V("a(suv)", batch).get_data_as_bytes().get_data())
        while start := stream.read(2):
            length = start[1] & 127
            length = length if length < 126 else int.from_bytes(stream.read(2), "big")
            mask = stream.read(4)
            masked = stream.read(length)
            words = bytes(byte ^ mask[at % 4] for at, byte in enumerate(masked)).split()
            if words[:1] == [b"time"]:
                send(b"W", b"time %s %d" % (words[1], time.monotonic_ns() // 1000 + AHEAD))
            elif words[:1] == [b"report"]:
                with self.heard:
                    self.reports.append((int(words[1]), words[3].decode()))
                    self.heard.notify_all()

    def await_report(self, number, kind):
        with self.heard:
            assert self.heard.wait_for(lambda: (number, kind) in self.reports, PATIENCE)


def opening(number, source=None, files=(), **keys):
    keys = dict(keys, id=V("s", f"object{number}"), document=V("s", "app/main.ncl"),
                files=V("a(sts)", [(place, 1, "stamp") for place in files]))
    return "open", number, V("(a{sv})", [keys if source is None
                                         else dict(keys, source=V("s", source))])


def test_the_parent_s_clock_need_not_be_this_machine_s(roda):
    began = time.monotonic_ns() // 1000 + AHEAD - 100 * 10 ** 6
    areas = [("area", 1, V("(s)", [area(f"at{second}", begin=f"{second}s")]))
             for second in (99, 200)]
    with (FakeParent([[opening(1), *areas, ("start", 1, V("(uxx)", (1, 0, began)))]]) as fake,
          joined(roda, fake.url) as device):
        device.wait_for("object1", "starts", anchor="at99")
        assert not device.quit().times("object1", "starts", anchor="at200")


def test_a_parent_reaches_no_file_of_the_device(roda):
    private = roda.image("private.png", "red")
    nested = write(roda, port("peek") + media("peek", src=str(private)), name="nested.ncl")
    climb = "app/" + "../" * 30 + str(roda.folder)[1:]
    look = (0, 0, 160, 120, 1, 0, 0, 0)
    with FakeParent([[opening(1, private.as_uri()), opening(2, f"{climb}/private.png"),
                      opening(3, "app/a.png", [f"{climb}/planted", str(roda.folder / "planted"),
                                               f"{climb}/planted".replace("/", "%2F")]),
                      opening(4, "app/nested.ncl", ["app/nested.ncl"], nested=V("b", True)),
                      ("place", 4, V(PLACE, (160, 120, True, False, 0, 0, "fill", look, look, 0, 0,
                                             NO_EFFECT))),
                      ("start", 4, V("(uxx)", (1, 0, 2 ** 55)))]],
                    {(4, 0): nested.read_bytes()}) as fake, joined(roda, fake.url) as device:
        for number in 1, 2, 3:
            fake.await_report(number, "failed")
        device.wait_for_message('"peek" is unavailable')
        assert device.shot().getcolors() == [(160 * 120, (0, 0, 0))]
    assert not (roda.folder / "planted").exists()


@pytest.mark.parametrize("value", [V("h", 0), V("ms", None), V("()", ()), V("a" * 40 + "i", [])])
def test_orders_that_are_not_plain_data_end_the_joining(roda, value):
    with FakeParent([[("properties", 1, V("(a{sv})", [{"name": value}]))]]) as fake:
        assert "cannot be read" in roda.run("join", fake.url, "--headless", status=1).stderr


def test_random_orders_leave_the_device_working(roda):
    pick = random.Random(1).choice
    picture = roda.image("a.png", "red").read_bytes()
    nested = write(roda, port("a", id="door") + media("a", explicitDur="0.01s") + port("b")
                   + media("b", src="a.png"), name="nested.ncl").read_bytes()

    def whole(bits):
        return pick([0, 1, -1, 100, 10 ** 6, 2 ** bits - 1, -2 ** bits])

    def look():
        box = [whole(31) for _ in range(4)]
        return *box, pick([0.5, float("nan"), 9]), 0xff0000ff, 0, whole(31)

    def name():
        return pick(["a", "b", "visible", "bounds", "player", "explicitDur", "", '"<'])

    def order():
        number = pick(range(1, 5))
        source = pick([None, "app/a.png", "app/nested.ncl", "app/none.png", "ncl-mirror://a", ""])
        kind = pick(['id="a" label="door"', 'id="b" begin="0s" end="0.01s"', 'id="a" clip="door"',
                     'id="b" first="5f"', 'id="a" coords="1,2,3"', 'id="a" label="x"', "", "<"])
        return pick([
            opening(number, source, ["app/a.png", "app/nested.ncl"], offset=V("x", whole(63)),
                    nested=V("b", source == "app/nested.ncl"), declared=V("as", [name(), name()]),
                    type=V("s", pick(["", "image/png", "application/x-ginga-settings"]))),
            *((verb, number, V(type, arguments)) for verb, type, arguments in [
                ("area", "(s)", [f"<area {kind}/>"]), ("remove-area", "(s)", [name()]),
                ("properties", "(a{sv})", [{name(): pick([V("s", "1"), V("d", 1)])}]),
                ("settings", "(a{ss})", [{pick(["shared.a", "service.currentFocus", ""]): "1"}]),
                ("place", PLACE, (whole(31), whole(31), pick([True, False]), False, whole(31), 0,
                                  name(), look(), look(), whole(63), whole(63),
                                  ("fade", "crossfade", True, 2, -1, whole(63), whole(63), True,
                                   0, 0, 0, 0, 0))),
                *[("start", "(uxx)", (pick([1, 2]), whole(63), whole(63)))] * 3,
                ("hold", "(bxx)", (pick([True, False]), whole(63), whole(63))),
                ("anchor", "(uss)", (pick([1, 2]), name(),
                                     pick(["start", "stop", "pause", "set"]))),
                ("end", "(b)", [pick([True, False])]), ("close", "(b)", [False]),
                ("key", "(sb)", (pick(["ENTER", "no"]), True)), ("press", "(s)", ["RED"]),
                ("start", "(s)", ["wrong"]), ("unheard-of", "(s)", [""])])])

    files = {(number, index): body for number in range(1, 10)
             for index, body in enumerate([picture, nested])}
    batches = [[order() for _ in range(pick([1, 3, 20]))] for _ in range(100)]
    with FakeParent([[opening(8, "app/a.png", ["app/a.png", "app/nested.ncl"])], *batches,
                     [opening(9, "app/a.png", ["app/a.png"])]], files) as fake:
        with joined(roda, fake.url) as device:
            fake.await_report(9, "prepared")
            device.shot()
            assert device.quit().status == 0
