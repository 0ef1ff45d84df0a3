"""The installed units, bus policy and activation files, under a real systemd."""
import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from support.display_servers import eventually
from support.markup import area, media, port, prop, when, write
from support.packed import programme
from support.peer import PATIENCE
from support.receiver import Lines, await_exit, eldest, load_image, near
from support.systemd_box import DEVICES, PREFIX, UNIT, Box, skip_unless_possible

NAME = "tv.roda.Formatter1"
CALL = ["call", NAME, "/tv/roda/Formatter1", NAME]
SCRIPT = """
    canvas:attrColor('yellow'); canvas:drawRect('fill', 0, 0, 64, 240); canvas:flush()
    print('hello from Lua')
    event.register(function(e) print('told of ' .. e.name) end, 'ncl', 'attribution')"""

# An anchor comes at most 0.6 s ahead of the picture.
SLOW_STARTERS = {"video": "onBegin video.video-playing", "xhtml": "onEndAttribution xhtml.xhtml"}


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    skip_unless_possible()
    with Box(tmp_path_factory.mktemp("box")) as box:
        yield box


@pytest.fixture
def box(booted):
    booted.reset()
    booted.write("/etc/roda/settings.conf", "[Service]\nSize=320x240\nHeadless=true")
    return booted


def copy_in(box, roda):
    shutil.copytree(roda.folder, box.folder / "srv/app")
    (box.folder / "srv/app").chmod(0o755)


def install(box, roda, starts=True):
    """Makes the files of the test a resident application."""
    copy_in(box, roda)
    box.write("/etc/roda/resident/app.application",
              f"[Application]\nVersion=1\nSource=/srv/app\nStart={str(starts).lower()}")


def side_by_side(roda, **sources):
    """A `video` and an `xhtml` tell the `nclua`, which prints, when they are under way."""
    body = "".join(
        port(id) + media(id, area(f"{id}-playing", begin="0.7s"), *map(prop, SLOW_STARTERS),
                         src=source, bounds=f"{64 * place},0,64,240", freeze="true", fontSize=40)
        for place, (id, source) in enumerate(sources.items()))
    body += "".join(when(condition, f"set nclua.{id} value=yes")
                    for id, condition in SLOW_STARTERS.items() if id in sources)
    return write(roda, body)


def shot(box, user="root"):
    box.run("roda", "shot", "/var/member/shot.png", user=user)
    picture = load_image(box.folder / "var/member/shot.png")
    (box.folder / "var/member/shot.png").unlink()
    return picture


def presented(box, user="root"):
    objects = json.loads(box.run("roda", "status", "--json", user=user).stdout)["objects"]
    return {each["id"]: each for each in objects}


def five_players(roda):
    roda.image("red.png", "red")
    roda.video("blue.webm", "blue")
    roda.file("words.txt", "M")
    roda.file("script.lua", SCRIPT)
    roda.file("page.html", """<body style="background: lime"><script>
        ncl.addEventListener("start", () => ncl.setProperty("xhtml", "yes"))</script>""")
    side_by_side(roda, image="red.png", video="blue.webm", nclua="script.lua", xhtml="page.html",
                 text="words.txt")


def assert_five_players_draw(box, user="root"):
    box.run("roda", "edit", "addDocument", "null", "/srv/app", user=user)
    box.run("roda", "edit", "startDocument", "null", "doc", user=user)
    # A screenshot waits only so long, and WebKit and GStreamer start here with no caches.
    for id in SLOW_STARTERS:
        box.wait_for(f"told of {id}")
    picture = shot(box, user)
    for place, colour in enumerate(["red", "blue", "yellow", "lime"]):
        assert near(picture.getpixel((64 * place + 32, 120)), colour), colour + box.log()
    assert (255, 255, 255) in picture.crop((256, 0, 320, 240)).getdata()


def formatter_of(box, unit=UNIT):
    # Unlike readlink, realpath bears with a process that has gone.
    return eldest(pid for pid in box.processes(unit)
                  if os.path.realpath(f"/proc/{pid}/exe").endswith("/roda-formatter"))


def count_filters(box, pid):
    return int(box.run("grep", "Seccomp_filters", f"/proc/{pid}/status").stdout.split()[1])


@pytest.mark.parametrize("kind", ["system", "user"])
def test_the_units_are_valid(box, kind):
    units = [PREFIX / "lib/systemd" / kind / unit.name
             for unit in (box.folder / f"stage{PREFIX}/lib/systemd/{kind}").glob("*.service")]
    assert UNIT in [unit.name for unit in units]
    # The box's /usr/local is on man's path, as another prefix would not be.
    check = box.run("env", "XDG_RUNTIME_DIR=/tmp", "MANPATH=/nowhere", "systemd-analyze",
                    f"--{kind}", "verify", *units)
    assert "roda" not in check.stderr


def test_the_units_score_well(box):
    units = sorted((box.folder / f"stage{PREFIX}/lib/systemd/system").glob("*.service"))
    assert UNIT in [unit.name for unit in units]
    for unit in units:
        check = subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=25",
                                unit], capture_output=True, text=True)
        assert (check.returncode, check.stderr) == (0, ""), check.stdout
    # As loaded, with what the XHTML player needs.
    report = box.run("systemd-analyze", "security", UNIT).stdout
    assert float(re.search(r"Overall exposure level for \S+: ([\d.]+)", report)[1]) <= 2.5


def test_the_service_reaches_devices_and_its_own_folders_but_no_others(box):
    allowed = [f": <> /dev/{node}" for node in DEVICES] + [
        f"touch {folder}/roda/mine" for folder in ["/var/lib", "/var/cache", "/run"]]
    box.write("/srv/open/to/all", "")
    (box.folder / "srv/open/to").chmod(0o777)
    box.write("/srv/probe", "\n".join(["set -e", *allowed, "! touch /srv/open/to/mine"]))
    box.drop_in("probe.conf", "[Service]\nExecStartPre=/bin/sh /srv/probe")
    box.run("systemctl", "start", UNIT)
    box.wait_for("Read-only file system")
    # A box cannot enforce these.
    assert {"char-drm rw", "char-input rw", "char-alsa rw"} <= set(
        box.show("DeviceAllow").splitlines())


def test_a_call_starts_the_service_and_all_five_players_work_in_it(box, roda):
    def has_told_its_status():
        assert box.show("StatusText") == "Presenting default/doc"

    five_players(roda)
    copy_in(box, roda)
    assert "no receiver is running" in box.run("roda", "status", status=1).stderr
    size = box.run("busctl", *CALL, "GetSetting", "s", "system.screenSize", user="member")
    assert size.stdout == 's "240,320"\n'
    assert_five_players_draw(box, "member")
    assert box.show("ActiveState") == "active"
    eventually(has_told_its_status)
    player = presented(box)["nclua"]["pid"]
    assert 0 < count_filters(box, box.show("MainPID")) < count_filters(box, player)
    assert box.run("stat", "-c%U", f"/proc/{box.show('MainPID')}").stdout == "roda\n"
    # Nothing misses a right. The formatter's warnings are left out: a busy machine causes some.
    assert [entry["MESSAGE"] for entry in box.entries(_SYSTEMD_UNIT=UNIT)
            if entry.get("RODA_LEVEL") != "print"
            and not entry["MESSAGE"].startswith("roda-formatter: warning")] == []

    box.run("roda", "quit", user="member")
    box.wait_for("Deactivated successfully", UNIT=UNIT)
    assert box.processes(UNIT) == []


def test_without_the_xhtml_player_the_unit_is_tighter_and_the_others_work(box, roda):
    five_players(roda)
    side_by_side(roda, image="red.png", video="blue.webm", nclua="script.lua")
    install(box, roda)
    box.drop_in("xhtml.conf", "")
    assert box.show("RestrictNamespaces") == "yes"
    box.run("systemctl", "start", UNIT)
    box.wait_for("hello from Lua")
    box.wait_for("told of video")
    picture = shot(box)
    for place, colour in enumerate(["red", "blue", "yellow"]):
        assert near(picture.getpixel((64 * place + 32, 120)), colour), colour + box.log()


def test_only_root_and_the_group_may_control_or_watch_it(box):
    box.run("systemctl", "start", UNIT)
    for user in ["root", "member"]:
        box.run("roda", "key", "RED", user=user)
    box.run("roda", "status", "--address", "system", user="member")
    for verb in [["key", "RED"], ["status"], ["monitor"], ["quit"]]:
        refusal = box.run("roda", *verb, user="stranger", status=1).stderr
        assert 'only root and the group "roda"' in refusal
    owner = box.run("busctl", "call", "org.freedesktop.DBus", "/", "org.freedesktop.DBus",
                    "GetNameOwner", "s", NAME).stdout.split('"')[1]
    for name in [NAME, owner]:
        refusal = box.run("busctl", "call", name, *CALL[2:], "Quit", user="stranger", status=1)
        assert "Access denied" in refusal.stderr

    # Signals come in order, so whoever has heard of the end has heard all that they will.
    heard = {}
    watchers = {user: box.spawn("gdbus", "monitor", "--system", "--dest", NAME, user=user)
                for user in ["member", "stranger"]}
    for user, watcher in watchers.items():
        heard[user] = Lines(watcher.stdout)
        assert heard[user].find(lambda line: "is owned by" in line) is not None
    box.run("busctl", *CALL, "SetSetting", "ss", "user.age", "34")
    box.run("systemctl", "stop", UNIT)
    for user, watcher in watchers.items():
        assert heard[user].find(lambda line: "does not have an owner" in line) is not None
        (inner,) = open(f"/proc/{watcher.pid}/task/{watcher.pid}/children").read().split()
        os.kill(int(inner), signal.SIGKILL)
        watcher.wait()
    assert "user.age" in heard["member"].text() and "user.age" not in heard["stranger"].text()

    for user in ["member", "stranger"]:
        refusal = box.run("busctl", "call", "org.freedesktop.DBus", "/", "org.freedesktop.DBus",
                          "RequestName", "su", NAME, "0", user=user, status=1)
        assert "Access denied" in refusal.stderr


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_it_returns_with_its_saved_bases_and_resident_applications(box, roda, fault):
    roda.image("red.png", "red")
    roda.image("green.png", "lime")
    side_by_side(roda, menu="red.png")
    roda.document(id="news", name="news.ncl", body="""<port id="p" component="story"/>
        <media id="story" src="green.png"><property name="bounds" value="0,0,9,9"/></media>""")
    install(box, roda)
    if fault == signal.SIGSTOP:
        assert "WatchdogSec=" in box.run("systemctl", "cat", UNIT).stdout
        box.drop_in("hurry.conf", "[Service]\nWatchdogSec=6")
    box.run("systemctl", "start", UNIT)
    for edit in ["openBase evening", "activateBase evening", "addDocument null /srv/app/news.ncl",
                 "setPropertyValue null news story bounds 100,0,100,240", "startDocument null news",
                 "saveBase null /var/lib/roda/evening"]:
        box.run("roda", "edit", *edit.split())
    assert set(presented(box)) == {"menu", "story"}

    family = box.processes(UNIT)
    box.forget()
    os.kill(formatter_of(box), fault)
    if fault == signal.SIGSTOP:
        box.wait_for("Watchdog timeout", UNIT=UNIT)
    assert await_exit(family) == []
    box.wait_for("Started", UNIT=UNIT)
    picture = shot(box)
    assert near(picture.getpixel((32, 120)), "red") and near(picture.getpixel((150, 120)), "lime")
    assert box.show("NRestarts") == "1"


def test_entries_name_the_document_object_and_player(box, roda):
    roda.file("script.lua", SCRIPT + "; print('a\\27[31m\\nRODA_PLAYER=other')")
    roda.file("broken.png", "no picture")
    side_by_side(roda, game="script.lua", logo="broken.png")
    install(box, roda)
    box.run("systemctl", "start", UNIT)

    hello = box.wait_for(MESSAGE="game: print: hello from Lua", RODA_DOCUMENT="doc",
                         RODA_OBJECT="game", RODA_PLAYER="nclua", PRIORITY="6")
    assert hello["RODA_PID"] == str(presented(box)["game"]["pid"])
    box.wait_for(MESSAGE=r"game: print: a\x1b[31m", RODA_PLAYER="nclua")
    box.wait_for(MESSAGE="game: print: RODA_PLAYER=other", RODA_PLAYER="nclua")
    box.wait_for('warning: "logo"', RODA_DOCUMENT="doc", RODA_OBJECT="logo", RODA_PLAYER="image",
                 PRIORITY="4", SYSLOG_IDENTIFIER="roda-formatter", _SYSTEMD_UNIT=UNIT)


def test_a_flood_is_limited_and_silences_nobody_else(box, roda):
    roda.file("loud.lua", "for i = 1, 1500 do print('line', i) end")
    roda.file("quiet.lua", "event.register(function(e) if e.key then print('still here') end end)")
    roda.document("""<port id="p" component="loud"/><port id="q" component="quiet"/>
        <media id="loud" src="loud.lua"/><media id="quiet" src="quiet.lua"/>
        <media id="settings" type="application/x-ncl-settings">
          <property name="service.currentKeyMaster" value="quiet"/></media>""")
    install(box, roda)
    box.run("systemctl", "start", UNIT)
    box.wait_for("line 500", RODA_OBJECT="loud")
    box.run("roda", "key", "RED")
    box.wait_for("still here", RODA_OBJECT="quiet")
    box.wait_for("were dropped", RODA_OBJECT="loud", RODA_PLAYER="nclua", RODA_DOCUMENT="doc")
    box.run("systemctl", "stop", UNIT)
    box.wait_for("Stopped", UNIT=UNIT)
    entries = box.entries(RODA_OBJECT="loud")
    kept = sum("RODA_DROPPED" not in entry for entry in entries)
    assert kept < 1000 and kept + sum(int(each.get("RODA_DROPPED", 0)) for each in entries) == 1500


def test_a_journal_that_stalls_delays_nothing(box, roda):
    roda.file("loud.lua", "for i = 1, 400 do print(('long'):rep(1000)) end" + SCRIPT)
    side_by_side(roda, a="loud.lua", b="loud.lua", c="loud.lua")
    copy_in(box, roda)
    box.run("systemctl", "start", UNIT)
    box.run("roda", "edit", "addDocument", "null", "/srv/app")
    (journal,) = box.processes("systemd-journald.service")
    os.kill(journal, signal.SIGSTOP)
    try:
        box.run("roda", "edit", "startDocument", "null", "doc")
        assert near(shot(box).getpixel((160, 120)), "yellow")
    finally:
        os.kill(journal, signal.SIGCONT)
    box.wait_for("hello from Lua", RODA_OBJECT="c")


@pytest.mark.parametrize("setting, outcome", [("", "public"), ("Network=all", "connected")])
def test_the_network_is_public_unless_configured(box, roda, setting, outcome):
    # The box has a network of its own, and the only server on it is that of the second screens.
    box.write("/etc/roda/settings.conf", f"""[Service]\nHeadless=true\n[Receiver]\n{setting}
        [Devices]\nListen=127.0.0.1:8080""")
    roda.file("call.lua", """
        event.post{class = 'tcp', type = 'connect', host = '127.0.0.1', port = 8080}
        event.register(function(e) print('outcome', e.error or 'connected') end, 'tcp')""")
    side_by_side(roda, caller="call.lua")
    install(box, roda, starts=False)
    box.run("systemctl", "start", UNIT)
    box.wait_for("devices can join at")
    box.run("roda", "edit", "startDocument", "resident", "doc")
    assert outcome in box.wait_for("print: outcome")["MESSAGE"]


def test_the_channel_and_second_screens_return_too(box, roda):
    programme(roda.folder / "air.ts", "blue", seconds=3 * PATIENCE)
    copy_in(box, roda)
    box.write("/etc/roda/settings.conf",
              "[Service]\nSize=320x240\nHeadless=true\n[Devices]\nListen=127.0.0.1:8080")
    box.run("systemctl", "start", UNIT)
    box.run("roda", "tune", "/srv/app/air.ts")
    box.wait_for("devices can join at")
    box.forget()
    os.kill(formatter_of(box), signal.SIGKILL)

    url = box.wait_for("devices can join at")["MESSAGE"].split()[-1]
    fetch = f"import urllib.request; print(urllib.request.urlopen({url!r}).read())"
    assert "<html" in box.run("python3", "-c", fetch, user="stranger").stdout
    assert near(shot(box).getpixel((160, 120)), "blue", 16)


def test_a_player_may_be_a_service_of_another_user(box, roda):
    name = "com.acme.Player"
    box.write("/etc/dbus-1/system.d/vendor.conf", f"""<busconfig><servicedir>/etc/roda</servicedir>
        <policy user="stranger"><allow own="{name}"/></policy>
        <policy user="roda"><allow send_destination="{name}"/></policy></busconfig>""")
    box.write(f"/etc/roda/{name}.service", f"[D-BUS Service]\nName={name}\nExec=/bin/false\n"
              "User=stranger\nSystemdService=vendor.service")
    box.write("/etc/systemd/system/vendor.service", f"""[Service]
        User=stranger
        BusName={name}
        Environment=RODA_PLAYER_NAME={name} RODA_PLAYER_BUS=system
        ExecStart={PREFIX}/libexec/roda/roda-player-image""")
    box.write("/etc/roda/players/image.player",
              f"[Player]\nVersion=1\nBusName={name}\nExtensions=png;\nProcess=shared")
    box.run("busctl", "call", "org.freedesktop.DBus", "/", "org.freedesktop.DBus", "ReloadConfig")
    roda.image("red.png", "red")
    side_by_side(roda, logo="red.png")
    install(box, roda)
    box.run("systemctl", "start", UNIT)
    assert near(shot(box).getpixel((32, 120)), "red"), box.log()
    assert str(presented(box)["logo"]["pid"]) == box.show("MainPID", "vendor.service")


def test_the_user_unit(box, roda):
    five_players(roda)
    copy_in(box, roda)
    box.run("systemctl", "start", "manager.service")
    box.run("busctl", "--user", *CALL, "ListObjects", user="member")
    assert_five_players_draw(box, "member")
    assert re.search(r"^CapBnd:\s0+$", Path(f"/proc/{formatter_of(box)}/status").read_text(), re.M)
    box.run("roda", "edit", "saveBase", "null", "/var/member/saved", user="member")

    box.forget()
    family = box.processes(UNIT)
    os.kill(formatter_of(box), signal.SIGKILL)
    assert await_exit(family) == []
    box.wait_for("Started", USER_UNIT=UNIT)
    box.wait_for("hello from Lua", RODA_OBJECT="nclua", _UID="1000")
    assert len(presented(box, "member")) == 5
    assert box.show("ActiveState") == "inactive"


def test_the_user_unit_serves_second_screens_without_the_xhtml_player(box, roda):
    roda.image("red.png", "red")
    side_by_side(roda, logo="red.png")
    install(box, roda)
    box.write("/etc/roda/settings.conf",
              "[Service]\nSize=320x240\nHeadless=true\n[Devices]\nListen=127.0.0.1:8080")
    box.write(f"/etc/systemd/user/{UNIT}.d/xhtml.conf", "")
    box.run("systemctl", "start", "manager.service")
    box.run("systemctl", "--user", "start", UNIT, user="member")
    box.wait_for("devices can join at")
    assert near(shot(box, "member").getpixel((32, 120)), "red"), box.log()
