"""Work that only Roda can be given. Each function returns its figures."""
import statistics
import subprocess
import time

import material
from instruments import SCREEN, cpu_clock
from support.agreement import AGREEING, BRIEF, make_agreeing_media
from support.bus_client import Client
from support.edits import connector, linked
from support.markup import area, media, port, prop, tag, write
from support.receiver import Receiver


def warm(roda, display, rounds=21):
    """From asking a running receiver to load and start the document, to the first picture."""
    document, delays = material.still_picture(roda), []
    process = roda.spawn("serve", "--size", SCREEN, env={**roda.env, **display.variables})
    try:
        client = Client(Receiver(roda, process).address)
        for _ in range(rounds):
            time.sleep(0.2)
            asked = time.monotonic()
            client.top("Edit", "addDocument", ["null", str(document), "doc"])
            client.top("Edit", "startDocument", ["null", "doc"])
            delays.append(display.await_colour(material.TEAL) - asked)
            client.top("Edit", "removeDocument", ["null", "doc"])
            display.await_colour((0, 0, 0))
    finally:
        process.terminate()
        process.wait()
    return {"first picture, ms": 1000 * statistics.median(delays)}


def agreement(roda, display, rounds=3):
    """The largest gap between an event's time in `play` and in `trace`."""
    make_agreeing_media(roda)
    worst = {}
    for name, body in AGREEING.items():
        document = write(roda, body, BRIEF)
        traced = roda.trace(document).events
        worst[f"{name}, ms"] = 1000 * max(
            abs(live.time - virtual.time) for _ in range(rounds)
            for live, virtual in zip(roda.play(document).events, traced, strict=True))
    return worst


def freezing(roda, display):
    """How far a film runs past the anchor at which it is to freeze. It fails at 1.3 s."""
    roda.video("film.webm", *((4 * frame,) * 3 for frame in range(64)), seconds=0.04)
    document = write(roda, port("film.part") + media(
        "film", area("part", begin="0.6s", end="1.1s"), src="film.webm", freeze="true"))
    shot = roda.play(document, "2.2 shot held.png", "2.2 quit").shots["held"]
    overrun = 0.04 * round(shot.getpixel((9, 9))[0] / 4) - 1.1
    assert overrun < 1.3, f"the film ran on for {overrun:.2f} s"
    return {"frame held, past the anchor, ms": 1000 * overrun}


def cost_of(command, env):
    """Seconds, and megabytes at the peak. GNU time forks it, so that Python's size is left out."""
    began = time.perf_counter()
    report = subprocess.run(["/usr/bin/time", "-f", "%M", *command], stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE, env=env, check=True).stderr
    return time.perf_counter() - began, int(report.split()[-1]) / 1024


def cascade(roda, display, rounds=7):
    figures = {}
    for count in 10_000, 100_000:
        document = material.chain(roda, count)
        costs = [(*cost_of([*roda.command, "trace", document], roda.env),
                  cost_of(["xmllint", "--noout", document], roda.env)[0]) for _ in range(rounds)]
        ours, memory, lint = map(statistics.median, zip(*costs))
        figures |= {f"{count:,} nodes, ms": 1000 * ours, f"{count:,} nodes, MB": memory,
                    f"{count:,} nodes, times xmllint": ours / lint}
    return figures | {f"growth in {unit}": figures[f"100,000 nodes, {unit}"]
                      / figures[f"10,000 nodes, {unit}"] for unit in ("ms", "MB")}


def edits_of_round(number):
    return [("addNode", "null", media("extra", prop("left"))),
            ("addInterface", "m1", area("extraArea", begin="1000s")),
            ("addLink", "null", linked("extraLink", "next", onEnd="m1.extraArea", start="extra")),
            ("setPropertyValue", "m1", "left", str(number)),
            ("addDescriptor", tag("descriptor", id="extraLook")),
            ("removeDescriptor", "extraLook"), ("removeLink", "null", "extraLink"),
            ("removeInterface", "m1", "extraArea"), ("removeNode", "null", "extra")]


def editing(roda, display, rounds=200):
    """The formatter's CPU time, bus included. Each node has a link, and a tenth of them run."""
    figures = {}
    for count in (1000, 10000, 100000):
        document = roda.document("".join(
            port(f"m{number}") * (number % 10 == 1) + media(f"m{number}", prop("left"))
            + linked(f"l{number}", "next", onEnd=f"m{number}", start=f"m{(number + 1) % count}")
            for number in range(count)), tag("connectorBase", connector("next", "onEnd", "start")))
        with roda.running(document) as receiver:
            receiver.wait_for("m1", "starts")
            client, costs = Client(receiver.address), {}
            formatter = receiver.pid_of("roda-formatter")
            time.sleep(1)
            for number in range(rounds):
                for name, *arguments in edits_of_round(number):
                    before = cpu_clock(formatter)
                    client.top("Edit", name, ["null", "doc", *arguments])
                    time.sleep(0.002)
                    costs.setdefault(name, []).append(cpu_clock(formatter) - before)
        means = {name: 1000 * statistics.mean(each) for name, each in costs.items()}
        figures |= {f"{count:,} nodes, mean, ms": statistics.mean(means.values()),
                    f"{count:,} nodes, slowest command, ms": max(means.values())}
    return figures


ALL = [warm, agreement, freezing, cascade, editing]
