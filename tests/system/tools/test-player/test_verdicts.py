"""`roda test-player`: our players pass, and wrong ones fail on the right points."""
import os
import signal

import pytest

from support.paths import BUILD, STAND_INS
from support.peer import PATIENCE
from support.wrong_players import Report, build_wrong_player, key_file

ALWAYS = {"prepare", "start", "stop", "abort", "pause", "resume", "attribution", "add-event",
          "remove-event", "missing", "display", "release", "exit"}
ALSO = {"image": {"undecodable", "several", "probe"}, "text": {"keys", "several", "downloaded"},
        "video": {"position", "end", "offset", "formats"}, "nclua": {"end", "anchor", "pointer"},
        "xhtml": {"keys", "pointer", "anchor"}}


def silence(roda, *faults, points=()):
    keys = key_file(roda, "-".join(("silence", *faults)), MediaTypes="audio/wav;",
                    Exec=f"/usr/bin/python3 '{STAND_INS}/wrong_player.py' {' '.join(faults)}",
                    ReportsPosition="true", Process="shared")
    return Report(roda, keys, points=points)


def test_our_players_pass(roda):
    roda.env["RODA_AUDIO_SINK"] = "fakesink sync=true"
    reports = {path.stem: Report(roda, path) for path in (BUILD / "players").glob("*.player")}
    for name, report in [(name, report.finish()) for name, report in reports.items()]:
        report.assert_passes()
        assert ALWAYS | ALSO[name] <= report.points("pass"), report.stdout
        assert report.clauses["pause"] == {"nclua": "8.3.4", "xhtml": "8.2.4"}.get(name, "8.1.4")
    assert {"image", "text", "video", "nclua"} <= reports.keys()


def test_a_player_without_the_kit_passes_and_each_fault_fails_its_own_point(roda):
    sound = silence(roda)
    faulty = silence(roda, "ignores-pause", "dies-on-abort", "ends-twice",
                     "refuses-strange-properties", "starts-new-anchors", "keeps-objects",
                     "takes-anything")
    others = silence(roda, "ignores-stop", "resumes-from-the-top", "stops-removed-anchors",
                     "resumes-when-asleep", points=["asleep", "stop", "resume", "remove-event"])
    hasty = silence(roda, "plays-at-once", "ignores-offset", "reports-seldom",
                    points=["prepare", "wait", "position", "offset"])
    for report in sound, faulty, others, hasty:
        report.finish()
    sound.assert_passes()
    faulty.assert_fails({
        "end": "Ended twice", "abort": "exited with status 3",
        "pause": "during a pause", "attribution": r"refused: what is\nthat?",
        "add-event": "for being added", "release": "of a released object",
        "missing": "not refused with Unavailable", "undecodable": "not refused with Unavailable"})
    assert faulty.verdicts["resume"] == "skip" and faulty.verdicts["stop"] == "pass"
    others.assert_fails({"asleep": "never started", "stop": "after Stop",
                         "resume": "played from 0.0",
                         "remove-event": "had been removed"})
    hasty.assert_fails({"wait": "before Start", "position": "every 250 ms",
                        "offset": "played from 0.0"})


def test_a_stall_fails_no_point(roda):
    reports = {point: silence(roda, "stalls-once", points=[point])
               for point in ("position", "offset", "stop", "pause", "resume")}
    for point, report in [(point, report.finish()) for point, report in reports.items()]:
        report.assert_passes()
        assert report.points("pass") == {point}


def test_a_wrong_picture_fails(roda, tmp_path_factory):
    program = build_wrong_player(tmp_path_factory.getbasetemp())
    commands = {"late": f"'{program}' draws-late", "blue": f"'{program}' draws-blue",
                "text": "roda-player-text"}
    reports = [Report(roda, key_file(roda, name, Exec=command, MediaTypes="image/png;"),
                      points=["prepare", "start"]) for name, command in commands.items()]
    late, blue, text = [report.finish() for report in reports]
    late.assert_fails({"prepare": "no frame"})
    blue.assert_fails({"start": "not red"})
    text.assert_fails({"start": "not red"})


def test_no_player_can_hang_it(roda):
    causes = {"hangs": "", "floods": "", "names-a-stranger": "object 12345",
              "sends-wrong-types": "was cut off"}
    reports = {fault: silence(roda, fault, points=["ping", "start", "version"]) for fault in causes}
    lingerer = silence(roda, "lingers", points=["exit"])
    sleeper = Report(roda, key_file(roda, "sleeper", Exec="/bin/sleep 1000"), "--timeout=0.5")
    for report in *reports.values(), lingerer, sleeper:
        report.finish()
    for fault, cause in causes.items():
        reports[fault].assert_fails({"start": cause})
    lingerer.assert_fails({"exit": "went on running"})
    sleeper.assert_fails({"ping": "not answered within 0.5 s"})


@pytest.mark.parametrize("command, cause", [
    ("/bin/true", "exited with status 0"), ("/bin/cat", "exited with status 0"),
    ("/bin/false", "exited with status 1"), ("no-such-program", "no such program")])
def test_a_program_that_is_no_player_fails_once(roda, command, cause):
    report = Report(roda, key_file(roda, "other", Exec=command, MediaTypes="image/png;")).finish()
    report.assert_fails({"ping": cause})
    assert report.points("pass") == set() and len(report.points("skip")) > 25


def test_other_types_need_content(roda):
    keys = key_file(roda, "odd", Exec="roda-player-text", MediaTypes="application/x-odd;")
    report = Report(roda, keys).finish()
    assert report.status == 2 and "--content" in report.stderr
    assert report.verdicts["ping"] == "pass" and report.verdicts["start"] == "skip"
    report = Report(roda, keys, "--content", roda.file("um é.odd", "words")).finish()
    assert (report.failures, report.status) == ({}, 0)
    assert ALWAYS <= report.points("pass")


def test_an_installed_player_can_be_named(roda):
    roda.file("image", b"\x7fELF\0")
    assert roda.run("test-player", "image", "--point", "start").stdout.endswith("\n1 passed\n")


@pytest.mark.parametrize("words, status, message", [
    ([], 2, "takes KEYFILE"), (["a", "b"], 2, "takes KEYFILE"), (["--what", "image"], 2, "--what"),
    (["image", "--point=nope"], 2, "no point"), (["image", "--timeout=0"], 2, "--timeout"),
    (["absent.player"], 1, "absent.player: error: "), (["bad.player"], 1, "bad.player: error: "),
    (["image", "--content=absent"], 1, "cannot read absent")])
def test_bad_requests_are_refused(roda, words, status, message):
    roda.file("bad.player", "[Player]\nExec=x\nProcess=some\n")
    run = roda.run("test-player", *words, status=status)
    assert message in run.stderr and run.stdout == ""


def test_an_interrupt_leaves_nothing_behind(roda):
    scratch = roda.folder / "scratch"
    scratch.mkdir()
    roda.env["TMPDIR"] = str(scratch)
    process = silence(roda).process
    assert process.stdout.readline().startswith("pass") and os.listdir(scratch)
    process.send_signal(signal.SIGINT)
    assert "interrupted" in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 1 and os.listdir(scratch) == []
