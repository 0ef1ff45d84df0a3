"""What the tests of the XHTML player share. A page tells a test things with console.log."""
import contextlib
import re
from pathlib import Path

import pytest

from support.markup import media, port, settings
from support.paths import BUILD
from support.player import player_on_screen

needs_xhtml = pytest.mark.skipif(not (BUILD / "roda-player-xhtml").exists(),
                                 reason="built with -Dxhtml=disabled")
KEYS_TO_PAGE = port("vars") + settings({"service.currentKeyMaster": "page"})


def page(*children, src="page.html", **properties):
    return port("page") + media("page", *children, src=src, **properties)


@contextlib.contextmanager
def presenting(folder, markup, size=(320, 240)):
    """A started page, with the test in the formatter's place, where every call waits its turn."""
    (folder / "page.html").write_text(markup)
    with player_on_screen("xhtml", size) as player:
        yield player.prepare(folder / "page.html", (0, 0, *size),
                             {"name": "page", "root": folder.as_uri() + "/"}).start()


def press(shown, keys):
    """Returns what the page has logged since the last time."""
    for key in keys.split():
        shown.press(re.sub("^(?=UP|DOWN|LEFT|RIGHT)", "CURSOR_", key))
    return [line.removeprefix("page: note: ") for line in shown.player.take_messages().splitlines()]


def logged(run, level="note", id="page"):
    prefix = f"{id}: {level}: "
    return [line.removeprefix(prefix) for line in run.messages if line.startswith(prefix)]


def descendants(pid):
    """By pid, their names. WebKit's sandbox leaves the session, so that does not find them."""
    found = {}
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in map(int, children.read_text().split()):
                found[child] = Path(f"/proc/{child}/comm").read_text().strip()
                found.update(descendants(child))
    return found


def web_process(receiver):
    (pid,) = (pid for pid, name in descendants(receiver.process.pid).items()
              if name.startswith("WebKitWeb"))
    return pid
