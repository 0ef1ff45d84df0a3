"""SetDisplay: a kit player outlives its compositor."""
import socket

import pytest

from support.peer import run_until
from support.player import INVALID_ARGS, Player, near, player_on_screen, refused
from support.red_content import every_player, is_red, prepare_red
from support.screen import RED, Screen, showing

BOX = (0, 0, 80, 60)
LIME = (0, 255, 0)


def kill(screen):
    screen.process.kill()
    screen.process.wait()


def move(player, screen):
    """Hands over the display before any layer is there, which is the harder order."""
    ours, theirs = socket.socketpair()
    with ours, theirs:
        screen.call("AddClient", "uh", 1, 0, fds=[theirs.fileno()])
        player.call("SetDisplay", "h", 0, fds=[ours.fileno()])
    player.screen = screen
    screen.commit({number: showing(f"surface {number}", BOX, size=BOX[2:], order=number)
                   for number in range(1, player.last_object + 1)})


@every_player
@pytest.mark.parametrize("dies", [True, False], ids=["dead", "alive"])
def test_the_last_picture_comes_to_the_next_compositor(name, dies, samples):
    first = Screen()
    with Player(name, first) as player, Screen() as second, Screen() as third:
        shown = prepare_red(player, samples[name]).start()
        if dies:
            kill(first)
        shown.act("Pause")
        for screen in second, third:
            move(player, screen)
            assert is_red(player)
        shown.act("Resume")
        shown.release()
        assert player.frame_sizes() == [] and player.take_signals("Failed") == []
    first.close()


def test_a_script_runs_on_and_what_it_drew_meanwhile_is_shown(tmp_path):
    (tmp_path / "main.lua").write_text("""
        local presses = 0
        local function paint(color, width)
            canvas:attrColor(color); canvas:drawRect('fill', 0, 0, width, 60); canvas:flush()
        end
        paint('red', 80)
        event.register(function(e)
            if e.class ~= 'key' or e.type ~= 'press' then return end
            presses = presses + 1
            paint('lime', 20 * presses)
        end)""")
    first = Screen()
    with Player("nclua", first) as player, Screen() as second:
        script = player.prepare(tmp_path / "main.lua", BOX,
                                options={"root": tmp_path.as_uri() + "/"}).start()
        script.press("RED")
        kill(first)
        script.press("RED")
        move(player, second)
        assert [second.shot().getpixel((x, 30)) for x in (30, 50)] == [LIME, RED]
        script.press("RED")
        assert [second.shot().getpixel((x, 30)) for x in (10, 50, 70)] == [LIME, LIME, RED]


def test_a_prepare_waits_for_the_next_compositor(samples):
    first = Screen()
    with Player("image", first) as player, Screen() as second:
        player.prepare(samples["image"], BOX).release()
        kill(first)
        player.screen = None
        preparing = player.send_prepare(samples["image"])
        player.take_signals("Failed")
        assert preparing == []
        move(player, second)
        assert run_until(lambda: preparing) == [({"visual": True},)]
        second.commit(removed=[1])
        assert near(second.shot().getpixel((8, 20)), RED)


def test_a_useless_display_loses_nothing(samples):
    with player_on_screen("image") as player, Screen() as second:
        prepare_red(player, samples["image"])
        datagrams, _ = socket.socketpair(type=socket.SOCK_DGRAM)
        with datagrams, _, socket.socket(socket.AF_UNIX) as unconnected, open(__file__) as file:
            for display in datagrams, unconnected, file:
                with refused(INVALID_ARGS, "stream socket"):
                    player.call("SetDisplay", "h", 0, fds=[display.fileno()])
        assert is_red(player)
        dead, other_end = socket.socketpair()
        other_end.close()
        with dead:
            player.call("SetDisplay", "h", 0, fds=[dead.fileno()])
        move(player, second)
        assert is_red(player)
