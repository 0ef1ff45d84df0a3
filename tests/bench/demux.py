"""What roda-tuner costs at 20 Mbit/s: /usr/bin/python3 tests/bench/demux.py

Each figure is the tuner's own CPU time over its wall time, while it decodes a carousel, an AIT and
a guide, and feeds the video to a reader. In the last case the carousel is nearly all of the stream.
"""
import itertools
import random
import socket
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Iterator

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from instruments import cpu_clock  # noqa: E402
from support import mpeg  # noqa: E402
from support.tuner_host import Host, free_port  # noqa: E402

BIT_RATE, SECONDS, STEP, VIDEO_PID = 20_000_000, 10, 0.04, 0x200
PACKETS_PER_STEP = round(BIT_RATE * STEP / 8 / 188)


def multiplex(carousel_share: float) -> bytes:
    noise = random.Random(0).randbytes
    files = {"main.ncl": "<ncl/>", **{f"{number}.png": noise(20000) for number in range(50)}}
    sections: Iterator[bytes] = itertools.cycle(mpeg.Carousel(files, compress=True).cycle())
    picture, stream = noise(184), mpeg.Stream()
    for step in range(round(SECONDS / STEP)):
        start = step * PACKETS_PER_STEP
        if step % 2 == 0:
            stream.send(0, mpeg.pat()).send(mpeg.PMT_PID, mpeg.pmt(
                mpeg.component(0x1B, VIDEO_PID), mpeg.AIT_STREAM, mpeg.CAROUSEL_STREAM))
            stream.send(mpeg.AIT_PID, mpeg.ait(mpeg.application()))
            number = step // 2 % 32
            stream.send(0x12, mpeg.eit(mpeg.programme(number, "2026-01-01", "01:00:00", "News",
                                                      text="x" * 200), number=number))
        while len(stream.packets) < start + carousel_share * PACKETS_PER_STEP:
            stream.send(mpeg.CAROUSEL_PID, next(sections))
        stream.payload(VIDEO_PID, picture * (start + PACKETS_PER_STEP - 1 - len(stream.packets)))
        stream.wait(0).time += STEP
    return bytes(stream)


def drain(feed: socket.socket) -> None:
    with feed:
        while feed.recv(1 << 20):
            pass


def transmit(stream: bytes, port: int) -> None:
    """A datagram at a time, as evenly as sleeping allows."""
    start = time.monotonic()
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for at in range(0, len(stream), 1316):
            time.sleep(max(0, start + at * 8 / BIT_RATE - time.monotonic()))
            sender.sendto(stream[at:at + 1316], ("127.0.0.1", port))


def percent_of_a_core(stream: bytes, over_udp: bool) -> float:
    with tempfile.TemporaryDirectory() as name:
        port, file = free_port(), Path(name, "in.ts")
        file.write_bytes(stream)
        source = f"udp://127.0.0.1:{port}" if over_udp else file
        with Host(source, Path(name, "folder"), holds=True) as host:
            threading.Thread(target=drain, args=[host.feed(VIDEO_PID)]).start()
            start, used = time.monotonic(), cpu_clock(host.process.pid)
            host.release()
            if over_udp:
                transmit(stream, port)
            else:
                host.wait_for_signal("ended")
            share = (cpu_clock(host.process.pid) - used) / (time.monotonic() - start)
            host.wait_for("SetApplications", lambda listed: listed and "path" in listed[0])
        return 100 * share


def demux(roda: object = None, display: object = None) -> dict[str, float]:
    usual = multiplex(carousel_share=0.1)
    return {"file, % of a core": percent_of_a_core(usual, over_udp=False),
            "UDP, % of a core": percent_of_a_core(usual, over_udp=True),
            "UDP, 95% carousel, % of a core": percent_of_a_core(multiplex(0.95), over_udp=True)}


if __name__ == "__main__":
    for figure, value in demux().items():
        print(f"{figure:34}{value:6.2f}")
