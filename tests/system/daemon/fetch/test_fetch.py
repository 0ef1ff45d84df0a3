"""roda-fetch against loopback servers, most of which misbehave."""
import contextlib
import gzip
import itertools
import os
import random
import socket
import socketserver
import ssl
import subprocess
import threading
from typing import NamedTuple

import pytest

from support.paths import BUILD
from support.peer import PATIENCE

OK = b"HTTP/1.1 200 OK\r\n"
CONTENT = random.Random(1).randbytes(300_000)
PACKED = gzip.compress(CONTENT)


def reply(body=b"", *headers, status=b"200 OK", length=None):
    length = len(body) if length is None else length
    lines = [b"HTTP/1.1 " + status, b"Content-Length: %d" % length, *headers]
    return b"\r\n".join([*lines, b"", body])


def redirect(location):
    return reply(b"moved", b"Location: " + location, status=b"302 Found")


def endless(start, piece):
    return itertools.chain([start], itertools.repeat(piece))


class Server(socketserver.ThreadingTCPServer):
    """Answers each path with bytes, or with pieces: bytes to send and seconds to stay silent."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), None)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.answers = {}
        self.asked = []
        self.tls = None
        self.over = threading.Event()

    def finish_request(self, connection, address):
        with contextlib.suppress(OSError, ValueError):
            if self.tls:
                connection = self.tls.wrap_socket(connection, server_side=True)
            with connection.makefile("rb") as request:
                _, path, _ = request.readline().decode().split()
                while request.readline().strip():
                    pass
            self.asked.append(path)
            answer = self.answers[path]
            for piece in [answer] if isinstance(answer, bytes) else answer:
                if isinstance(piece, bytes):
                    connection.sendall(piece)
                else:
                    self.over.wait(piece)


@pytest.fixture
def server():
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.over.set()
        running.shutdown()


class Outcome(NamedTuple):
    status: int
    line: str
    body: bytes


def fetch(*arguments):
    with open(os.memfd_create("body"), "rb") as body, open(os.memfd_create("line")) as line:
        run = subprocess.run(
            ["sh", "-c", 'exec "$@" 3>&0 4>&1 </dev/null >&2', "sh", BUILD / "roda-fetch",
             *arguments], stdin=body, stdout=line, timeout=PATIENCE,
            env={"G_DEBUG": "fatal-warnings", "PATH": os.defpath})
        body.seek(0)
        line.seek(0)
        return Outcome(run.returncode, line.read(), body.read())


def cause(*arguments):
    status, line, _ = fetch(*arguments)
    assert status == 1 and line.count("\n") == 1 and line.endswith("\n")
    return line


@pytest.mark.parametrize("answer", [
    reply(CONTENT),
    reply(CONTENT, b"Connection: close"),
    reply(PACKED, b"Content-Encoding: gzip"),
    reply(PACKED, b"Content-Encoding: gzip", b"Connection: close"),
    b"HTTP/1.0 200 OK\r\n\r\n" + CONTENT,
    OK + b"Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n" % (len(CONTENT), CONTENT),
], ids=["length", "length-close", "gzip", "gzip-close", "until-close", "chunked"])
def test_a_body_may_be_as_large_as_the_limit_and_no_larger(server, answer):
    server.answers["/a"] = answer
    url = server.url + "/a"
    assert fetch(f"--max-bytes={len(CONTENT)}", url) == (0, url + "\n", CONTENT)
    assert "limit of 299999 bytes" in cause(f"--max-bytes={len(CONTENT) - 1}", url)


def test_blanks_and_accents_are_escaped(server):
    server.answers["/jo%C3%A3o%201"] = reply()
    assert fetch(server.url + "/joão 1") == (0, server.url + "/jo%C3%A3o%201\n", b"")


def test_redirects_give_the_final_url(server):
    server.answers = {"/a/1": redirect(b"../b/2"), "/b/2": redirect(f"{server.url}/3?q".encode()),
                      "/3?q": reply(b"here")}
    assert fetch("--max-redirects=2", server.url + "/a/1") == (0, server.url + "/3?q\n", b"here")
    assert "redirects more than 1" in cause("--max-redirects=1", server.url + "/a/1")


def test_a_redirect_loop_is_cut(server):
    server.answers["/"] = redirect(b"/")
    assert "redirects more than 5" in cause(server.url)
    assert len(server.asked) == 6


def test_the_endless_body_of_a_redirect_is_not_read(server):
    server.answers = {"/": endless(b"HTTP/1.1 301 Moved\r\nLocation: /b\r\n\r\n", bytes(1000)),
                      "/b": reply(b"here")}
    assert fetch(server.url).body == b"here"


def test_only_http_is_fetched(server, tmp_path):
    local = tmp_path / "local"
    local.write_text("private")
    for url in local.as_uri(), server.url.replace("http", "ftp"), "http://", "http://[":
        assert "not a valid http or https URL" in cause(url)
        server.answers["/"] = redirect(url.encode())
        assert f"redirects to {url}, which is not" in cause(server.url)


@pytest.mark.parametrize("answer, expected", [
    (reply(b"gone", status=b"404 \x1b[2J"), "404 (Not Found)"),
    (reply(status=b"302 Found"), "302"),
    (reply(b"part", status=b"206 Partial Content"), "206"),
    (reply(b"", b'WWW-Authenticate: Basic realm="a"', status=b"401 No"), "401"),
    (endless(b"HTTP/1.1 500 Oops\r\n\r\n", bytes(1000)), "500"),
    (redirect(b"x:\x1b[2J"), r"x:\x1b[2J"),
    (reply(b"short", length=100), "broke off"),
    (reply(b"short", b"Connection: close", length=100), "broke off"),
    (reply(PACKED[:1000], b"Content-Encoding: gzip", length=len(PACKED)), "broke off"),
    (OK + b"Transfer-Encoding: chunked\r\n\r\n10\r\nshort", "broke off"),
    (reply(length=1 << 40), "limit of 1000000 bytes"),
    (endless(OK + b"\r\n", bytes(1000)), "limit of 1000000 bytes"),
    (reply(gzip.compress(bytes(20 << 20)), b"Content-Encoding: gzip"), "limit of 1000000 bytes"),
    (endless(OK, b"Header: " + b"x" * 1000 + b"\r\n"), "too big"),
    (b"not HTTP at all\r\n\r\n", "parse"),
    (b"", "terminated"),
], ids=itertools.count())
def test_a_bad_answer_is_refused_with_its_cause(server, answer, expected):
    server.answers["/"] = answer
    assert expected in cause("--max-bytes=1000000", server.url)


@pytest.mark.parametrize("start", [b"", reply(b"some", length=100)], ids=["headers", "body"])
def test_a_silent_server_is_given_up(server, start):
    server.answers["/"] = [start, PATIENCE]
    assert cause("--stall=0.3", server.url) == "the server sent nothing for 0.3 s\n"


def test_a_trickle_is_progress_but_not_for_ever(server):
    server.answers["/"] = itertools.chain([OK + b"\r\n"], itertools.cycle([b"x", 0.01]))
    assert cause("--stall=2", "--timeout=2.5", server.url) == "it took more than 2.5 s\n"


def test_a_refused_connection():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        assert "refused" in cause(f"http://127.0.0.1:{unheard.getsockname()[1]}/")


def test_a_certificate_that_nobody_vouches_for_is_refused(server, tmp_path):
    pem = tmp_path / "server.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-keyout", pem,
                    "-out", pem, "-subj", "/CN=127.0.0.1", "-addext",
                    "subjectAltName=IP:127.0.0.1"], check=True, capture_output=True)
    server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.tls.load_cert_chain(pem)
    server.answers["/"] = reply(b"secret")
    assert "certificate" in cause(server.url.replace("http", "https"))
    assert server.asked == []


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "[::ffff:127.0.0.1]"])
def test_the_network_policy_judges_the_resolved_address(server, host):
    server.answers["/"] = reply(b"here")
    url = server.url.replace("127.0.0.1", host)
    assert cause("--network=off", url) == 'the network policy is "off"\n'
    assert 'policy "public" forbids the address ' in cause("--network=public", url)
    assert server.asked == []
    assert fetch("--network=all", url).body == b"here"


@pytest.mark.parametrize("option", ["--timeout=0", "--timeout=nan", "--max-bytes=-1", "--what",
                                    "--network=some"])
def test_wrong_usage(server, option):
    assert fetch(option, server.url) == (2, "", b"")
    assert server.asked == []
