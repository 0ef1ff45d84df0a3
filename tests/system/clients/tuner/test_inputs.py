"""Where the real roda-tuner takes packets from, and how it hands them on."""
import fcntl
import http.server
import os
import socket
import struct
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from support import mpeg
from support.mpeg import AIT_PID, CAROUSEL_PID, Carousel, Stream
from support.paths import SUPPORT
from support.tuner_host import Host, free_port, stopped

FILES = {"main.ncl": bytes(range(256)) * 60}
STARTED = {"10.1": ("autostart", FILES)}
VIDEO_PID = 0x200


def programme():
    return (Stream().service(mpeg.AIT_STREAM, mpeg.CAROUSEL_STREAM)
            .send(AIT_PID, mpeg.ait(mpeg.application()))
            .send(CAROUSEL_PID, *Carousel(FILES).cycle()).wait(0.2))


def await_start(host):
    host.wait_for("SetApplications", lambda listed: listed and "path" in listed[0])
    assert host.applications()[-1] == STARTED


def send(host, port, datagrams):
    """With no pause that the tuner could take for a loss."""
    with stopped(host.process.pid), socket.socket(type=socket.SOCK_DGRAM) as sender:
        for datagram in datagrams:
            sender.sendto(datagram, ("127.0.0.1", port))


def read_exactly(feed, size):
    with feed.makefile("rb") as file:
        return file.read(size)


@pytest.mark.parametrize("size", [188, 1316, 1472])
def test_udp_in_datagrams_of_any_size(tmp_path, size):
    port = free_port()
    with Host(f"udp://127.0.0.1:{port}?pkt_size={size}", tmp_path / "folder") as host:
        send(host, port, mpeg.chunks(bytes(programme()), size))
        await_start(host)


@pytest.mark.parametrize("scheme", ["rtp", "udp"])
def test_rtp_is_put_back_in_order(tmp_path, scheme):
    datagrams = [struct.pack(">BBHII", 0xB1, 33, (65530 + place) % 65536, 0, 7) + b"csrc"
                 + b"\0\0\0\1more" + payload + b"\0\0\3"
                 for place, payload in enumerate(mpeg.chunks(bytes(programme()), 1316))]
    datagrams[3:8] = [datagrams[place] for place in (5, 4, 4, 3, 7, 3, 6)]
    port = free_port()
    with Host(f"{scheme}://127.0.0.1:{port}", tmp_path / "folder") as host:
        send(host, port, datagrams)
        await_start(host)


def test_multicast_in_a_network_of_its_own(tmp_path):
    if subprocess.run(["unshare", "-rn", "true"], stderr=subprocess.DEVNULL).returncode:
        pytest.skip("no network namespaces")
    subprocess.run(["unshare", "-rn", sys.executable, __file__, tmp_path], check=True,
                   env={**os.environ, "PYTHONPATH": str(SUPPORT.parent)})


def receive_multicast(folder):
    """Runs inside the namespace, whose only interface is the loopback."""
    set_flags, up_and_multicast = 0x8914, 0x1001
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        fcntl.ioctl(sender, set_flags, struct.pack("16sH22x", b"lo", up_and_multicast))
        sender.bind(("127.0.0.1", 0))
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
        with (Host("udp://@239.1.2.3:5000", folder / "any") as any_source,
              Host("udp://127.0.0.1@239.1.2.3:5000?interface=lo", folder / "one") as one_source,
              Host("udp://127.0.0.9@239.1.2.3:5000", folder / "other") as other_source,
              Host("udp://239.1.2.4:5000", folder / "group") as other_group):
            for datagram in mpeg.chunks(bytes(programme()), 1316):
                sender.sendto(datagram, ("239.1.2.3", 5000))
            await_start(any_source)
            await_start(one_source)
            for deaf in other_source, other_group:
                assert deaf.all("SetSignal") == [("waiting", "")]


def test_a_signal_that_drops_and_returns(tmp_path):
    port = free_port()
    datagrams = mpeg.chunks(bytes(programme()), 1316)
    with Host(f"udp://127.0.0.1:{port}", tmp_path / "folder") as host:
        send(host, port, datagrams[:8])
        host.wait_for_signal("lost")
        assert host.applications()[-1] == {"10.1": ("autostart", None)}
        send(host, port, datagrams[9:] + datagrams)
        await_start(host)
    assert [state for state, _ in host.all("SetSignal")][:4] == [
        "waiting", "receiving", "lost", "receiving"]


def test_a_file_waits_for_the_formatter_and_then_takes_its_own_time(tmp_path):
    stream = Stream().service(mpeg.component(0x1B, VIDEO_PID)).wait(1.2)
    (tmp_path / "in.ts").write_bytes(b"".join(bytes(4) + packet for packet in stream.packets))
    with Host(tmp_path / "in.ts", tmp_path / "folder", holds=True) as host:
        host.wait_for("SetServices")
        host.ping()
        assert not host.all("SetClock")
        released = time.monotonic()
        host.release()
        host.wait_for_signal("ended")
    stc, moment = host.all("SetClock")[0]
    assert moment / 1e6 >= released
    assert host.calls[-1].moment - released >= 1.2 - stc / 90000


def test_a_feed_starts_with_recent_packets_and_a_stuck_one_blocks_nothing(tmp_path):
    stream = Stream().service(mpeg.component(0x1B, VIDEO_PID))
    for number in range(8):
        stream.payload(VIDEO_PID, bytes([number]) * 100000).payload(0x201, b"other").wait(0.04)
    stream.packets[9] = b"\x47\x82" + stream.packets[9][2:]  # marked as damaged
    wanted = b"".join(packet for packet in stream.packets
                      if packet[1:3] in (b"\2\0", b"\x42\0"))
    (tmp_path / "in.ts").write_bytes(bytes(stream))
    with Host(tmp_path / "in.ts", tmp_path / "folder", holds=True, steady=True) as host:
        host.wait_for("SetServices")
        early = host.feed(VIDEO_PID)
        host.feed(VIDEO_PID).close()
        host.release()
        host.wait_for_signal("ended")
        with early, host.feed(VIDEO_PID) as late:
            assert read_exactly(early, len(wanted)) == wanted
            assert read_exactly(late, len(wanted)) == wanted


def test_video_may_be_on_a_pid_that_only_isdb_keeps_for_a_table(tmp_path):
    stream = Stream().service(mpeg.component(0x1B, 0x26))
    (tmp_path / "in.ts").write_bytes(bytes(stream.payload(0x26, b"picture")))
    with Host(tmp_path / "in.ts", tmp_path / "folder", steady=True) as host:
        host.wait_for_signal("ended")
        with host.feed(0x26) as feed:
            assert read_exactly(feed, 188) == stream.packets[-1]


def test_a_named_pipe_with_no_clock(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with Host(tmp_path / "pipe", tmp_path / "folder") as host, open(tmp_path / "pipe", "wb") as out:
        out.write(b"".join(packet for packet in programme().packets if packet[3] != 0x20))
        out.flush()
        await_start(host)


@pytest.fixture
def server():
    """It breaks off its first answer for /flaky."""
    body = bytes(programme())

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response({"/moved": 302, "/missing": 404}.get(self.path, 200))
            self.send_header("Location", "/whole")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:9000] if asked == ["/flaky"] else body)

        def log_message(self, *arguments):
            pass

    asked = []
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.mark.parametrize("path", ["/moved", "/flaky"])
def test_http(tmp_path, server, path):
    with Host(server + path, tmp_path / "folder") as host:
        await_start(host)
        assert host.wait_for_signal("ended", "failed") == ""


def test_a_source_that_fails_says_why(tmp_path, server):
    (tmp_path / "text").write_text("Good evening. " * 100)
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        causes = {
            tmp_path / "missing": "No such file", tmp_path: "Is a directory",
            tmp_path / "text": "not a transport stream", "/dev/zero": "not a transport stream",
            "gopher://127.0.0.1": "a channel is a file or", "udp:5000": "udp://ADDRESS:PORT",
            f"udp://127.0.0.1:{taken.getsockname()[1]}": "already in use",
            "udp://127.0.0.1:5000?interface=none0": "no such network interface",
            server + "/missing": "404",
        }
        for place, (source, cause) in enumerate(causes.items()):
            with Host(source, tmp_path / str(place)) as host:
                assert cause in host.wait_for_signal("failed")


@pytest.mark.parametrize("source, cause", [
    ("dvb://20?adapter=15", "/dev/dvb/adapter15"), ("dvb://news", "dvb://FREQUENCY"),
    ("dvb://20?delsys=morse", "not a value of delsys"), ("dvb://20?name=x", "no setting")])
def test_dvb_as_far_as_it_goes_with_no_device(tmp_path, source, cause):
    with Host(source, tmp_path / "folder") as host:
        assert cause in host.wait_for_signal("failed")


if __name__ == "__main__":
    receive_multicast(Path(sys.argv[1]))
