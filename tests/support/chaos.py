"""Kills and freezes players and the compositor at random, under a document with all five players.

Anchors of a clock and of a second video, which no fault is aimed at, are timed as they come out of
`roda play --trace`. Faults overlap. After each round of them the picture must be right again.
"""
import contextlib
import os
import random
import signal
import threading
import time
from collections import Counter
from dataclasses import dataclass, field

from PIL import ImageChops

from support.display_servers import eventually
from support.markup import REMOTE, area, media, on_key, port, prop, when, write
from support.peer import readable
from support.receiver import Event, await_exit, near
from support.recovery import COMPOSITOR, watched

TARGETS = ["picture", "words", "film", "page", "script", COMPOSITOR]
FAULTS = {"kill": 6, "freeze": 2, "pause": 2}  # a pause is a freeze that ends by itself
ROUND = 25
MOVER_LANE = (0, 200, 320, 240)

PAGE = """<body style="margin:0"><script>
    function paint() { document.body.style.background = ncl.getProperty("paint") }
    paint(); ncl.addEventListener("property", paint)</script>"""
SCRIPT = "canvas:attrColor('yellow') canvas:drawRect('fill', 0, 0, 99, 99) canvas:flush()"


def anchors(seconds, step):
    return [area(f"at{n}", begin=f"{n * step}s") for n in range(1, int(seconds / step))]


def make_document(roda, seconds):
    """GREEN changes properties, which every restart must keep. RED brings all to rest."""
    roda.image("red.png", "red")
    roda.image("lime.png", "lime")
    roda.file("words.txt", "Still here")
    roda.file("page.html", PAGE)
    roda.file("script.lua", SCRIPT)
    roda.video("film.webm", "blue", seconds=seconds, size=(16, 16))
    return write(roda, "".join([
        REMOTE, port("clock", "bystander", "mover", "keyed", *TARGETS[:-1]),
        media("clock", *anchors(seconds, 0.25)),
        media("bystander", *anchors(seconds, 1), src="film.webm", bounds="200,100,100,100"),
        media("picture", src="red.png", bounds="0,0,100,100"),
        media("keyed", prop("rgbChromaKey"), src="lime.png", bounds="0,0,50,50", zIndex="1"),
        media("words", src="words.txt", bounds="100,0,100,100", fontColor="white"),
        media("film", src="film.webm", bounds="200,0,100,100"),
        media("page", src="page.html", bounds="0,100,100,100", paint="black"),
        media("script", src="script.lua", bounds="100,100,100,100"),
        media("mover", src="lime.png", top="200", size="40,40", left="0"),
        media("beat", explicitDur="0.5s"),
        when("onAbort script", "start script"),
        when("onEnd beat", "set mover.left value=0", "set mover.left value=280 duration=0.4s",
             "start beat"),
        on_key("GREEN", "set words.fontColor value=aqua", "set page.paint value=purple",
               "set keyed.rgbChromaKey value=lime", "start beat"),
        on_key("RED", "abort beat", "set mover.left value=0 delay=0.5s"),
    ]))


class Arrivals:
    """When each line of the trace came."""

    def __init__(self, lines):
        self.moments = {}
        threading.Thread(target=self._note, args=[lines], daemon=True).start()

    def _note(self, lines):
        place = len(lines.all)
        while (place := lines.find(lambda line: True, place)) is not None:
            self.moments[place] = time.monotonic()
            place += 1

    def lateness(self, lines, node):
        """Of each anchor, in seconds, against the one that came soonest after its time."""
        events = {place: Event.parse(lines.all[place]) for place in list(self.moments)}
        step = {"clock": 0.25, "bystander": 1}[node]
        offsets = [self.moments[place] - step * int(event.anchor[2:])
                   for place, event in events.items()
                   if event.node == node and event.transition == "starts" and event.anchor != "-"]
        return [offset - min(offsets) for offset in offsets]


@dataclass
class Outcome:
    faults: Counter = field(default_factory=Counter)  # by (kind, target)
    freezes_seen: list = field(default_factory=list)  # seconds from each freeze to its kill
    pictures_checked: int = 0
    lateness: dict = field(default_factory=dict)  # by node
    seconds: float = 0


class Fault(threading.Thread):
    """Lasts until its process has gone, or has been let go on."""

    def __init__(self, pid, kind, pause, outcome):
        super().__init__(daemon=True)
        self.handle, self.kind, self.pause, self.outcome = os.pidfd_open(pid), kind, pause, outcome
        signal.pidfd_send_signal(self.handle, signal.SIGKILL if kind == "kill" else signal.SIGSTOP)
        self.pid, self.has_gone = pid, False
        self.began = time.monotonic()
        self.start()

    def leaves_free(self, pid):
        """A process that has died may be listed for a moment longer."""
        return not self.is_alive() and not (self.has_gone and pid == self.pid)

    def run(self):
        with open(self.handle) as handle:
            patience = self.pause if self.kind == "pause" else None
            self.has_gone = readable([handle], patience)
            if self.kind == "freeze":
                self.outcome.freezes_seen.append(time.monotonic() - self.began)
            elif not self.has_gone:
                with contextlib.suppress(ProcessLookupError):
                    signal.pidfd_send_signal(self.handle, signal.SIGCONT)


def expect_picture(receiver, wanted, ignoring=None):
    def look():
        difference = ImageChops.difference(receiver.shot(), wanted)
        if ignoring:
            difference.paste(0, ignoring)
        assert not difference.getbbox(), f"the picture is wrong within {difference.getbbox()}"
    eventually(look)


def first_picture(receiver):
    def look():
        picture = receiver.shot()
        for place, colour in {(9, 9): "red", (250, 50): "blue", (50, 150): "purple",
                              (150, 150): "yellow", (250, 150): "blue"}.items():
            assert near(picture.getpixel(place), colour, 12), f"{place} is not {colour}"
        assert (0, 255, 255) in {colour for _, colour in picture.getcolors(9999)}
        return picture
    picture = eventually(look)
    picture.paste("black", MOVER_LANE)
    picture.paste("lime", (0, 200, 40, 240))
    return picture


def inflict(receiver, chance, faults, outcome):
    """One fault, on a process that is not suffering another."""
    def choose():
        pids = receiver.live.pids()
        # Each has its turn first, since which are free later depends on the machine's speed.
        spared = [target for target in TARGETS if target not in faults]
        free = [target for target in spared or TARGETS if target in pids
                and (target not in faults or faults[target].leaves_free(pids[target]))]
        assert free, "every process is frozen or down"
        target = min(free, key=preference.index)
        try:
            faults[target] = Fault(pids[target], kind, pause, outcome)
        except ProcessLookupError as error:
            raise AssertionError(f"{target} keeps going by itself") from error
        outcome.faults[kind, target] += 1
    preference = chance.sample(TARGETS, len(TARGETS))
    (kind,), pause = chance.choices(list(FAULTS), list(FAULTS.values())), chance.uniform(0.1, 1.5)
    eventually(choose)


def check_story(run, outcome):
    """The document sees only the script abort, and every anchor comes once."""
    ended = Counter((event.node, event.transition) for event in run.events
                    if event.type == "presentation" and event.node != "beat"
                    and event.transition != "starts")
    lost = sum(outcome.faults[kind, "script"] for kind in ("kill", "freeze"))
    assert set(ended) <= {("script", "aborts")} and ended["script", "aborts"] >= lost, ended
    assert ended["script", "aborts"] <= lost + outcome.faults["pause", "script"]
    for node in "clock", "bystander":
        seen = [event.anchor for event in run.events if event.node == node][1:]
        assert seen == [f"at{n + 1}" for n in range(len(seen))]


def run_chaos(roda, count, seed, gap=0.3):
    """`gap` is the mean time between faults. Raises AssertionError if the receiver goes wrong."""
    chance, outcome, faults = random.Random(seed), Outcome(), {}
    with watched(roda, make_document(roda, seconds=120 + 2 * count)) as receiver:
        receiver.key("GREEN")
        wanted = first_picture(receiver)
        arrivals, began = Arrivals(receiver.stdout), time.monotonic()
        for number in range(1, count + 1):
            time.sleep(chance.uniform(0, 2 * gap))
            inflict(receiver, chance, faults, outcome)
            if number % ROUND == 0 or number == count:
                for fault in faults.values():
                    fault.join(20)
                    assert not fault.is_alive(), "a frozen process was never killed"
                expect_picture(receiver, wanted, ignoring=MOVER_LANE)
                outcome.pictures_checked += 1
        receiver.key("RED")
        expect_picture(receiver, wanted)
        outcome.seconds = time.monotonic() - began
        assert receiver.pid_of("roda-formatter") == receiver.live.formatter
        processes = receiver.processes()
        run = receiver.quit()
    assert run.status == 0 and await_exit(processes) == []
    check_story(run, outcome)
    outcome.lateness = {node: arrivals.lateness(receiver.stdout, node)
                        for node in ("clock", "bystander")}
    return outcome
