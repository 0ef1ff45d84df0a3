"""A player of 1.8 s of silence, written without the kit. Each argument gives it one fault."""
import contextlib
import os
import socket
import sys
import time
from urllib.parse import unquote, urlparse

from gi.repository import Gio, GLib

FAULTS = set(sys.argv[1:])
PATH, INTERFACE = "/tv/roda/Player1", "tv.roda.Player1"
DURATION = 1_800_000
UNAVAILABLE, INVALID_ARGS = "tv.roda.Error.Unavailable", "org.freedesktop.DBus.Error.InvalidArgs"
objects = {}


class Refusal(Exception):
    pass


def now():
    return time.monotonic_ns() // 1000


def emit(signal, signature, *arguments):
    try:
        connection.emit_signal(None, PATH, INTERFACE, signal, GLib.Variant(signature, arguments))
    except GLib.Error:  # it has been hung up on, which must end a flood too
        if "lingers" not in FAULTS:
            os._exit(0)


class Sound:
    def __init__(self, number):
        self.number, self.state, self.position, self.timer = number, "asleep", 0, None

    def play(self, position):
        self.halt("playing")
        moment = now()
        self.epoch = moment - position
        emit("Position", "(uxxb)", self.number, min(position, DURATION), moment, True)
        self.await_tick(DURATION - position)

    def await_tick(self, left):
        gap = 900 if "reports-seldom" in FAULTS else 200
        self.timer = GLib.timeout_add(min(gap, max(left, 0) // 1000 + 1), self.tick)

    def halt(self, state):
        if self.timer:
            GLib.source_remove(self.timer)
            self.position = now() - self.epoch
        self.state, self.timer = state, None

    def tick(self):
        moment = now()
        left = DURATION - (moment - self.epoch)
        if left > 0:
            emit("Position", "(uxxb)", self.number, moment - self.epoch, moment, True)
            self.await_tick(left)
            return
        self.state, self.timer = "asleep", None
        for _ in range(2 if "ends-twice" in FAULTS else 1):
            emit("Ended", "(u)", self.number)

    def Start(self, anchor, offset):
        if "hangs" in FAULTS:
            time.sleep(3600)
        if "names-a-stranger" in FAULTS:
            emit("Ended", "(u)", 12345)
        if "sends-wrong-types" in FAULTS:
            emit("Ended", "(s)", "mine")
        while "floods" in FAULTS:
            emit("Position", "(uxxb)", self.number, 0, now(), True)
        self.play(0 if "ignores-offset" in FAULTS else offset)
        if "stalls-once" in FAULTS:  # as any machine may make it, for as long as the sound lasts
            FAULTS.remove("stalls-once")
            time.sleep(DURATION / 1e6)
            GLib.source_remove(self.timer)
            self.tick()

    def Stop(self, anchor):
        if "ignores-stop" not in FAULTS:
            self.halt("asleep")

    def Abort(self, anchor):
        if "dies-on-abort" in FAULTS and self.state == "playing":
            os._exit(3)
        self.halt("asleep")

    def Pause(self, anchor):
        if self.state == "playing" and "ignores-pause" not in FAULTS:
            self.halt("paused")

    def Resume(self, anchor):
        if self.state == "paused" or "resumes-when-asleep" in FAULTS:
            self.play(0 if "resumes-from-the-top" in FAULTS else self.position)

    def SetProperties(self, properties):
        if "refuses-strange-properties" in FAULTS and "notReserved" in properties:
            raise Refusal(INVALID_ARGS, "what is\nthat?")
        if not isinstance(properties.get("soundLevel", 1.0), float):
            raise Refusal(INVALID_ARGS, "soundLevel")

    def AddEvent(self, anchor, area):
        if "starts-new-anchors" in FAULTS:
            emit("Transition", "(ussss)", self.number, "presentation", anchor, "starts", "")

    def RemoveEvent(self, anchor):
        if "stops-removed-anchors" in FAULTS:
            emit("Transition", "(ussss)", self.number, "presentation", anchor, "stops", "")

    def Release(self):
        self.halt("asleep")
        if "keeps-objects" not in FAULTS:
            del objects[self.number]


def describe(uri, options, message):
    try:
        with open(message.get_unix_fd_list().get(options["content"]) if "content" in options
                  else unquote(urlparse(uri).path), "rb") as file:
            if file.read(4) != b"RIFF":
                raise OSError("it is not a WAV file")
    except OSError as error:
        if "takes-anything" not in FAULTS:
            raise Refusal(UNAVAILABLE, str(error))
    return GLib.Variant("(a{sv})", [{"visual": GLib.Variant("b", False),
                                     "duration": GLib.Variant("x", DURATION)}])


def serve(message):
    method = message.get_member()
    arguments = message.get_body().unpack() if message.get_body() else ()
    if method == "Get":
        return GLib.Variant("(v)", [GLib.Variant("u", 1)])
    if method == "Probe":
        return describe(*arguments, message)
    if method == "Prepare":
        number, uri, _, options = arguments
        description = describe(uri, options, message)
        objects[number] = Sound(number)
        if "plays-at-once" in FAULTS:
            objects[number].play(0)
        return description
    if method != "Ping":
        if arguments[0] not in objects:
            raise Refusal(INVALID_ARGS, "there is no such object")
        getattr(objects[arguments[0]], method)(*arguments[1:])
    return None


def answer(message):
    try:
        reply = message.new_method_reply()
        if results := serve(message):
            reply.set_body(results)
    except Refusal as refusal:
        reply = message.new_method_error_literal(*refusal.args)
    with contextlib.suppress(GLib.Error):  # nobody waits for the last replies
        connection.send_message(reply, Gio.DBusSendMessageFlags.NONE)


def take_from_the_bus_thread(connection, message, incoming):
    if incoming and message.get_message_type() == Gio.DBusMessageType.METHOD_CALL:
        GLib.idle_add(answer, message.copy(), priority=GLib.PRIORITY_DEFAULT)
        return None
    return message


formatter, _ = socket.socket(fileno=3).accept()
stream = Gio.Socket.new_from_fd(formatter.detach()).connection_factory_create_connection()
flags = Gio.DBusConnectionFlags
connection = Gio.DBusConnection.new_sync(
    stream, Gio.dbus_generate_guid(),
    flags.AUTHENTICATION_SERVER | flags.DELAY_MESSAGE_PROCESSING, None, None)
connection.add_filter(take_from_the_bus_thread)
loop = GLib.MainLoop()
if "lingers" not in FAULTS:
    connection.connect("closed", lambda *reason: loop.quit())
connection.start_message_processing()
loop.run()
os._exit(0)
