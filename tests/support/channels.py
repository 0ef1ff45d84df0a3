"""A receiver on the bus, a stand-in for its tuner, and packed channels."""
import contextlib
import json
import re
import shutil
import time
from pathlib import Path

from gi.repository import Gio, GLib

from support.markup import write
from support.packed import programme
from support.peer import PATIENCE, join_bus, run_until
from support.receiver import Receiver, near
from support.tuner_host import stopped

NAME, TOP = "tv.roda.Formatter1", "/tv/roda/Formatter1"
CHANNEL_INTERFACE, CHANNEL = "tv.roda.Channel1", f"{TOP}/channel"
BUS = "org.freedesktop.DBus"
TICKS = 90000
PROMPT = ["-muxdelay", "0.2"]  # options of a programme whose first picture comes sooner
SLOW_RECEPTION = re.compile(
    r"roda: note: (loading the broadcast's files: .*|the signal is (lost|back))")
KEY_TYPES = dict(
    service="q", number="u", name="s", partial="b", countries="as", pid="q", tag="y", kind="s",
    codec="s", streams="aa{sv}", control="s", path="s", root="s", version="s", npt="x",
    content_id="y", received="t", total="t", text="s", properties="a{ss}", duration="x")


def keys(id_type="q", **given):
    types = {**KEY_TYPES, "id": id_type}
    return {key.replace("_", "-"): GLib.Variant(types[key], value) for key, value in given.items()}


def microseconds(seconds):
    return round(seconds * 1e6)


class Client:
    def __init__(self, receiver):
        self.receiver = receiver
        self.bus = join_bus(receiver.address)
        self.signals = []
        self.bus.signal_subscribe(
            None, NAME, None, TOP, None, Gio.DBusSignalFlags.NONE,
            lambda *message: self.signals.append((message[4], *message[5].unpack())))

    def call(self, method, signature="", *arguments, path=TOP, interface=NAME):
        return self.bus.call_sync(NAME, path, interface, method,
                                  GLib.Variant(f"({signature})", arguments), None,
                                  Gio.DBusCallFlags.NONE, PATIENCE * 1000, None).unpack()

    def setting(self, name):
        return self.call("ListSettings")[0].get(name)

    def channel(self, holds=lambda channel: True):
        """Wait until that holds of what is tuned, and return it."""
        return run_until(lambda: [each for each in self.call("GetChannel") if holds(each)])[0]

    def moment_of(self, node, transition, anchor="", detail=None):
        """Wait for an event of a document that has started once, and return when it was."""
        document, time = run_until(lambda: next(
            (each[1:3] for each in self.signals
             if each[0] == "Transition" and (each[3], *each[5:7]) == (node, anchor, transition)
             and detail in (None, each[7])), None))
        zero = run_until(lambda: next(
            (each[2] for each in self.signals if each[:2] == ("DocumentStarted", document)), None))
        return (zero + time) / 1e6

    def await_handling(self, moment):
        """Wait until the formatter has done what was due by a moment, and return when that was."""
        time.sleep(max(moment - time.monotonic(), 0))
        # One call may be answered in the same turn of its loop as the timer, and before it.
        for _ in range(2):
            self.call("GetChannel")
        return time.monotonic()

    def report(self):
        return json.loads(self.receiver.ask("status", "--json").stdout)

    def active_bases(self):
        return {base["id"]: base["active"] for base in self.report()["bases"]}


class Tuner(Client):
    """Drives tv.roda.Channel1 on the bus. Its stream's clock is CLOCK_MONOTONIC plus `skew`."""

    def __init__(self, receiver, name="aerial"):
        super().__init__(receiver)
        self.folder = Path(self.call("AttachTuner", "sa{sv}", name, {})[0])
        self.skew = 0

    def tell(self, method, signature, *arguments):
        self.call(method, signature, *arguments, path=CHANNEL, interface=CHANNEL_INTERFACE)

    def splice(self, skew, id, npt):
        """A jump of the clock, whose first PCR comes directly behind a reference to it."""
        self.skew, now = skew, time.monotonic()
        calls = {"SetTimeBase": GLib.Variant("(ytxd)", (id, self.stc(now), microseconds(npt), 1)),
                 "SetClock": GLib.Variant("(tx)", (self.stc(now), microseconds(now)))}
        with stopped(self.receiver.pid_of("roda-formatter")):
            for method, arguments in calls.items():
                self.bus.call(NAME, CHANNEL, CHANNEL_INTERFACE, method, arguments, None,
                              Gio.DBusCallFlags.NONE, -1, None, None)
            # The bus has passed both on by the time that it answers.
            self.bus.call_sync(BUS, "/", BUS, "GetId", None, None, Gio.DBusCallFlags.NONE,
                               PATIENCE * 1000, None)

    def enter(self, *services, id=7, with_clock=True, **channel):
        """The first service is the tuned one. Returns once the channel has its time zero."""
        services = services or [dict(id=1)]
        self.tell("SetServices", "a{sv}aa{sv}", keys(id=id, service=services[0]["id"], **channel),
                  [keys(**each) for each in services])
        if with_clock:
            self.set_clock()
        return self

    def stc(self, moment):
        return round((moment + self.skew) * TICKS) % 2**33

    def set_clock(self):
        now = time.monotonic()
        self.tell("SetClock", "tx", self.stc(now), microseconds(now))

    def time_base(self, id, npt, rate=1, after=0):
        """Returns the moment from which it holds."""
        moment = time.monotonic() + after
        self.tell("SetTimeBase", "ytxd", id, self.stc(moment), microseconds(npt), rate)
        return moment

    def deliver(self, document, version="1"):
        """Copies a document's folder as a carousel would, and returns the new document."""
        shutil.copytree(document.parent, self.folder / version, symlinks=True)
        return str(self.folder / version / document.name)

    def signal(self, *applications):
        """Each is (id, control) or (id, control, path)."""
        self.tell("SetApplications", "aa{sv}", [
            keys("s", **dict(zip(["id", "control", "path"], each))) for each in applications])

    def start(self, body, head=""):
        """Broadcasts a document, with all that is in the folder "app", and waits for its start."""
        document = write(self.receiver.roda, body, head, name="app/main.ncl")
        self.signal(("1.1", "autostart", self.deliver(document)))

    def edit(self, command, *arguments, **options):
        self.tell("Edit", "sasa{sv}", command, arguments, keys(**options))


@contextlib.contextmanager
def serving(roda, *options):
    """A receiver with no document. It must end well."""
    process = roda.spawn("serve", "--headless", "--size=320x240", "--trace=-", *options)
    try:
        yield Receiver(roda, process)
    finally:
        process.terminate()
        status = process.wait(PATIENCE)
    assert status == 0


def pack(roda, name, body, *options, script=None, into=None):
    """NAME.ts, of a document and whatever else is in the folder NAME."""
    write(roda, body, name=f"{name}/main.ncl")
    if script:
        options += ("--script", roda.file(f"{name}.txt", script))
    roda.run("pack", name, "-o", f"{name}.ts", *options, *(["--into", into] if into else []))
    return roda.folder / f"{name}.ts"


@contextlib.contextmanager
def repeating(send, seconds=0.1):
    """At that interval, while run_until() waits."""
    timer = GLib.timeout_add(round(1000 * seconds), lambda: send() or True)
    try:
        yield
    finally:
        GLib.source_remove(timer)


def spliced(roda, **seconds):
    """A programme of a part for each colour. Each has one key frame, so none may be missed."""
    parts = [programme(roda.folder / f"{colour}.ts", colour, seconds=length,
                       options=["-g", "10000", *PROMPT]) for colour, length in seconds.items()]
    return roda.file("av.ts", b"".join(part.read_bytes() for part in parts))


def complaints(run):
    """Its messages, but for the notes on reception that any stall of the machine may bring."""
    return [line for line in run.messages if not SLOW_RECEPTION.fullmatch(line)]


def shows(picture, **places):
    """Each keyword is a corner, such as top_left, with its colour."""
    def pixel(place):
        row, column = place.split("_")
        return picture.getpixel((8 if column == "left" else picture.width - 8,
                                 8 if row == "top" else picture.height - 8))
    return all(near(pixel(place), colour, 24) for place, colour in places.items())


def await_picture(receiver, **places):
    """For what a live picture will come to show, of which no event tells."""
    deadline = time.monotonic() + PATIENCE
    while not shows(receiver.shot(), **places):
        assert time.monotonic() < deadline, f"the screen never showed {places}"
