"""What a viewer gets must not depend on which packet came first, or on how they were batched."""
import os
import signal
import socket
import time

import pytest
from gi.repository import GLib

from support import mpeg
from support.channels import Client, Tuner, await_picture, keys, microseconds, pack, repeating
from support.markup import area, media, port, prop, write
from support.mpeg import (AIT_PID, CAROUSEL_PID, EVENT_PID, Carousel, Stream, ait, application,
                          component, descriptor, events, time_base)
from support.packed import programme
from support.peer import run_until
from support.tuner_host import free_port, receive_recording

MOVABLE = port("tv") + media("tv", prop("left"), src="ts://0")
VIDEO = component(0x1B, 0x200, 0)


def move_at(tuner, npt, **options):
    tuner.edit("setPropertyValue", "", "doc", "tv", "left", str(npt), npt=microseconds(npt),
               **options)


def next_move(receiver):
    return receiver.wait_for("tv", "stops", "attribution", "left").detail


def next_move_after(tuner, npt):
    move_at(tuner, npt)
    return next_move(tuner.receiver)


def move(left, version=0):
    return events(*mpeg.command(mpeg.SET_PROPERTY, f"null,doc,tv,left,{left}"), version=version)


def receive(folder, stream, *options):
    host = receive_recording(folder, stream, *options)
    assert host.all("SetSignal")[-1] == ("ended", "")
    return host


def test_references_that_keep_coming_hold_without_a_pcr(receiver):
    tuner = Tuner(receiver).enter(with_clock=False)
    tuner.start(port("tv") + media("tv", area("present", first="400npt"), src="ts://0"))
    with repeating(lambda: tuner.time_base(1, 500)):
        assert tuner.moment_of("tv", "starts", "present")


def test_a_command_that_comes_before_any_time_base_is_for_the_first_that_runs(receiver, tuner):
    tuner.start(port("tv") + media("tv", prop("left"), prop("contentId"), src="ts://0"))
    move_at(tuner, 300)
    tuner.time_base(1, 1000, rate=0)
    receiver.wait_for("tv", "stops", "attribution", "contentId")
    tuner.time_base(2, 5)
    move_at(tuner, 4, content_id=2)
    assert next_move(receiver) == "4"
    tuner.time_base(2, 500)
    assert next_move(receiver) == "300"


def test_a_command_does_not_overtake_a_reference_that_is_heard_late(receiver, tuner):
    tuner.time_base(1, 1000)
    tuner.start(MOVABLE)
    next_move_after(tuner, 999)
    tuner.time_base(1, 0, after=-2)
    move_at(tuner, 500)
    tuner.time_base(1, 1, after=-1.5)
    assert next_move_after(tuner, 1) == "1"


def test_a_new_time_base_far_from_the_clock_awaits_the_pcrs_of_a_splice(receiver, tuner):
    tuner.time_base(1, 10)
    tuner.start(MOVABLE)
    next_move_after(tuner, 9)
    sent = time.monotonic()
    tuner.time_base(2, 0, after=-9000)
    move_at(tuner, 5000, content_id=2)
    assert next_move(receiver) == "5000" and time.monotonic() - sent > 0.45


def test_an_announced_change_leaves_the_present_reference_until_then(receiver, tuner):
    tuner.start(MOVABLE)
    tuner.tell("SetSignal", "ss", "lost", "")  # so that both are sure to wait for the picture
    tuner.time_base(1, 0, after=-3600)
    tuner.time_base(1, 0, after=50)
    tuner.set_clock()
    assert next_move_after(tuner, 3500) == "3500"


def test_npt_is_not_made_up_while_a_reference_may_yet_come(receiver):
    tuner = Tuner(receiver)
    tuner.tell("SetServices", "a{sv}aa{sv}", keys(id=7, service=1),
               [{**keys(id=1), "descriptors": GLib.Variant("b", True)}])
    tuner.set_clock()
    tuner.start(port("tv") + media("tv", area("opening", first="0npt", last="1.5npt"),
                                   area("rest", first="1.5npt"), src="ts://0"))
    receiver.wait_for("tv", "starts", anchor="rest")
    assert receiver.quit().times("tv", "starts", anchor="opening") == []


def test_any_content_id_means_the_one_time_base_of_a_stream_that_signals_none(receiver, tuner):
    tuner.start(port("tv", "other") + media("other", prop("contentId"), src="ts://0")
                + media("tv", area("all", first="0npt"), src="ts://0", contentId="3"))
    receiver.wait_for("tv", "starts", anchor="all")
    assert receiver.quit().times("other", "stops", "attribution", "contentId") == []


def test_an_area_may_have_one_edge_in_seconds_and_the_other_in_npt(receiver, tuner):
    tuner.time_base(1, 100, rate=0)
    tuner.start(port("tv", "brief.part")
                + media("tv", area("late", begin="0.2s", last="101npt"), src="ts://0")
                + media("brief", area("part", first="50npt", end="0.3s"), src="ts://0"))
    tuner.moment_of("tv", "starts", "late")
    tuner.moment_of("brief", "stops")
    tuner.time_base(1, 200)
    receiver.wait_for("tv", "stops", anchor="late")
    run = receiver.quit()
    assert run.times("tv", "starts", anchor="late")[0] >= 0.2
    assert run.times("brief", "stops")[0] >= 0.3


def test_a_stream_of_another_programme_waits_for_its_pmt(receiver):
    Tuner(receiver).enter(dict(id=1), dict(id=2), dict(id=3, streams=[])).start(
        port("unknown", "lacking") + media("unknown", src="ts://2.video")
        + media("lacking", src="ts://3.video"))
    assert set(receiver.status()) == {"unknown"}


def test_a_start_that_is_heard_before_its_document_is_run_after_it(roda, receiver, tuner):
    for id in "stopped", "doc":
        tuner.edit("startDocument", "", id)
    tuner.edit("stopDocument", "", "stopped")
    for id in "stopped", "doc":
        document = write(roda, port(f"{id}-a") + media(f"{id}-a"), name=f"{id}/main.ncl", id=id)
        tuner.edit("addDocument", "", tuner.deliver(document, id), "")
    receiver.wait_for("doc-a", "starts")
    assert set(receiver.status()) == {"doc-a"}


def test_an_early_start_goes_with_its_base(roda, receiver, tuner):
    tuner.edit("startDocument", "", "doc")
    tuner.edit("deactivateBase", "7")
    tuner.edit("activateBase", "7")
    for id in "doc", "next":
        document = write(roda, port(f"{id}-a") + media(f"{id}-a"), name=f"{id}/main.ncl", id=id)
        tuner.edit("addDocument", "", tuner.deliver(document, id), "")
    tuner.edit("startDocument", "", "next")
    receiver.wait_for("next-a", "starts")
    assert set(receiver.status()) == {"next-a"}


def test_a_resident_object_has_no_npt_between_two_channels(roda, receiver, tuner):
    tuner.time_base(1, 500)
    receiver.ask("edit", "addDocument", "resident", write(roda, port("tv") + media(
        "tv", area("opening", first="0npt", last="60npt"), area("present", first="400npt"),
        area("later", first="800npt"), src="ts://0")))
    receiver.ask("edit", "startDocument", "resident", "doc")
    receiver.wait_for("tv", "starts", anchor="present")
    Tuner(receiver, "cable").enter(id=8).time_base(1, 900)
    receiver.wait_for("tv", "starts", anchor="later")
    assert receiver.quit().times("tv", "starts", anchor="opening") == []


def test_the_time_base_that_runs_is_told_first_and_an_announcement_replaces_none(tmp_path):
    host = receive(tmp_path, Stream().service(mpeg.EVENT_STREAM).send(EVENT_PID, events(
        time_base(1, 0, 100, rate=0), time_base(2, 0, 7), time_base(2, 30, 37, rate=0))))
    assert [(id, rate) for id, _, _, rate in host.all("SetTimeBase")] == [(2, 1), (1, 0), (2, 0)]
    assert host.all("SetServices")[0][1][0]["descriptors"]


def test_a_reference_from_before_a_splice_is_not_told_after_it(tmp_path):
    stream = Stream().service(mpeg.EVENT_STREAM).send(EVENT_PID, events(time_base(1, 0, 7)))
    stream.wait(1).time = 5000
    stream.send(EVENT_PID, events(time_base(2, 5000, 9))).wait(1)
    assert [id for id, *_ in receive(tmp_path, stream, "--skip=1900").all("SetTimeBase")] == [2]


def test_a_channel_has_its_id_though_a_one_seg_pmt_comes_before_the_pat(tmp_path):
    stream = Stream().send(0x1FC8, mpeg.pmt(VIDEO)).wait(0.2).send(0, mpeg.pat({1: 0x1FC8}))
    assert receive(tmp_path, stream, "--service=one-seg").all("SetServices")[0][0]["id"] == 7


def test_the_first_service_is_chosen_though_the_pat_comes_late(tmp_path):
    stream = (Stream().wait(1.2).send(0, mpeg.pat({5: 0x500, 6: 0x600}))
              .send(0x600, mpeg.pmt(VIDEO, program=6)).wait(0.2)
              .send(0x500, mpeg.pmt(VIDEO, program=5)).wait(0))
    assert receive(tmp_path, stream, "--skip=1400").all("SetServices")[0][0]["service"] == 5


def ait_section(number, *applications):
    return mpeg.section(0x74, 9, mpeg.loop() + mpeg.loop(*applications), number=number, last=1)


JAVA = ait(application(entry="Main", id=2), type=1)
BOTH_TYPES = component(0x05, AIT_PID, None, descriptor(0x6F, [0, 1, 0xE0, 0, 9, 0xE0]))


@pytest.mark.parametrize("listed, first, second", [
    ([mpeg.AIT_STREAM], (AIT_PID, ait_section(1)), ait_section(0, application())),
    ([BOTH_TYPES], (AIT_PID, JAVA), ait(application())),
    ([mpeg.AIT_STREAM, component(0x05, 0x300, None, descriptor(0x6F))], (0x300, JAVA),
     ait(application()))], ids=["section", "type", "pid"])
def test_nothing_is_concluded_from_a_part_of_the_aits(tmp_path, listed, first, second):
    host = receive(tmp_path, Stream().service(*listed, mpeg.CAROUSEL_STREAM, mpeg.EVENT_STREAM)
                   .send(*first).send(CAROUSEL_PID, *Carousel({"main.ncl": "x"}).cycle())
                   .send(EVENT_PID, move(1)).wait(0.12).send(AIT_PID, second))
    assert host.applications() == [{"10.1": ("autostart", {"main.ncl": b"x"})}]
    assert host.calls.index(host.wait_for("Edit")) > host.calls.index(
        host.wait_for("SetApplications"))


def test_a_new_tuner_runs_no_command_again_however_long_it_holds_them(roda):
    document = write(roda, MOVABLE, name="app/main.ncl").read_bytes()
    signalling = [(AIT_PID, ait(application())),
                  (CAROUSEL_PID, *Carousel({"main.ncl": document}).cycle())]
    address, stream = ("127.0.0.1", free_port()), Stream()
    with (roda.running("udp://%s:%d" % address) as receiver,
          socket.socket(type=socket.SOCK_DGRAM) as sender):
        client = Client(receiver)

        def moves():
            return [each for each in client.signals
                    if each[0] == "Transition" and each[5:7] == ("left", "stops")]

        def repeat(tables, until):
            stream.packets.clear()
            stream.send(0, mpeg.pat()).send(mpeg.PMT_PID, mpeg.pmt(
                mpeg.AIT_STREAM, mpeg.CAROUSEL_STREAM, mpeg.EVENT_STREAM))
            for table in tables:
                stream.send(*table)
            with repeating(lambda: sender.sendto(bytes(stream), address)):
                run_until(lambda: len(moves()) >= until)

        repeat([*signalling, (EVENT_PID, move(1), move(2, 1))], until=2)
        os.kill(client.channel()["tuner"], signal.SIGKILL)
        # With no AIT, the new one holds its commands for ten seconds.
        repeat([(EVENT_PID, move(2, 1), move(3, 2))], until=3)
        assert [next_move(receiver) for _ in range(3)] == ["1", "2", "3"]
        repeat([*signalling, (EVENT_PID, move(1, 3), move(4, 4))], until=4)
        assert [next_move(receiver) for _ in range(2)] == ["1", "4"]


def test_a_paused_object_is_not_left_blank_by_a_new_compositor(roda):
    red = programme(roda.folder / "red.ts", "red", seconds=60, size=(32, 32),
                    options=["-muxdelay", "0.2"])
    body = port("tv") + media("tv", src="ts://0", bounds="0,0,50%,50%")
    with roda.running(pack(roda, "app", body, into=red)) as receiver:
        receiver.wait_for("tv", "starts")
        await_picture(receiver, top_left="red", bottom_right="black")
        receiver.ask("edit", "pauseDocument", "null", "doc")
        receiver.shot()
        os.kill(receiver.pid_of("roda-compositor"), signal.SIGKILL)
        receiver.wait_for_message("compositor .* is restarted")
        await_picture(receiver, top_left="red", bottom_right="black")
