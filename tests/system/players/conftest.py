"""Fixtures shared by the tests of the players."""
import pytest

from support.player import ffmpeg
from support.red_content import NAMES
from support.screen import RED, solid


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """For each player, content with no telling name, and red in the top left corner."""
    folder = tmp_path_factory.mktemp("contract") / "vídeo e 100%"
    folder.mkdir()
    solid(RED).save(folder / "image", "PNG")
    (folder / "text").write_text("\N{FULL BLOCK}" * 3)
    ffmpeg(folder / "video", "-f", "lavfi", "-i", "color=red:64x48:r=5:d=60", "-f", "mp4")
    return {name: folder / name for name in NAMES}
