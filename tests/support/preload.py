"""Builds a library of stand_ins/ for a program under test to load before its own."""
import functools
import os
import subprocess
import tempfile

from support.paths import STAND_INS


@functools.cache
def _built(name):
    """The folder lasts for as long as the cache holds it."""
    folder = tempfile.TemporaryDirectory(prefix="roda-preload-")
    subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-o", f"{folder.name}/{name}.so",
                    STAND_INS / f"{name}.c"], check=True)
    return folder


def preloading(name):
    """The variables that make a program load NAME.c."""
    return {"LD_PRELOAD": f"{_built(name).name}/{name}.so",
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}
