"""Red content for each player that shows a file."""
import pytest

from support.player import near
from support.screen import RED

NAMES = ["image", "text", "video"]
every_player = pytest.mark.parametrize("name", NAMES)


def prepare_red(player, source, box=(0, 0, 80, 60), **keys):
    return player.prepare(source, box, fontColor=0xffff0000, fontSize=30.0, **keys)


def is_red(player, x=8, y=20):
    return near(player.screen.shot().getpixel((x, y)), RED)
