"""Drives the real `roda` command, cut off from the user's bus, display and configuration.

    def test_a_picture(roda):
        roda.image("red.png", "red")
        document = roda.document('<port id="p" component="a"/><media id="a" src="red.png"/>')
        run = roda.play(document, "0 shot first.png", "0 quit")
        assert run.shots["first"].getpixel((10, 10)) == (255, 0, 0)
        assert run.times("a", "starts") == [0] and run.messages == []

Each command runs in a session of its own, which is how its descendants are found afterwards.
"""
import contextlib
import json
import os
import re
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageColor

from support.paths import BUILD
from support.peer import PATIENCE, WORK_PATIENCE, readable

BUS_NOTE = re.compile(r"roda: note: the receiver's bus is (\S+)")
INHERITED = re.compile(r"PATH|TMPDIR|[AU]B?SAN_OPTIONS|LSAN_OPTIONS|G_SLICE")


class Event(NamedTuple):
    time: float
    node: str
    type: str
    anchor: str
    transition: str
    detail: str = ""

    @classmethod
    def parse(cls, line):
        seconds, *fields = line.rstrip("\n").split("\t")
        assert re.fullmatch(r"\d+\.\d{3}", seconds), f"not an event: {line!r}"
        return cls(float(seconds), *fields)

    def matches(self, node, transition, type="presentation", anchor="-"):
        return self[1:5] == (node, type, anchor, transition)


@dataclass
class Run:
    """A finished command. `shots` holds RGB images, by file name without the extension."""
    status: int
    stdout: str
    stderr: str
    shots: dict = field(default_factory=dict)

    @property
    def events(self):
        return [Event.parse(line) for line in self.stdout.splitlines()]

    @property
    def messages(self):
        """The lines of standard error, but for the address of the bus."""
        return [line for line in self.stderr.splitlines() if not BUS_NOTE.fullmatch(line)]

    def times(self, node, transition, type="presentation", anchor="-"):
        return [event.time for event in self.events
                if event.matches(node, transition, type, anchor)]


def near(pixel, colour, tolerance=8):
    """Whether a pixel is about a colour, given as a tuple or as PIL names it."""
    wanted = ImageColor.getrgb(colour) if isinstance(colour, str) else colour
    return all(abs(got - want) <= tolerance for got, want in zip(pixel, wanted))


def load_image(path):
    with Image.open(path) as image:
        return image.convert("RGB")


def session_members(session, zombies=True):
    """The name of each process in a session, by pid."""
    members = {}
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(OSError):  # any process may end meanwhile
            head, _, tail = Path(f"/proc/{pid}/stat").read_text(errors="replace").rpartition(") ")
            state, _, _, member_of = tail.split()[:4]
            if int(member_of) == session and (zombies or state not in "ZX"):
                members[int(pid)] = head.partition("(")[2]
    return members


def eldest(pids):
    """The one that is not a child of another: until its exec, a child looks like its parent."""
    parents = {}
    for pid in pids:
        with contextlib.suppress(OSError):
            fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
            parents[pid] = int(fields[1])
    (pid,) = (pid for pid, parent in parents.items() if parent not in parents)
    return pid


def read_each(folder, read):
    """`read` of each entry of a folder in /proc, but for those that go meanwhile."""
    results = []
    for name in os.listdir(folder):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            results.append(read(Path(folder, name)))
    return results


def await_exit(pids):
    """Wait for processes that need not be our children. Returns those that still run."""
    deadline = time.monotonic() + PATIENCE
    running = []
    for pid in pids:
        with contextlib.suppress(ProcessLookupError), open(os.pidfd_open(pid)) as handle:
            if not readable([handle], deadline - time.monotonic()):
                running.append(pid)
    return running


class Lines:
    """The lines of a pipe, gathered as they come."""

    def __init__(self, pipe):
        self.all = []
        self._ended = False
        self._changed = threading.Condition()
        threading.Thread(target=self._gather, args=[pipe], daemon=True).start()

    def _gather(self, pipe):
        with pipe:
            for line in pipe:
                with self._changed:
                    self.all.append(line)
                    self._changed.notify_all()
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def find(self, matches, start=0, patience=PATIENCE):
        """Wait for a matching line and return its index, or None if none comes."""
        def found():
            return next((place for place in range(start, len(self.all))
                         if matches(self.all[place])), None)
        with self._changed:
            self._changed.wait_for(lambda: self._ended or found() is not None, patience)
            return found()

    def text(self):
        """All of it, once every writer has gone."""
        with self._changed:
            assert self._changed.wait_for(lambda: self._ended, PATIENCE), "a writer is still there"
        return "".join(self.all)


class Receiver:
    """A `roda play` that is running."""

    def __init__(self, roda, process):
        self.roda = roda
        self.process = process
        self.stdout = Lines(process.stdout)
        self.stderr = Lines(process.stderr)
        self._unread = 0

    @property
    def address(self):
        """Of its private bus."""
        return BUS_NOTE.match(self.wait_for_message(BUS_NOTE))[1]

    def wait_for_message(self, pattern):
        place = self.stderr.find(lambda line: re.search(pattern, line))
        assert place is not None, f"no message like {pattern} in {self.stderr.all}"
        return self.stderr.all[place]

    def wait_for(self, node, transition, type="presentation", anchor="-", patience=PATIENCE):
        """Return the next such event. Later waits start after it."""
        place = self.stdout.find(
            lambda line: Event.parse(line).matches(node, transition, type, anchor), self._unread,
            patience)
        assert place is not None, (f"{node} {type} {anchor} {transition} never came:\n"
                                   + "".join(self.stdout.all + self.stderr.all))
        self._unread = place + 1
        return Event.parse(self.stdout.all[place])

    def wait_for_each(self, nodes, transition, type="presentation", anchor="-"):
        """For events that may come in any order. Later waits start after the last of them."""
        start, ends = self._unread, []
        for node in nodes:
            self._unread = start
            self.wait_for(node, transition, type, anchor)
            ends.append(self._unread)
        self._unread = max(ends)

    def ask(self, verb, *arguments, status=0):
        return self.roda.run(verb, "--address", self.address, *arguments, status=status)

    def key(self, *keys):
        for key in keys:
            self.ask("key", key)

    def pointer(self, x, y):
        self.ask("pointer", x, y)

    def shot(self):
        self.ask("shot", "latest-shot.png")
        return load_image(self.roda.folder / "latest-shot.png")

    def status(self):
        """What is being presented, by id."""
        return {each["id"]: each
                for each in json.loads(self.ask("status", "--json").stdout)["objects"]}

    def processes(self):
        """The name of each of its processes, by pid."""
        return session_members(self.process.pid)

    def pid_of(self, program):
        """The kernel keeps only the start of a long name."""
        return eldest(pid for pid, name in self.processes().items() if name == program[:15])

    def finish(self):
        """Wait for it to end."""
        return Run(self.process.wait(PATIENCE), self.stdout.text(), self.stderr.text())

    def quit(self):
        self.ask("quit")
        return self.finish()


class Roda:
    """Files are made, and commands run, in `folder`. Change `env` or `command` to suit."""

    def __init__(self, folder):
        self.folder = folder
        self.command = [BUILD / "roda"]
        self._processes = []
        # Not under `folder`, whose path may be too long for a socket.
        self._home = tempfile.TemporaryDirectory(prefix="roda-test-")
        home = Path(self._home.name)
        self.runtime = home / "run"
        self.runtime.mkdir(mode=0o700)
        self.env = {name: value for name, value in os.environ.items() if INHERITED.fullmatch(name)}
        self.env.update(
            HOME=str(home), LANG="C.UTF-8", XDG_RUNTIME_DIR=str(self.runtime),
            XDG_CONFIG_HOME=str(home / "config"), XDG_CONFIG_DIRS=str(home / "etc"),
            XDG_DATA_HOME=str(home / "data"), G_DEBUG="fatal-criticals",
            DBUS_SYSTEM_BUS_ADDRESS="disabled:",
            # Shared, because GStreamer takes a while to list its plug-ins.
            XDG_CACHE_HOME=str(BUILD / "test-cache"))

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        left = {}
        for process in self._processes:
            left.update(session_members(process.pid, zombies=False))
        for pid in left:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        for process in self._processes:
            process.wait()
        self._home.cleanup()
        assert not left, "processes were left behind"

    def _path(self, name):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def file(self, name, content):
        path = self._path(name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def document(self, body, head="", name="main.ncl", id="doc"):
        """The head starts on line 3, and the body on the line after it."""
        return self.file(name, '<?xml version="1.0" encoding="UTF-8"?>\n'
                         f'<ncl id="{id}" xmlns="http://www.ncl.org.br/NCL3.0/EDTVProfile">\n'
                         f"<head>{head}</head>\n<body>{body}</body>\n</ncl>\n")

    def image(self, name, colour, size=(16, 16)):
        """Of one colour, which may be translucent: "#ff000080"."""
        path = self._path(name)
        rgba = ImageColor.getcolor(colour, "RGBA") if isinstance(colour, str) else colour
        Image.new("RGBA" if rgba[3:] < (255,) and rgba[3:] else "RGB", size, rgba).save(path)
        return path

    def video(self, name, *colours, seconds=1, size=(64, 48), sound=False):
        """A WebM file at 25 frames a second that shows each colour for `seconds`."""
        path = self._path(name)
        frames = round(seconds * 25)
        pictures = b"".join(Image.new("RGBX", size, colour).tobytes() * frames
                            for colour in colours)
        pipeline = (f"fdsrc ! rawvideoparse format=rgbx width={size[0]} height={size[1]} "
                    "framerate=25/1 ! videoconvert ! video/x-raw,format=I420,colorimetry=bt601 ! "
                    "vp8enc deadline=1 keyframe-max-dist=5 max-quantizer=4 ! queue ! "
                    "webmmux name=mux ! filesink").split() + [f"location={path}"]
        if sound:
            pipeline += (f"audiotestsrc volume=0.01 num-buffers={frames * len(colours)} "
                         "samplesperbuffer=1920 ! audio/x-raw,rate=48000 ! audioconvert ! "
                         "vorbisenc ! queue ! mux.").split()
        subprocess.run(["gst-launch-1.0", "-q", *pipeline], input=pictures, env=self.env,
                       check=True, timeout=WORK_PATIENCE)
        return path

    def spawn(self, *arguments, **popen):
        """Start `roda ARGUMENTS`, by default with its output on pipes."""
        words = [word if isinstance(word, (bytes, Path)) else str(word) for word in arguments]
        defaults = dict(stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                        cwd=self.folder, env=self.env, encoding="utf-8", errors="backslashreplace")
        process = subprocess.Popen([*self.command, *words], start_new_session=True,
                                   **{**defaults, **popen})
        self._processes.append(process)
        return process

    def run(self, *arguments, status=0, timeout=PATIENCE, **popen):
        """Run to the end, which must leave no process and give `status` (any, if None)."""
        process = self.spawn(*arguments, **popen)
        stdout, stderr = process.communicate(timeout=timeout)
        assert status in (None, process.returncode), stderr
        assert not session_members(process.pid), "processes were left behind"
        self._processes.remove(process)  # its pid may come to name another test's session
        return Run(process.returncode, stdout, stderr)

    @staticmethod
    def _run_options(steps, size, settings, options):
        return ["--size", size, *options, *(f"--at={step}" for step in steps),
                *(f"--set={name}={value}" for name, value in (settings or {}).items())]

    def play(self, source, *steps, size="320x240", settings=None, options=(), **run):
        """`roda play --headless`, with steps such as "1 key RED" and "2 shot name.png"."""
        result = self.run("play", source, "--headless", "--trace", "-",
                          *self._run_options(steps, size, settings, options), **run)
        for _, verb, *files in map(shlex.split, steps):
            if verb == "shot" and (self.folder / files[0]).is_file():
                result.shots[Path(files[0]).stem] = load_image(self.folder / files[0])
        return result

    def trace(self, source, *steps, size="320x240", settings=None, options=(), **run):
        return self.run("trace", source, *self._run_options(steps, size, settings, options), **run)

    @contextlib.contextmanager
    def running(self, source, *steps, size="320x240", settings=None, options=(), headless=True):
        """A Receiver. If it still runs afterwards, it is told to end and must end well."""
        process = self.spawn("play", source, "--trace", "-", *["--headless"] * headless,
                             *self._run_options(steps, size, settings, options))
        receiver = Receiver(self, process)
        try:
            yield receiver
            was_running = process.poll() is None
        finally:
            process.terminate()
            process.wait(PATIENCE)
        assert not was_running or process.returncode == 0, receiver.stderr.all
