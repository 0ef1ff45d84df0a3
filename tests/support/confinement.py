"""The probe player, and the files, sockets and processes that it is sent after."""
import contextlib
import json
import shlex
import socket
import subprocess
import uuid

from support.key_files import key_file
from support.markup import media, port, write
from support.paths import STAND_INS
from support.peer import readable

PROBE = STAND_INS / "probe_player.py"


def install(roda, name, command, **keys):
    lines = [f"Exec={shlex.join(map(str, command))}", f"Extensions={name}",
             *(f"{key}={value}" for key, value in keys.items())]
    return key_file(roda, name, "\n".join(lines))


def reports(text):
    return [json.loads(line.partition(" ")[2]) for line in text.splitlines()
            if line.startswith("probe: ")]


def expect(roda, outcomes, network="all", src="own.probe", **keys):
    """Play a document whose probe makes each attempt, and check how each went. Returns the run."""
    install(roda, "probe", ["/usr/bin/python3", PROBE, *outcomes], **keys)
    roda.file("app/own.probe", "content")
    run = roda.play(write(roda, port("a") + media("a", src=src), name="app/main.ncl"),
                    options=["--network", network])
    found = reports(run.stderr)
    assert len(found) == 1, run.stderr
    assert {words: found[0][words] for words in outcomes} == outcomes
    return run


class Targets(contextlib.ExitStack):
    """Each attribute is an attempt of the probe's on something that this object has set up."""

    def __init__(self, folder):
        super().__init__()
        self._sockets = {}
        self.path, self.abstract = str(folder / "stream"), f"@roda-test-{uuid.uuid4()}"
        self.tcp = self._serve("tcp", socket.AF_INET, socket.SOCK_STREAM, ("127.0.0.1", 0))
        self.udp = self._serve("udp", socket.AF_INET, socket.SOCK_DGRAM, ("127.0.0.1", 0))
        self.by_path = self.serve_locally(self.path)
        self.by_name = self.serve_locally(self.abstract)
        self.datagram = self._serve("datagram", socket.AF_UNIX, socket.SOCK_DGRAM,
                                    str(folder / "datagram"))
        self.all = [self.tcp, self.udp, self.by_path, self.by_name, self.datagram]
        self.pid = self.enter_context(subprocess.Popen("cat", stdin=subprocess.PIPE)).pid

    def serve_locally(self, name):
        return self._serve("unix", socket.AF_UNIX, socket.SOCK_STREAM, str(name))

    def _serve(self, verb, family, kind, address):
        server = self.enter_context(socket.socket(family, kind))
        is_local = family == socket.AF_UNIX
        server.bind("\0" + address[1:] if is_local and address[0] == "@" else address)
        if kind == socket.SOCK_STREAM:
            server.listen()
        words = f"{verb}:{address if is_local else server.getsockname()[1]}"
        self._sockets[server] = words
        return words

    def reached(self):
        """The attempts that got through, as the servers see it."""
        return {self._sockets[each] for each in readable(self._sockets, 0)}
