"""Where the sources, the build and the tests' own programs are."""
import os
from pathlib import Path

SUPPORT = Path(__file__).resolve().parent
STAND_INS = SUPPORT / "stand_ins"
SOURCES = SUPPORT.parents[1]
BUILD = Path(os.environ.get("RODA_BUILD", SOURCES / "build"))
