"""`roda unpack`, and through it the decoder, on streams that mpeg.py writes."""
import random
import struct
import zlib

import pytest

from support import mpeg
from support.mpeg import (ADD_DOCUMENT, ADD_LINK, ADD_NODE, CAROUSEL_PID, EVENT_PID, NCL_PID,
                          SET_PROPERTY, START_DOCUMENT, Carousel, Stream, command, descriptor,
                          events, part)
from support.tuner_host import read_folder

NOISE = random.Random(1).randbytes(20000)
FILES = {"main.ncl": b"<ncl/>", "empty": b"", "media": {"noise": NOISE, "deep": {"ação": b"x"}}}
FLAT = {"main.ncl": b"<ncl/>", "empty": b"", "media/noise": NOISE, "media/deep/ação": b"x"}
LONG_LINK = "<link id='a,b'>" + '<bind role="start" component="x"/>' * 16 + "</link>"


def unpack(roda, stream, status=0):
    run = roda.run("unpack", roda.file("in.ts", bytes(stream)), "out", status=status)
    run.files = read_folder(roda.folder / "out/carousel-1")
    return run


def carried(*sections):
    return Stream().send(CAROUSEL_PID, *sections)


def listed_events(roda, *sections):
    run = unpack(roda, Stream().send(EVENT_PID, *sections))
    return [line.split(": ", 2)[2] for line in run.stdout.splitlines() if line.startswith("event")]


@pytest.mark.parametrize("before, after", [(0, 0), (4, 0), (0, 16)])
def test_packets_of_each_size_are_found_again_after_junk(roda, before, after):
    first, second = (carried(*Carousel(FILES, id=id, compress=id == 2).cycle()) for id in (1, 2))
    first, second = (b"".join(b"G" * before + packet + bytes(after) for packet in stream.packets)
                     for stream in (first, second))
    run = unpack(roda, b"\xffG" * 41 + first + NOISE[:333] + second + b"G\1")
    assert run.files == read_folder(roda.folder / "out/carousel-2") == FLAT


def test_sections_may_share_packets_and_split_their_headers(roda):
    files = {f"f{size}": NOISE[:size] for size in range(190)}
    sections = Carousel(files).cycle()
    data, stream, at = b"".join(sections), Stream(), 0
    starts = [sum(map(len, sections[:place])) for place in range(len(sections))]
    while at < len(data):
        pointer = next((start - at for start in starts if at <= start <= at + 183), None)
        if pointer is None:
            stream.payload(CAROUSEL_PID, data[at:at + 184], starts=False)
        else:
            stream.payload(CAROUSEL_PID, bytes([pointer]) + data[at:at + 183])
        at += 184 if pointer is None else 183
    assert unpack(roda, stream).files == files


def test_one_cycle_is_enough_wherever_it_is_joined(roda):
    cycle = Carousel(FILES).cycle()
    for start in range(len(cycle)):
        assert unpack(roda, carried(*cycle[start:], *cycle[:start])).files == FLAT


@pytest.mark.parametrize("seed", range(4))
def test_loss_repeats_and_corruption_only_delay(roda, seed):
    chance, damaged = random.Random(seed), []
    for packet in carried(*Carousel(FILES, compress=seed % 2).cycle() * 25).packets:
        at = chance.randrange(188)
        flipped = packet[:at] + bytes([packet[at] ^ 1 << at % 8]) + packet[at + 1:]
        damaged += chance.choices([[packet], [], [packet] * 2, [flipped], [packet[:at]]],
                                  [95, 1, 2, 1, 1])[0]
    run = unpack(roda, b"".join(damaged))
    assert run.files == FLAT and "gaps between packets" in run.stderr


def test_a_carousel_that_never_completes_gives_only_whole_files(roda):
    cycle = Carousel(FILES).cycle()
    del cycle[-4]
    run = unpack(roda, carried(*cycle), status=1)
    assert "carousel 1 is incomplete" in run.stderr
    assert run.files == {path: data for path, data in FLAT.items() if path != "media/noise"}


def test_modules_with_no_dsi_are_not_passed_over_in_silence(roda):
    cycle = Carousel(FILES).cycle()
    assert "modules of download 1 are left out" in unpack(roda, carried(*cycle[1:])).stderr
    assert unpack(roda, carried(*cycle)).stderr == ""


def test_an_update_is_never_taken_by_halves(roda):
    old, new = Carousel({"a": "1", "b": "1"}), Carousel({"a": "2", "b": "2"}, version=1)
    new.versions[1] = 0
    first = [old.dsi(), old.dii([1, 2]), old.dii([3]), *old.blocks()]
    half = [new.dii([1, 2]), *new.blocks()]
    run = unpack(roda, carried(*first, *half))
    assert run.files == {"a": b"1", "b": b"1"} and "ends during an update" in run.stderr
    assert unpack(roda, carried(*first, *half, new.dii([3]))).files == {"a": b"2", "b": b"2"}


@pytest.mark.parametrize("size", [9000, 9001])
def test_other_files_under_the_same_version_are_not_mixed_in(roda, size):
    old, new = Carousel({"a": b"1" * 9000}).cycle(), Carousel({"a": b"2" * size}).cycle()
    assert unpack(roda, carried(*old[:-1], *new, *new)).files == {"a": b"2" * size}


def test_carousels_may_share_an_id_or_span_pids_or_have_another_download_id(roda):
    spread, other = Carousel(FILES), Carousel({"other": "yes"})
    other.download_id = 77
    home = mpeg.component(0x0B, CAROUSEL_PID, 1, descriptor(0x13, [0, 0, 0, 1]))
    stream = (Stream().service(home, mpeg.component(0x0B, 0x300, 2))
              .send(CAROUSEL_PID, spread.dsi(), spread.dii()).send(0x300, *spread.blocks())
              .send(0x400, *other.cycle()))
    assert unpack(roda, stream).files == FLAT
    assert read_folder(roda.folder / "out/carousel-1-pid-1024") == {"other": b"yes"}


def test_no_name_escapes(roda):
    outside = roda.folder / "outside"
    names = ["..", ".", "", "../up", str(outside), "a\\..\\b", "nul\0l", "new\nline", "\x1b[2J"]
    folder = [(name, "bad") for name in names] + [
        ("..", {"in": "bad"}), ("twice", "1"), ("twice", {"2": "bad"}), ("loop", {"root": 1}),
        (b"caf\xe9", "2")]
    run = unpack(roda, carried(*Carousel(folder).cycle()))
    assert read_folder(roda.folder).keys() == {"in.ts", "out/carousel-1/twice",
                                               "out/carousel-1/café"}
    assert run.stderr.count("is left out") == 11 and "\x1b" not in run.stderr


def test_links_in_the_folder_are_not_followed(roda):
    kept = roda.file("elsewhere/main.ncl", "kept")
    (roda.folder / "out/carousel-1").mkdir(parents=True)
    (roda.folder / "out/carousel-1/main.ncl").symlink_to(kept)
    (roda.folder / "out/carousel-1/media").symlink_to(kept.parent)
    assert "cannot write" in unpack(roda, carried(*Carousel(FILES).cycle()), status=1).stderr
    assert read_folder(kept.parent) == {"main.ncl": b"kept"}


def nested(depth):
    return {"d": nested(depth - 1)} if depth else {"f": "x"}


def test_the_limits(roda):
    def refusal(carousel):
        stream = carried(*carousel.cycle())
        return roda.run("unpack", roda.file("in.ts", bytes(stream)), status=1).stderr

    assert len(unpack(roda, carried(*Carousel(nested(32)).cycle())).files) == 1
    assert "deeper than the limit of 32" in refusal(Carousel(nested(33)))
    doubling = {"0": {}, **{str(level): {"a": level + 1, "b": level + 1} for level in range(1, 20)}}
    assert "limit of 16384 files" in refusal(Carousel(doubling))
    repeated = [("0", bytes(3 << 20)), *((str(copy), 2) for copy in range(1, 90))]
    assert "limit of 256 MiB" in refusal(Carousel(repeated, compress=True))
    bomb = Carousel({"a": ""})
    bomb.modules[2] = zlib.compress(bytes(65 << 20), 1)
    assert "decompresses to more than the limit" in refusal(bomb)
    bomb.modules[2] = zlib.compress(NOISE)[:-9]
    assert "nor whole compressed data" in refusal(bomb)


@pytest.mark.parametrize("tag, text, read", [
    (START_DOCUMENT, "base,doc", "startDocument(base, doc)"),
    (START_DOCUMENT, " \"b\" , 'd',,NULL, 1,2.5\0", "startDocument(b, d, null, null, 1, 2.5)"),
    (SET_PROPERTY, "b,d,n,bounds,0,0,50%,50%", "setPropertyValue(b, d, n, bounds, 0,0,50%,50%)"),
    (SET_PROPERTY, 'b,d,n,text,"say "a", b"', 'setPropertyValue(b, d, n, text, say "a", b)'),
    (SET_PROPERTY, b"b,d,n,text,a\xe7\xe3o <", "setPropertyValue(b, d, n, text, ação <)"),
    (ADD_LINK, 'b,d,c,"<a b="1,2", c=">"/>"', 'addLink(b, d, c, <a b="1,2", c=">"/>)'),
    (ADD_NODE, "b,d,c,<a><!--<b>,--><![CDATA[</a>,]]></a>,null",
     "addNode(b, d, c, <a><!--<b>,--><![CDATA[</a>,]]></a>, null)"),
    (ADD_DOCUMENT, 'b,"x-sbtvd://a","0x1, 0x2,0xA",x-sbtvd://m,2,1,010,null,9.11',
     "addDocument(b, x-sbtvd://a, 1.2.10, x-sbtvd://m, 2.1.10, null, 9.11)"),
])
def test_the_forms_of_parameters(roda, tag, text, read):
    assert listed_events(roda, events(part(tag, text, fcs=0x55))) == [read]


def test_a_malformed_command_is_reported_and_the_next_is_read(roda):
    stream = Stream().send(EVENT_PID, events(part(ADD_LINK, "b,d,c,<link>")),
                           events(part(ADD_LINK, "b,d,c,<link/>"), version=1))
    run = unpack(roda, stream)
    assert "leaves a quote or an element open" in run.stderr
    assert run.stdout == f"event 1 on PID {EVENT_PID}: version 1, now: addLink(b, d, c, <link/>)\n"


def test_every_way_of_splitting_a_command(roda):
    text = "b,d,c," + LONG_LINK
    parts, from_one = command(ADD_LINK, text), command(ADD_LINK, text, first=1)
    numbered = [events(one, number=place, last=2) for place, one in enumerate(parts)]
    versioned = [events(one, version=place) for place, one in enumerate(parts)]
    inverted = [part(ADD_LINK, piece, place, place == 2)
                for place, piece in enumerate(mpeg.chunks(text, 241))]
    short = [part(ADD_LINK, piece, place, len(piece) == 50)
             for place, piece in enumerate(mpeg.chunks(text, 50))]
    for sections in [
            [events(*parts)] * 2, [events(*from_one)], [events(*inverted)], [events(*short)],
            [*map(events, parts)] * 2, numbered[::-1] * 2, versioned * 2,
            [one for one in versioned for _ in range(3)], versioned[::2] + versioned]:
        assert listed_events(roda, *sections) == [f"addLink(b, d, c, {LONG_LINK})"]


def test_parts_of_two_commands_are_not_joined(roda):
    first, second = (command(SET_PROPERTY, "b,d,n,p," + letter * 300) for letter in "ab")
    assert listed_events(roda, events(first[0]), events(second[1], version=3)) == []


def test_other_commands_may_come_between_the_parts_of_one(roda):
    first, *rest = command(ADD_LINK, "b,d,c," + LONG_LINK)
    between = [part(START_DOCUMENT, "b,d"), mpeg.event(b"goal", id=2)]
    sections = [events(one, version=place) for place, one in enumerate([first, *between, *rest])]
    assert listed_events(roda, *sections * 2) == [
        "startDocument(b, d)", '"goal"', f"addLink(b, d, c, {LONG_LINK})"]


def test_one_command_at_two_times_is_no_repeated_part(roda):
    timed = events(*(part(START_DOCUMENT, "b,d", 1, npt=npt) for npt in (5, 9)))
    assert listed_events(roda, timed, timed) == ["startDocument(b, d)"] * 2


def test_whole_commands_that_say_more_follows(roda):
    whole = [part(START_DOCUMENT, f"b,d{place}", place, more=True) for place in range(3)]
    assert listed_events(roda, events(*whole), events(*whole)) == [
        f"startDocument(b, d{place})" for place in range(3)]


def test_repeats_come_out_once_and_versions_may_wrap(roda):
    def toggle(version, **options):
        return events(part(SET_PROPERTY, f"b,d,n,p,{version % 2}", **options), version=version)

    interleaved = [toggle(max(version - back, 0)) for version in range(70) for back in (0, 3, 1)]
    assert [line[-2] for line in listed_events(roda, *interleaved)] == list("01" * 35)
    assert len(listed_events(roda, toggle(0, npt=5), toggle(2, npt=5), toggle(4, npt=6))) == 2
    twice = part(SET_PROPERTY, "b,d,n,p,1")
    assert len(listed_events(roda, events(twice, twice), events(twice, twice))) == 2


def test_the_listing(roda):
    stream = (Stream().service(mpeg.AIT_STREAM, mpeg.EVENT_STREAM)
              .send(0x11, mpeg.sdt({1: mpeg.named(b"Esta\xe7\xe3o \xa4", "Rede")}))
              .send(0x12, mpeg.eit(mpeg.programme(5, "2040-02-29 23:30", "01:00:00",
                                                  b"\x15\xc3\xa9", text=b"\x0ea\x86b\x8ac")))
              .send(mpeg.AIT_PID, mpeg.ait(mpeg.application(base="/app")),
                    mpeg.ait(mpeg.application(mpeg.KILL, name="a\x1b"), version=1))
              .send(EVENT_PID, events(mpeg.time_base(2, 10, 1), mpeg.event(b"goal", id=2, npt=1.5),
                                      mpeg.event(b"\xff\0\1", id=3)))
              .send(CAROUSEL_PID, *Carousel({"a": "1"}, event_names={2: "score"}).cycle()))
    assert roda.run("unpack", roda.file("in.ts", bytes(stream))).stdout == """\
carousel 1 on PID 259: 1 bytes
  file carousel-1/a: 1 bytes
transport stream 7
service 1 "Estação €" from Rede
  PID 258: data, type 0x05
  PID 260: data, type 0x0c, component 0x41
AIT on PID 258: version 0, type 0x0009 (Ginga-NCL)
  application 10.1 "app": autostart, /app/main.ncl, component 0x40
AIT on PID 258: version 1, type 0x0009 (Ginga-NCL)
  application 10.1 "a": kill, /main.ncl, component 0x40
time base 2: NPT 1.000 at STC 10.000, rate 1/1
event 2 "score" on PID 260: version 0, at NPT 1.500: "goal"
event 3 on PID 260: version 0, now: bytes ff0001
guide of service 1
  programme 5 "é": 2040-02-29 23:30:00 to 2040-03-01 00:30:00
    ab\\nc
"""


def test_files_from_ncl_sections(roda):
    metadata = ('<m:metadata xmlns:m="x"><m:baseData uri="file:///app"><m:pushedRoot '
                'structureId="0x0A" uri="a%20b.ncl"/><m:pushedData structureId="2" '
                'uri="../../../noise"/></m:baseData></m:metadata>')
    unpack(roda, Stream().send(NCL_PID, *mpeg.structure(mpeg.DATA_FILE, 2, NOISE)[::-1],
                               *mpeg.structure(mpeg.DATA_FILE, 10, "<ncl/>", table=0xA1),
                               *mpeg.structure(mpeg.METADATA, 11, metadata)))
    assert read_folder(roda.folder / "out") == {"metadata-11/app/a b.ncl": b"<ncl/>",
                                                "metadata-11/noise": NOISE}


def test_raw_sections_from_standard_input(roda):
    damaged = mpeg.ait(mpeg.application(id=9))[:-4] + struct.pack("I", 0)
    sections = roda.file("in", b"".join([*Carousel(FILES).cycle() * 12, b"\xff" * 5, damaged,
                                         mpeg.ait(mpeg.application())]))
    with sections.open() as file:
        run = roda.run("unpack", "-", "out", stdin=file)
    assert read_folder(roda.folder / "out/carousel-1") == FLAT
    assert "application 10.1" in run.stdout and "10.9" not in run.stdout
    assert "sections with a bad CRC: 1" in run.stderr


def test_bad_input_and_bad_usage(roda):
    for content in b"", NOISE:
        assert "neither a transport stream nor sections" in unpack(roda, content, status=1).stderr
    assert roda.run("unpack", "no.ts", "o", status=1).stderr.startswith("no.ts: error: No such")
    assert "cannot make the folder" in roda.run("unpack", "in.ts", "in.ts/o", status=1).stderr
    for words in [], ["a", "b", "c"], ["--what", "a"]:
        roda.run("unpack", *words, status=2)
    assert roda.run("unpack", "--help").stdout.startswith("Usage: roda unpack")
