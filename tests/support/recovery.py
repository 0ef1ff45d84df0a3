"""Kills and freezes the processes of one running receiver, and waits for their successors."""
import contextlib
import os
import signal
from pathlib import Path

from gi.repository import GLib

from support.bus_client import NAME, TOP, Client
from support.display_servers import eventually
from support.receiver import await_exit

COMPOSITOR = "compositor"


class Processes:
    """A target is the id of an object, or COMPOSITOR."""

    def __init__(self, receiver):
        self.receiver = receiver
        receiver.status()  # which waits for the formatter to be on its bus
        self.client = Client(receiver.address)
        self.formatter = receiver.pid_of("roda-formatter")

    def close(self):
        with contextlib.suppress(GLib.Error):  # the bus may have ended with the receiver
            self.client.bus.close_sync(None)

    def _compositor(self):
        children = Path(f"/proc/{self.formatter}/task/{self.formatter}/children")
        for pid in children.read_text().split():
            with contextlib.suppress(OSError):
                if Path(f"/proc/{pid}/comm").read_text() == "roda-compositor\n":
                    return int(pid)
        return 0

    def pids(self):
        """By target. One that has no process just now is left out."""
        (objects,) = self.client.top("ListObjects")
        pids = {each["id"]: each["pid"] for each in objects} | {COMPOSITOR: self._compositor()}
        return {target: pid for target, pid in pids.items() if pid}

    def pid(self, target, other_than=None):
        def look():
            pid = self.pids().get(target)
            assert pid and pid != other_than, f"{target} has no new process"
            return pid
        return eventually(look)

    def await_picture(self):
        """Until all that has been started is drawn. Quicker than `roda shot`."""
        self.client.bus.call_with_unix_fd_list_sync(NAME, TOP, NAME, "Screenshot", None, None, 0,
                                                    -1, None, None)

    def replace(self, target, number=signal.SIGKILL):
        """Signal its process, and wait until that has gone and there is another."""
        old = self.pid(target)
        os.kill(old, number)
        assert await_exit([old]) == []
        return self.pid(target, other_than=old)


@contextlib.contextmanager
def watched(roda, document, *steps, **options):
    """A running receiver whose first picture is complete, with its Processes as `live`."""
    with roda.running(document, *steps, **options) as receiver:
        receiver.live = Processes(receiver)
        try:
            receiver.shot()
            yield receiver
        finally:
            receiver.live.close()
