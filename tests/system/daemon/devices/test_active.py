"""Active classes: `roda join` (H.761 7.2.3)."""
import os
import signal
from pathlib import Path

import pytest

from support.bus_client import Client
from support.devices import (Viewer, await_in_time, await_shot, joined, lags, parent, picture,
                             screens)
from support.markup import REMOTE, area, media, on_key, port, prop, settings, tag, when, write
from support.receiver import await_exit, load_image, near, read_each, session_members

COUNT = settings({"system.devNumber(2)": None})


def await_count(tv, count):
    while tv.wait_for("vars", "stops", "attribution", "system.devNumber(2)").detail != str(count):
        pass


def kill(device):
    members = session_members(device.process.pid)
    os.killpg(device.process.pid, signal.SIGKILL)
    assert not await_exit(members)


def test_a_parent_and_two_devices(roda):
    body = (REMOTE + COUNT + port("tv") + picture(roda, "tv", "blue")
            + picture(roda, "offer", "red", on=2, width="50%")
            + picture(roda, "thanks", "lime", on=2) + picture(roda, "sold", "yellow")
            + on_key("RED", "start offer") + when("onSelection offer", "start sold")
            + on_key("GREEN", "stop offer", "start thanks"))
    with parent(roda, write(roda, body, screens(2))) as tv, joined(roda, tv.url) as first:
        tv.key("RED")
        first.wait_for("offer", "starts")
        assert first.shot().getpixel((79, 5)) == (255, 0, 0)
        assert first.status()["offer"]["pid"] in first.processes()
        assert tv.status()["offer"]["pid"] == 0 and near(tv.shot().getpixel((5, 5)), "blue")

        with joined(roda, tv.url, size="400x100") as late:
            late.wait_for("offer", "starts")
            shot = late.shot()
            assert (shot.getpixel((199, 99)), shot.getpixel((200, 5))) == ((255, 0, 0), (0, 0, 0))
            late.pointer(190, 50)
            tv.wait_for("sold", "starts")

            before, client = tv.shot(), Client(tv.address)
            client.drain()
            kill(first)
            await_count(tv, 1)
            assert tv.shot() == before and near(before.getpixel((5, 5)), "yellow")
            assert {each[4] for each in client.take_signals() if each[0] == "Transition"} == {
                "vars"}

            late.key("GREEN")
            late.wait_for("thanks", "starts")
            assert late.shot().getpixel((399, 99)) == (0, 255, 0)
            quitted = tv.quit()
            assert quitted.status == 0 and "unavailable" not in quitted.stderr
            ended = late.finish()
            assert ended.status == 0 and ended.messages[-1].endswith("the parent has ended")


def test_objects_go_on_by_the_parent_s_clock_when_the_last_device_has_gone(roda):
    roda.video("film.webm", "red", "lime", seconds=0.6)
    body = (REMOTE + COUNT + media("film", area("late", begin="1s"), src="film.webm",
                                   descriptor="on2")
            + on_key("1", "start film", "pause film") + on_key("3", "resume film"))
    with parent(roda, write(roda, body, screens(2))) as tv:
        with joined(roda, tv.url) as device:
            tv.key("1")
            device.wait_for("film", "pauses")
            device.shot()
            device.ask("edit", "stopDocument", "null", "device")
            assert device.finish().status == 0
        await_count(tv, 0)
        tv.key("3")
        tv.wait_for("film", "stops")
        tv.key("1")
        tv.wait_for_message("there is no device of class 2")
        run = tv.quit()
    (start,), (pause,), (resume,), (stop,) = (run.times("film", transition) for transition
                                              in ("starts", "pauses", "resumes", "stops"))
    assert stop - resume + pause - start == pytest.approx(1.2, abs=0.05)
    assert run.times("film", "starts", anchor="late")


def test_a_late_device_catches_up_with_a_video(roda):
    """A player that began at the start would lag by all that it missed. The benchmark asks more."""
    roda.video("film.webm", "red", *["lime"] * 119, size=(16, 16))
    body = (REMOTE + port("film", "clock") + media("clock", explicitDur="1.1s")
            + media("film", src="film.webm", descriptor="on2"))
    with parent(roda, write(roda, body, screens(2))) as tv:
        with Viewer(tv.url, 2) as first:
            origin = first.await_origin("film")
        tv.wait_for("clock", "stops")
        with joined(roda, tv.url) as device:
            device.wait_for("film", "starts")
            await_shot(device, "lime")
            reports = lags(device, origin)
            player = await_in_time(reports, within=1)
            os.kill(player, signal.SIGKILL)
            await_in_time(reports, within=1, but_not=player)
        assert "film" in tv.status()


def test_a_script_runs_on_the_device_with_its_files_and_events(roda):
    roda.image("art/card1.png", "lime")
    roda.file("lib/paint.lua", "return function (n) canvas:compose(0, 0, "
              "canvas:new('art/card' .. n .. '.png')) canvas:flush() end")
    roda.file("secret.txt", "not for devices")
    roda.file("quiz.lua", """local paint = require 'lib.paint'
        local function post(event_) event_.class = 'ncl' event.post(event_) end
        event.register(function (e)
          if e.type == 'attribution' and e.name == 'card' and e.action == 'start' then
            paint(e.value)
          elseif e.class == 'key' and e.type == 'press' and e.key == '5' then
            local answer = settings.user.age .. ' <é'
            post{type='attribution', name='answer', action='start', value=answer}
            post{type='attribution', name='answer', action='stop'}
            post{type='presentation', label='won', action='start'}
          elseif e.class == 'key' and e.key == 'EXIT' then
            post{type='presentation', action='stop'}
          end
        end)""")
    body = (REMOTE + port("quiz") + media("prize") + on_key("RED", "set quiz.card value=1")
            + media("quiz", area("victory", label="won"), prop("card"), prop("answer"),
                    src="quiz.lua", descriptor="on2") + when("onBegin quiz.victory", "start prize"))
    with (parent(roda, write(roda, body, screens(2)), settings={"user.age": 34}) as tv,
          joined(roda, tv.url) as device):
        device.wait_for("quiz", "starts")
        tv.key("RED")
        await_shot(device, "lime")
        device.key("5")
        assert tv.wait_for("quiz", "stops", "attribution", "answer").detail == "34 <é"
        tv.wait_for("prize", "starts")
        assert "roda-player-ncl" not in tv.processes().values()
        held = read_each(f"/proc/{device.pid_of('roda-join')}/fd", os.readlink)
        folder = Path(next(path for path in held if "/roda/devices/" in path))
        assert {path.name for path in folder.rglob("*") if path.is_file()} == {
            "device.ncl", "quiz.lua", "paint.lua", "card1.png"}
        device.key("EXIT")
        tv.wait_for("quiz", "stops")
        device.quit()
        assert not folder.exists()


def test_a_nested_application_runs_on_each_device_and_catches_up(roda):
    inner = (port("intro")
             + picture(roda, "intro", "red", explicitDur="0.2s")
             + picture(roda, "first", "blue", focusIndex=1, moveDown=2, focusBorderWidth=0)
             + picture(roda, "second", "blue", focusIndex=2, height=1, top=100)
             + picture(roda, "bought", "lime")
             + when("onEnd intro", "start first delay=0.6s", "start second")
             + when("onSelection second", "start bought")
             + when("onSelection first key=EXIT", "stop first", "stop second", "stop bought"))
    write(roda, inner, name="shop.ncl", id="shop")
    body = (REMOTE + port("shop", "clock") + media("clock", explicitDur="0.9s") + media("after")
            + media("shop", src="shop.ncl", descriptor="on2") + when("onEnd shop", "start after"))
    with parent(roda, write(roda, body, screens(2))) as tv:
        tv.wait_for("clock", "stops")
        with joined(roda, tv.url) as buyer, joined(roda, tv.url) as other:
            intro = buyer.wait_for("intro", "starts")
            assert buyer.wait_for("first", "starts").time - intro.time < 0.79
            assert set(tv.status()) == {"remote", "shop"}
            await_shot(other, "blue")
            buyer.key("DOWN", "ENTER")
            await_shot(buyer, "lime")
            assert "bought" not in other.status()
            other.key("EXIT")
            tv.wait_for("after", "starts")
            buyer.wait_for("shop", "stops")


def test_a_nested_application_s_ports_and_properties_are_linked_both_ways(roda):
    write(roda, port("button", id="door") + port("button.level", id="level")
          + picture(roda, "button", "red", prop("level"), prop("transparency"))
          + when("onEndAttribution button.level", "set button.transparency value=1"),
          name="inner.ncl", id="inner")
    body = (REMOTE + media("opened") + on_key("1", "start app")
            + on_key("2", "set app.level value=7")
            + media("app", area("entry", label="door"), prop("level"), src="inner.ncl",
                    descriptor="on2") + when("onSelection app.entry", "start opened"))
    with parent(roda, write(roda, body, screens(2))) as tv, joined(roda, tv.url) as device:
        tv.key("1")
        tv.wait_for("app", "starts", anchor="entry")
        device.pointer(5, 5)
        tv.wait_for("opened", "starts")
        tv.key("2")
        assert device.wait_for("button", "stops", "attribution", "level").detail == "7"


def test_looks_focus_motion_and_edits_reach_the_device(roda):
    roda.image("lit.png", "yellow")
    head = tag("transitionBase", tag("transition", id="wipe", type="barWipe", dur="3600s",
                                     startProgress=0.5)) + screens(2)
    body = (REMOTE + port("plate", "one", "two", "band")
            + picture(roda, "band", "white", on=2, top=100, transIn="wipe")
            + media("plate", descriptor="on2", background="navy")
            + picture(roda, "one", "red", on=2, bounds="0,0,40,40", focusIndex=1, moveDown=2,
                      focusBorderColor="lime")
            + picture(roda, "two", "red", on=2, bounds="0,50,40,40", focusIndex=2,
                      focusSrc="lit.png")
            + on_key("1", "set one.bounds value=100,0,40,40 duration=0.1s"))
    with parent(roda, write(roda, body, head)) as tv, joined(roda, tv.url) as device:
        device.wait_for_each(["plate", "one", "two", "band"], "starts")
        shot = await_shot(device, "lime", (1, 20))
        assert [shot.getpixel(place) for place in [(20, 20), (20, 70), (120, 20)]] == [
            (255, 0, 0), (255, 0, 0), (0, 0, 128)]
        await_shot(device, "white", (70, 110))
        assert device.shot().getpixel((155, 110)) == (0, 0, 128)
        device.key("DOWN", "1")
        await_shot(device, "yellow", (20, 70))
        await_shot(device, "red", (138, 20))
        tv.ask("edit", "addInterface", "null", "doc", "one", area("added", begin="0s", end="900s"))
        tv.ask("edit", "removeInterface", "null", "doc", "one", "added")
        tv.ask("edit", "removeNode", "null", "doc", "doc", "two")
        await_shot(device, "navy", (20, 70))


def test_content_that_no_device_can_play_is_aborted(roda):
    roda.file("bad.png", "not a picture")
    body = REMOTE + port("bad") + media("bad", src="bad.png", descriptor="on2")
    with parent(roda, write(roda, body, screens(2))) as tv, joined(roda, tv.url):
        tv.wait_for("bad", "aborts")
        tv.wait_for_message('"bad" is aborted.*the device cannot')


def test_each_class_gets_its_own(roda):
    body = (REMOTE + port("two", "three") + picture(roda, "two", "red", on=2)
            + picture(roda, "three", "lime", on=3))
    with parent(roda, write(roda, body, screens(2, 3))) as tv:
        run = roda.run("join", tv.url, "--class", 3, "--headless", "--size", "32x32",
                       "--trace", "-", "--at", "0 shot three.png", "--at", "0 quit")
        assert run.times("three", "starts") and not run.times("two", "starts")
        assert load_image(roda.folder / "three.png").getcolors() == [(32 * 32, (0, 255, 0))]
        assert "two" not in tv.status()


def test_the_first_orders_have_what_the_joining_started(roda):
    roda.file("slow.lua", "".join(f'"name{number}" ' for number in range(2000)))
    body = REMOTE + port("slow") + media("slow", src="slow.lua", descriptor="on2")
    with parent(roda, write(roda, body, screens(2))) as tv, Viewer(tv.url, 2) as device:
        device.await_message("O")
        assert {"open", "place", "start"} <= {name for name, *_ in device.orders}


def test_joining_fails_with_its_cause(roda, colours):
    with parent(roda, colours) as tv:
        wrong = tv.url[:-2] + "xx"
        assert "refused the token" in roda.run("join", wrong, "--headless", status=1).stderr
        with joined(roda, tv.url) as device:
            os.kill(tv.pid_of("roda-devices"), signal.SIGKILL)
            lost = device.finish()
            assert lost.status == 1 and "connection to the parent was lost" in lost.stderr
        assert "cannot join" in roda.run("join", tv.url, "--headless", status=1).stderr
    for words in ["tv.local"], ["ftp://127.0.0.1/"], [tv.url, "--class", 1]:
        roda.run("join", *words, status=2)
