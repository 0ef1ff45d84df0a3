"""Many objects at once, and players that are slow."""
import os
import signal
import socket
from pathlib import Path

from support.bus_client import NAME, TOP, Client
from support.display_servers import eventually
from support.key_files import key_file
from support.markup import REMOTE, context, media, on_key, port, svg, write
from support.peer import WORK_PATIENCE, run_until
from support.player import BOX, UNAVAILABLE, Player, player_on_screen
from support.receiver import near, read_each
from support.screen import BLUE, RED, Screen, showing

SHOWN = [({"visual": True},)]
SQUARE = '<rect width="16" height="12" fill="{}"/>'
ENDLESS = ('<filter id="f">' + '<feTurbulence baseFrequency=".1" numOctaves="9"/>' * 5000
           + '</filter><rect width="16" height="12" filter="url(#f)"/>')


class NarrowScreen(Screen):
    """Its clients' sockets are as small as a kernel with the usual limits makes them."""

    def call(self, method, *arguments, fds=()):
        results = super().call(method, *arguments, fds=fds)
        for fd in fds:
            with socket.socket(fileno=os.dup(fd)) as end:
                end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 212992)
        return results


def children(player):
    lists = read_each(f"/proc/{player.process.pid}/task",
                      lambda task: (task / "children").read_text())
    return [int(pid) for pid in " ".join(lists).split()]


def prepare_at_once(player, sources, box=BOX):
    """The compositor is held back until the player has taken every call."""
    calls = [player._preparing(source, box, {}, {}) for source in sources]
    player.screen.process.send_signal(signal.SIGSTOP)
    try:
        answers = [player.send(*call) for call in calls]
        player.take_signals("Failed")
    finally:
        player.screen.process.send_signal(signal.SIGCONT)
    return answers


def test_sizes_wait_for_a_client_that_does_not_read():
    with NarrowScreen() as screen:
        windows = {number: screen.window(str(number)) for number in range(1, 901)}
        for number in windows:
            screen.commit({number: showing(str(number), BOX, visible=False, size=(9, 9))})
        screen.clients[0].read_until(
            lambda: all(window.sizes[-1] == (9, 9) for window in windows.values()))


def test_a_player_makes_thousands_of_surfaces_at_once(roda):
    with NarrowScreen() as screen, Player("image", screen) as player:
        answers = prepare_at_once(player, [roda.image("a.png", "red")] * 2000)
        assert run_until(lambda: all(answers), WORK_PATIENCE) and answers == [SHOWN] * 2000


def test_thumbnails_are_not_all_held_at_full_size(roda):
    picture = roda.image("big.png", "red", (1920, 1080))
    with player_on_screen("image") as player:
        player.screen.process.send_signal(signal.SIGSTOP)
        try:
            answers = [player.send("Prepare", "usa{sv}a{sv}", number, picture.as_uri(), {}, {})
                       for number in range(100, 140)]
            player.probe(picture)  # queued behind them all
            assert len(player.frame_sizes()) <= 12
            for number in range(100, 140):
                player.call("Release", "u", number)
        finally:
            player.screen.process.send_signal(signal.SIGCONT)
        run_until(lambda: all(answers))


def test_objects_share_a_drawing_only_if_they_want_the_same(roda):
    red, blue = (roda.file(f"{name}.svg", svg(SQUARE.format(name))) for name in ("red", "blue"))
    bad = roda.file("bad.svg", "<svg")
    with player_on_screen("image") as player:
        answers = prepare_at_once(player, [red, blue, bad] * 20)
        run_until(lambda: all(answers))
        assert answers == [SHOWN, SHOWN, [UNAVAILABLE]] * 20
        for number, color in (1, RED), (2, BLUE), (58, RED), (59, BLUE):
            player.screen.commit({number: {"visible": True}})
            player.screen.expect((BOX, color))


def test_one_renderer_serves_equal_objects_and_ends_before_its_player(roda):
    with Screen() as screen:
        with Player("image", screen) as player:
            prepare_at_once(player, [roda.file("a.svg", svg(ENDLESS))] * 10, (0, 0, 1000, 1000))
            player.prepare(roda.file("b.svg", svg(SQUARE.format("red"))))

            def only_renderer():
                assert len(pids := children(player)) == 1
                return pids[0]
            renderer = eventually(only_renderer)
        assert not Path(f"/proc/{renderer}").exists()


def test_a_frozen_player_survives_many_resizes(roda):
    with NarrowScreen() as screen, Player("image", screen) as player:
        shown = player.prepare(roda.image("a.png", "red"))
        player.process.send_signal(signal.SIGSTOP)
        try:
            for step in range(1000):
                player.screen.commit({1: {"size": (1 + step % 7, 1)}}, deadline=0)
        finally:
            player.process.send_signal(signal.SIGCONT)
        shown.resize((0, 0, 50, 40))
        player.screen.expect(((0, 0, 50, 40), RED))


def solo_players(roda, name, count):
    """A context of objects that have a process each."""
    key_file(roda, "solo", "Exec=roda-player-image\nProcess=per-object")
    roda.image("red.png", "red")
    ids = [f"{name}{number}" for number in range(count)]
    return context(name, port(*ids),
                   *(media(id, src="red.png", player="solo", size="4,4") for id in ids))


def test_one_link_replaces_many_processes(roda):
    body = (REMOTE + port("a") + solo_players(roda, "a", 20) + solo_players(roda, "b", 20)
            + on_key("A", "stop a", "start b"))
    run = roda.play(write(roda, body), "0 shot a.png", "0 key A", "0 shot b.png", "0 quit",
                    timeout=WORK_PATIENCE)
    assert run.messages == [] and all(run.times(f"b{number}", "starts") for number in range(20))


def test_the_limit_on_processes_spares_shared_players(roda):
    body = port("a", "last") + solo_players(roda, "a", 65) + media("last", src="red.png")
    run = roda.play(write(roda, body), "0 shot a.png", "0 quit", timeout=WORK_PATIENCE)
    (message,) = run.messages
    assert "limit of 64 player processes" in message
    assert near(run.shots["a"].getpixel((50, 50)), "red")


def test_a_frozen_player_does_not_outlive_the_receiver(roda):
    roda.image("red.png", "red")
    body = port("a") + media("a", src="red.png")
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("a", "starts")
        player, formatter = receiver.status()["a"]["pid"], receiver.pid_of("roda-formatter")
        client = Client(receiver.address)
        # The request is waiting when the formatter next runs, so it has no time to see a hang.
        for pid in formatter, player:
            os.kill(pid, signal.SIGSTOP)
        client.bus.call(NAME, TOP, NAME, "Quit", None, None, 0, -1, None, None)
        client.bus.flush_sync(None)
        os.kill(formatter, signal.SIGCONT)
        assert receiver.finish().messages == [] and receiver.processes() == {}
