"""The video player's rtp: and rtsp: sources, against senders of the tests' own on loopback."""
import contextlib
import re
import socket
import struct
import threading
import time

import pytest

from support.player import UNAVAILABLE, ffmpeg, near, player_on_screen, refused
from support.screen import BLUE, RED, SECOND
from support.tuner_host import free_port

TRANSPORT_STREAM, MU_LAW = 33, 0
SECONDS = 50


@pytest.fixture
def player():
    with player_on_screen("video") as player:
        yield player


@pytest.fixture(scope="module")
def programme(tmp_path_factory):
    """A transport stream that is red for its first half, then blue, as (seconds, payload)."""
    colors = f"color=red:64x48,drawbox=c=blue:t=fill:enable='gte(t,{SECONDS / 2})'"
    data = ffmpeg(tmp_path_factory.mktemp("streams") / "a.ts", "-f", "lavfi", "-i", colors,
                  "-t", SECONDS, "-c:v", "mpeg2video", "-g", 5, "-muxrate", "300k",
                  "-muxdelay", 0.1).read_bytes()
    return [(at * 8 / 300_000, data[at:at + 7 * 188]) for at in range(0, len(data), 7 * 188)]


def silence():
    return [(step / 50, b"\xff" * 160) for step in range(50 * SECONDS)]


@contextlib.contextmanager
def sending(port, payload_type, payloads):
    """Send RTP in real time."""
    clock_rate = 8000 if payload_type == MU_LAW else 90000
    done = threading.Event()

    def send():
        epoch = time.monotonic() - payloads[0][0]
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for number, (seconds, payload) in enumerate(payloads):
                if done.wait(max(epoch + seconds - time.monotonic(), 0)):
                    return
                header = struct.pack(">BBHII", 0x80, payload_type, number,
                                     int(seconds * clock_rate), 1)
                sender.sendto(header + payload, ("127.0.0.1", port))
    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def serve_rtsp(connection, programme):
    with connection, connection.makefile(newline="") as requests, contextlib.ExitStack() as senders:
        while request := "".join(iter(lambda: requests.readline().strip("\r\n") + "\n", "\n")):
            headers, body = "Public: DESCRIBE, SETUP, PLAY, PAUSE, TEARDOWN\r\n", ""
            if request.startswith("DESCRIBE"):
                body = ("v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=a\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"
                        f"a=range:npt=0-{SECONDS}\r\nm=video 0 RTP/AVP 33\r\na=control:one\r\n")
                headers = f"Content-Type: application/sdp\r\nContent-Length: {len(body)}\r\n"
            elif request.startswith("SETUP"):
                port = int(re.search(r"client_port=(\d+)", request)[1])
                headers = f"Session: 1\r\nTransport: RTP/AVP;unicast;client_port={port}\r\n"
            elif request.startswith("PLAY"):
                begin = float(re.search(r"npt=([\d.]+)", request)[1])
                headers = f"Range: npt={begin}-{SECONDS}\r\n"
                senders.close()
                senders.enter_context(sending(port, TRANSPORT_STREAM,
                                              [part for part in programme if part[0] >= begin]))
            sequence = re.search(r"CSeq: \d+", request)[0]
            connection.sendall(f"RTSP/1.0 200 OK\r\n{sequence}\r\n{headers}\r\n{body}".encode())


@pytest.fixture
def rtsp_uri(programme):
    def accept():
        while True:
            try:
                connection, _ = server.accept()
            except OSError:
                return
            with contextlib.suppress(ConnectionError):
                serve_rtsp(connection, programme)
    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=accept, daemon=True).start()
        yield "rtsp://%s:%d/film" % server.getsockname()
        server.shutdown(socket.SHUT_RDWR)


def prepare(player, uri, network="all"):
    return player.prepare(uri, options={"network": network})


def wait_until_past(player, time):
    """The position and the moment of the first such report."""
    return player.wait_for("Position", lambda _, at, moment, runs: runs and at > time)[1:3]


def assert_plays_on_from(player, position, within):
    """The first report past it is that near, or else no further than time has passed."""
    _, first, since, _ = player.wait_for("Position", lambda *report: report[-1])
    assert first < position + within
    later, moment = wait_until_past(player, position)
    assert later - position < max(within, moment - since + SECOND // 4)


def test_rtp_plays_pauses_and_reports_a_stall(player, programme):
    port = free_port()
    with sending(port, TRANSPORT_STREAM, programme):
        stream = prepare(player, f"rtp://127.0.0.1:{port}")
        assert stream.content == {"visual": True, "frame-rate": 25}
        assert near(player.screen.shot().getpixel((80, 60)), RED)
        stream.start()
        assert player.wait_for("Position")[1] == 0
        wait_until_past(player, SECOND // 2)
        stream.act("Pause")
        held = player.take_signals("Position")[-1][1]
        stream.act("Resume")
        assert_plays_on_from(player, held, within=SECOND)
    player.wait_for("Position", lambda _, position, moment, advancing: not advancing)


def test_rtp_with_a_static_audio_payload(player):
    port = free_port()
    with sending(port, MU_LAW, silence()):
        stream = prepare(player, f"rtp://127.0.0.1:{port}").start()
        assert stream.content == {"visual": False, "sample-rate": 8000}
        wait_until_past(player, SECOND // 4)
    player.wait_for("Position", lambda _, position, moment, advancing: not advancing)


def test_streams_that_cannot_be_played_are_refused(player):
    port = free_port()
    with sending(port, 96, silence()), refused(UNAVAILABLE, "payload type 96"):
        prepare(player, f"rtp://127.0.0.1:{port}")
    with refused(UNAVAILABLE, "rtp://address:port"):
        prepare(player, "rtp://127.0.0.1")
    with socket.socket() as closed, refused(UNAVAILABLE, "rtsp://"):
        closed.bind(("127.0.0.1", 0))
        prepare(player, "rtsp://%s:%d/film" % closed.getsockname())


def test_rtsp_plays_and_starts_at_an_offset(rtsp_uri, player):
    film = prepare(player, rtsp_uri)
    assert film.content["duration"] == SECONDS * SECOND
    assert near(player.screen.shot().getpixel((80, 60)), RED)
    film.start()
    wait_until_past(player, SECOND // 4)
    film.act("Stop")
    player.take_signals("Position")
    film.start(30 * SECOND)
    assert_plays_on_from(player, 30 * SECOND, within=2 * SECOND)
    assert near(player.screen.shot().getpixel((80, 60)), BLUE)


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_the_network_policy_is_kept_before_anything_is_sent(player, host):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        for scheme in "rtsp", "rtp":
            uri = f"{scheme}://{host}:{server.getsockname()[1]}"
            with refused(UNAVAILABLE, 'the network policy is "off"'):
                player.prepare(uri)
            with refused(UNAVAILABLE, 'the network policy "public" forbids the address'):
                prepare(player, uri, "public")
            with refused(UNAVAILABLE, 'the network policy "public" forbids the address'):
                player.probe(uri, network="public")
        with pytest.raises(BlockingIOError):
            server.accept()
