"""Transport streams through the real tuner and the live player."""
import contextlib
import fcntl
import functools
import http.server
import os
import random
import re
import select
import signal
import socket
import subprocess
import threading
import time

import pytest
from gi.repository import GLib

from support.channels import (PROMPT, Client, Tuner, await_picture, complaints, pack, repeating,
                              serving, shows, spliced)
from support.markup import REMOTE, area, media, on_key, port, prop, when
from support.packed import PACKET, programme
from support.peer import PATIENCE, run_until
from support.player import Player, ffmpeg
from support.receiver import await_exit, near
from support.screen import Screen
from support.tuner_host import free_port

CORNER = "0,0,50%,50%"
DATAGRAM = 7 * PACKET
STEADY_RATE = 300_000


@pytest.fixture(name="made", scope="module")
def made_fixture(tmp_path_factory):
    return tmp_path_factory.mktemp("programmes")


@pytest.fixture(name="red", scope="module")
def red_fixture(made):
    """Longer than any test."""
    return programme(made / "red.ts", "red", seconds=60, size=(32, 32), options=PROMPT)


@pytest.fixture(name="lights", scope="module")
def lights_fixture(made):
    """Red and lime by turns."""
    return programme(made / "lights.ts", *["red", "lime"] * 100, seconds=0.28, size=(32, 32),
                     options=PROMPT)


@pytest.fixture(name="steady", scope="module")
def steady_fixture(made):
    """The bytes of a programme of each colour, at a constant rate."""
    options = ["-muxrate", str(STEADY_RATE), "-g", "12", *PROMPT]
    return {colour: programme(made / f"steady-{colour}.ts", colour, seconds=25,
                              options=options).read_bytes() for colour in ("red", "lime")}


@pytest.fixture(name="two_programmes", scope="module")
def two_programmes_fixture(made):
    """Programme 1 is red, with a lime second video; programme 2 is blue, in MPEG-2."""
    sources = [word for colour in ("red", "lime", "blue")
               for word in ("-f", "lavfi", "-i", f"color={colour}:s=32x32:r=25:d=60")]
    subprocess.run(
        ["ffmpeg", "-v", "error", *sources, "-map", "0", "-map", "1", "-map", "2", "-g", "5",
         "-c:v", "libx264", "-preset", "ultrafast", "-c:v:2", "mpeg2video", *PROMPT,
         "-program", "program_num=1:st=0:st=1", "-program", "program_num=2:st=2", made / "two.ts"],
        check=True, timeout=PATIENCE)
    return made / "two.ts"


def send(write, data, stop, loss):
    chance = random.Random(1)
    began = time.monotonic()
    for at in range(0, len(data), DATAGRAM):
        if stop.wait(began + 8 * at / STEADY_RATE - time.monotonic()):
            return
        if chance.random() >= loss:
            write(data[at:at + DATAGRAM])


@contextlib.contextmanager
def sending(write, data, loss=0):
    """A steady programme, in real time."""
    stop = threading.Event()
    thread = threading.Thread(target=send, args=[write, data, stop, loss])
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextlib.contextmanager
def ending_with_the_block(recording):
    """Puts a named pipe in a long recording's place, which gives it until the block is left."""
    def write():
        for at in range(0, len(data), DATAGRAM):
            while not stop.is_set() and not room.poll(20):
                pass
            if stop.is_set():
                return
            pipe.write(data[at:at + DATAGRAM])

    data, stop, room = recording.read_bytes(), threading.Event(), select.poll()
    recording.unlink()
    os.mkfifo(recording)
    with open(recording, "r+b", buffering=0) as pipe:
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 8192)
        room.register(pipe, select.POLLOUT)
        thread = threading.Thread(target=write)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()


def test_time_zero_is_a_files_first_picture(roda):
    body = port("tv") + media("tv", src="sbtvd-ts://0")
    run = roda.play(pack(roda, "app", body, into=spliced(roda, red=30)), "0 shot a.png", "0 quit")
    assert complaints(run) == [] and shows(run.shots["a"], top_left="red")


def test_a_file_plays_to_its_last_picture_and_npt_runs_over_a_splice(roda):
    """The benchmark's `splice` judges that neither loses any time there."""
    body = port("tv") + media("tv", area("all", first="0npt"), area("after", first="2.2npt"),
                              area("beyond", first="100npt"), src="sbtvd-ts://0")
    stream = pack(roda, "app", body, into=spliced(roda, red=1.2, blue=30))
    with contextlib.ExitStack() as lasting:
        with ending_with_the_block(stream):
            receiver = lasting.enter_context(roda.running(stream, "3600 quit"))
            receiver.wait_for("tv", "starts", anchor="after")
            await_picture(receiver, top_left="blue")
        Client(receiver).channel(lambda channel: channel["signal"] == "ended")
        assert shows(receiver.shot(), top_left="blue", bottom_right="blue")
        run = receiver.quit()
    assert complaints(run) == [] and run.times("tv", "starts", anchor="all")
    assert run.times("tv", "starts", anchor="beyond") == []


def test_a_radio_ends_with_its_file_and_an_object_sets_its_volume(roda):
    ffmpeg(roda.folder / "av.ts", "-f", "lavfi", "-i", "sine=d=30", "-c:a", "aac", *PROMPT)
    body = port("tv") + media("tv", area("a", first="0.9npt"), src="ts://audio", soundLevel="0.25")
    body += when("onBegin tv.a", "pause tv") + when("onPause tv", "stop tv")
    stream = pack(roda, "app", body, into="av.ts")
    roda.env["RODA_AUDIO_SINK"] = "fakesink sync=true"
    roda.document(REMOTE)
    with roda.running("main.ncl") as receiver:
        client = Client(receiver)
        client.call("MonitorPlayers", "b", True)
        with ending_with_the_block(stream):
            client.call("Tune", "sa{sv}", str(stream), {})
            receiver.wait_for("tv", "stops")
        assert receiver.finish().status == 0
    run_until(lambda: client.bus.is_closed() and not GLib.MainContext.default().pending())
    levels = [re.search(r"'soundLevel': <([\d.]+)>", each[-1])[1] for each in client.signals
              if each[0] == "PlayerMessage" and each[5] == "SetProperties"]
    assert levels == ["1.0", "0.25", "0.0", "1.0"]


def test_the_live_player_recovers_from_a_damaged_feed(made, steady):
    """A late picture is dropped, so good ones must keep coming until one has been seen."""
    data = bytearray(programme(made / "short.ts", "red", seconds=0.6).read_bytes())
    chance = random.Random(3)
    for _ in range(40):
        data[chance.randrange(len(data) // 2)] = chance.randrange(256)
    ours, theirs = socket.socketpair()
    with ours, theirs, Screen() as screen, Player("video", screen) as player:
        player.prepare("ts://1?pcr=256&video=256,h264&audio=257,mpeg-audio",
                       options={"content": 0}, fds=[theirs.fileno()]).start()
        ours.sendall(chance.randbytes(1000) + data)
        with repeating(lambda: ours.sendall(data), 0.6):
            player.wait_for("Position")  # only a decoded picture begins the reports
        with sending(ours.sendall, steady["lime"]):
            player.wait_for_picture(lambda picture: near(picture.getpixel((20, 20)), "lime", 24))
        ours.shutdown(socket.SHUT_WR)
        player.wait_for("Ended")


def test_the_main_video_is_lent_to_an_object_and_comes_back(roda, red):
    body = (REMOTE + port("tv") + media("tv", src="ts://video", bounds=CORNER)
            + media("copy", src="isdtv-ts://1", bounds="50%,50%,50%,50%")
            + on_key("1", "start copy") + on_key("2", "stop tv", "stop copy")
            + on_key("3", "start tv"))
    with roda.running(pack(roda, "app", body, into=red)) as receiver:
        receiver.wait_for("tv", "starts")
        await_picture(receiver, top_left="red", bottom_right="black")
        receiver.key("1")
        assert shows(receiver.shot(), top_left="red", top_right="black", bottom_right="red")
        player = receiver.pid_of("roda-player-video")
        assert [receiver.status()[id]["pid"] for id in ("tv", "copy")] == [player] * 2
        receiver.key("2")
        assert shows(receiver.shot(), top_right="red", bottom_left="red")
        receiver.key("3")
        assert shows(receiver.shot(), top_right="black")

        receiver.ask("edit", "setPropertyValue", "null", "doc", "doc", "visible", "false")
        receiver.ask("edit", "pauseDocument", "null", "doc")
        assert shows(receiver.shot(), top_right="red"), "stand-by gives the screen back"
        receiver.ask("edit", "removeDocument", "null", "doc")
        assert shows(receiver.shot(), top_right="red")
        assert receiver.pid_of("roda-player-video") == player


def test_a_paused_object_holds_its_picture_unless_other_content_is_on_the_air(roda, lights):
    body = (port("tv", "other") + media("tv", src="ts://video", bounds=CORNER)
            + media("other", prop("standby"), src="ts://video", bounds="50%,50%,50%,50%",
                    contentId="99"))
    with roda.running(pack(roda, "app", body, into=lights)) as receiver:
        receiver.wait_for("other", "stops", "attribution", "standby")
        await_picture(receiver, top_left="red", bottom_right="red")
        receiver.ask("edit", "pauseDocument", "null", "doc")
        held, rival = ("red", "lime") if shows(receiver.shot(), top_left="red") else ("lime", "red")
        await_picture(receiver, top_left=held, bottom_right=rival, top_right="black")
        receiver.ask("edit", "resumeDocument", "null", "doc")
        await_picture(receiver, top_left=rival)


def test_every_form_of_source(roda, two_programmes):
    quarters = dict(a=("ts://video(2)", CORNER), b=("ts://2.0x00", "50%,0,50%,50%"),
                    c=("ts://1.0", "0,50%,50%,50%"), d=("sbtvd-ts://1.video(2)", "50%,50%,50%,50%"))
    missing = ["ts://3", "ts://1.9", "ts://video(3)", "ts://audio", "ts://text", "ts://film"]
    body = "".join(port(id) + media(id, src=src, bounds=bounds)
                   for id, (src, bounds) in quarters.items())
    body += "".join(port(f"m{i}") + media(f"m{i}", src=src) for i, src in enumerate(missing))
    with roda.running(pack(roda, "app", body, into=two_programmes)) as receiver:
        receiver.wait_for("d", "starts")
        await_picture(receiver, top_left="lime", top_right="blue", bottom_left="red",
                      bottom_right="lime")
        objects = receiver.status()
        assert set(objects) == set(quarters) and objects["a"]["pid"] == objects["d"]["pid"]
        assert receiver.quit().stderr.count("is unavailable") == len(missing)


def test_tune_changes_the_channel_and_the_service(roda, red, two_programmes):
    first = pack(roda, "first", port("a") + media("a"), into=red)
    with roda.running(first) as receiver:
        receiver.wait_for("a", "starts")
        assert "No such file" in receiver.ask("tune", "missing.ts", status=1).stderr
        assert set(receiver.status()) == {"a"}
        receiver.ask("tune", two_programmes, "--service=2")
        receiver.wait_for("a", "stops")
        await_picture(receiver, top_left="blue")
        assert Client(receiver).setting("si.numberOfServices") == "2"
        assert "cannot receive" in receiver.ask("tune", red, "--service=9", status=1).stderr
        assert shows(receiver.shot(), top_left="black")
        receiver.ask("tune", first)
        receiver.wait_for("a", "starts")


def test_a_dead_player_or_tuner_is_replaced_under_a_running_application(roda, lights):
    stream = pack(roda, "app", port("tv") + media("tv", src="ts://0", bounds=CORNER), into=lights)
    with roda.running(stream) as receiver:
        receiver.wait_for("tv", "starts")
        client = Client(receiver)
        for role in "player", "tuner":
            dead = client.channel()[role]
            os.kill(dead, signal.SIGKILL)
            client.channel(lambda channel: channel[role] not in (0, dead))
            for colour in "red", "lime", "red":
                await_picture(receiver, top_left=colour, bottom_right="black")
        run = receiver.quit()
    assert [event.transition for event in run.events if event.node == "tv"] == ["starts"]


def test_live_video_joins_anywhere_and_rides_out_loss_and_silence(roda, steady):
    number = free_port()
    with (roda.running(f"udp://127.0.0.1:{number}") as receiver,
          socket.socket(type=socket.SOCK_DGRAM) as sender):
        client = Client(receiver)
        for colour, data in steady.items():
            with sending(lambda datagram: sender.sendto(datagram, ("127.0.0.1", number)),
                         data[60 * PACKET:], loss=0.03):
                await_picture(receiver, top_left=colour)
                player = receiver.pid_of("roda-player-video")
            if colour == "red":
                client.channel(lambda channel: channel["signal"] == "lost")
                assert shows(receiver.shot(), top_left="red")
                first_player = player
        assert player == first_player
        receiver.wait_for_message("the signal is back")


def test_a_url_is_found_to_be_a_stream_or_a_document(roda):
    stream = pack(roda, "app", port("a") + media("a", explicitDur="0.1s"), "--duration=0.6")
    roda.file("live", stream.read_bytes())
    roda.file("page", (roda.folder / "app/main.ncl").read_bytes())
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=roda.folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        for name in "live", "page":
            run = roda.play(f"http://127.0.0.1:{server.server_port}/{name}")
            assert complaints(run) == [] and len(run.times("a", "stops")) == 1
        server.shutdown()


@pytest.mark.parametrize("length", ["0.4", "600"])
def test_a_stream_that_only_delivers_an_application_plays_as_that_would(roda, length):
    body = port("a") + media("a", explicitDur="0.6s") + media("b", explicitDur="0.1s")
    stream = pack(roda, "app", body + when("onEnd a", "start b"), "--duration", length)
    run = roda.play(stream.rename(roda.folder / "recording"))
    assert run.events == roda.trace("app").events


def test_an_application_outlasts_a_file_whose_programme_never_comes(roda):
    body = port("a") + media("a", explicitDur="0.6s") + media("b", explicitDur="0.1s")
    film = programme(roda.folder / "av.ts", "red", seconds=1, options=PROMPT)
    data = bytearray(pack(roda, "app", body + when("onEnd a", "start b"), into=film).read_bytes())
    for at in range(0, len(data), PACKET):
        if int.from_bytes(data[at + 1:at + 3]) & 0x1fff in (256, 257):
            data[at + 3] |= 0x80  # scrambled
    assert len(roda.play(roda.file("scrambled.ts", bytes(data))).times("b", "stops")) == 1


def test_what_cannot_be_received_is_a_fault(roda):
    roda.file("noise.ts", random.Random(2).randbytes(50000))
    assert "cannot receive" in roda.play("noise.ts", status=1).stderr
    assert "No such file" in roda.play("missing.ts", status=1).stderr
    assert "--service is for" in roda.play("main.ncl", options=["--service=1"], status=2).stderr
    assert "network is off" in roda.play("udp://127.0.0.1:1", options=["--network=off"],
                                         status=1).stderr


def test_nothing_outlives_a_killed_formatter(roda, red):
    tmp = roda.file("tmp/other", "").parent
    roda.env["TMPDIR"] = str(tmp)
    stale = roda.file("tmp/roda-scratch-stale/1/main.ncl", "")
    with serving(roda) as bystander, roda.running(red) as receiver:
        channel = Client(receiver).channel(lambda channel: channel.get("player"))
        tuner = Tuner(bystander)
        assert not stale.exists() and len(os.listdir(tmp)) == 3
        os.kill(receiver.pid_of("roda-formatter"), signal.SIGKILL)
        assert await_exit([channel["tuner"], channel["player"]]) == []
        assert receiver.finish().status == 1
        assert set(os.listdir(tmp)) == {"other", tuner.folder.name}
    assert os.listdir(tmp) == ["other"]
