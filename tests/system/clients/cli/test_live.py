"""Changing what is on the air from the command line: serve, edit, monitor and play --watch."""
import re
import subprocess

from support.markup import media, port
from support.paths import BUILD, SOURCES
from support.peer import PATIENCE
from support.receiver import Receiver, near

ENDLESS = port("a") + media("a")


def test_serve_runs_steps_and_outlives_its_documents(roda, colours):
    run = roda.run("serve", "--headless", "--trace=-", "--at=0 edit addDocument null main.ncl",
                   "--at=0 edit startDocument null doc", "--at=0 edit stopDocument null doc",
                   "--at=0.2 edit startDocument null doc", "--at=0.2 quit")
    assert len(run.times("red", "starts")) == 2 and run.messages == []


def test_edit_acts_or_gives_the_cause(roda, colours):
    with roda.running(colours) as receiver:
        receiver.ask("edit", "setPropertyValue", "", "doc", "red", "left", "-10")
        assert receiver.wait_for("red", "stops", "attribution", "left").detail == "-10"
        refused = receiver.ask("edit", "removeNode", "null", "doc", "null", "blue", status=1)
        assert re.fullmatch(r"roda: error: .*blue.*\n", refused.stderr)
        roda.file("bad.ncl", "<ncl")
        assert "bad.ncl:1: " in receiver.ask("edit", "addDocument", "", "bad.ncl", status=1).stderr


def test_a_refused_step_leaves_the_status_alone(roda, colours):
    run = roda.play(colours, "0 edit removeNode null doc null blue", "0 key GREEN", "0 quit")
    (message,) = run.messages
    assert "the edit at 0.000 s was refused" in message and run.times("green", "starts")


def test_play_follows_a_document_that_is_stopped_and_started(roda):
    document = roda.document(port("a") + media("a", explicitDur="1s"))
    run = roda.play(document, "0 edit stopDocument null doc", "0.1 edit startDocument null doc")
    assert len(run.times("a", "starts")) == 2 and run.times("a", "stops")[1] == 1


def test_play_ends_when_its_document_is_removed(roda):
    assert roda.play(roda.document(ENDLESS), "0 edit removeDocument null doc").messages == []


def test_play_outlives_a_namesake_in_another_base(roda):
    with roda.running(roda.document(ENDLESS)) as receiver:
        receiver.ask("edit", "addDocument", "resident", "main.ncl")
        for command in ["startDocument", "stopDocument"] * 2:
            receiver.ask("edit", command, "resident", "doc")
        assert receiver.status()["a"]["base"] == "default"
        receiver.ask("edit", "stopDocument", "default", "doc")
        assert receiver.finish().status == 0


def test_monitor_prints_events_and_ends_with_the_receiver(roda, colours):
    with roda.running(colours) as receiver:
        plain, full = (Receiver(roda, roda.spawn("monitor", "--address", receiver.address, *more))
                       for more in ([], ["--players"]))
        for monitor in plain, full:
            monitor.wait_for_message("monitoring")
        receiver.key("GREEN")
        pid = receiver.status()["green"]["pid"]
        receiver.shot()
        played = receiver.quit()
    plain, full = plain.finish(), full.finish()
    assert plain.status == full.status == 0
    assert plain.times("green", "starts") and played.stdout.endswith(plain.stdout)
    assert re.search(rf"^# to player {pid}: call \d+ Start \(", full.stdout, re.M)
    assert f"\n# from player {pid}: " in full.stdout


def test_watch_applies_saves_and_survives_errors(roda):
    document = roda.document(ENDLESS)
    with roda.running(document, options=["--watch"]) as receiver:
        receiver.wait_for("a", "starts")
        roda.document(port("a", id="p") + port("b") + media("a") + media("b"),
                      name="main.tmp").rename(document)
        receiver.wait_for("b", "starts")
        roda.file("main.ncl", "<ncl")
        receiver.wait_for_message(r"main\.ncl:1: error")
        assert set(receiver.status()) == {"a", "b"}
        run = receiver.quit()
    assert run.status == 0 and len(run.times("a", "starts")) == 1


def test_watch_starts_a_document_that_was_broken_or_has_ended(roda):
    with roda.running(roda.file("main.ncl", "<ncl"), options=["--watch"]) as receiver:
        receiver.wait_for_message(r"main\.ncl:1: error")
        for id in "ab":
            roda.document(port(id) + media(id, explicitDur="0.05s"))
            receiver.wait_for(id, "starts")
            receiver.wait_for("doc", "stops")


def test_watch_follows_imports(roda):
    def look(left):
        roda.document("", f'<regionBase><region id="r" left="{left}" width="50%"/></regionBase>'
                      '<descriptorBase><descriptor id="d" region="r"/></descriptorBase>',
                      name="parts/look.ncl", id="look")

    look("0")
    roda.image("red.png", "red")
    document = roda.document(
        port("a") + media("a", src="red.png", descriptor="look#d"),
        '<descriptorBase><importBase alias="look" documentURI="parts/look.ncl"/></descriptorBase>')
    with roda.running(document, options=["--watch"]) as receiver:
        assert near(receiver.shot().getpixel((300, 10)), "black")
        look("50%")
        receiver.wait_for_message("applied")
        assert near(receiver.shot().getpixel((300, 10)), "red")


def test_the_live_score_example(roda):
    example = SOURCES / "examples/live-score"
    assert roda.run("check", "--strict", example).stderr == ""
    feed = re.sub(r"wait \d+", "wait 0", (example / "match.txt").read_text())
    with roda.running(example, size="1280x720") as receiver:
        before = receiver.shot()
        subprocess.run([example / "score.sh", receiver.address], input=feed, text=True, check=True,
                       env={**roda.env, "RODA": BUILD / "roda"}, timeout=PATIENCE)
        after = receiver.shot()
        run = receiver.quit()
    assert run.messages == [] and len(run.times("news", "starts")) == 6
    team, score, clock = (80, 45, 200, 100), (210, 45, 330, 100), (480, 45, 570, 100)
    assert [before.crop(box) == after.crop(box) for box in (team, score, clock)] == [
        True, False, False]
