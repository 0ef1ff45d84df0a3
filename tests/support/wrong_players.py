"""Players with faults, and `roda test-player` to find them."""
import functools
import shlex
import subprocess

from support.paths import BUILD, SOURCES, STAND_INS
from support.peer import PATIENCE

KIT = BUILD.resolve() / "players/kit"


def pkg_config(*arguments, **run):
    return shlex.split(subprocess.run(["pkg-config", *arguments], check=True, text=True,
                                      stdout=subprocess.PIPE, **run).stdout)


def sanitizer_flags():
    """What a program needs in order to load this build's kit."""
    is_sanitized = b"__asan_init" in (KIT / "libroda-player.so").read_bytes()
    return ["-fsanitize=address,undefined"] * is_sanitized


@functools.cache
def build_wrong_player(folder):
    subprocess.run(["cc", "-o", folder / "wrong-player", STAND_INS / "wrong-player.c",
                    f"-I{SOURCES}", f"-L{KIT}", f"-Wl,-rpath,{KIT}", "-lroda-player",
                    *pkg_config("--cflags", "--libs", "glib-2.0"), *sanitizer_flags()], check=True)
    return folder / "wrong-player"


def key_file(roda, name, **keys):
    return roda.file(f"{name}.player", "[Player]\nVersion=1\n"
                     + "".join(f"{key}={value}\n" for key, value in keys.items()))


class Report:
    """A run of `roda test-player`. Most of it is waiting, so start several before reading any."""

    def __init__(self, roda, *arguments, points=()):
        self.process = roda.spawn("test-player", *arguments,
                                  *(f"--point={point}" for point in points))

    def finish(self):
        self.stdout, self.stderr = self.process.communicate(timeout=6 * PATIENCE)
        self.status = self.process.returncode
        *lines, self.summary = self.stdout.splitlines() or [""]
        rows = [line.split(None, 3) for line in lines]
        self.verdicts = {point: verdict for verdict, _, point, _ in rows}
        self.clauses = {point: clause for _, clause, point, _ in rows}
        self.failures = {point: text.partition(": ")[2]
                         for verdict, _, point, text in rows if verdict == "fail"}
        return self

    def points(self, verdict):
        return {point for point, given in self.verdicts.items() if given == verdict}

    def assert_passes(self):
        assert (self.failures, self.stderr, self.status) == ({}, "", 0), self.stdout + self.stderr

    def assert_fails(self, causes):
        assert self.failures.keys() == causes.keys(), self.stdout + self.stderr
        assert all(cause in self.failures[point] for point, cause in causes.items()), self.failures
        assert self.status == 1 and f", {len(causes)} failed" in self.summary
