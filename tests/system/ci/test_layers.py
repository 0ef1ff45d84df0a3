"""The check that folders depend one way, on small trees that break each of its rules."""
import subprocess
import sys

import pytest

from support.paths import SOURCES

TABLES = """
| Folder | Built on | Job |
|---|---|---|
| `low/` | | |
| `mid/` | `low/` | |
| `side/` | `low/` | |
| `top/` | `mid/` | |

| In `mid/` | Job |
|---|---|
| `first/` | |
| `second/` | |
"""
SOUND = {"low/a.h": "", "side/a.h": '#include "low/a.h"', "mid/first/a.h": "#include <stdio.h>",
         "mid/second/a.h": '#include "generated.h"', "top/a.c": '#include "low/a.h"',
         "tests/a.c": '#include "top/a.h"'}


def check(root, files):
    for name, text in {"docs/architecture.md": TABLES, **SOUND, **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    done = subprocess.run([sys.executable, SOURCES / ".ci/layers.py", root],
                          capture_output=True, text=True)
    assert done.returncode == bool(done.stderr)
    return done.stderr


def circle_of(count):
    return {f"top/m{at}.c": f'#include "top/m{(at + 1) % count}.h"' for at in range(count)}


def test_a_tree_that_keeps_the_rules_passes(tmp_path):
    assert check(tmp_path, circle_of(15)) == ""


@pytest.mark.parametrize("name", ['"side/a.h"', "<side/a.h>", '"../side/a.h"', '"low/../side/a.h"'])
def test_a_folder_includes_only_what_it_is_built_on(tmp_path, name):
    assert check(tmp_path, {"top/b.c": f"\n#include {name}"}) == (
        "top/b.c:2: includes side/a.h, but top is not built on that\n")


@pytest.mark.parametrize("files, problem", [
    ({"builder/a.c": ""}, "builder/a.c: is in none of the folders"),
    ({"mid/first/b.c": '#include "mid/second/a.h"'}, "lists after it"),
    ({"top/b.c": '#include "top/x/a.h"', "top/x/y/b.c": '#include "top/c.h"'},
     "these folders form a circle: top/*, top/x"),
    (circle_of(16), "16 modules form a circle"),
    ({"docs/architecture.md": TABLES.replace("| `low/` | |", "| `low/` | `top/` |", 1)},
     "low is built on top, which is not listed before it"),
    ({"docs/architecture.md": TABLES.replace("| `top/`", "| `gone/` | | |\n| `top/`")},
     "lists gone, which has no sources"),
    ({"docs/architecture.md": ""}, "there is no table"),
])
def test_each_other_fault_is_named(tmp_path, files, problem):
    assert problem in check(tmp_path, files)
