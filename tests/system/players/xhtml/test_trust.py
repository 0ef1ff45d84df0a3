"""What a page can reach, what it leaves behind, and what its faults cost the document."""
import base64
import hashlib
import os
import signal
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from gi.repository import GLib

from support.markup import REMOTE, media, port, write
from support.pages import (KEYS_TO_PAGE, descendants, logged, needs_xhtml, page, presenting, press,
                           web_process)
from support.peer import WORK_PATIENCE
from support.player import player_on_screen
from support.receiver import await_exit

pytestmark = needs_xhtml

WEBSOCKET_SALT = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"  # RFC 6455
PAGE_TIMEOUT = 8  # seconds; it holds for a page's first paint too, which a busy machine delays


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def setup(self):
        super().setup()
        self.server.connections += 1

    def do_GET(self):
        if key := self.headers["Sec-WebSocket-Key"]:
            accept = base64.b64encode(hashlib.sha1((key + WEBSOCKET_SALT).encode()).digest())
            self.answer(101, Upgrade="websocket", Connection="Upgrade",
                        **{"Sec-WebSocket-Accept": accept.decode()})
        elif self.path == "/moved":
            self.answer(302, Location="/page.html")
        elif self.path == "/private":
            self.answer(401, **{"WWW-Authenticate": 'Basic realm="a"'})
        elif self.path in self.server.files:
            self.answer(200, self.server.files[self.path])
        else:
            self.answer(404)

    def answer(self, status, body="", **headers):
        self.send_response(status)
        headers.update({"Content-Length": len(body), "Access-Control-Allow-Origin": "*",
                        "Content-Type": "text/" + ("javascript" if ".js" in self.path else "html")})
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.url = "http://%s:%d" % running.server_address
        running.connections = 0
        running.files = {}
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.shutdown()


WAYS = """<script>
    const outcome = (target, good) => new Promise((resolve, reject) => {
        target.addEventListener(good, resolve);
        target.addEventListener("error", reject);
    });
    const ways = {
        fetch: uri => fetch(uri).then(reply => reply.ok ? reply.text() : Promise.reject()),
        request(uri) {
            const request = new XMLHttpRequest();
            request.open("GET", uri);
            request.send();
            return outcome(request, "load");
        },
        script: src => outcome(document.head.appendChild(
            Object.assign(document.createElement("script"), {src})), "load"),
        socket: uri => outcome(new WebSocket(uri.replace("http", "ws")), "open"),
        worker: uri => outcome(new Worker(URL.createObjectURL(new Blob(
            [`importScripts("${uri}"); postMessage(1)`]))), "message"),
    };
    async function report(attempts) {
        const reached = [];
        for (const [way, uri] of attempts)
            await ways[way](uri).then(() => reached.push(`${way} ${uri}`), () => {});
        reached.forEach(line => console.log(line));
        ncl.stop();
    }
    </script>"""


def attempting(attempts):
    return f"{WAYS}<script>report({[list(each) for each in attempts]})</script>"


def test_a_page_reads_only_below_the_root(roda):
    secret = roda.file("secret.js", "")
    roda.file("application-2/secret.js", "")
    root = roda.file("application/shared/own.js", "").parents[1]
    (root / "inner.js").symlink_to(root / "shared/own.js")
    (root / "outer.js").symlink_to(secret)
    (root / "up").symlink_to("..")
    os.mkfifo(root / "pipe.js")
    allowed = ["../shared/own.js", "/shared/own.js?a#b", "../inner.js"]
    forbidden = ["../../secret.js", "/%2e%2e/secret.js", "/..%2fsecret.js", "../outer.js",
                 "../up/secret.js", "../up/application-2/secret.js", "../pipe.js", "../shared",
                 "/a%00.js", str(secret), secret.as_uri(), "app://outside/secret.js"]
    ways = ["fetch", "request", "script"]
    roda.file("application/pages/page.html",
              attempting((way, uri) for uri in allowed + forbidden for way in ways))
    run = roda.play(write(roda, page(src="pages/page.html"), name="application/main.ncl"))
    assert logged(run) == [f"{way} {uri}" for uri in allowed for way in ways]
    assert ("cannot read app://local/outer.js: it is outside the application's root"
            in logged(run, "warning"))


def test_a_page_sees_what_scripts_wrote_and_one_outside_the_root_stands_alone(roda):
    roda.file("application/a.js", "console.log('first a')")
    roda.file("application/b.js", "console.log('first b')")
    roda.file("application/page.html", """<script src="a.js"></script><script src="b.js"></script>
                                          <script>ncl.stop()</script>""")
    roda.file("beside.js", "console.log('beside')")
    outside = roda.file("far.html", '<script src="beside.js"></script><script>ncl.stop()</script>')
    roda.file("application/writer.lua", """
        local file = io.open("b.js", "w")
        file:write("console.log('second b')")
        file:close()
        event.post{class = "ncl", type = "presentation", action = "stop"}""")
    writing = port("writer") + media("writer", src="writer.lua")
    roda.play(write(roda, writing, name="application/main.ncl"))
    reading = page() + port("far") + media("far", src=outside.as_uri())
    run = roda.play(write(roda, reading, name="application/main.ncl"), timeout=WORK_PATIENCE)
    assert sorted(run.messages) == [
        "far: warning: cannot read app://outside/beside.js: it is outside the application's root",
        "page: note: first a", "page: note: second b"]


def test_a_script_cannot_stand_in_for_a_page_that_is_a_link_to_outside_the_root(tmp_path):
    root, store = tmp_path / "application", tmp_path / "store"
    root.mkdir()
    (store / "files-1").mkdir(parents=True)
    (store / "files-1/page.html").write_text("<script>console.log('stand-in')</script>")
    (tmp_path / "far.html").write_text("<script>console.log(location.href)</script>")
    (root / "page.html").symlink_to(tmp_path / "far.html")
    with player_on_screen("xhtml") as player:
        shown = player.prepare(root / "page.html", options={
            "name": "page", "root": root.as_uri() + "/",
            "store": GLib.Variant.new_bytestring(bytes(store))}).start()
        assert press(shown, "1") == ["app://outside/page.html"]


def test_a_page_has_no_way_to_look_names_up_ahead_or_to_send_datagrams(tmp_path):
    with presenting(tmp_path, """<script>
            console.log(document.createElement("link").relList.supports("dns-prefetch"),
                        typeof RTCPeerConnection, typeof WebTransport)</script>""") as shown:
        assert press(shown, "1") == ["false undefined undefined"]


@pytest.mark.parametrize("policy", ["off", "public", "all"])
def test_the_network_policy_holds_for_every_way_out(roda, server, policy):
    server.files = {"/a.js": " " * 1_000_000, "/page.html": ""}
    named = server.url.replace("127.0.0.1", "localhost")
    attempts = [(way, f"{url}/a.js") for url in (server.url, named)
                for way in ("fetch", "request", "script", "socket", "worker")]
    attempts.append(("fetch", f"{server.url}/moved"))
    roda.file("page.html", f"""<link rel="preconnect" href="{server.url}">
        <img src="{server.url}/a"><iframe src="{named}/private"></iframe>
        <video src="{server.url}/a.webm"></video>""" + attempting(attempts))
    run = roda.play(write(roda, page()), options=["--network", policy])
    if policy == "all":
        assert logged(run) == [f"{way} {uri}" for way, uri in attempts]
    else:
        assert logged(run) == [] and server.connections == 0
        assert f'the network policy {"is " * (policy == "off")}"{policy}"' in run.stderr


def test_a_remote_page_loads_as_itself_and_reads_no_files(roda, server):
    roda.file("own.js", "")
    roda.file("look.css", "html { background: red }")
    server.files = {"/a.js": "", "/page.html": WAYS + """<script>onkeydown = () => report([
        ["script", "a.js"], ["script", "app://local/own.js"], ["fetch", "app://local/own.js"]]);
        </script>"""}
    body = (page(src=f"{server.url}/moved", type="text/html", style="look.css") + KEYS_TO_PAGE
            + port("gone") + media("gone", src=f"{server.url}/gone.html"))
    with roda.running(write(roda, body), options=["--network", "all"]) as receiver:
        assert receiver.shot().getpixel((160, 120)) == (255, 0, 0)
        receiver.key("1")
        receiver.wait_for("page", "stops")
        receiver.wait_for_message(r"gone\.html: the server answered 404")
        receiver.wait_for_message("page: note: script a.js")
    assert "own.js" not in receiver.stderr.text()


def test_a_forbidden_remote_page_is_unavailable(roda, server):
    run = roda.play(write(roda, page(src=f"{server.url}/page.html")),
                    options=["--network", "public"])
    assert "page.html: the network policy forbids it" in run.stderr
    assert run.times("page", "starts") == [] and server.connections == 0


def namespaces(pid):
    return {os.readlink(f"/proc/{pid}/ns/{kind}") for kind in ("mnt", "net", "pid")}


def test_the_sandbox_is_on_even_in_a_user_namespace_and_a_crashed_page_comes_back(roda):
    roda.file("page.html", "<body style='background:red'>")
    roda.command = ["unshare", "-rn", *roda.command]
    with roda.running(write(roda, page() + REMOTE)) as receiver:
        receiver.wait_for("remote", "starts")
        roda.command = ["nsenter", "--user", "--net", "--preserve-credentials", "-t",
                        str(receiver.process.pid), roda.command[-1]]
        assert receiver.shot().getpixel((9, 9)) == (255, 0, 0)
        outer = namespaces(receiver.process.pid)
        browser = namespaces(receiver.pid_of("roda-xhtml-browser"))
        web = web_process(receiver)
        assert not outer & browser and not (outer | browser) & namespaces(web)
        assert "Seccomp:\t2" in Path(f"/proc/{web}/status").read_text()
        assert not Path(f"/proc/{web}/root{roda.folder}").exists()

        os.kill(web, signal.SIGKILL)
        receiver.wait_for_message("the process that runs the page has crashed")
        receiver.wait_for_message("the xhtml player exited")
        assert receiver.shot().getpixel((9, 9)) == (255, 0, 0)
        assert set(receiver.status()) == {"page", "remote"}
    assert "aborts" not in receiver.stdout.text()


def test_the_browser_and_the_gateway_see_only_the_application(roda):
    secret = roda.file("secret", "")
    own = roda.file("app/page.html", "<body style='background:red'>")
    with roda.running(write(roda, page(), name="app/main.ncl")) as receiver:
        receiver.shot()
        for program in ("roda-player-xhtml", "roda-xhtml-browser"):
            folder = Path(f"/proc/{receiver.pid_of(program)}")
            seen = [path for path in (own, secret, roda.runtime)
                    if Path(f"{folder}/root{path}").exists()]
            assert seen == [own] and "Seccomp:\t2" in (folder / "status").read_text()


@pytest.mark.parametrize("script, timeout, cause", [
    ("for (;;);", PAGE_TIMEOUT, f"a script has run for more than {PAGE_TIMEOUT} s"),
    ("for (let i = 0; i < 1e5; i++) ncl.setProperty('a', i)", 60,
     "more than 2000 messages a second"),
], ids=["loop", "flood"])
def test_a_runaway_script_aborts_only_its_object(roda, script, timeout, cause):
    roda.env["RODA_PAGE_TIMEOUT"] = str(timeout)
    roda.file("page.html", f"<script>onkeydown = () => {{ {script} }}</script>")
    with roda.running(write(roda, page() + KEYS_TO_PAGE + REMOTE), "0 key 1") as receiver:
        receiver.wait_for("page", "aborts")
        receiver.wait_for_message(cause)
        assert list(receiver.status()) == ["vars", "remote"]


def test_a_script_that_never_returns_is_found_with_no_key_pressed(roda):
    roda.env["RODA_PAGE_TIMEOUT"] = str(PAGE_TIMEOUT)
    roda.file("page.html", """<script>
        ncl.addEventListener("start", () => setTimeout(() => { for (;;); }, 300))</script>""")
    with roda.running(write(roda, page() + REMOTE)) as receiver:
        receiver.wait_for("page", "starts")
        receiver.wait_for("page", "aborts")
        receiver.wait_for_message(f"a script has run for more than {PAGE_TIMEOUT} s")


@pytest.mark.parametrize("ending, has_runtime_folder",
                         [(signal.SIGTERM, True), (signal.SIGKILL, False)], ids=["term", "kill"])
def test_nothing_is_left_behind(roda, ending, has_runtime_folder):
    roda.file("page.html", """<body style="background:red"><script>
        localStorage.a = document.cookie = "a=b"; indexedDB.open("a")</script>""")
    home = Path(roda.env["HOME"])
    roda.env.update(XDG_CACHE_HOME=str(home / "cache"), TMPDIR=str(home))
    if not has_runtime_folder:
        del roda.env["XDG_RUNTIME_DIR"]
    before = set(home.rglob("*"))
    with roda.running(write(roda, page())) as receiver:
        assert receiver.shot().getpixel((9, 9)) == (255, 0, 0)
        processes = descendants(receiver.process.pid)
        assert web_process(receiver) in processes
        receiver.process.send_signal(ending)
        assert receiver.finish().messages == []
        if ending == signal.SIGTERM:
            assert [pid for pid in processes if Path(f"/proc/{pid}").exists()] == []
        assert await_exit(processes) == []
    assert set(home.rglob("*")) == before and not Path("/dev/shm/wayland-dummy").exists()


def test_a_document_with_no_page_never_loads_webkit(roda):
    roda.image("red.png", "red")
    with roda.running(write(roda, port("a") + media("a", src="red.png"))) as receiver:
        receiver.shot()
        assert [name for pid, name in receiver.processes().items()
                if "libwebkit" in Path(f"/proc/{pid}/maps").read_text()] == []
