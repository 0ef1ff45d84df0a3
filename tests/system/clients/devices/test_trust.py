"""What the device server refuses, and how it is turned on."""
import contextlib
import socket
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from support.devices import JOIN_NOTE, Refused, Viewer, parent, picture, request, screens
from support.markup import REMOTE, area, media, on_key, port, prop, tag, write

UPGRADE = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13",
           "Sec-WebSocket-Key": "cm9kYS1yb2RhLXJvZGEtcg=="}


def test_it_is_off_unless_it_is_turned_on(roda, colours):
    with roda.running(colours) as tv:
        assert tv.address and "roda-devices" not in tv.processes().values()
    configuration = Path(roda.env["XDG_CONFIG_HOME"]) / "roda/settings.conf"
    configuration.parent.mkdir(parents=True)
    configuration.write_text("[Devices]\nListen=127.0.0.1:0\n")
    tokens = {urlsplit(JOIN_NOTE.search(roda.play(colours, "0 quit").stderr)[1]).path
              for _ in range(2)}
    assert len(tokens) == 2 and all(len(token.strip("/")) == 32 for token in tokens)
    assert roda.play(colours, "0 quit", options=["--devices", "off"]).messages == []


def test_an_address_that_cannot_be_used_is_an_error(roda, colours):
    for address in "8080", "127.0.0.1:", "127.0.0.1:65536", "::1:80":
        assert "ADDRESS:PORT" in roda.play(colours, options=["--devices", address], status=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        run = roda.play(colours, options=["--devices", address], status=1)
    assert f"devices cannot join at {address}" in run.stderr and run.stdout == ""


def test_the_server_is_confined_and_forbids_every_request_without_the_token(roda, colours):
    with parent(roda, colours) as tv:
        status = Path(f"/proc/{tv.pid_of('roda-devices')}/status").read_text()
        assert "Seccomp:\t2" in status and "NoNewPrivs:\t1" in status
        with pytest.raises(Refused, match="403"):
            Viewer(tv.url, 0)  # The main screen, which the command line has not offered.

        token = urlsplit(tv.url).path[1:]
        home = f"/{token}/"
        wrong = token[:-1] + ("0" if token[-1] != "0" else "1")
        for target in ["/", "/page.js", "/favicon.ico", "/socket", "/files/a/1/0", f"/{wrong}/",
                       f"/{token[:-1]}/", f"/{token}0/", f"/?token={token}", f"/x/{token}/",
                       f"/{wrong}", f"/{token[:-1]}", f"/{token}x", f"/{token}%00",
                       "/../../etc/passwd", "/%2e%2e/main.ncl", "//", f"{home}../"]:
            for method in "GET", "HEAD", "POST", "OPTIONS":
                assert request(tv.url, target, method).status == 403, (method, target)
        assert request(tv.url, "*", "OPTIONS").status == 403
        assert request(tv.url, "/", "PUT", body=bytes(1 << 20)).status == 403
        assert request(tv.url, f"/{wrong}/socket", headers=UPGRADE).status == 403

        page = request(tv.url, f"/{token}")
        assert page.status == 200 and request(tv.url, home).body == page.body
        assert "default-src 'none'" in page.headers["Content-Security-Policy"]
        assert sum(len(request(tv.url, home + name).body)
                   for name in ("", "page.css", "page.js")) < 16 << 10
        assert request(tv.url, home + "main.ncl").status == 404
        assert request(tv.url, home, "POST").status == 405


def test_a_device_gets_the_files_of_its_class_and_no_others(roda):
    roda.file("app/page.html", '<link href="look.css"><img src="a%20b.png?v=2"> it\'s '
              '<a href="../outside.txt"> <a href="link.txt">')
    roda.file("app/look.css", "body { background: url(art/back.png) }")
    roda.file("app/game.lua", "-- the player's pictures\nfor i = 1, 2 do canvas:new(i .. '.png') "
              "end dofile('levels/' .. name) local here = './' .. name")
    for name in ["a b.png", "art/back.png", "art/other.png", "1.png", "2.png", "levels/a/one.dat",
                 "levels/.hidden", "secret.txt", "../outside.txt", "three.png", "inner.png",
                 "lit.png"]:
        roda.file(f"app/{name}", name)
    (roda.folder / "app/link.txt").symlink_to("../outside.txt")
    roda.document("", tag("descriptorBase", tag("descriptor", id="d", focusSrc="lit.png")),
                  name="app/look.ncl", id="look")
    roda.document(media("a", src="inner.png") + media("b", src="game.lua")
                  + media("again", src="inner.ncl"),
                  tag("descriptorBase", tag("importBase", alias="l", documentURI="look.ncl")),
                  name="app/inner.ncl", id="inner")
    body = (REMOTE + port("page", "inner", "three") + media("tv", src="secret.txt")
            + media("page", src="page.html", descriptor="on2")
            + media("inner", src="inner.ncl", descriptor="on2")
            + media("three", src="three.png", descriptor="on3") + on_key("1", "stop inner"))
    with (parent(roda, write(roda, body, screens(2, 3), name="app/main.ncl")) as tv,
          Viewer(tv.url, 2) as device, Viewer(tv.url, 3) as other, Viewer(tv.url) as phone):
        page, files = device.await_open("page")
        assert sorted(files) == ["a b.png", "art/back.png", "look.css", "page.html"]
        assert device.fetch(page, files.index("a b.png")).body == b"a b.png"
        assert device.fetch(page, len(files)).status == 404
        inner, files = device.await_open("inner")
        assert sorted(files) == ["1.png", "2.png", "game.lua", "inner.ncl", "inner.png",
                                 "levels/a/one.dat", "lit.png", "look.ncl"]
        three, _ = other.await_open("three")
        assert [each.fetch(three, 0).status for each in (other, device, phone)] == [200, 404, 404]
        assert request(tv.url, f"{device.home}files/{'0' * 32}/{three}/0").status == 403
        assert str(roda.folder) not in repr(device.orders)
        tv.key("1")
        device.await_order("close", inner)
        assert device.fetch(inner, 0).status == 404


def test_a_device_can_report_only_on_its_own_objects(roda):
    roda.file("script.lua", "")
    body = (REMOTE + port("own", "foreign") + picture(roda, "foreign", "red", on=3)
            + media("own", area("part", label="part"), prop("score"), src="script.lua",
                    descriptor="on2"))
    with (parent(roda, write(roda, body, screens(2, 3))) as tv,
          Viewer(tv.url, 2) as device, Viewer(tv.url, 3) as other, Viewer(tv.url) as phone):
        own, foreign = device.await_open("own")[0], other.await_open("foreign")[0]
        run = device.await_order("start", own)[0]
        seen = tv.wait_for("foreign", "starts") and len(tv.stdout.all)
        for report in [(foreign, 1, "presentation", "", "stops"), (foreign, 1, "failed", "no"),
                       (999, 1, "ended"), (own, run + 1, "presentation", "", "stops"),
                       (own, run, "attribution", "deviceClass", 0), (own, run, "presentation"),
                       (own, run, "attribution", "user.age", 1), (own, run, "edit", "x"),
                       (own, run, "prepared", -1, "nan", 1e30), (own, run, "selection", "none"),
                       (own, run, "presentation", "part", "starts")]:
            device.say("report", *report)
        tv.wait_for("own", "starts", anchor="part")
        assert len(tv.stdout.all) == seen + 1
        phone.say("report", own, run, "presentation", "", "stops")
        assert "not understood" in phone.await_drop()
        assert {"own", "foreign"} <= set(tv.status())


def test_what_passes_a_limit_is_dropped_and_the_rest_go_on(roda):
    with parent(roda, write(roda, REMOTE + media("x") + on_key("1", "start x")
                            + on_key("2", "stop x"))) as tv, Viewer(tv.url) as bystander:
        for line in [b"", b"key", b"key NOSUCH down", b"pointer press nan 0", b"got 1", b"%ff",
                     b"key 1 down\0", b"\xff", b"time " + b"9" * 17000]:
            with Viewer(tv.url) as device:
                device.send(line)
                device.await_drop()
        for frames in (b"\x01\x80\0\0\0\0" + (b"\x00\xfe\x10\x00" + bytes(4100)) * 5,
                       b"\x89\x80\0\0\0\0" * 200):
            with Viewer(tv.url) as device:
                device.socket.sendall(frames)
                device.await_drop()
        for fields in dict(device_class=17), dict(size=(0, 5)), dict(size=(1920, 1920)), dict(
                version=2):
            with pytest.raises(Refused, match="400"):
                Viewer(tv.url, **fields)
        with Viewer(tv.url) as device:
            device.socket.sendall((b"\x81\x8a\0\0\0\0key 1 down") * 2000)
            device.catch_up()
            with contextlib.suppress(ConnectionError):
                device.socket.sendall((b"\x81\x88\0\0\0\0sound on") * 100000)
            assert device.await_drop() in ("it sends too much", "")
        bystander.key("2")
        tv.wait_for("x", "stops")
        assert 200 <= sum("starts\t1" in line for line in tv.stdout.all) < 2000


def test_connections_are_limited_and_idle_ones_keep_nobody_out(roda, colours):
    with parent(roda, colours) as tv, contextlib.ExitStack() as stack:
        address = urlsplit(tv.url).hostname, urlsplit(tv.url).port
        idle = [stack.enter_context(socket.create_connection(address, 20)) for _ in range(100)]
        assert idle[0].recv(1) == b""
        viewers = [stack.enter_context(Viewer(tv.url)) for _ in range(64)]
        with pytest.raises(Refused, match="503|429"):
            Viewer(tv.url)
        assert len(list(Path(f"/proc/{tv.pid_of('roda-devices')}/fd").iterdir())) < 64 + 64 + 16
        viewers[-1].key("GREEN")
        tv.wait_for("green", "starts")
