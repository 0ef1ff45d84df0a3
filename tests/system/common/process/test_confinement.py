"""What a spawned player can reach, as a probe finds it. See docs/security.md."""
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from support.confinement import PROBE, Targets, expect, install, reports
from support.markup import REMOTE, media, on_key, port, write
from support.paths import BUILD, STAND_INS
from support.peer import PATIENCE
from support.receiver import await_exit, read_each

IS_SANITIZED = b"__asan_init" in (BUILD / "roda-formatter").read_bytes()


@pytest.fixture
def targets(roda):
    with Targets(roda.runtime) as made:
        yield made


def denied(*attempts, error="EACCES"):
    return dict.fromkeys(attempts, error)


def allowed(*attempts):
    return dict.fromkeys(attempts, "ok")


def test_a_player_reads_its_content_and_touches_no_other_file(roda):
    outside, beside = roda.file("secret", "kept"), roda.file("app/beside", "kept")
    program = shutil.copy("/bin/true", roda.folder)
    before = outside.stat()
    expect(roda, {
        **allowed("read:$CONTENT", "run:/bin/true", "write:/dev/null"),
        **denied(f"read:{outside}", f"read:{beside}", f"list:{beside.parent}", f"run:{program}",
                 f"write:{outside}", f"remove:{outside}", "write:$CONTENT", "empty:$CONTENT",
                 f"write:{roda.folder}/new", f"write:{roda.runtime}/new",
                 f"write:{roda.env['HOME']}/new"),
        **denied(f"chmod:{outside}", "truncate:$CONTENT", error="ENOSYS"),
        f"touch:{outside}": "EPERM"})
    after = outside.stat()
    assert (after.st_mode, after.st_size, after.st_mtime_ns) == (before.st_mode, 4,
                                                                 before.st_mtime_ns)
    assert (roda.folder / "app/own.probe").read_text() == "content"


def test_a_key_file_adds_paths(roda):
    given, other = roda.file("given/a.ini", "a"), roda.file("given/b.key", "b")
    beside, out = roda.file("app/sub/beside", ""), roda.file("out/old", "").parent
    expect(roda, {**allowed(f"read:{given}", f"write:{out}/new", f"read:{beside}"),
                  **denied(f"read:{other}", f"write:{given}", f"write:{beside}")},
           ReadPaths=f"{given.parent}/*.ini;/nowhere;", WritePaths=out, Reads="application")
    assert (out / "new").read_text() == "hello"


def test_code_reads_its_root_and_writes_only_its_store(roda):
    roda.file("app/sub/beside", "")
    (roda.folder / "app/link").symlink_to(roda.file("secret", ""))
    another = Path(roda.env["XDG_DATA_HOME"], "roda", "stores", "another")
    another.mkdir(parents=True)
    expect(roda, {**allowed("read:$ROOT/sub/beside", "write:$STORE/new", "write:$DATA/mine/new"),
                  **denied("read:$ROOT/link", "read:$ROOT/../secret", "write:$ROOT/new",
                           "write:$DATA/new", f"list:{another}")},
           Imperative="true", Process="per-object", Data="mine")


def test_a_player_has_no_socket_and_no_bus(roda, targets, session_bus):
    bus = f"unix:{roda.runtime}/bus"
    roda.env.update(DBUS_SYSTEM_BUS_ADDRESS=f"unix:path={targets.path}", RODA_SMS_BUS=session_bus)
    expect(roda, {**denied(*targets.all, bus),
                  **{f"variable:{name}": "" for name in [
                      "DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS", "RODA_SMS_BUS"]}})
    assert targets.reached() == set()


@pytest.mark.parametrize("right, policy, src, is_reached", [
    ("true", "all", "own.probe", True),
    ("true", "off", "own.probe", False),
    ("false", "all", "mine://host/a.probe", False),
    ("streams", "all", "own.probe", False),
    ("streams", "all", "mine://host/a.probe", True),
])
def test_the_network_needs_the_key_file_and_the_policy(roda, targets, right, policy, src,
                                                       is_reached):
    reached = {targets.tcp, targets.udp} if is_reached else set()
    expect(roda, {**denied(*targets.all), **allowed(*reached)}, policy, src,
           Network=right, Schemes="file;mine")
    assert targets.reached() == reached


def test_a_player_that_ignores_the_public_policy_cannot_connect_to_loopback(roda, targets):
    expect(roda, denied(targets.tcp, targets.by_path), "public", Network="true")
    assert targets.reached() == set()


def test_sound_and_named_sockets_open_nothing_else(roda, targets, session_bus):
    (roda.runtime / "pulse").mkdir()
    sound = targets.serve_locally(roda.runtime / "pulse/native")
    expect(roda, {**denied(*targets.all, f"unix:{roda.runtime}/bus"),
                  **allowed(sound, targets.by_name)}, Sound="true", Sockets=targets.abstract)
    assert targets.reached() == {sound, targets.by_name}


def test_the_sms_relay_leads_to_that_service_alone_and_names_the_application(roda, session_bus):
    roda.env["RODA_SMS_BUS"] = session_bus
    with subprocess.Popen([sys.executable, STAND_INS / "sms_service.py"],
                          env=roda.env, stdout=subprocess.PIPE, text=True) as service:
        try:
            assert service.stdout.readline() == "ready\n"
            expect(roda, {"relay:tv.roda.Sms1": "ok", "relay:org.freedesktop.DBus": "refused",
                          f"unix:{roda.runtime}/bus": "EACCES"}, Sms="true")
        finally:
            service.terminate()
        assert service.stdout.read().split() == [(roda.folder / "app/main.ncl").as_uri()]


def test_a_player_has_no_privileges_and_no_hold_on_other_processes(roda, targets):
    pid = targets.pid
    expect(roda, {"status:NoNewPrivs": "1", "status:Seccomp": "2",
                  "status:CapEff": f"{4 * (os.geteuid() == 0):016x}", "signal:0": "ok",
                  f"read:/proc/{pid}/environ": "EACCES",
                  **({} if IS_SANITIZED else denied(f"read:/proc/{pid}/cmdline")),
                  **denied(f"signal:{pid}", f"limit:{pid}", "outlive", "type", error="EPERM"),
                  **denied(f"peek:{pid}", "namespace", "detach", error="ENOSYS")})


def test_the_video_player_keeps_a_registry_and_then_cannot_write_it(roda):
    cache = Path(roda.env["XDG_CACHE_HOME"], "roda/players/video")
    given, leak = roda.file("out/old", "").parent / "given.raw", cache / f"{os.getpid()}.raw"
    roda.video("a.webm", "blue", seconds=0.2, sound=True)
    keys = (BUILD / "players/video.player").read_text() + f"WritePaths={given.parent}\n"
    install(roda, "video", ["true"]).write_text(keys)
    for path in (given, leak):
        roda.env["RODA_AUDIO_SINK"] = f"filesink location={path}"
        roda.play(write(roda, port("a") + media("a", src="a.webm")))
    assert given.stat().st_size and not leak.exists()
    assert list(cache.glob("gstreamer-1.0/registry.*.bin"))


def test_wrong_and_endless_socket_calls_cost_only_their_player(roda, targets):
    outcomes = {f"misdial:{targets.path}": ["EFAULT", "EINVAL", "EACCES", "EBADF", "EACCES"],
                "pester": "ok"}
    install(roda, "probe", ["/usr/bin/python3", PROBE, *outcomes], Sockets=targets.path)
    roda.file("own.probe", "")
    body = REMOTE + on_key("A", "start a") + media("a", src="own.probe")
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("remote", "starts")
        receiver.key("A")
        (report,) = reports(receiver.wait_for_message("^probe: "))
        assert {words: report[words] for words in outcomes} == outcomes
        assert "remote" in receiver.status()
    assert targets.reached() == set()


def test_a_broker_ends_with_its_player(roda):
    def brokers():
        return read_each(f"/proc/{receiver.pid_of('roda-formatter')}/task",
                         lambda task: (task / "comm").read_text()).count("broker\n")

    roda.file("a.lua", "")
    body = REMOTE + port("a") + media("a", src="a.lua") + on_key("A", "stop a")
    with roda.running(write(roda, body), options=["--network", "public"]) as receiver:
        receiver.shot()
        assert brokers() == 1
        receiver.key("A")
        deadline = time.monotonic() + PATIENCE
        while brokers():
            assert time.monotonic() < deadline
            receiver.status()


@pytest.mark.parametrize("name", ["image", "text"])
def test_the_rights_of_the_shared_players_reach_nothing_beside_their_content(roda, name):
    keys = dict(line.split("=") for line in (BUILD / f"players/{name}.player").read_text().split()
                if "=" in line and not line.startswith(("Exec", "Extensions")))
    beside = roda.file("app/beside", "")
    expect(roda, {"read:$CONTENT": "ok", **denied(f"read:{beside}", f"list:{beside.parent}")},
           **keys)


def test_limits(roda):
    memory = {} if IS_SANITIZED else {"allocate:50": "ok", "allocate:300": "ENOMEM"}
    expect(roda, {"rlimit:CORE": 0, "rlimit:FSIZE": 1 << 30, **memory}, Memory=256)


def test_the_display_offers_no_capture_and_no_input(roda):
    expect(roda, {"wayland": ["wl_compositor", "wl_data_device_manager", "wl_output", "wl_seat",
                              "wl_shm", "wl_subcompositor", "wp_viewporter", "xdg_wm_base"],
                  "variable:WAYLAND_DISPLAY": "", "variable:DISPLAY": ""})


def test_what_a_player_starts_ends_with_it(roda):
    install(roda, "probe", ["/usr/bin/python3", PROBE, "helper"], Process="per-object")
    roda.file("own.probe", "")
    with roda.running(write(roda, REMOTE + port("a") + media("a", src="own.probe"))) as receiver:
        (report,) = reports(receiver.wait_for_message("^probe: "))
        assert await_exit([report["helper"]]) == []


def test_a_player_in_namespaces_sees_only_what_it_is_allowed(roda, targets):
    secret = roda.file("secret", "")
    expect(roda, {"read:$CONTENT": "ok", "status:NoNewPrivs": "1", "status:Seccomp": "2",
                  **denied(f"read:{secret}", targets.by_path, error="ENOENT"),
                  **denied("write:$CONTENT", "write:/tmp/new", error="EROFS"),
                  targets.tcp: "ECONNREFUSED", targets.by_name: "ECONNREFUSED",
                  f"signal:{targets.pid}": "ESRCH"}, Namespaces="true")
    assert targets.reached() == set()


def test_objects_that_reuse_a_player_are_foreseen(roda):
    files = [roda.file(f"{name}.probe", "a") for name in "abc"]
    install(roda, "probe", ["/usr/bin/python3", PROBE, *(f"read:{file}" for file in files)],
            Process="per-object")
    run = roda.play(write(roda, port("a") + media("a", src="a.probe") + media("c", src="c.probe")
                          + media("b", src="b.probe", reusePlayer="true")))
    (report,) = reports(run.stderr)
    assert [report[f"read:{file}"] for file in files] == ["ok", "ok", "EACCES"]


def test_the_built_in_players_are_confined(roda):
    roda.image("a.png", "red")
    roda.video("a.webm", "blue")
    names = ["png", "webm", *(roda.file(f"a.{kind}", "").suffix[1:] for kind in ("txt", "lua"))]
    body = port(*names) + "".join(media(name, src=f"a.{name}", size="9,9", freeze="true")
                                  for name in names)
    with roda.running(write(roda, body)) as receiver:
        receiver.shot()
        objects = receiver.status()
        for name in names:
            status = Path(f"/proc/{objects[name]['pid']}/status").read_text()
            assert "NoNewPrivs:\t1" in status and "Seccomp:\t2" in status


def test_a_shared_player_is_given_the_content_of_its_document_and_no_more(roda):
    later, other = roda.file("far/later.probe", "b"), roda.image("red.png", "red")
    roda.file("first.probe", "a")
    install(roda, "probe", ["/usr/bin/python3", PROBE, "read:$CONTENT", f"read:{later}",
                            f"read:{other}"])
    run = roda.play(write(roda, port("a", "b") + media("a", src="first.probe")
                          + media("b", src=later) + media("c", src="red.png")))
    first, second = reports(run.stderr)
    assert first == second == {"pid": first["pid"], f"read:{other}": "EACCES",
                               **allowed("read:$CONTENT", f"read:{later}")}


@pytest.mark.parametrize("key, value", [("Network", "yes"), ("ReadPaths", "relative"),
                                        ("Memory", "1"), ("Data", "../stores")])
def test_a_faulty_right_is_named(roda, key, value):
    install(roda, "probe", ["true"], **{key: value})
    (message,) = roda.trace(write(roda, REMOTE)).messages
    assert f"probe.player: warning: the player is ignored: {key}={value}: expected" in message


# Runs a command as on a kernel without one system call, or with seccomp's listener taken.
WITHOUT = """
import ctypes, errno, os, sys
library = ctypes.CDLL("libseccomp.so.2")
library.seccomp_init.restype = ctypes.c_void_p
ALLOW, ERRNO, NOTIFY = 0x7fff0000, 0x50000, 0x7fc00000
rules = ctypes.c_void_p(library.seccomp_init(ALLOW))
listens = sys.argv[1] == "listener"
call = library.seccomp_syscall_resolve_name(b"acct" if listens else sys.argv[1].encode())
assert library.seccomp_rule_add(rules, NOTIFY if listens else ERRNO | errno.ENOSYS, call, 0) == 0
assert library.seccomp_load(rules) == 0
if listens:
    os.set_inheritable(library.seccomp_notify_fd(rules), True)
os.execv(sys.argv[2], sys.argv[2:])
"""


@pytest.mark.parametrize("call, feature", [("landlock_create_ruleset", "Landlock"),
                                           ("seccomp", "seccomp")])
def test_a_feature_that_the_kernel_lacks_is_named_once_and_the_rest_is_used(roda, targets, call,
                                                                            feature):
    roda.command = [sys.executable, "-c", WITHOUT, call, *roda.command]
    secret = f"read:{roda.file('secret', '')}"
    outcomes = {**denied(secret, targets.tcp), f"signal:{targets.pid}": "EPERM", "signal:0": "ok",
                "status:NoNewPrivs": "1", "rlimit:CORE": 0,
                **(allowed(secret) if feature == "Landlock" else allowed(targets.by_path))}
    install(roda, "probe", ["/usr/bin/python3", PROBE, *outcomes], Process="per-object")
    roda.file("own.probe", "")
    run = roda.play(write(roda, port("a", "b") + media("a", src="own.probe")
                          + media("b", src="own.probe")))
    assert [{words: each[words] for words in outcomes}
            for each in reports(run.stderr)] == [outcomes] * 2
    (warning,) = (line for line in run.messages if "this kernel" in line)
    assert f"warning: this kernel has no {feature}" in warning


@pytest.mark.parametrize("lack, error", [("listener", "EACCES"), ("process_vm_readv", "EISCONN")])
def test_where_sockets_cannot_be_judged_none_is_reached(roda, targets, lack, error):
    roda.command = [sys.executable, "-c", WITHOUT, lack, *roda.command]
    run = expect(roda, denied(targets.by_path, targets.by_name, error=error), Sockets=targets.path)
    assert sum("cannot reach the sound server" in line for line in run.messages) == 1
    assert targets.reached() == set()
