"""NCLua's tcp, http, rtp and sms classes, against servers of the tests' own on loopback."""
import contextlib
import functools
import http.server
import itertools
import socket
import struct
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from support import nclua
from support.paths import STAND_INS
from support.peer import PATIENCE

ALL = ["--network=all"]
CONNECT = "event.post{class = 'tcp', type = 'connect', host = 'localhost', port = '%d'}\n"
LARGE = bytes(range(256)) * 20000


@contextlib.contextmanager
def server(*conversations):
    """Yields a port, on which each function in turn is given a connection."""
    def serve():
        with contextlib.suppress(OSError):
            for talk in conversations:
                with listener.accept()[0] as connection:
                    connection.settimeout(PATIENCE)
                    talk(connection)
    with socket.create_server(("127.0.0.1", 0)) as listener, contextlib.ExitStack() as held:
        # "localhost" is also ::1, where the port must not be somebody else's.
        with contextlib.suppress(OSError):
            held.enter_context(socket.socket(socket.AF_INET6)).bind(
                ("::1", listener.getsockname()[1]))
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield listener.getsockname()[1]
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            thread.join()


def until_closed(connection):
    return b"".join(iter(functools.partial(connection.recv, 1 << 16), b""))


def reply(*pieces, heard=None, hang=False):
    """Reads an HTTP request, and answers in pieces."""
    def talk(connection):
        with connection.makefile("rb") as stream:
            # A client that cancels or times out may hang up in the middle.
            head = b"".join(itertools.takewhile(b"\r\n".__ne__, stream)).decode()
            length = head.partition("Content-Length: ")[2].partition("\r")[0]
            request = head + "\r\n" + stream.read(int(length or 0)).decode()
        if heard is not None:
            heard.append(request)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for piece in pieces:
            connection.sendall(piece)
        if hang:
            until_closed(connection)
    return talk


def ok(body, status="200 OK", extra=""):
    return f"HTTP/1.1 {status}\r\n{extra}Content-Length: {len(body)}\r\n\r\n".encode() + body


def test_tcp_delivers_every_byte_and_then_the_disconnection(roda):
    def talk(connection):
        assert connection.recv(9) == b"go\0"
        for byte in LARGE[:256]:
            connection.sendall(bytes([byte]))
        connection.sendall(LARGE[256:])
    with server(talk) as port:
        assert nclua.output(roda, CONNECT % port + r"""
            local pieces, bytes = {}, ''
            for i = 0, 255 do bytes = bytes .. string.char(i) end
            event.register(function(e)
              print(e.type, e.host, type(e.port), e.error)
              event.post{class = 'tcp', type = 'data', connection = e.connection, value = 'go\0'}
              event.register(1, function(e)
                pieces[#pieces + 1] = e.value
                if e.type ~= 'disconnect' then return true end
                print(table.concat(pieces) == bytes:rep(20000)) done()
                return true
              end, 'tcp', e.connection)
            end, 'tcp')""", options=ALL) == ["connect localhost string nil", "true"]


def test_tcp_sends_everything_before_it_disconnects(roda):
    heard, finished = [], threading.Event()
    with server(lambda peer: (heard.append(until_closed(peer)), finished.set())) as port:
        script = CONNECT % port + """
            event.register(function(e)
              for _, letter in ipairs{'a', 'b'} do
                event.post{class = 'tcp', type = 'data', connection = e.connection,
                           value = letter:rep(5e6)}
              end
              event.post{class = 'tcp', type = 'disconnect', connection = e.connection}
            end, 'tcp')"""
        with nclua.running(roda, script, options=ALL):
            assert finished.wait(PATIENCE)
    assert heard == [b"a" * 5000000 + b"b" * 5000000]


def test_tcp_errors(roda):
    def reset(connection):
        connection.recv(1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    script = """event.register(function(e)
        print(e.type, e.connection ~= nil, e.error ~= nil)
        event.post{class = 'tcp', type = 'data', connection = e.connection, value = 'x'}
        if e.type == 'disconnect' or not e.connection then done() end end, 'tcp')"""
    with server(reset) as port:
        assert nclua.output(roda, CONNECT % port + script, options=ALL) == [
            "connect true false", "data true true", "disconnect true false"]
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        connect = CONNECT.replace("localhost", "127.0.0.1") % unheard.getsockname()[1]
        assert nclua.output(roda, connect + script, options=ALL) == ["connect false true"]


def test_tcp_is_read_while_many_loops_keep_the_queue_full(roda):
    with server(lambda connection: connection.sendall(LARGE[:300000])) as port:
        assert nclua.output(roda, CONNECT % port + """
            local function spin() event.timer(0, spin) end
            for i = 1, 50 do spin() end
            local count = 0
            event.register(function(e)
              count = count + #(e.value or '')
              if e.type == 'disconnect' then print(count) done() end
            end, 'tcp')""", options=ALL) == ["300000"]


def test_short_unsent_pieces_count_for_the_memory_that_they_take(roda):
    finished = threading.Event()
    with server(lambda connection: finished.wait(PATIENCE)) as port:
        run = nclua.play(roda, CONNECT % port + """event.register(function(e)
            local function send(value)
              event.post{class = 'tcp', type = 'data', connection = e.connection, value = value}
            end
            send(('x'):rep(15e6))
            for round = 1, 30 do
              event.timer(0, function() for i = 1, 5000 do send('x') end end)
            end
            event.timer(0, done) end, 'tcp')""", options=ALL)
        finished.set()
    nclua.assert_aborted(run, "16 MiB of unsent data")


def test_too_many_connections_abort_the_object(roda):
    with server() as port:
        nclua.assert_aborted(nclua.play(roda, CONNECT % port * 33, options=ALL), "32 connections")


def test_tcp_tells_of_a_peer_that_does_not_read(roda):
    finished = threading.Event()
    with server(lambda connection: finished.wait(PATIENCE)) as port:
        lines = nclua.output(roda, CONNECT % port + """event.register(function(e)
            if e.error then print(e.type, e.error) return done() end
            event.post{class = 'tcp', type = 'data', connection = e.connection, timeout = 0.1,
                       value = ('x'):rep(15e6)} end, 'tcp')""", options=ALL)
        finished.set()
    assert lines == ["data timed out"]


def fetch(roda, port, fields="", shown="e.code, e.body, e.error"):
    return nclua.output(roda, f"""
        event.post{{class = 'http', type = 'request', uri = 'http://127.0.0.1:{port}/a', {fields}}}
        event.register(function(e) print({shown}) done() end, 'http')""", options=ALL)


def test_an_http_request(roda):
    heard = []
    with server(reply(ok(b"no", "404 Not Found", "X-A: 1\r\nX-A: 2\r\n"), heard=heard)) as port:
        assert fetch(roda, port, "method = 'put', body = 'hi', headers = {['X-N'] = 5, Y = 'z'}, "
                     "session = 7", "e.type, e.method, e.session, e.finished, e.code, e.body, "
                     "e.headers['X-A'], e.error") == ["response put 7 true 404 no 1, 2 nil"]
    (request,) = heard
    assert request.startswith("PUT /a HTTP/1.1") and request.endswith("\r\n\r\nhi")
    assert "X-N: 5\r\n" in request and "Y: z\r\n" in request


CHUNKED = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n1\r\nc\r\n0\r\n\r\n"
REPLIES = {
    "split": (reply(*(bytes([byte]) for byte in CHUNKED)), "3 false"),
    "empty": (reply(ok(b"")), "0 false"),
    "large": (reply(ok(LARGE)), f"{len(LARGE)} false"),
    "too large": (reply(ok(LARGE * 4)), "nil true"),
    "short": (reply(ok(b"abcdef")[:-2]), "nil true"),
    "short and closed": (reply(ok(b"abcdef", extra="Connection: close\r\n")[:-2]), "nil true"),
    "not http": (reply(b"\0\1 nonsense\r\n\r\n"), "nil true"),
    "to a file": (reply(ok(b"", "302 Found", "Location: file:///nowhere\r\n")), "nil true"),
}


@pytest.mark.parametrize("name", REPLIES)
def test_http_replies(roda, name):
    talk, outcome = REPLIES[name]
    with server(talk) as port:
        assert fetch(roda, port, shown="e.body and #e.body, e.error ~= nil") == [outcome]


@pytest.mark.parametrize("sent", [b"", ok(b"abcdef")[:-2]])
def test_a_slow_http_reply_times_out(roda, sent):
    with server(reply(sent, hang=True)) as port:
        assert fetch(roda, port, "timeout = 0.4") == ["nil nil timed out"]


def test_a_redirect_is_followed_without_the_credentials(roda):
    heard = []
    with server(reply(ok(b"there"), heard=heard)) as second:
        moved = ok(b"", "302 Found", f"Location: http://127.0.0.1:{second}/b\r\n")
        with server(reply(moved)) as first:
            assert fetch(roda, first, "headers = {Authorization = 'secret'}") == ["200 there nil"]
    assert heard[0].startswith("GET /b ") and "secret" not in heard[0]


def test_http_can_be_cancelled_and_is_checked(roda):
    with server(reply(ok(b"late"))) as port:
        assert nclua.output(roda, f"""
            local uri = 'http://127.0.0.1:{port}/'
            event.register(function() print('answered') end, 'http')
            print((event.post{{class = 'http', uri = uri, headers = {{A = 'b\\r\\nC: d'}}}}),
                  (event.post{{class = 'http', uri = uri, method = 'GET /'}}),
                  event.post{{class = 'http', uri = uri, session = print}},
                  event.post{{class = 'http', type = 'cancel', session = print}})
            event.timer(200, done)""", options=ALL) == ["false false true true"]


@pytest.mark.parametrize("fields, begins, ends", [
    ("host = '127.0.0.1/p?q'", "GET /p?q ", "\r\n\r\n"),
    ("host = '127.0.0.1/p?to=x://y'", "GET /p?to=x://y ", "\r\n\r\n"),
    ("host = '127.0.0.1?q'", "GET /?q ", "\r\n\r\n"),
    ("host = 'http://127.0.0.1:' .. port .. '/p'", "GET /p ", "\r\n\r\n"),
    pytest.param("host = '::ffff:127.0.0.1'", "GET / ", "\r\n\r\n", marks=pytest.mark.skipif(
        not Path("/proc/net/if_inet6").exists(), reason="the kernel has no IPv6")),
    ("host = 'http://127.0.0.1', value = 'a=1'", "POST / ", "\r\n\r\na=1"),
    (r"host = '127.0.0.1', value = 'PUT /x HTTP/1.0\r\nA: b\r\n\r\nhi'", "PUT /x ", "\r\n\r\nhi"),
])
def test_http_in_the_standards_form(roda, fields, begins, ends):
    heard = []
    with server(reply(ok(b"fine"), heard=heard), reply(ok(b"", "500 Oops"))) as port:
        assert nclua.output(roda, f"""
            local port = {port}
            local request = {{class = 'http', port = port, {fields}}}
            event.post(request)
            event.register(function(e)
              print(e.value, e.error)
              if e.error then done() else event.post(request) end
            end, 'http', request.host, {port})""", options=ALL) == [
            "fine nil", "nil the server answered 500"]
    assert heard[0].startswith(begins) and heard[0].endswith(ends)


def test_rtp(roda):
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", 0))
        peer.settimeout(PATIENCE)
        script = f"""
            local function send(value, timeout)
              event.post{{class = 'rtp', host = '127.0.0.1', port = {peer.getsockname()[1]},
                         value = value, timeout = timeout}}
            end
            send('one') send('two')
            event.register(function(e)
              print(e.value, e.error)
              if e.error then done() else send('unanswered', 0.1) end
            end, 'rtp', '127.0.0.1')"""
        with nclua.running(roda, script, options=ALL) as receiver:
            (first, address), (second, _) = peer.recvfrom(99), peer.recvfrom(99)
            assert (first[:2], first[12:], second[12:]) == (b"\x80\x60", b"one", b"two")
            assert (int.from_bytes(second[2:4]) - int.from_bytes(first[2:4])) % 65536 == 1
            for junk in b"", b"not RTP at all", b"\x9f" + bytes(14), b"\xa0" + bytes(11) + b"\xff":
                peer.sendto(junk, address)
            peer.sendto(b"\xb1\x60" + bytes(14) + b"\0\0\0\1xxxx" + b"back" + b"\0\2", address)
            assert nclua.printed(receiver.finish()) == ["back nil", "nil timed out"]


@pytest.mark.parametrize("policy", ["off", "public"])
def test_the_policy_keeps_every_class_from_loopback(roda, policy):
    reached = []
    with server(reached.append) as port:
        lines = nclua.output(roda, CONNECT % port + f"""
            event.post{{class = 'http', uri = 'http://localhost:{port}/'}}
            event.post{{class = 'http', host = '127.0.0.1', port = {port}}}
            event.post{{class = 'rtp', host = '127.0.0.1', port = {port}, value = 'x'}}
            local count = 0
            event.register(function(e)
              if e.class ~= 'ncl' then print(e.error) count = count + 1 end
              if count == 4 then done() end
            end)""", options=[f"--network={policy}"])
    assert len(lines) == 4 and all("network policy" in line for line in lines) and not reached


def test_an_application_on_a_server_reads_its_own_files_from_there(roda):
    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *message):
            pass
    roda.file("site/app/lib one.lua", "return 'fetched'")
    roda.file("site/other.lua", "return 1")
    nclua.document(roda, f"""
        print(require 'lib one', canvas:new('back.png'):attrSize())
        print(io.open('../other.lua'), io.open('{roda.folder}/site/other.lua'), (io.open('none')))
        done()""", folder="site/app/")
    with http.server.ThreadingHTTPServer(
            ("127.0.0.1", 0), functools.partial(Quiet, directory=roda.folder / "site")) as site:
        threading.Thread(target=site.serve_forever, args=[0.02], daemon=True).start()
        run = roda.play(f"http://127.0.0.1:{site.server_port}/app/main.ncl", options=ALL)
        site.shutdown()
    assert nclua.printed(run) == ["fetched 16 16", "nil nil nil"]


def test_sms(roda, session_bus):
    roda.env["RODA_SMS_BUS"] = session_bus
    script = """
        event.post{class = 'sms', type = 'register', port = 16001}
        event.post{class = 'sms', type = 'register', port = 16002}
        event.post{class = 'sms', type = 'unregister', port = 16002}
        event.post{class = 'sms', to = '000', value = 'refused'}
        event.register(function() print('not from there') end, 'sms', '556', 16001)
        event.register(function() print('not to there') end, 'sms', '555', 16002)
        event.register(function(e) print(e.from, e.port, e.value) done() end, 'sms', '555', 16001)
        event.register(function(e)
          if e.type == 'receive' then return end
          print(e.to, e.sent, e.id, e.error)
          if not e.id then
            event.post{class = 'sms', type = 'send', to = '555', value = 'hello', id = 'm'}
          end
        end, 'sms')"""
    with subprocess.Popen([sys.executable, STAND_INS / "sms_service.py"],
                          env=roda.env, stdout=subprocess.PIPE) as service:
        try:
            assert service.stdout.readline() == b"ready\n"
            assert nclua.output(roda, script) == [
                "000 false nil no credit", "555 true m nil", "555 16001 HELLO"]
        finally:
            service.terminate()
