"""Display servers of the tests' own, for Roda to open its window on.

    with Xvfb() as x: ...                  # x.variables names it to a child
    with Xvfb() as x, Weston(x) as w: ...  # Wayland, filling that X screen

Either way, `x.xdotool(...)` gives real input and `x.shot()` what a user would see.
Under Weston, call `x.home_pointer()` before any other use of the pointer.
"""
import ctypes
import os
import socket
import struct
import subprocess
import tempfile
import time

from PIL import Image

from support.peer import PATIENCE


def bare_environment(**variables):
    """This process's environment with no way to the user's own display, plus `variables`."""
    hidden = ("DISPLAY", "WAYLAND_", "XDG_RUNTIME_DIR", "XAUTHORITY", "WLR_", "XKB_")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(hidden)}
    return {**kept, **variables}


def eventually(look):
    """Wait for a state that nothing announces: until `look` raises no AssertionError."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return look()
        except AssertionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.02)


class Server:
    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()
        self.folder.cleanup()

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()


class Xvfb(Server):
    """Has no window manager, so windows open at 0,0 and keys go to the one under the pointer."""

    def __init__(self, size=(1280, 720)):
        self.size = size
        self.folder = tempfile.TemporaryDirectory(prefix="roda-xvfb-")
        self.process = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-screen", "0", "{}x{}x24".format(*size), "-noreset",
             "-nolisten", "tcp", "-nocursor", "-fbdir", self.folder.name],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=bare_environment(), text=True)
        with self.process.stdout as announcement:
            number = announcement.readline().strip()
        assert number, "Xvfb did not start"
        self.variables = {"DISPLAY": f":{number}"}

    def run(self, *command):
        return subprocess.run([str(word) for word in command], check=True, text=True,
                              env=bare_environment(**self.variables), stdout=subprocess.PIPE,
                              timeout=PATIENCE).stdout.strip()

    def xdotool(self, *words):
        return self.run("xdotool", *words)

    def home_pointer(self):
        """Weston adds up the pointer's moves and misses the first, so run it into a corner."""
        self.xdotool("mousemove", *self.size, "mousemove", 0, 0, "mousemove", 1, 1)

    def window(self, title="Roda"):
        """Wait for a window with this _NET_WM_NAME, which xdotool cannot search by."""
        def find():
            try:
                return self.run("xwininfo", "-int", "-name", title).split()[3]
            except subprocess.CalledProcessError as error:
                raise AssertionError(f"there is no window called {title}") from error
        return int(eventually(find))

    def ask_to_close(self, window):
        """Send WM_DELETE_WINDOW, as a window manager does. Debian's xdotool cannot."""
        xlib = ctypes.CDLL("libX11.so.6")
        xlib.XOpenDisplay.restype = ctypes.c_void_p
        display = ctypes.c_void_p(xlib.XOpenDisplay(self.variables["DISPLAY"].encode()))
        protocols, delete = (xlib.XInternAtom(display, name, False)
                             for name in (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW"))
        client_message = struct.pack("iLiPLLil", 33, 0, True, 0, window, protocols, 32, delete)
        xlib.XSendEvent(display, ctypes.c_ulong(window), False, ctypes.c_long(0),
                        client_message.ljust(24 * ctypes.sizeof(ctypes.c_long), b"\0"))
        xlib.XCloseDisplay(display)

    def shot(self):
        with open(f"{self.folder.name}/Xvfb_screen0", "rb") as file:
            dump = file.read()
        header = struct.unpack_from(">20I", dump)  # as xwd writes it
        start, stride = header[0] + 12 * header[19], header[12]
        return Image.frombytes("RGB", self.size, dump[start:], "raw", "BGRX", stride)


class Weston(Server):
    """Covers the screen of an Xvfb, and makes every window of its own cover it too."""

    def __init__(self, xvfb):
        self.folder = tempfile.TemporaryDirectory(prefix="roda-weston-")
        self.variables = {"XDG_RUNTIME_DIR": self.folder.name, "WAYLAND_DISPLAY": "host"}
        self.process = subprocess.Popen(
            ["weston", "--backend=x11-backend.so", "--shell=kiosk-shell.so", "--use-pixman",
             "--no-config", "--socket=host", "--idle-time=0", f"--width={xvfb.size[0]}",
             f"--height={xvfb.size[1]}"],
            env=bare_environment(XDG_RUNTIME_DIR=self.folder.name, **xvfb.variables),
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            eventually(self._assert_listening)
        except AssertionError:
            self.__exit__()
            raise

    def _assert_listening(self):
        with socket.socket(socket.AF_UNIX) as probe:
            assert probe.connect_ex(f"{self.folder.name}/host") == 0, "weston did not start"
