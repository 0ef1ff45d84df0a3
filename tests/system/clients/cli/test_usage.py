"""Help, wrong usage, and what `roda` hands to the author's tools."""
import os
import re
import shlex
import shutil
import subprocess

import pytest

from support.paths import BUILD, SOURCES

VERBS = ["play", "serve", "join", "trace", "check", "timeline", "key", "pointer", "shot", "edit",
         "tune", "status", "monitor", "quit", "pack", "unpack", "test-player"]
OWN_PAGES = {"pack": "packing", "unpack": "broadcast", "test-player": "players"}


@pytest.fixture
def alone(roda):
    """A `roda` whose helpers only print their arguments, one to a line."""
    folder = roda.folder / "bin"
    for name in "roda-author", "roda-formatter":
        roda.file(folder / name, '#!/bin/sh\nprintf "%s\\n" "$@"\nexit 1\n').chmod(0o755)
    roda.command = [shutil.copy(BUILD / "roda", folder)]
    return roda


def test_overview_lists_every_verb(roda):
    assert re.findall(r"^  ([\w-]+) ", roda.run("--help").stdout, re.M) == VERBS
    assert roda.run(status=2).stderr == roda.run("--help").stdout


def test_version_is_the_projects(roda):
    version = re.search(r"version: '([\d.]+)'", (SOURCES / "meson.build").read_text())[1]
    assert roda.run("--version").stdout == f"roda {version}\n"


@pytest.mark.parametrize("verb", VERBS)
def test_help_agrees_with_the_manual(roda, verb):
    text = roda.run(verb, "--help").stdout
    assert text.startswith(f"Usage: roda {verb} ")
    assert max(map(len, text.splitlines())) <= 80
    manual = (SOURCES / "docs/command-line.md").read_text()
    assert f"`{verb}" in manual
    if verb in OWN_PAGES:
        manual += (SOURCES / f"docs/{OWN_PAGES[verb]}.md").read_text()
    for option in re.findall(r"--[\w-]+", text):
        assert option in manual


@pytest.mark.parametrize("arguments, cause", [
    (["dance"], 'no verb "dance"'),
    (["play"], "play takes SOURCE"),
    (["play", ""], "play takes SOURCE"),
    (["play", "a", "b"], "play takes SOURCE"),
    (["play", "a", "--json"], "--json"),
    (["play", "a", "--size"], "--size"),
    *((["play", "a", "--size", size], "a size is WxH")
      for size in ["0x10", "10", "10x", "1x2x3", "-5x5", "99999x1", "1.5x2"]),
    *((["play", "a", "--set", setting], "NAME=VALUE") for setting in ["x", "=1", b"a=\xff"]),
    (["play", "a", "--edition", "ncl4"], "ncl2006, ncl2011"),
    (["play", "a", "--profile", "full"], "enhanced, basic, portable"),
    (["play", "a", "--trace", ""], "empty"),
    *((["play", "a", "--at", "1 quit", "--at", step], cause) for step, cause in [
        ("", "TIME VERB"), ("1", "TIME VERB"), ("1 shot 'a", "TIME VERB"),
        ("soon quit", "not a time"), ("-1 quit", "not a time"), ("nan quit", "not a time"),
        ("1 dance", "key, pointer, shot, edit or quit"), ("1 key", "key takes KEY"),
        ("1 key PURPLE", 'no key "PURPLE"'), ("1 key RED BLUE", "key takes KEY"),
        ("1 pointer 1", "pointer takes X Y"), ("1 pointer 1 -2", "whole pixels"),
        ("1 pointer 1 99999999999", "whole pixels"), ("1 shot ''", "empty"),
        ("1 quit now", "quit takes no arguments"), ("1 key '\x1b[2J'", r"\x1b[2J")]),
    (["trace", "a", "--at", "1 key PURPLE"], 'no key "PURPLE"'),
    (["check"], "check takes DOC..."),
    (["check", "a", "--size", "1x1"], "--size"),
    (["timeline", "a"], "-o OUT.svg"),
    (["key", "PURPLE"], 'no key "PURPLE"'),
    (["pointer", "left", "top"], "whole pixels"),
    (["serve", "a"], "serve takes no arguments"),
    (["play", "https://example.invalid/a.ncl", "--watch"], "a local file or folder"),
    (["edit"], "edit takes COMMAND"),
    (["edit", "dance"], 'no editing command "dance"'),
    (["edit", "stopDocument", "null"], "stopDocument takes baseId documentId"),
    (["edit", "openBase", "a", "b", "c"], "openBase takes baseId [location]"),
    (["edit", "closeBase", b"\xff"], "baseId is not UTF-8"),
    (["play", "a", "--at", "1 edit removeLink null"], "removeLink takes"),
    (["status", "now"], "status takes no arguments"),
])
def test_wrong_usage_starts_nothing(alone, arguments, cause):
    run = alone.run(*arguments, status=2)
    (message,) = run.stderr.splitlines()
    assert message.startswith("roda: error: ") and cause in message
    assert run.stdout == ""


def test_trace_hands_over_sorted_steps(alone):
    run = alone.run("trace", "--at", "2s quit", "--at", "500ms key ok", "--headless", "--strict",
                    "--at", "0.5 pointer 3 4", "--at", "1 shot 'a b.png'", "--at", "0.5 key '#'",
                    "--set", "a=b c", "--edition=ncl2006", "--trace", "out", "--", "-odd.ncl",
                    status=1)
    assert run.stdout.splitlines() == [
        "trace", "--size", "1280x720", "--set", "a=b c", "--strict", "--edition", "ncl2006",
        "--output", "out", "--step", "500000 key ENTER", "--step", "500000 pointer 3 4",
        "--step", "500000 key #", "--step", "2000000 quit", "--", "-odd.ncl"]
    assert run.messages == ["roda: note: there is no display here, so the shot a b.png is skipped"]


def test_edits_are_handed_over_quoted_and_with_absolute_files(alone):
    here = alone.folder.resolve()
    run = alone.run("trace", "a", "--at", "1 edit addNode null d '' a.xml null b.png 7",
                    "--at", "2 edit addLink null d c \" <link id='a'/>\"",
                    "--at", "3 edit saveBase b out", "--at", "4 edit setProperty b d n left -1",
                    status=1)
    assert [shlex.split(step) for step in run.stdout.splitlines()[4:-2:2]] == [
        ["1000000", "edit", "addNode", "null", "d", "", f"{here}/a.xml", "null", f"{here}/b.png",
         "7"],
        ["2000000", "edit", "addLink", "null", "d", "c", " <link id='a'/>"],
        ["3000000", "edit", "saveBase", "b", f"{here}/out"],
        ["4000000", "edit", "setPropertyValue", "b", "d", "n", "left", "-1"]]


@pytest.mark.parametrize("typed, offered", [
    ("s", ["serve", "shot", "status"]), ("play --w", ["--watch"]), ("key CURSOR_U", ["CURSOR_UP"]),
    ("edit removeL", ["removeLink"]), ("edit addNode add", []), ("play --profile p", ["portable"]),
    ("timeline --o", ["--output"]), ("dance x", [])])
def test_bash_completion(typed, offered):
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _roda "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    assert subprocess.check_output(
        ["bash", "-c", script, SOURCES / "clients/cli/completion.bash", BUILD / "roda",
         *typed.split()], text=True).split() == offered


def test_check_hands_over_names_as_typed(alone):
    run = alone.run("check", b"caf\xe9.ncl", "--json", "./b.ncl", "--profile", "basic", status=1)
    assert run.stdout.splitlines() == [
        "check", "--profile", "basic", "--json", "--", r"caf\xe9.ncl", "./b.ncl"]


def test_timeline_hands_over_its_output(alone):
    run = alone.run("timeline", "a.ncl", "-o", "a.svg", "--size", "64x48", status=1)
    assert run.stdout.splitlines() == [
        "timeline", "--size", "64x48", "--output", "a.svg", "--", "a.ncl"]


@pytest.mark.parametrize("verb, helper", [("check", "roda-author"), ("play", "roda-formatter")])
def test_a_missing_helper_is_named(alone, verb, helper):
    os.remove(alone.folder / "bin" / helper)
    (message,) = alone.run(verb, "a.ncl", status=1).messages
    assert "cannot run" in message and helper in message


def test_a_trace_that_cannot_be_opened_starts_nothing(alone):
    run = alone.run("play", "a.ncl", "--trace", "nowhere/events", status=1)
    assert run.messages == ["roda: error: cannot write nowhere/events: No such file or directory"]


def test_output_that_cannot_be_written_is_a_failure(roda):
    with open("/dev/full", "w") as full:
        assert "No space left" in roda.run("--help", stdout=full, status=1).stderr
