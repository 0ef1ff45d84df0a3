"""Real kills and freezes of the real players and compositor."""
import functools
import http.server
import os
import signal
import subprocess
import threading
from concurrent import futures

import pytest

from support.display_servers import Xvfb, eventually
from support.markup import REMOTE, area, media, on_key, port, prop, settings, story, when, write
from support.peer import run_until
from support.receiver import await_exit, near, session_members
from support.recovery import COMPOSITOR, watched
from support.screen import assert_same

COUNTER = """
    count = 0
    local function paint()
      canvas:attrColor(0, 60 * count, 0, 255) canvas:clear() canvas:flush()
    end
    event.register(function(e) count = count + 1 paint() end, 'key', 'press')
    paint()"""


def keys_to(id):
    return port("vars") + settings({"service.currentKeyMaster": id})


def expect_pixel(receiver, colour, place=(9, 9)):
    def look():
        assert near(receiver.shot().getpixel(place), colour, 12)
    eventually(look)


def test_images_and_text_come_back_as_they_were_and_the_document_sees_nothing(roda):
    roda.image("red.png", "red")
    roda.image("lime.png", "lime")
    roda.file("words.txt", "top\n" + "line\n" * 9 + "middle\n" + "line\n" * 30)
    body = (REMOTE + port("a", "b", "words") + keys_to("words") + media("a", src="red.png")
            + media("b", prop("rgbChromaKey"), src="lime.png", zIndex="1")
            + media("words", area("top", beginText="top"), area("middle", beginText="middle"),
                    src="words.txt", zIndex="2", scroll="vertical", height="120", fontColor="white")
            + when("onBegin words.middle", "set b.rgbChromaKey value=lime",
                   "set words.fontColor value=blue"))
    with watched(roda, write(roda, body)) as receiver:
        receiver.key(*["CURSOR_DOWN"] * 5)
        receiver.wait_for("words", "stops", "attribution", "fontColor")
        before = receiver.shot()
        assert near(before.getpixel((300, 200)), "red")
        receiver.live.client.drain()
        for target in "a", "words", COMPOSITOR:
            receiver.live.replace(target)
            assert_same(receiver.shot(), before)
        assert receiver.live.pid("a") == receiver.live.pid("b")
        assert "Transition" not in receiver.live.client.drain()
        receiver.key(*["CURSOR_UP"] * 5)
        receiver.wait_for("words", "starts", anchor="top")
        assert receiver.quit().messages[0].endswith(
            'the image player was killed by signal 9 (Killed), while it had "a" and others')


def test_a_shared_player_that_is_killed_over_and_over_loses_no_object(roda):
    roda.image("red.png", "red")
    body = port("a", "b") + media("a", src="red.png") + media("b", src="red.png", size="20,20")
    with watched(roda, write(roda, body)) as receiver:
        before = receiver.shot()
        for number in [signal.SIGSEGV] + [signal.SIGKILL] * 12:
            receiver.live.replace("a", number)
        assert_same(receiver.shot(), before)
        assert receiver.live.pid("a") == receiver.live.pid("b")
        assert story(receiver.quit(), "a", "b") == ["0 a starts", "0 b starts"]


def test_a_video_goes_on_from_its_position_and_stays_paused(roda):
    roda.video("film.webm", "red", "lime", "blue", "white", seconds=20, size=(16, 16))
    marks = [area(f"at{n}", begin=f"{10 + n / 4}s") for n in range(40, 120)]
    body = (REMOTE + port("film.late") + media("film", area("late", begin="20s"), *marks,
                                               src="film.webm")
            + on_key("A", "pause film") + on_key("B", "resume film"))
    with watched(roda, write(roda, body)) as receiver:
        receiver.wait_for("film", "starts", anchor="at42")
        receiver.live.replace("film")
        receiver.wait_for("film", "starts", anchor="at44")
        receiver.key("A")
        receiver.wait_for("film", "pauses")
        receiver.live.replace("film")
        receiver.live.replace(COMPOSITOR)
        assert near(receiver.shot().getpixel((9, 9)), "lime", 12)
        assert receiver.status()["film"]["state"] == "paused"
        receiver.key("B")
        resumed = receiver.wait_for("film", "resumes").time
        passed = sum("\tstarts" in line and "\tat" in line for line in receiver.stdout.all)
        receiver.wait_for("film", "starts", anchor=f"at{41 + passed}")
        run = receiver.quit()
    starts = [event for event in run.events if event.anchor[:2] == "at"
              and event.transition == "starts"]
    assert [event.anchor for event in starts] == [f"at{n + 40}" for n in range(len(starts))]
    assert starts[-1].time > resumed and not run.times("film", "aborts")


def test_a_frozen_last_frame_comes_back(roda):
    roda.video("film.webm", "red", "blue", seconds=0.2)
    # An anchor comes at most 0.6 s ahead of the picture.
    body = port("film") + media("film", area("end", begin="1.05s"), src="film.webm", freeze="true")
    with watched(roda, write(roda, body)) as receiver:
        receiver.wait_for("film", "starts", anchor="end")
        for target in "film", COMPOSITOR:
            receiver.live.replace(target)
            assert near(receiver.shot().getpixel((9, 9)), "blue", 12)
        assert receiver.status()["film"]["state"] == "occurring"


def test_a_page_comes_back_with_its_properties_and_the_keys(roda):
    roda.file("page.html", """<body><script>
        const paint = () => document.body.style.background = ncl.getProperty("paint")
        paint()
        ncl.addEventListener("start", () => ncl.setProperty("runs", "again"))
        onkeydown = e => { ncl.setProperty("paint", e.key == "1" ? "lime" : "blue"); paint() }
        </script>""")
    body = (port("page") + keys_to("page")
            + media("page", prop("runs"), src="page.html", paint="red"))
    with watched(roda, write(roda, body)) as receiver:
        receiver.wait_for("page", "stops", "attribution", "runs")
        receiver.key("1")
        receiver.wait_for("page", "stops", "attribution", "paint")
        receiver.live.replace("page")
        expect_pixel(receiver, "lime")
        receiver.key("2")
        expect_pixel(receiver, "blue")
        run = receiver.quit()
    assert len(run.times("page", "starts", "attribution", "runs")) == 1
    assert not run.times("page", "aborts")


def test_a_script_outlives_the_compositor_but_not_its_own_process(roda):
    roda.file("count.lua", COUNTER)
    roda.image("blue.png", "blue")
    body = (port("lua") + keys_to("lua") + media("lua", src="count.lua")
            + media("spare", src="blue.png") + when("onAbort lua", "start spare"))
    with watched(roda, write(roda, body)) as receiver:
        receiver.key("1", "1")
        expect_pixel(receiver, (0, 120, 0))
        script = receiver.live.pid("lua")
        receiver.live.replace(COMPOSITOR)
        assert near(receiver.shot().getpixel((9, 9)), (0, 120, 0))
        receiver.key("1")
        expect_pixel(receiver, (0, 180, 0))
        os.kill(script, signal.SIGKILL)
        receiver.wait_for("spare", "starts")
        receiver.wait_for_message('"lua" is aborted: count.lua: the nclua player was killed')
        assert near(receiver.shot().getpixel((9, 9)), "blue")


def test_the_window_never_loses_the_last_frame(roda):
    roda.video("film.webm", "blue", seconds=60, size=(16, 16))
    body = port("film") + media("film", src="film.webm")
    with Xvfb((320, 240)) as host:
        roda.env.update(host.variables)
        with watched(roda, write(roda, body), headless=False) as receiver:
            def look():
                assert near(host.shot().getpixel((9, 9)), "blue", 12)
            eventually(look)
            with futures.ThreadPoolExecutor() as pool:
                restart = pool.submit(lambda: (receiver.live.replace("film"), receiver.shot()))
                while futures.wait([restart], 0.005).not_done:
                    look()
            restart.result()
            receiver.wait_for_message("the video player was killed")
            receiver.live.replace(COMPOSITOR)
            eventually(look)


def test_downloaded_content_is_not_fetched_again(roda):
    roda.image("red.png", "red")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=roda.folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        body = port("a") + media("a", src=f"http://127.0.0.1:{server.server_port}/red.png")
        with watched(roda, write(roda, body)) as receiver:
            for target in "a", COMPOSITOR:
                receiver.live.replace(target, signal.SIGTERM)
            assert near(receiver.shot().getpixel((9, 9)), "red")


def test_what_happens_while_all_is_frozen_is_seen_afterwards(roda):
    roda.image("red.png", "red")
    roda.image("lime.png", "lime")
    body = (REMOTE + port("a") + media("a", src="red.png") + media("b", src="lime.png")
            + on_key("A", "stop a", "start b"))
    with watched(roda, write(roda, body)) as receiver:
        frozen = [receiver.live.pid("a"), receiver.live.pid(COMPOSITOR)]
        for pid in frozen:
            os.kill(pid, signal.SIGSTOP)
        receiver.key("A")
        assert await_exit(frozen) == []
        assert near(receiver.shot().getpixel((9, 9)), "lime")
        run = receiver.quit()
    assert "the compositor was frozen" in run.stderr and "the image player was frozen" in run.stderr
    assert not run.times("b", "aborts")


def test_a_receiver_that_was_suspended_blames_nobody(roda):
    """It is stopped with a ping unanswered, and woken before the player."""
    roda.image("red.png", "red")
    body = (REMOTE + port("a") + media("a", src="red.png") + media("wait", explicitDur="0.6s")
            + on_key("A", "start wait"))
    with watched(roda, write(roda, body)) as receiver:
        before = receiver.live.pids()
        receiver.live.client.top("MonitorPlayers", True)
        receiver.live.client.drain()  # not later: a ping that is unanswered is the last
        os.kill(before["a"], signal.SIGSTOP)
        run_until(lambda: any("Ping" in each for each in receiver.live.client.signals))
        os.kill(receiver.live.formatter, signal.SIGSTOP)
        with pytest.raises(subprocess.TimeoutExpired):
            receiver.process.wait(3)
        for pid in receiver.live.formatter, before["a"]:
            os.kill(pid, signal.SIGCONT)
        receiver.key("A")
        receiver.wait_for("wait", "stops")
        assert receiver.live.pids() == before and receiver.quit().messages == []


def test_a_compositor_that_keeps_crashing_ends_the_receiver(roda):
    with watched(roda, write(roda, REMOTE)) as receiver:
        for _ in range(5):
            receiver.live.replace(COMPOSITOR, signal.SIGUSR1)
        os.kill(receiver.live.pid(COMPOSITOR), signal.SIGUSR1)
        run = receiver.finish()
    assert run.status == 1 and run.stderr.count("and is restarted") == 5
    assert "error: the compositor was killed by signal 10" in run.stderr


def test_nothing_outlives_the_formatter_even_if_it_is_stopped(roda):
    roda.image("red.png", "red")
    roda.file("count.lua", COUNTER)
    body = port("a", "lua") + media("a", src="red.png") + media("lua", src="count.lua")
    with watched(roda, write(roda, body)) as receiver:
        children = list(receiver.live.pids().values())
        for pid in children:
            os.kill(pid, signal.SIGSTOP)
        os.kill(receiver.live.formatter, signal.SIGKILL)
        assert len(children) == 3 and await_exit(children) == []
        assert receiver.finish().status == 1
        assert session_members(receiver.process.pid, zombies=False) == {}
