"""Headless Chromium, driven through its DevTools pipe."""
import base64
import io
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time

from PIL import Image

from support.peer import readable
from support.receiver import near

PATIENCE = 60
PHONE = (390, 844)
FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
         "--disable-component-update --disable-sync --no-proxy-server --mute-audio "
         "--remote-debugging-pipe").split()


class Browser:
    def __init__(self):
        self._profile = tempfile.TemporaryDirectory(prefix="roda-browser-",
                                                    ignore_cleanup_errors=True)
        self._number, self._unread, self.events = 0, b"", []
        command = [shutil.which("chromium"), *FLAGS, f"--user-data-dir={self._profile.name}",
                   "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                   *["--no-sandbox"] * (os.geteuid() == 0)]
        # It reads descriptor 3 and writes 4.
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *command],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, start_new_session=True,
            env={**os.environ, "HOME": self._profile.name, "DBUS_SESSION_BUS_ADDRESS": "disabled:"})

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        with self._process:
            os.killpg(self._process.pid, signal.SIGKILL)
        self._profile.cleanup()

    def _read(self):
        while b"\0" not in self._unread:
            assert readable([self._process.stdout], PATIENCE), "Chromium is silent"
            more = self._process.stdout.read(1 << 20)
            assert more, "Chromium has gone"
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def call(self, method, session=None, **params):
        self._number += 1
        message = dict(id=self._number, method=method, params=params)
        self._process.stdin.write(
            json.dumps({**message, "sessionId": session} if session else message).encode() + b"\0")
        while (reply := self._read()).get("id") != self._number:
            self.events.append(reply)
        assert "result" in reply, reply
        return reply["result"]

    def await_event(self, method, **params):
        while not any(event["method"] == method and params.items() <= event["params"].items()
                      for event in self.events):
            self.events.append(self._read())


class Page:
    """A tab with a phone's screen and a finger. `script` runs before the page's own."""

    def __init__(self, browser, url, size=PHONE, script=""):
        self._browser = browser
        self._target = browser.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = browser.call("Target.attachToTarget", targetId=self._target,
                                     flatten=True)["sessionId"]
        self.resize(size)
        self.call("Emulation.setTouchEmulationEnabled", enabled=True)
        for domain in "Page", "Runtime", "Log":
            self.call(f"{domain}.enable")
        self.call("Page.setLifecycleEventsEnabled", enabled=True)
        self.call("Page.addScriptToEvaluateOnNewDocument", source=script)
        loader = self.call("Page.navigate", url=url)["loaderId"]
        browser.await_event("Page.lifecycleEvent", loaderId=loader, name="load")

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self._browser.call("Target.closeTarget", targetId=self._target)

    def call(self, method, **params):
        return self._browser.call(method, self._session, **params)

    def resize(self, size):
        self.call("Emulation.setDeviceMetricsOverride", width=size[0], height=size[1],
                  deviceScaleFactor=1, mobile=True)

    def value(self, expression):
        reply = self.call("Runtime.evaluate", expression=expression, returnByValue=True,
                          awaitPromise=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def await_true(self, expression):
        """It is looked at in each frame."""
        self.value("new Promise(done => { const look = () => "
                   f"({expression}) ? done() : requestAnimationFrame(look); look(); }})")

    def await_status(self, text):
        self.await_true(f"document.getElementById('status')?.textContent === {json.dumps(text)}")

    @property
    def complaints(self):
        """Exceptions, and what the browser has logged as an error."""
        return [event["params"] for event in self._browser.events
                if event.get("sessionId") == self._session
                and (event["method"] == "Runtime.exceptionThrown"
                     or "error" in (event["params"].get("type"),
                                    event["params"].get("entry", {}).get("level")))]

    def place(self, selector, x=0.5, y=0.5):
        box = self.value(f"document.querySelector({json.dumps(selector)})"
                         ".getBoundingClientRect().toJSON()")
        return int(box["left"] + x * box["width"]), int(box["top"] + y * box["height"])

    def tap(self, selector, *where):
        x, y = self.place(selector, *where)
        self.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=[dict(x=x, y=y)])
        self.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])

    def press(self, key):
        for kind in "keyDown", "keyUp":
            self.call("Input.dispatchKeyEvent", type=kind, key=key)

    def shot(self):
        data = self.call("Page.captureScreenshot", optimizeForSpeed=True)["data"]
        return Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB")

    def await_colour(self, colour, *where):
        """At a place in the picture, as the browser has put it on its screen."""
        deadline = time.monotonic() + PATIENCE
        while not near(seen := self.shot().getpixel(self.place("#picture", *where)), colour, 24):
            assert time.monotonic() < deadline, f"{seen} never became {colour}"
