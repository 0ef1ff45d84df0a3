"""A kit player as a service with a bus name, its health check, and the growth of its ABI."""
import contextlib
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from gi.repository import GLib

from support.display_servers import eventually
from support.paths import BUILD, SOURCES
from support.peer import PATIENCE, Peer, join_bus, run_until
from support.player import INVALID_ARGS, UNAVAILABLE, Player, refused
from support.receiver import await_exit, session_members
from support.screen import Screen
from support.wrong_players import Report, build_wrong_player, key_file

PATH, INTERFACE = "/tv/roda/Player1", "tv.roda.Player1"
SOUND = (SOURCES / "tools/test-player/samples/silence.wav").as_uri()
VIDEO = "tv.roda.Player.Video"


@pytest.fixture
def bus(roda):
    """A session bus that starts the players of this build from their own activation files."""
    for template in (BUILD / "players").glob("*.service"):
        head, program = template.read_text().split(' "')
        roda.file(f"services/{template.name}", f'{head} "{BUILD.resolve()}/{Path(program).name}')
    address = f"unix:path={roda.runtime}/bus"
    configuration = roda.file("bus.conf", f"""<busconfig><type>session</type>
        <listen>{address}</listen><servicedir>{roda.folder}/services</servicedir>
        <policy context="default"><allow own="*"/><allow send_destination="*"/>
        <allow receive_sender="*"/></policy></busconfig>""")
    roda.env.update(DBUS_SESSION_BUS_ADDRESS=address, RODA_AUDIO_SINK="fakesink sync=true")
    with subprocess.Popen(["dbus-daemon", f"--config-file={configuration}", "--nofork",
                           "--print-address"], stdout=subprocess.PIPE, env=roda.env,
                          start_new_session=True) as daemon:
        daemon.stdout.readline()
        yield address
        services = session_members(daemon.pid)
        daemon.terminate()
    left = await_exit(services)
    for pid in left:
        os.kill(pid, signal.SIGKILL)
    assert left == [], "a service outlived its bus"


class Caller:
    def __init__(self, address):
        self.connection = join_bus(address)
        self.signals = []
        self.connection.signal_subscribe(None, INTERFACE, None, None, None, 0,
                                         lambda *message: self.signals.append(message[4]))

    def call(self, method, signature="", *arguments, to=(VIDEO, PATH, INTERFACE)):
        return self.connection.call_sync(*to, method, GLib.Variant(f"({signature})", arguments),
                                         None, 0, PATIENCE * 1000, None).unpack()

    def open_sounds(self):
        daemon = "org.freedesktop.DBus"
        (pid,) = self.call("GetConnectionUnixProcessID", "s", VIDEO, to=(daemon, "/", daemon))
        names = []
        for fd in Path(f"/proc/{pid}/fd").iterdir():
            with contextlib.suppress(OSError):
                names.append(fd.readlink().name)
        return names.count("silence.wav")


def busctl(roda, name, *words):
    return subprocess.run(["busctl", "--user", "call", name, PATH, INTERFACE, *words], text=True,
                          env=roda.env, capture_output=True, timeout=PATIENCE)


def test_our_players_are_started_by_the_bus_and_pass(roda, bus):
    reports = []
    for service in (BUILD / "players").glob("*.service"):
        original = BUILD / "players" / f"{service.stem.rpartition('.')[2].lower()}.player"
        keys = dict(line.split("=", 1) for line in original.read_text().splitlines()
                    if "=" in line and not line.startswith(("#", "Exec=", "Version=")))
        reports.append(Report(roda, key_file(roda, original.stem, BusName=service.stem, **keys),
                              points=["start", "keys", "display", "callers", "several"]))
    for report in [report.finish() for report in reports]:
        report.assert_passes()
        assert {"start", "display", "callers", "several"} <= report.points("pass")
    assert len(reports) >= 4


def test_a_name_that_nothing_provides_fails(roda, bus):
    report = Report(roda, key_file(roda, "absent", BusName="com.example.Absent")).finish()
    report.assert_fails({"ping": "com.example.Absent"})


def test_each_caller_has_its_own_objects_and_signals_until_it_leaves(bus):
    first, second = Caller(bus), Caller(bus)
    first.call("Prepare", "usa{sv}a{sv}", 1, SOUND, {}, {})
    alone = second.open_sounds()
    with refused(INVALID_ARGS, "no object"):
        second.call("Release", "u", 1)
    second.call("Prepare", "usa{sv}a{sv}", 1, SOUND, {}, {})
    first.call("Start", "usx", 1, "", 1_700_000)
    run_until(lambda: "Ended" in first.signals)
    second.call("Ping")
    while GLib.MainContext.default().iteration(False):
        pass
    assert second.signals == [] and second.open_sounds() == 2 * alone > 0

    def only_the_second_is_left():
        assert second.open_sounds() == alone
    first.connection.close_sync(None)
    eventually(only_the_second_is_left)
    second.call("Start", "usx", 1, "", 0)


def test_busctl_drives_a_shared_player(roda, bus):
    assert "duration\" x 1800000" in busctl(roda, VIDEO, "Probe", "sa{sv}", SOUND, "0").stdout
    name = "com.example.Shared"
    environment = {**roda.env, "RODA_PLAYER_NAME": name, "RODA_PLAYER_SHARED": "1"}
    with subprocess.Popen([BUILD / "roda-player-video"], env=environment) as player:
        def is_up():
            assert busctl(roda, name, "Ping").returncode == 0
        try:
            eventually(is_up)
            for words in (["Prepare", "usa{sv}a{sv}", "1", SOUND, "0", "0"],
                          ["Start", "usx", "1", "", "0"], ["Release", "u", "1"]):
                assert busctl(roda, name, *words).stderr == ""
            assert "no object" in busctl(roda, name, "Release", "u", "1").stderr
        finally:
            player.terminate()


@pytest.mark.parametrize("variables, message", [
    ({"RODA_PLAYER_NAME": "plain"}, "not a bus name"), ({"RODA_PLAYER_NAME": VIDEO}, "is taken"),
    ({"RODA_PLAYER_NAME": "a.b", "RODA_PLAYER_BUS": "nonsense"}, "ddress"), ({}, "not by hand")])
def test_a_service_that_cannot_start_says_why(roda, bus, variables, message):
    if VIDEO in variables.values():
        Caller(bus).call("Ping")
    run = subprocess.run([BUILD / "roda-player-image"], env={**roda.env, **variables}, text=True,
                         capture_output=True, timeout=PATIENCE)
    assert run.returncode == 1 and message in run.stderr


@pytest.fixture
def odd_player(tmp_path_factory):
    """Makes wrong-player.c with some fault, and its object 1."""
    program = build_wrong_player(tmp_path_factory.getbasetemp())
    with Screen() as screen, contextlib.ExitStack() as players:
        def start(fault):
            ours, theirs = socket.socketpair()
            with ours, theirs:
                screen.call("AddClient", "uh", 1, 0, fds=[theirs.fileno()])
                player = Peer([program, fault], "Player1", wayland=ours)
            players.callback(player.close)
            player.call("Prepare", "usa{sv}a{sv}", 1, "", {}, {})
            return player
        yield start


def assert_ping_waits_for(player, rescue):
    ping = Player.send(player, "Ping", "")
    for _ in range(2):
        run_until(Player.send(player, "Probe", "sa{sv}", "", {}).__len__)
    assert ping == []
    rescue()
    assert run_until(lambda: ping) == [()]


def test_ping_waits_for_the_players_own_check(odd_player):
    player = odd_player("has-a-stuck-worker")
    assert_ping_waits_for(player, lambda: player.process.send_signal(signal.SIGUSR1))
    assert_ping_waits_for(player, lambda: player.call("Release", "u", 1))


def test_ping_is_not_answered_from_a_loop_within_the_loop(odd_player):
    player = odd_player("waits-inside")
    player.call("Start", "usx", 1, "", 0)
    player.wait_for("Ended")
    assert_ping_waits_for(player, lambda: player.process.send_signal(signal.SIGUSR1))


@pytest.mark.parametrize("age", ["is-older", "is-newer"])
def test_a_player_built_against_another_version_runs(odd_player, age):
    """What lies past the end of the older one's RodaPlayer is a check that never ends."""
    player = odd_player(age)
    player.call("Ping")
    assert player.close() == 0


def test_nothing_is_reported_of_a_probe(odd_player):
    player = odd_player("reports-as-it-loads")
    run_until(Player.send(player, "Probe", "sa{sv}", "", {}).__len__)
    assert [arguments[0] for _, arguments in player.signals] == [1]


def test_a_player_with_its_own_window_refuses_a_display(odd_player):
    player = odd_player("has-its-own-window")
    with socket.socket(socket.AF_UNIX) as display, refused(UNAVAILABLE, "by itself"):
        player.call("SetDisplay", "h", 0, fds=[display.fileno()])
