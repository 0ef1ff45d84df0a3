"""The real roda-tuner against a stand-in for the formatter: applications, commands and si."""
import itertools
import os
import shutil
import struct
from datetime import datetime, timezone
from pathlib import Path

import pytest

from support import mpeg
from support.mpeg import (ADD_DOCUMENT, ADD_LINK, ADD_NODE, AIT_PID, CAROUSEL_PID, EVENT_PID,
                          NCL_PID, PMT_PID, SET_PROPERTY, Carousel, Stream, ait, application,
                          command, component, counted, descriptor, events)
from support.tuner_host import Host, read_folder, receive_recording

DATA = [mpeg.AIT_STREAM, mpeg.CAROUSEL_STREAM, mpeg.EVENT_STREAM, mpeg.NCL_STREAM,
        mpeg.METADATA_STREAM]
VIDEO = component(0x1B, 0x200, 0)
# The tuner reports once a batch. A stream waits so long where a test needs two states told apart.
APART = 0.6


@pytest.fixture
def receive(tmp_path):
    """Plays a stream to its end, and gives the host."""
    numbers = itertools.count()
    return lambda *arguments: receive_recording(tmp_path / str(next(numbers)), *arguments)


def on_air(files, *applications, **options):
    return (Stream().service(*DATA).send(AIT_PID, ait(*applications or [application()]))
            .send(CAROUSEL_PID, *Carousel(files, **options).cycle()))


def assignment(value, version=0, **options):
    return events(*command(SET_PROPERTY, f"null,d,n,p,{value}", **options), version=version)


def values(host):
    return [edit[-1] for edit in host.edits()]


def roots(host, id="10.1"):
    """The folders that an application has had, in turn."""
    return [root for root, _ in itertools.groupby(
        each["root"] for (listed,) in host.all("SetApplications") for each in listed
        if each["id"] == id and "root" in each)]


def test_the_life_of_an_application(receive):
    first = Carousel({"Main.ncl": "1", "big": bytes(30000)}).cycle()
    second = Carousel({"Main.ncl": "2", "new": "n"}, version=1).cycle()
    host = receive(
        Stream().service(*DATA).send(AIT_PID, ait(application(), application(mpeg.PRESENT, id=2)),
                                     ait(application(entry="Xlet", id=3), type=1))
        .send(CAROUSEL_PID, *first[:-3]).wait(APART).send(CAROUSEL_PID, *first[-3:]).wait(APART)
        .send(CAROUSEL_PID, *second[:-1]).wait(0.2).send(CAROUSEL_PID, *second).wait(APART)
        .send(AIT_PID, ait(application(mpeg.KILL), version=1)).wait(APART)
        .send(PMT_PID, mpeg.pmt(VIDEO, version=1)))
    old, new = {"Main.ncl": b"1", "big": bytes(30000)}, {"Main.ncl": b"2", "new": b"n"}
    assert [state for state in host.applications() if state] == [
        {"10.1": ("autostart", files), "10.2": ("present", files)} for files in (None, old, new)
    ] + [{"10.1": ("kill", new)}]
    assert host.applications()[-1] == {} and not Path(roots(host)[0]).exists()
    progress = [(each["received"], each["total"]) for (listed,) in host.all("SetLoading")
                for each in listed]
    assert any(0 < received < total > 30000 for received, total in progress)
    assert any(received == total > 30000 for received, total in progress)
    assert [call.method for call in host.calls[:3]] == ["SetSignal", "SetSignal", "SetServices"]
    assert host.messages == ""


def test_only_a_change_to_its_own_files_restarts_an_application(receive):
    def version(number, b, **more):
        return Carousel({"a": {"main.ncl": "a", **more}, "b": {"main.ncl": b}}, version=number)

    stream = (Stream().service(*DATA)
              .send(AIT_PID, ait(application(base="/a"), application(base="b/", id=2))))
    for carousel in version(0, "1"), version(1, "1", x="x"), version(2, "2", x="x", y="y"):
        stream.send(CAROUSEL_PID, *carousel.cycle()).wait(APART)
    host = receive(stream)
    (root,) = roots(host)
    assert read_folder(f"{root}/a") == {"main.ncl": b"a", "x": b"x", "y": b"y"}
    assert [Path(each, "b/main.ncl").read_text() for each in roots(host, "10.2")] == ["1", "2"]


def test_the_version_follows_the_files_and_not_the_process(receive):
    def versions(stream):
        return [listed[0]["version"] for (listed,) in receive(stream).all("SetApplications")
                if "path" in listed[0]]

    stream = on_air({"main.ncl": "1"}, version=9)
    (first,) = versions(stream)
    assert versions(on_air({"main.ncl": "1"})) == [first] != versions(on_air({"main.ncl": "2"}))
    for number, files in enumerate([{"main.ncl": "1", "more": ""}, {"main.ncl": "1"}]):
        stream.wait(APART).send(CAROUSEL_PID, *Carousel(files, version=number).cycle())
    assert len(set(versions(stream))) == 2


def test_a_version_is_used_though_the_next_is_announced_at_once(receive):
    files = Carousel({"main.ncl": "1", "node.xml": "n"})
    host = receive(
        Stream().service(*DATA).send(AIT_PID, ait(application()))
        .send(EVENT_PID, events(*command(ADD_NODE, f"b,d,c,null,{files.reference('node.xml')}")))
        .wait(0.1).send(CAROUSEL_PID, *files.cycle(),
                        *Carousel({"main.ncl": "2"}, version=1).cycle()[:-1]).wait(APART))
    assert host.applications()[-1] == {"10.1": ("autostart", {"main.ncl": b"1", "node.xml": b"n"})}
    assert host.edits() == [("addNode", "b", "d", "c", f"{roots(host)[0]}/node.xml", "null")]


def test_a_new_application_does_not_start_from_the_files_of_the_last(receive):
    host = receive(on_air({"main.ncl": "1"}).wait(APART)
                   .send(CAROUSEL_PID, *Carousel({"main.ncl": "2"}, version=1).cycle()[:-1])
                   .send(AIT_PID, ait(application(id=2), version=1)).wait(0.1))
    assert host.applications()[-1] == {"10.2": ("autostart", None)}


def test_an_entry_cannot_lie_outside_the_carousel(receive):
    host = receive(on_air({"main.ncl": "x"}, application(base="/../..", entry="../main.ncl"),
                          application(entry="../../../../etc/passwd", id=2)))
    inside, outside = host.all("SetApplications")[-1][0]
    assert inside["path"] == f"{host.folder}/1/main.ncl" and "path" not in outside
    assert "application 10.2: its carousel has no" in host.messages


def test_commands_wait_for_their_application_and_run_once(receive):
    host = receive(
        Stream().service(*DATA).send(EVENT_PID, assignment(1), assignment(1)).wait(0.1)
        .send(AIT_PID, ait(application())).send(EVENT_PID, assignment(2, 1, npt=9.5)).wait(0.1)
        .send(CAROUSEL_PID, *Carousel({"main.ncl": ""}, event_names={1: "gingaEditingCommands"})
              .cycle()).wait(0.1)
        .send(EVENT_PID, assignment(1), assignment(3, 2, id=5), assignment(2, 1, npt=9.5)))
    assert host.all("Edit") == [("setPropertyValue", ["null", "d", "n", "p", "1"], {}),
                                ("setPropertyValue", ["null", "d", "n", "p", "2"],
                                 {"npt": 9500000})]
    assert host.calls.index(host.wait_for("Edit")) > host.calls.index(
        host.wait_for("SetApplications", lambda listed: listed and "path" in listed[0]))
    assert "event 5 is not named nclEditingCommand" in host.messages


def test_a_timed_command_belongs_to_the_time_base_that_runs_when_it_comes(receive):
    def switch(running, paused):
        return events(mpeg.time_base(running, 0, 0), mpeg.time_base(paused, 0, 0, rate=0))

    host = receive(Stream().service(mpeg.EVENT_STREAM).send(
        EVENT_PID, switch(1, 5), assignment(1, npt=3), switch(5, 1), assignment(1, npt=3),
        assignment(2, npt=4)))
    assert [options for _, _, options in host.all("Edit")] == [
        {"npt": 3000000, "content-id": 1}, {"npt": 4000000, "content-id": 5}]


def test_a_lost_command_keeps_its_place_if_it_is_repeated(receive):
    stream = on_air({"main.ncl": ""}).send(EVENT_PID, assignment(0, 0), assignment(1, 1))
    stream.packets.pop()
    stream.send(EVENT_PID, assignment(2, 2)).wait(0.2).send(EVENT_PID, assignment(1, 1))
    assert values(receive(stream)) == ["0", "1", "2"]


def test_a_loop_runs_commands_again_only_for_a_new_start(receive):
    lap = on_air({"main.ncl": ""}).wait(APART).send(EVENT_PID, *[assignment(1)] * 2).wait(0.1)
    host = receive(bytes(lap) * 2)
    assert values(host) == ["1"] and len(roots(host)) == 1
    lap.wait(APART).send(AIT_PID, ait(application(mpeg.KILL), version=1)).wait(APART)
    assert values(receive(bytes(lap) * 2)) == ["1", "1"]


def test_skipping_passes_over_commands_but_not_files(receive):
    stream = (on_air({"main.ncl": "x"}).send(EVENT_PID, assignment(1)).wait(60)
              .send(EVENT_PID, assignment(1), assignment(2, 1)))
    host = receive(stream, "--skip=59800")
    assert values(host) == ["2"]
    assert host.applications() == [{"10.1": ("autostart", {"main.ncl": b"x"})}]
    assert 59.7 < host.all("SetClock")[0][0] / 90000 <= 60


def test_references_into_carousels(receive):
    code = Carousel({"app": {"doc.ncl": "doc", "link.xml": "link"}})
    media = Carousel({"a.png": "a"}, id=2)
    texts = [(ADD_DOCUMENT, f"b,x-sbtvd://C:\\repo\\app,{code.reference('app/doc.ncl')},"
                            f"x-sbtd://L/media/,{media.reference('a.png')}"),
             (ADD_DOCUMENT, f"b,x-sbtvd:///tmp/app,{code.reference('app')}"),
             (ADD_LINK, "b,d,null,x-sbtvd:///app/link.xml,null"),
             (ADD_NODE, "b,d,null,<media id='m'/>"),
             (ADD_DOCUMENT, "b,http://example.org/a.ncl,null")]
    host = receive(
        Stream().service(*DATA[1:], component(0x0B, 0x300, 0x50))
        .send(EVENT_PID, events(*(command(*text)[0] for text in texts))).wait(0.1)
        .send(CAROUSEL_PID, *code.cycle()).wait(0.1).send(0x300, *media.cycle()))
    folder = host.folder
    assert host.edits() == [("addDocument", "b", f"{folder}/1/app/doc.ncl", "null")] * 2 + [
        ("addLink", "b", "d", "null", f"{folder}/1/app/link.xml"),
        ("addNode", "b", "d", "null", "<media id='m'/>", "null"),
        ("addDocument", "b", "http://example.org/a.ncl", "null")]
    assert host.all("Mount") == [
        ("x-sbtvd://C:/repo", f"{folder}/1"), ("x-sbtvd://L/media", f"{folder}/2"),
        ("x-sbtvd:///tmp", f"{folder}/1"), ("x-sbtvd:///", f"{folder}/1")]
    assert read_folder(folder) == {"1/app/doc.ncl": b"doc", "1/app/link.xml": b"link",
                                   "2/a.png": b"a"}


def test_a_reference_to_a_folder_leads_to_the_file_below_it_that_the_uri_names(receive):
    files = Carousel({"main.ncl": "", "quiz": {"main.ncl": ""}})
    text = f"b,x-sbtvd://C:/show/quiz/main.ncl,{files.reference('')}"
    host = receive(Stream().service(*DATA[1:]).send(CAROUSEL_PID, *files.cycle())
                   .send(EVENT_PID, events(*command(ADD_DOCUMENT, text))))
    assert host.edits() == [("addDocument", "b", f"{host.folder}/1/quiz/main.ncl", "null")]
    assert host.all("Mount") == [("x-sbtvd://C:/show", f"{host.folder}/1")]


def test_a_reference_to_nothing_steps_aside(receive):
    host = receive(on_air({"main.ncl": ""}).send(
        EVENT_PID, events(*command(ADD_NODE, "b,d,null,/etc/passwd,null")), assignment(1, 1))
        .wait(2 + 2 * APART)
        .send(CAROUSEL_PID, *Carousel({"main.ncl": "", "passwd": "late"}, version=1).cycle())
        .wait(0.1))
    assert [edit[0] for edit in host.edits()] == ["setPropertyValue", "addNode"]
    assert Path(host.edits()[1][4]).read_text() == "late"
    assert "addNode cannot be run: no carousel holds /etc/passwd" in host.messages


@pytest.mark.parametrize("way", ["NCL section", "parameter", "metadata section"])
def test_files_in_ncl_sections(receive, way):
    xml = ('<metadata name="app"><baseData uri="file://C:/app/">'
           '<pushedRoot component_tag="0x09" structureId="1" uri="doc.ncl"/>'
           '<pushedData component_tag="9" structureId="2" uri="media/a.txt"/>'
           '</baseData></metadata>')
    reference, pid, metadata = {
        "NCL section": ('"null","0x09, 0x0B"', NCL_PID, mpeg.structure(mpeg.METADATA, 11, xml)),
        "parameter": (xml, NCL_PID, []),
        "metadata section": ("null,8,11", mpeg.METADATA_PID, mpeg.metadata_sections(11, xml)),
    }[way]
    host = receive(
        Stream().service(*DATA[2:])
        .send(NCL_PID, *mpeg.structure(mpeg.EVENT_MAP, 12, b"\1\3" + counted("nclEditingCommand")))
        .send(EVENT_PID, events(*command(ADD_DOCUMENT, "b," + reference, id=3)),
              assignment(1, 1, id=3), assignment(2, 2, id=4))
        .send(pid, *metadata).send(NCL_PID, *mpeg.structure(mpeg.DATA_FILE, 1, "doc")).wait(0.1)
        .send(NCL_PID, *mpeg.structure(mpeg.DATA_FILE, 2, "a" * 9000)).wait(0.1))
    (_, _, path, _), last = host.edits()
    assert read_folder(Path(path).parent) == {"doc.ncl": b"doc", "media/a.txt": b"a" * 9000}
    assert host.all("Mount") == [("file://", f"{host.folder}/1")] and last[-1] == "1"


def test_commands_that_name_the_same_sections_cannot_fill_the_disk(receive):
    xml = "".join(f'<pushedData structureId="1" uri="{copy}"/>' for copy in range(135))
    xml = f'<metadata><pushedRoot structureId="1" uri="a"/>{xml}</metadata>'
    add = command(ADD_DOCUMENT, "b,null,9.11")
    host = receive(Stream().service(*DATA[2:])
                   .send(NCL_PID, *mpeg.structure(mpeg.DATA_FILE, 1, bytes(1000000)),
                         *mpeg.structure(mpeg.METADATA, 11, xml)).wait(APART)
                   .send(EVENT_PID, *(events(*add, version=version) for version in range(3))))
    kept = sorted(os.listdir(host.folder))
    shutil.rmtree(host.folder)
    assert kept == ["2", "3"]


def test_the_clock_and_time_bases(receive):
    stream = Stream()
    stream.time = 2 ** 33 / 90000 - 0.3
    bases = events(mpeg.time_base(1, 5, 2), mpeg.time_base(2, 5, 7, rate=0), extension=0xFFFF)
    stream.service(*DATA).send(EVENT_PID, bases, bases).wait(0.6)
    stream.time += 500
    stream.wait(0).time -= 500  # one corrupt PCR
    stream.wait(0.6).time = 100
    host = receive(stream.wait(0.2).send(EVENT_PID, bases))
    assert host.all("SetTimeBase")[:4] == [(1, 450000, 2000000, 1.0), (2, 450000, 7000000, 0.0)] * 2
    readings = [stc / 90000 for stc, _ in host.all("SetClock")]
    assert readings[0] > 95000 and 100 <= readings[-1] <= 100.2
    assert not any(400 < reading < 600 for reading in readings)


def two_services_and_one_seg():
    return (Stream().send(0, mpeg.pat({0: 0x10, 5: 0x500, 6: 0x600, 7: 0x700}))
            .send(0x1FC8, mpeg.pmt(VIDEO, program=24)).send(0x700, mpeg.pmt(VIDEO, program=7))
            .send(0x500, mpeg.pmt(component(0x0F, 0x201), program=5)).wait(0.1)
            .send(0x600, mpeg.pmt(VIDEO, program=6)))


@pytest.mark.parametrize("options, chosen", [([], 6), (["--service=5"], 5),
                                             (["--service=one-seg"], 24)])
def test_the_choice_of_service(receive, options, chosen):
    host = receive(two_services_and_one_seg(), *options)
    assert {channel["service"] for channel, _ in host.all("SetServices")} == {chosen}
    assert {each["id"] for each in host.all("SetServices")[-1][1] if each["partial"]} <= {24}


def test_one_seg_needs_no_pat_and_nothing_before_the_choice_is_missed(receive):
    host = receive(Stream().send(AIT_PID, ait(application())).send(0x1FC8, mpeg.pmt(*DATA))
                   .send(CAROUSEL_PID, *Carousel({"main.ncl": "x"}).cycle()).wait(0.1))
    assert host.applications()[-1] == {"10.1": ("autostart", {"main.ncl": b"x"})}


def test_a_missing_service_is_named(receive):
    assert receive(two_services_and_one_seg(), "--service=9").cause == (
        "it has no service 9; it has 5, 6, 7, 24")
    assert "no one-seg service" in receive(Stream().service(VIDEO), "--service=one-seg").cause
    assert "no PMT" in receive(Stream().wait(0.2)).cause


def seconds(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=timezone.utc).timestamp())


def test_service_information(receive):
    mosaic = descriptor(0x51, [0x10, 3 << 2, 1, 1, 1, 3], struct.pack(">HHH", 1, 7, 9))
    details = [
        descriptor(0x4E, "\0por\0", counted("one ")),
        descriptor(0x4E, "\0por", counted(counted("By") + counted("Ana")), counted("two")),
        descriptor(0x54, [0x12, 0x34]), descriptor(0x55, "BRA\3"),
        descriptor(0xC4, bytes(5), [0x80], "poreng"), descriptor(0x0D, [0, 0, 0, 9], "mine"),
        descriptor(0xC7, [0, 0xA0, 0, 0, 0], "por", counted("quiz")),
        descriptor(0x4A, struct.pack(">HHHB", 7, 1, 2, 5), "x"),
        descriptor(0xC5, [1, 2], counted(struct.pack(">4H", 1, 7, 2, 6))),
        descriptor(0xD5, [0, 8, 0x12, 0, 0, 0, 0x30, 0x0C], "Saga"),
        descriptor(0xD6, [0x11, 0, 2, 0, 6]),
        descriptor(0xD9, [0x11, 0x21, 0x31, 0x40, 9], counted("main"))]
    host = receive(
        Stream().service(VIDEO, component(0x11, 0x201, 0x10, descriptor(0x0A, "por\0")),
                         component(0x06, 0x202, 0x30, descriptor(0xFD, [0, 8])))
        .send(0x10, mpeg.nit("Rede", descriptor(0xCD, [12, 2 << 2], "TV"),
                             descriptor(0xFB, [0, 1])))
        .send(0x11, mpeg.sdt({1: mpeg.named(b"\x05\xfd", b"\x11\x01\x07")
                              + descriptor(0x49, b"\xffBRA") + mosaic}))
        .send(0x14, mpeg.tot("2026-03-01 00:30", descriptor(0x58, b"BRA\3\1\0", bytes(7))))
        .send(0x12, mpeg.eit(mpeg.programme(6, "2026-03-01 11:00", "00:30:00", "Later"),
                             mpeg.programme(5, "2026-03-01 10:00", "01:00:00", "Old", *details)),
              mpeg.eit(mpeg.programme(5, "2026-03-01 10:00", "01:00:00", "Now"), table=0x4E),
              mpeg.eit(mpeg.programme(8, "2026-03-01", "01:00:00", "Elsewhere"), service=2)))
    assert host.all("SetServices")[-1] == (
        {"id": 7, "service": 1, "number": 12, "name": "TV"},
        [{"id": 1, "name": "ı", "partial": True, "countries": ["BRA"], "pcr-pid": mpeg.PCR_PID,
          "streams": [{"pid": 0x200, "tag": 0, "kind": "video", "codec": "h264"},
                      {"pid": 0x201, "tag": 0x10, "kind": "audio", "codec": "aac-latm",
                       "language": "por"}, {"pid": 0x202, "tag": 0x30, "kind": "text"}]}])
    (service,) = host.information("services")
    assert service.pop("stream")[1] == {"pid": 0x201, "componentTag": 0x10, "type": 0x11}
    assert service == {"id": 1, "isPartialReception": True, "runningStatus": 4, "serviceType": 1,
                       "serviceName": "ı", "providerName": "ć", "availableIn": ["BRA"]}
    assert host.information("mosaic") == [{"items": [{"id": 0}]}, {"items": [
        {"id": 1, "logicalId": 3, "presentationInfo": 1, "linkageInfo": 3, "networkId": 1,
         "tsId": 7, "serviceId": 9}]}]
    assert host.information("time")[0]["time"] == seconds("2026-02-28 23:30")
    now, later = host.information("epg")
    assert later["name"] == "Later" and not later["hasInteractivity"] and "stage" not in later
    assert now == {
        "eventId": 5, "stage": "current", "name": "Now", "shortDescription": "",
        "startTime": seconds("2026-03-01 09:00"), "endTime": seconds("2026-03-01 10:00"),
        "runningStatus": 4, "originalNetworkId": 1, "extendedDescription": "one two\nBy: Ana",
        "contentDescription": [1, 2, 3, 4], "ratings": {"BRA": 3}, "audioLanguageCode": "por",
        "audioLanguageCode2": "eng", "copyrightId": 9, "copyrightInfo": "mine",
        "dataContentLanguageCode": "por", "dataContentText": "quiz", "hasInteractivity": True,
        "linkage": {"tsId": 7, "networkId": 1, "serviceId": 2, "type": 5, "data": [ord("x")]},
        "hyperlink": {"type": 1, "destinationType": 2, "networkId": 1, "tsId": 7, "serviceId": 2,
                      "eventId": 6},
        "series": {"id": 8, "repeatLabel": 1, "programPattern": 1, "episodeNumber": 3,
                   "lastEpisodeNumber": 12, "name": "Saga"},
        "eventGroup": {"type": 1, "items": [{"serviceId": 2, "id": 6}]},
        "componentGroup": {"type": 0, "items": [
            {"id": 2, "totalBitRate": 9, "description": "main",
             "caUnit": [{"id": 3, "component": [{"tag": 0x40}]}]}]}}


def test_the_tuner_is_confined(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with Host(tmp_path / "pipe", tmp_path / "folder") as host:
        host.ping()
        status = Path(f"/proc/{host.process.pid}/status").read_text()
        libraries = Path(f"/proc/{host.process.pid}/maps").read_text()
    assert "Seccomp:\t2" in status and "NoNewPrivs:\t1" in status
    assert "libgst" not in libraries and "libsoup" not in libraries
