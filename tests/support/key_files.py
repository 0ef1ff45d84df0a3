"""Players that a test registers, as a user would."""
from pathlib import Path

from support.markup import media, port
from support.paths import STAND_INS

ROGUE = f"/usr/bin/python3 {STAND_INS / 'rogue_player.py'}"


def key_file(roda, name, text):
    path = Path(roda.env["XDG_CONFIG_HOME"], "roda", "players", f"{name}.player")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"[Player]\n{text}\n")
    return path


def rogues(roda, *deeds):
    for deed in deeds:
        roda.file(f"{deed}.rogue", "")
    return port(*deeds) + "".join(media(deed, src=f"{deed}.rogue") for deed in deeds)
