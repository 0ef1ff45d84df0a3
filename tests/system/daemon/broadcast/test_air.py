"""The whole chain: `roda pack`, a lossy network, the tuner, the formatter and the screen."""
import random
import socket
import threading
import time
from pathlib import Path
from typing import NamedTuple

from gi.repository import Gio
from PIL import Image

from support import markup, nclua, packed
from support.display_servers import eventually
from support.markup import media, when
from support.paths import SOURCES
from support.peer import PATIENCE, join_bus
from support.receiver import near
from support.tuner_host import free_port

WIDTH, HEIGHT, RATE = 256, 128, 25
STRIPES = 16
DATAGRAM_PACKETS = 7
EDITS = {60: "white", 68: "red", 76: "yellow", 84: "aqua", 92: "fuchsia"}  # by frame


def numbered(frame):
    """Eight bits and then their opposites, so that a damaged picture is not misread."""
    stripes = Image.new("L", (STRIPES, 1))
    stripes.putdata([255 * ((frame >> bit % 8 & 1) ^ bit // 8) for bit in range(STRIPES)])
    return stripes.resize((WIDTH, HEIGHT), Image.NEAREST).convert("RGB")


def frame_in(shot, scale):
    """The number of the video's picture, if it fills that much of the screen from the top left."""
    pixels = [shot.getpixel((int((stripe + 0.5) * WIDTH * scale / STRIPES),
                             int(HEIGHT * scale * 0.9))) for stripe in range(STRIPES)]
    bits = [1 if near(pixel, "white", 40) else 0 if near(pixel, "black", 40) else None
            for pixel in pixels]
    if None not in bits and bits[8:] == [1 - bit for bit in bits[:8]]:
        return sum(bit << place for place, bit in enumerate(bits[:8]))


class Sight(NamedTuple):
    full: int  # the frame that fills the screen, or None
    small: int  # the one in its top left quarter
    lamp: tuple
    banner: tuple


class Viewer:
    """Looks at the screen far more often than `roda shot` could."""

    def __init__(self, receiver):
        self.receiver = receiver
        self.seen = []
        self.bus = join_bus(receiver.address)

    def look(self):
        reply, fds = self.bus.call_with_unix_fd_list_sync(
            "tv.roda.Formatter1", "/tv/roda/Formatter1", "tv.roda.Formatter1", "Screenshot", None,
            None, Gio.DBusCallFlags.NONE, PATIENCE * 1000, None, None)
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
    """Sends a stream in real time, losing 1% of its datagrams.

    At each of `gates` it waits until the test has let it `go_on`, so that a loaded machine makes
    the signal drop for a while, and does not make the test miss a phase.
    """

    def __init__(self, stream, port, gates):
        super().__init__(daemon=True)
        self.stream, self.port, self.gates = stream, port, list(gates)
        self.lost = []
        self._permits = threading.Semaphore(0)
        self._ended = threading.Event()

    def go_on(self):
        self._permits.release()

    def run(self):
        loss, origin = random.Random(1), time.monotonic() - self.stream.time_of(0)
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for place in range(0, len(self.stream.packets), DATAGRAM_PACKETS):
                due = self.stream.time_of(place)
                if self._ended.wait(origin + due - time.monotonic()):
                    return
                if self.gates and due >= self.gates[0]:
                    del self.gates[0]
                    if not self._permits.acquire(blocking=False):
                        self._permits.acquire(timeout=PATIENCE)
                        origin = time.monotonic() - due
                packets = self.stream.packets[place:place + DATAGRAM_PACKETS]
                if loss.random() < 0.01:
                    self.lost += [(due, packed.pid_of(packet)) for packet in packets]
                else:
                    sender.sendto(b"".join(packets), ("127.0.0.1", self.port))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *failure):
        self._ended.set()
        self.go_on()
        self.join()


def await_listener(port):
    def is_bound():
        assert f":{port:04X} " in Path("/proc/net/udp").read_text()
    eventually(is_bound)


def make_broadcast(roda):
    packed.programme(roda.folder / "av.ts", *map(numbered, range(9 * RATE)), seconds=1 / RATE,
                     size=(WIDTH, HEIGHT), options=["-g", "1"])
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
        for frame, colour in EDITS.items()) + "4.5 update later\n6.5 signal kill\n")
    roda.run("pack", "app", "--into", "av.ts", "--script", "show.txt", "-o", "air.ts")
    return packed.Stream(roda.folder / "air.ts")


def witnessed(seen, frame):
    """The last picture seen without an edit and the first with it, counted from the edit's own."""
    colours = [colour for at, colour in EDITS.items() if at >= frame]
    done = {(sight.small - frame, any(near(sight.lamp, colour) for colour in colours))
            for sight in seen if sight.small is not None}
    return (max(shown for shown, is_done in done if not is_done),
            min(shown for shown, is_done in done if is_done))


def watch(roda, stream):
    """Follows the application through its life. Returns what was `witnessed` of each edit."""
    port = free_port()
    with roda.running(f"udp://127.0.0.1:{port}", size=f"{WIDTH}x{HEIGHT}") as receiver:
        viewer = Viewer(receiver)
        await_listener(port)
        # Pictures are sent 0.7 s ahead, so the first gate is well before the first edit.
        with Transmitter(stream, port, gates=[1, 4.4, 6.4, 7.2]) as air:
            viewer.until("it starts, and shrinks the video",
                         lambda sight: sight.small is not None and near(sight.banner, "blue"))
            video = receiver.pid_of("roda-player-video")
            air.go_on()

            viewer.until("it is edited", lambda sight: (sight.small or 0) > max(EDITS) + 1
                         and near(sight.lamp, EDITS[max(EDITS)]))
            edits = [witnessed(viewer.seen, frame) for frame in EDITS]
            air.go_on()

            viewer.until("it is updated",
                         lambda sight: sight.small is not None and near(sight.banner, "lime"))
            air.go_on()

            first = viewer.until("it is killed", lambda sight: sight.full is not None).full
            air.go_on()
            viewer.until("the video goes on", lambda sight: (sight.full or 0) > first + 2)
            receiver.wait_for("doc", "aborts")
            assert receiver.status() == {}
            assert receiver.pid_of("roda-player-video") == video, "one decoder did it all"
    assert any(due < 0.5 and pid == 0x500 for due, pid in air.lost), "the loss hit the carousel"
    return edits


def are_on_time(edits):
    """Most are not seen to be out by more than a frame, and one of those was seen closely."""
    good = [(before, after) for before, after in edits if before <= 0 and after >= -1]
    return len(good) > len(edits) / 2 and any(before >= -2 and after <= 1 for before, after in good)


def test_an_application_lives_its_whole_life_over_a_lossy_network(roda):
    stream, runs = make_broadcast(roda), []
    # A machine that stalls is late with anything, or blinds the viewer; a fault is there each time.
    while not runs or not are_on_time(runs[-1]):
        assert len(runs) < 3, runs
        runs.append(watch(roda, stream))


def test_a_folder_that_is_packed_with_no_options_plays_as_the_folder_does(roda):
    roda.image("app/a.png", "red")
    markup.write(roda, markup.port("a") + media("a", src="a.png", explicitDur="1s"),
                 name="app/main.ncl")
    roda.run("pack", "app", "-o", "app.ts")
    run = roda.play("app.ts", "0 shot first.png")
    assert run.events == roda.trace("app").events and run.messages == []
    assert run.shots["first"].getpixel((9, 9)) == (255, 0, 0)


def test_the_example_shows_its_guide_and_follows_its_script(roda):
    example = SOURCES / "examples/broadcast"
    packed.programme(roda.folder / "av.ts", "red", seconds=12)
    roda.run("pack", example / "app", "--script", example / "show.txt", "--into", "av.ts",
             "-o", "show.ts")
    with roda.running("show.ts") as receiver:
        receiver.wait_for("headline", "stops", "attribution", "background")
        shot = receiver.shot()
        run = receiver.quit()
    colours = [event.detail for event in run.events
               if event.matches("headline", "stops", "attribution", "background")]
    assert run.messages == [] and colours in (["maroon"], ["maroon", "green"])
    assert any(near(shot.getpixel((14, 206)), colour) for colour in colours)
    assert near(shot.getpixel((100, 90)), "red", 20) and near(shot.getpixel((5, 5)), (27, 16, 48))
    assert any(near(pixel, "yellow", 90) for pixel in shot.crop((225, 0, 320, 60)).getdata())


def test_a_script_is_told_what_is_on_though_the_schedule_comes_first(roda):
    nclua.document(roda, """
        event.register(function(evt) print(evt.data[1] and evt.data[1].name) done() end, 'si')
        event.post{class = 'si', type = 'epg', stage = 'current'}""", folder="app/")
    roda.run("pack", "app", "--script", roda.file("show.txt", "0 event 1h Jornal"), "-o", "all.ts")
    stream = packed.Stream(roda.folder / "all.ts")
    roda.file("late.ts", b"".join(
        packet for place, packet in enumerate(stream.packets)
        if packet[1:3] + packet[5:6] != b"\x40\x12\x4e" or stream.time_of(place) > 1.2))
    assert nclua.printed(roda.play("late.ts")) == ["Jornal"]
