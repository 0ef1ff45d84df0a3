"""Second screens: what passive viewers cost, and how closely a joined receiver keeps time."""
import contextlib
import itertools
import multiprocessing
import os
import re
import signal
import statistics
import time

import material
from instruments import SCREEN, SIZE, cpu_clock
from material import number_on
from support.devices import Dropped, Viewer, await_in_time, joined, lags, parent, screens
from support.markup import media, port

SECONDS = 10


def watch(url, count, ready, pictures):
    """In a process of its own, at the least priority: real viewers are other machines."""
    os.nice(19)
    audience = [Viewer(url, size=SIZE, decodes=False) for _ in range(count)]
    ready.set()
    with contextlib.suppress(Dropped):
        while True:
            for viewer in audience:
                viewer.await_message("P")
            pictures.value += 1


def audience_of(roda, display, document, count):
    with parent(roda, document, size=SCREEN, headless=False) as tv:
        # Even with no viewer left, the class's objects go on.
        with Viewer(tv.url, size=SIZE, decodes=False):
            tv.wait_for("copy", "starts")
        ready, pictures = multiprocessing.Event(), multiprocessing.Value("i")
        viewers = multiprocessing.Process(target=watch, args=(tv.url, count, ready, pictures))
        if count:
            viewers.start()
            assert ready.wait(SECONDS), "the viewers did not join"
        time.sleep(1)
        server = tv.pid_of("roda-devices")
        used, got = cpu_clock(server), pictures.value
        numbers = [number for _, number in display.watch(lambda: number_on(display), SECONDS)]
        used, got = cpu_clock(server) - used, pictures.value - got
        run = tv.quit()
    figures = {"TV frames never shown": len(set(range(numbers[0], numbers[-1])) - set(numbers))}
    if count:
        viewers.join()
        encoded, sent = map(int, re.findall(r"(\d+) pictures encoded, (\d+) sent", run.stderr)[-1])
        figures |= {"frames a second each": got / SECONDS, "sent for each encoded": sent / encoded,
                    "server CPU, %": 100 * used / SECONDS}
    return {f"{count}, {name}": value for name, value in figures.items()}


def still_traffic(roda):
    roda.image("still.png", material.TEAL)
    document = material.document(
        roda, port("timer", "still") + media("timer")
        + media("still", src="still.png", descriptor="on1"), head=screens(1))
    with parent(roda, document) as tv, contextlib.ExitStack() as stack:
        audience = [stack.enter_context(Viewer(tv.url, size=SIZE)) for _ in range(20)]
        for viewer in audience:
            viewer.await_colour(material.TEAL)
        server = tv.pid_of("roda-devices")
        time.sleep(1)
        used, before = cpu_clock(server), sum(viewer.bytes for viewer in audience)
        time.sleep(SECONDS)
        used = cpu_clock(server) - used
        for viewer in audience:
            viewer.socket.setblocking(False)
            with contextlib.suppress(BlockingIOError):
                viewer.read()
        return {"still, bytes to 20": sum(viewer.bytes for viewer in audience) - before,
                "still, server CPU, %": 100 * used / SECONDS}


def viewers(roda, display):
    """720p30 on the TV, and mirrored at the same size to 0, 1 and 20 viewers."""
    material.numbered_film(roda.folder / "film.mp4", 2 * SECONDS)
    document = material.document(
        roda, port("film", "copy") + media("film", src="film.mp4")
        + media("copy", src="ncl-mirror://film", descriptor="on1"), head=screens(1))
    roda.env.update(display.variables, G_MESSAGES_DEBUG="roda-devices")
    figures = {}
    for count in 0, 1, 20:
        figures |= audience_of(roda, display, document, count)
    return figures | still_traffic(roda)


def joining(roda, display):
    """A receiver joins 720p30 video after three seconds. Lags are of its player's reports."""
    material.numbered_film(roda.folder / "film.mp4", 3 * SECONDS)
    document = material.document(
        roda, port("timer", "film") + media("timer")
        + media("film", src="film.mp4", descriptor="on2"), head=screens(2))
    with parent(roda, document) as tv:
        with Viewer(tv.url, 2) as first:
            origin = first.await_origin("film")
        time.sleep(3)
        launched = time.monotonic()
        with joined(roda, tv.url, size=SCREEN) as device:
            reports = [(time.monotonic(), abs(lag))
                       for lag, _ in itertools.islice(lags(device, origin), 5 * SECONDS)]
    settled = next(at for at in range(len(reports) - 2)
                   if all(lag < 0.05 for _, lag in reports[at:at + 3]))
    after = [lag for _, lag in reports[settled:]]
    return {"launch to within 50 ms, ms": 1000 * (reports[settled][0] - launched),
            "then median lag, ms": 1000 * statistics.median(after),
            "then worst lag, ms": 1000 * max(after)}


def catching_up(roda, display):
    """It fails unless a late player, and then its successor, is within 50 ms in 100 reports."""
    roda.video("film.webm", "lime", seconds=60, size=(32, 24))
    document = material.document(
        roda, port("timer", "film") + media("timer")
        + media("film", src="film.webm", descriptor="on2"), head=screens(2))
    with parent(roda, document) as tv:
        with Viewer(tv.url, 2) as first:
            origin = first.await_origin("film")
        time.sleep(1.1)
        launched = time.monotonic()
        with joined(roda, tv.url) as device:
            reports = lags(device, origin)
            player = await_in_time(reports, within=0.05)
            killed = time.monotonic()
            os.kill(player, signal.SIGKILL)
            await_in_time(reports, within=0.05, but_not=player)
            return {"after a launch, ms": 1000 * (killed - launched),
                    "after a kill, ms": 1000 * (time.monotonic() - killed)}


ALL = [viewers, joining, catching_up]
