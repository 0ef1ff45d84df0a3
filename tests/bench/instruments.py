"""What the benchmark sees of a player from outside: its processes, and an X server's pixels."""
import contextlib
import ctypes
import mmap
import os
import shlex
import signal
import struct
import subprocess
import time
from pathlib import Path

from support.display_servers import Xvfb
from support.receiver import await_exit, near, session_members

SIZE = (1280, 720)
SCREEN = "{}x{}".format(*SIZE)
PATIENCE = 30


def cpu_clock(pid):
    """Seconds used by all of a process's threads, those that have ended too."""
    clock = ctypes.c_int()
    if failure := ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)):
        raise OSError(failure, "clock_getcpuclockid")
    return time.clock_gettime(clock.value)


class Tree:
    """A process that leads a session, with all that it has started."""

    def __init__(self, process):
        self.process = process

    def pids(self):
        return session_members(self.process.pid, zombies=False)

    def cpu_seconds(self):
        """Children that have ended count too, through whoever waited for them."""
        def reaped(pid):
            fields = Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()
            return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
        return sum(cpu_clock(pid) + reaped(pid) for pid in self.pids())

    def pss_megabytes(self):
        return sum(int(line.split()[1]) for pid in self.pids()
                   for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
                   if line.startswith("Pss:")) / 1024


class Display(Xvfb):
    """Pixels are read from the server's own framebuffer, so looking costs the player nothing."""

    def __init__(self):
        super().__init__(SIZE)
        with open(f"{self.folder.name}/Xvfb_screen0", "rb") as file:
            self.memory = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
        header = struct.unpack_from(">20I", self.memory)
        self.start, self.stride = header[0] + 12 * header[19], header[12]
        self.xlib, self.xtest = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
        self.xlib.XOpenDisplay.restype = ctypes.c_void_p
        self.connection = ctypes.c_void_p(
            self.xlib.XOpenDisplay(self.variables["DISPLAY"].encode()))

    def stop(self):
        self.xlib.XCloseDisplay(self.connection)
        super().stop()

    def pixel(self, x=SIZE[0] // 2, y=SIZE[1] // 2):
        at = self.start + y * self.stride + 4 * x
        return tuple(self.memory[at:at + 3][::-1])

    def await_colour(self, colour, *where):
        """The moment at which a pixel is first seen to have it, to within about 0.2 ms."""
        deadline = time.monotonic() + PATIENCE
        while not near(self.pixel(*where), colour):
            assert time.monotonic() < deadline, f"{self.pixel(*where)} never became {colour}"
            time.sleep(0.0001)
        return time.monotonic()

    def watch(self, look, seconds, pause=0.002):
        """The moment of each change in what `look` returns, and that value."""
        changes, end = [], time.monotonic() + seconds
        while (now := time.monotonic()) < end:
            seen = look()
            if not changes or seen != changes[-1][1]:
                changes.append((now, seen))
            time.sleep(pause)
        return changes

    def press(self, name):
        """Presses and releases a key. Returns the moment before."""
        code = self.xlib.XKeysymToKeycode(
            self.connection, ctypes.c_ulong(self.xlib.XStringToKeysym(name.encode()))) & 0xff
        for down in True, False:
            self.xtest.XTestFakeKeyEvent(self.connection, code, down, ctypes.c_ulong(0))
        moment = time.monotonic()
        self.xlib.XFlush(self.connection)
        return moment


class Player:
    """A command line in which {document} and {size} stand for those."""

    def __init__(self, template, roda, display):
        self.words, self.roda, self.display = shlex.split(template), roda, display

    @contextlib.contextmanager
    def playing(self, document):
        """A Tree, whose `launched` is the moment before it was started."""
        self.display.await_colour((0, 0, 0))
        words = [word.format(document=document, size=SCREEN) for word in self.words]
        launched = time.monotonic()
        tree = Tree(subprocess.Popen(
            words, env={**self.roda.env, **self.display.variables}, cwd=self.roda.folder,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True))
        tree.launched = launched
        try:
            yield tree
        finally:
            members = tree.pids()
            tree.process.terminate()
            for pid in await_exit(members):
                os.kill(pid, signal.SIGKILL)
            tree.process.wait()
