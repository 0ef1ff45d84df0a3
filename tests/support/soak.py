"""Starts and stops objects and documents over and over, and weighs the processes that stay."""
from pathlib import Path
from typing import NamedTuple

from gi.repository import GLib

from support.bus_client import BASE
from support.display_servers import eventually
from support.markup import REMOTE, area, context, media, on_key, port, when, write
from support.recovery import COMPOSITOR, watched

# How many cycles apart the costlier players are used, in both the lasting and the passing document.
GUESTS = {"film": ("film.webm", 20), "script": ("script.lua", 10), "page": ("page.html", 250)}


class Weight(NamedTuple):
    kilobytes: int  # of anonymous and shared memory, resident or swapped out
    descriptors: int


def weigh(pid):
    fields = dict(line.split(":") for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    kinds = "RssAnon", "RssShmem", "VmSwap"
    return Weight(sum(int(fields[kind].split()[0]) for kind in kinds),
                  len(list(Path(f"/proc/{pid}/fd").iterdir())))


def make_documents(roda):
    roda.image("red.png", "red")
    roda.file("words.txt", "words")
    roda.file("script.lua", "canvas:clear() canvas:flush()")
    roda.file("page.html", "<p>words")
    roda.video("film.webm", "blue", seconds=30, size=(16, 16))
    picture = media("picture", area("mark", begin="0s"), src="red.png", left="0")
    for name, (source, _) in {"plain": ("red.png", 1), **GUESTS}.items():
        write(roda, port("picture", "guest") + picture + media("guest", src=source)
              + when("onBegin picture.mark", "set picture.left value=9 duration=1s"),
              name=f"{name}.ncl", id="passing")
    return write(roda, REMOTE + port("stays", "text") + media("stays", src="red.png")
                 + media("text", src="words.txt") + context("box", port("picture"), picture)
                 + on_key("A", "start box") + on_key("B", "stop box"))


def cycle(roda, live, number):
    client = live.client
    guest = next((name for name, (_, period) in reversed(GUESTS.items()) if number % period == 0),
                 None)
    source = GUESTS[guest][0] if guest else ("red.png", "words.txt")[number % 2]
    client.top("Edit", "addNode", ["null", "doc", "box", media("added", src=source)])
    client.top("Edit", "addInterface", ["null", "doc", "box", port("added", id="door")])
    client.top("Key", "A")
    client.call(BASE, "tv.roda.Base1", "AddDocument", str(roda.folder / f"{guest or 'plain'}.ncl"))
    client.call(f"{BASE}/passing", "tv.roda.Document1", "Start")
    live.await_picture()
    (objects,) = client.top("ListObjects")
    assert sum(each["pid"] > 0 for each in objects) == 6, objects
    client.call(f"{BASE}/passing", "tv.roda.Document1", "Stop")
    client.call(f"{BASE}/passing", "tv.roda.Document1", "Remove")
    client.top("Key", "B")
    client.top("Edit", "removeInterface", ["null", "doc", "box", "door"])
    client.top("Edit", "removeNode", ["null", "doc", "box", "added"])
    while GLib.MainContext.default().iteration(False):
        client.signals.clear()


def run_soak(roda, cycles, samples):
    """Yields the cycles so far, the number of processes, and a Weight by name, evenly spaced."""
    with watched(roda, make_documents(roda)) as receiver:
        live, at_first = receiver.live, len(receiver.processes())
        pids = {"formatter": live.formatter, COMPOSITOR: live.pid(COMPOSITOR),
                "image player": live.pid("stays"), "text player": live.pid("text")}

        def settled():
            assert len(receiver.processes()) == at_first, receiver.processes()
        for number in range(1, cycles + 1):
            cycle(roda, live, number)
            if number % (cycles // samples) == 0:
                eventually(settled)
                live.await_picture()
                yield number, len(receiver.processes()), {name: weigh(pid)
                                                          for name, pid in pids.items()}
        messages = receiver.quit().messages
        assert not messages, messages
