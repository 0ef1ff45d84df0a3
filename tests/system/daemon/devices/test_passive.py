"""The passive class (H.761 7.2.3), and the variables that follow devices (table 7-6)."""
import cmath
import os
import signal
import struct

import pytest

from support.devices import Viewer, await_shot, parent, picture, read_code, screens, tone
from support.markup import (REMOTE, area, media, on_key, port, prop, settings, story, tag, trace,
                            when, write)
from support.receiver import near

CLASS_VARIABLES = ["devNumber", "classType", "info", "screenSize", "screenGraphicSize", "audioType"]


def test_a_trace_can_pretend_to_have_devices(roda):
    body = (port("x") + media("x", prop("height"), descriptor="on3", explicitDur="1s")
            + media("y") + when("onEnd x", "start y"))
    assert story(trace(roda, body, head=screens(3), warnings=["no device of class 3"]), "x") == []
    run = trace(roda, body, head=screens(3), settings={"system.devNumber(3)": 1})
    assert story(run, "x", "y") == ["0 x starts", "1 x stops", "1 y starts"]


def test_each_screen_has_only_its_own_objects_and_clicks(roda):
    body = (REMOTE + port("tv") + picture(roda, "tv", "blue", width="50%")
            + picture(roda, "phone", "red", on=1, zIndex=9)
            + picture(roda, "corner", "lime", deviceClass=1, zIndex=10, bounds="0,0,25%,50%")
            + media("seen") + on_key("RED", "start phone", "start corner")
            + when("onSelection tv", "start seen") + when("onSelection phone", "start seen"))
    with parent(roda, write(roda, body, screens(1))) as tv:
        tv.key("RED")
        tv.wait_for_message('"phone" is unavailable.*there is no device of class 1')
        assert set(tv.status()) == {"remote", "tv"}
        with Viewer(tv.url, size=(200, 400)) as phone:
            phone.await_colour("red")
            phone.await_colour("lime", (0.23, 0.48))
            phone.await_colour("red", (0.3, 0.48))
            assert phone.image.size == (200, 400)
            shot = tv.shot()
            assert (shot.getpixel((5, 5)), shot.getpixel((300, 5))) == ((0, 0, 255), (0, 0, 0))
            tv.pointer(300, 200)
            tv.pointer(5, 200)
            phone.tap(0.3, 0.9)
            tv.wait_for("phone", "starts", "selection")
        assert [event.node for event in tv.quit().events
                if event[2:5] == ("selection", "-", "starts")] == ["remote", "tv", "phone"]


def test_the_region_attribute_shows_the_picture_on_the_main_screen_too(roda):
    head = (tag("regionBase", tag("region", id="inset", left=160, width=160, height=120, zIndex=5))
            + screens(1, region="inset"))
    body = (REMOTE + port("tv", "phone") + picture(roda, "tv", "blue")
            + picture(roda, "phone", "red", on=1, width="50%") + on_key("RED", "stop phone")
            + settings({"system.devNumber(1)": None}))
    with parent(roda, write(roda, body, head)) as tv:
        assert near(tv.shot().getpixel((200, 60)), "blue")
        with Viewer(tv.url) as phone:
            phone.await_colour("red", (0.25, 0.5))
            shot = tv.shot()
            assert [shot.getpixel(place) for place in [(200, 60), (280, 60), (200, 130)]] == [
                (255, 0, 0), (0, 0, 0), (0, 0, 255)]
        for count in "1", "0":
            assert tv.wait_for("vars", "stops", "attribution", "system.devNumber(1)")[5] == count
        assert tv.shot() == shot
        tv.key("RED")
        assert near(tv.shot().getpixel((200, 60)), "blue")


def test_the_variables_follow_the_devices(roda):
    names = [f"system.{stem}({each})" for each in (1, 5) for stem in CLASS_VARIABLES]
    body = REMOTE + settings(dict.fromkeys([*names, "system.classNumber"]))

    def changes(device_class):
        start = tv._unread
        tv.wait_for("vars", "stops", "attribution", f"system.devNumber({device_class})")
        events = [line.rstrip("\n").split("\t") for line in tv.stdout.all[start:tv._unread]]
        return {event[3].removeprefix("system."): "".join(event[5:]) for event in events
                if event[2] == "attribution" and event[4] == "stops"}

    with parent(roda, write(roda, body)) as tv:
        first = Viewer(tv.url, size=(300, 200))
        told = changes(1)
        assert "image" in told.pop("info(1)").split(",")
        assert told == {"screenSize(1)": "200,300", "screenGraphicSize(1)": "200,300",
                        "audioType(1)": "stereo", "classNumber": "1", "devNumber(1)": "1"}
        with Viewer(tv.url, size=(64, 48)) as second:
            assert changes(1) == {"devNumber(1)": "2"}
            with Viewer(tv.url, 5, players="image,text"):
                told = changes(5)
                assert (told["classType(5)"], told["info(5)"], told["classNumber"]) == (
                    "active", "image,text", "2")
                with Viewer(tv.url, 5, players="text,video"):
                    assert changes(5) == {"info(5)": "text", "devNumber(5)": "2"}
                assert changes(5) == {"info(5)": "image,text", "devNumber(5)": "1"}
            assert changes(5)["classNumber"] == "1"
            first.close()
            assert changes(1) == {"screenSize(1)": "48,64", "screenGraphicSize(1)": "48,64",
                                  "devNumber(1)": "1"}
            while not second.image or second.image.size != (64, 48):
                second.read()
        assert changes(1) == {"screenSize(1)": "", "screenGraphicSize(1)": "", "audioType(1)": "",
                              "info(1)": "", "classNumber": "0", "devNumber(1)": "0"}


def test_the_first_device_finds_what_would_still_be_presented(roda):
    body = (REMOTE + port("lasting", "brief", "stopped", "clock", "held", "group")
            + picture(roda, "held", "blue", on=1, explicitDur="0.1s")
            + tag("context", port("member") + picture(roda, "member", "blue", on=1),
                  port("idle") + media("idle"), id="group")
            + when("onBegin clock", "pause held", "pause group")
            + on_key("1", "resume held", "resume group")
            + picture(roda, "lasting", "red", area("early", end="0.1s"), on=1)
            + picture(roda, "brief", "blue", on=1, explicitDur="0.1s")
            + picture(roda, "stopped", "blue", on=1) + media("clock", explicitDur="0.2s")
            + media("answer") + when("onEnd clock", "stop stopped")
            + when("onBegin lasting", "start answer"))
    with parent(roda, write(roda, body, screens(1))) as tv:
        tv.wait_for("clock", "stops")
        with Viewer(tv.url) as phone:
            phone.await_colour("red")
            assert set(tv.status()) == {"remote", "lasting", "answer", "idle"}
            tv.key("1")
            tv.wait_for("held", "starts")
            tv.wait_for("member", "starts")
        assert not tv.quit().times("lasting", "starts", anchor="early")


def test_a_device_s_keys_go_to_the_document_on_its_own_screen(roda):
    def menu(prefix):
        return (port(f"{prefix}1", f"{prefix}2")
                + picture(roda, f"{prefix}1", "red", focusIndex=1, moveDown=2)
                + picture(roda, f"{prefix}2", "red", focusIndex=2)
                + when(f"onSelection {prefix}2", f"stop {prefix}1"))
    write(roda, menu("inner"), name="inner.ncl", id="inner")
    body = menu("tv") + port("app") + media("app", src="inner.ncl", descriptor="on1")
    with parent(roda, write(roda, body, screens(1))) as tv, Viewer(tv.url) as phone:
        phone.await_colour("red")
        phone.key("CURSOR_DOWN", "ENTER")
        tv.wait_for("inner1", "stops")
        assert tv.status()["tv1"]["focused"]


def test_a_still_picture_sends_nothing_and_a_slow_viewer_only_loses_frames(roda):
    colours = ["red", "lime", "blue", "yellow", "white"]
    body = REMOTE + port("red") + "".join(
        picture(roda, colour, colour, on=1, height="25%") + on_key(str(number), f"start {colour}")
        for number, colour in enumerate(colours))
    with (parent(roda, write(roda, body, screens(1))) as tv,
          Viewer(tv.url, size=(256, 256)) as quick, Viewer(tv.url) as slow):
        slow.await_colour("red", (0.5, 0.1))
        for number, colour in enumerate(colours):
            quick.key(number)
            quick.await_colour(colour, (0.5, 0.1))
        assert slow.catch_up() == ["P", "P"]
        assert struct.unpack_from(">III", body := slow.await_message("P")) == (256, 256, 0)
        assert len(body) == 16 + struct.unpack_from(">I", body, 12)[0], "only one band has changed"
        slow.await_colour("white", (0.5, 0.1))
        tv.shot()
        assert quick.catch_up() == []


def level(samples, hertz):
    """The amplitude of one frequency."""
    return abs(sum(sample * cmath.exp(2j * cmath.pi * hertz * at / 48000)
                   for at, sample in enumerate(samples))) * 2 / len(samples)


def test_the_sound_of_the_class_is_mixed_and_leaves_the_receiver(roda):
    roda.env["RODA_AUDIO_SINK"] = "no-such-sink"
    for name, hertz in ("low", 500), ("high", 2000):
        tone(roda, f"{name}.wav", hertz, seconds=60)
    body = (REMOTE + port("low", "high") + media("low", src="low.wav", descriptor="on1")
            + media("high", src="high.wav", descriptor="on1", soundLevel=0.5))
    head = screens(1).replace("systemScreen", "systemAudio")
    with (parent(roda, write(roda, body, head)) as tv, Viewer(tv.url) as phone,
          Viewer(tv.url) as deaf):
        phone.say("sound", "on")
        levels = None
        while levels != pytest.approx([8192, 4096, 0], abs=300):
            left = struct.unpack("<3840h", phone.await_message("S"))[::2]
            levels = [level(left, hertz) for hertz in (500, 2000, 1000)]
        assert "S" not in deaf.catch_up()
        assert not any("RODA_AUDIO_SINK" in message for message in tv.quit().messages)


def test_the_main_screen_is_offered_when_the_command_line_says_so(roda, colours):
    with parent(roda, colours, options=["--devices-view"]) as tv, Viewer(tv.url, 0) as view:
        view.await_colour("red")
        view.tap(0.5, 0.5)
        view.await_colour("lime")
        assert view.image.size == (320, 240)


def test_the_code_is_the_address_and_goes_when_a_device_joins(roda, colours):
    with parent(roda, colours, size="640x360", options=["--devices-code"]) as tv:
        assert read_code(roda, await_shot(tv, "white", (605, 31))) == tv.url
        with Viewer(tv.url):
            assert await_shot(tv, "red", (605, 31)).getcolors() == [(640 * 360, (255, 0, 0))]


def test_viewers_outlast_the_compositor_and_the_receiver_outlasts_the_server(roda):
    body = (REMOTE + port("red") + picture(roda, "red", "red", on=1) + on_key("1", "start green")
            + picture(roda, "green", "lime", on=1) + settings({"system.devNumber(1)": None}))
    with parent(roda, write(roda, body, screens(1))) as tv, Viewer(tv.url) as phone:
        phone.await_colour("red")
        os.kill(tv.pid_of("roda-compositor"), signal.SIGKILL)
        tv.wait_for("vars", "stops", "attribution", "system.devNumber(1)")
        phone.key("1")
        phone.await_colour("lime")
        os.kill(tv.pid_of("roda-devices"), signal.SIGKILL)
        assert tv.wait_for("vars", "stops", "attribution", "system.devNumber(1)").detail == "0"
        tv.wait_for_message("the device server was killed")
        assert "green" in tv.status() and near(tv.shot().getpixel((5, 5)), "black")
