"""Writes the seeds of the three broadcast harnesses: python3 tests/fuzz/tuner/seeds.py"""
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1]))

from support import mpeg  # noqa: E402
from support.mpeg import Carousel, command, counted, descriptor, events  # noqa: E402

SERVICE = [mpeg.pat(), mpeg.pmt(
    mpeg.component(0x1B, 0x200, 0), mpeg.component(0x06, 0x201, 1, descriptor(0x6A)),
    mpeg.component(0x0F, 0x202, 0x10, descriptor(0x0A, "por\0"), descriptor(0xC6, [1, 2])),
    mpeg.AIT_STREAM, mpeg.component(0x0B, mpeg.CAROUSEL_PID, 0x40, descriptor(0x13, [0, 0, 0, 1])),
    mpeg.EVENT_STREAM, mpeg.NCL_STREAM, mpeg.METADATA_STREAM)]
FILES = {"main.ncl": "<ncl/>", "media": {"a.txt": "a" * 60}}
XML = ('<metadata><baseData uri="file:///a/"><pushedRoot component_tag="9" structureId="1" '
       'uri="m.ncl"/><pushedData component_tag="0x09" structureId="2" uri="../b"/></baseData>'
       '</metadata>')
PUSHED = [*mpeg.structure(2, 1, "<ncl/>"), *mpeg.structure(2, 2, "b")]


def sections():
    details = [descriptor(tag, bytes([0x14, 0x21, 1, 2, 3, 0x80]), "porspa", counted("text"))
               for tag in [0x0D, 0x4A, 0x54, 0x55, 0xC4, 0xC5, 0xC7, 0xD5, 0xD6, 0xD9]]
    extended = descriptor(0x4E, "\0por", counted(counted("a") + counted("b")), counted(b"\5\xe7"))
    mosaic = descriptor(0x51, [0x11, 4, 1, 2, 0, 1, 4], bytes(8))
    stream = mpeg.Stream().service().send(mpeg.AIT_PID, mpeg.ait(*[mpeg.application()] * 4))
    return {
        "services": [*SERVICE, mpeg.nit("net", descriptor(0xCD, [5, 8], "tv"),
                                        descriptor(0xFB, [0, 1])),
                     mpeg.sdt({1: mpeg.named(b"\x15TV") + descriptor(0x49, b"\xffBRA") + mosaic}),
                     mpeg.tot("2026-01-01 10:00", descriptor(0x58, b"BRA\3\1\0", bytes(7)))],
        "guide": [mpeg.eit(mpeg.programme(1, "2026-01-01", "01:00:00", b"\x11\0a"), table=0x4E),
                  mpeg.eit(mpeg.programme(1, "2026-01-01", "01:00:00", "a", extended, *details))],
        "ait": [mpeg.ait(mpeg.application(), mpeg.application(mpeg.KILL, id=2))],
        "packets-188": stream.packets,
        "packets-192": [packet + bytes(4) for packet in stream.packets],
        "packets-204": [packet + bytes(16) for packet in stream.packets],
    }


def carousel():
    return {
        "plain": Carousel(FILES, event_names={1: "nclEditingCommand"}).cycle(),
        "compressed": [*SERVICE, *Carousel(FILES, compress=True).cycle()],
        "early-blocks": Carousel(FILES, block_size=64).cycle()[::-1],
        "update": Carousel({"a": "1"}).cycle() + Carousel({"a": "22"}, version=1).cycle(),
        "bad-names": Carousel({"..": "a", "loop": {"up": 1}, b"\xe7": ""}).cycle(),
    }


def commands():
    link = "null,doc,null,<link a='>'><!-- , -->" + "<bind/>" * 40 + "</link>"
    first, second = command(mpeg.ADD_LINK, link)

    def alone(tag, text):
        return bytes([0xFF, tag]) + counted(text)
    return {
        "split": [events(first, last=1), events(second, number=1, last=1)],
        "timed": [events(mpeg.time_base(1, 0, 0),
                         *command(mpeg.SET_PROPERTY, '"b",\'d\',n,p,1,2', npt=2), version=3)],
        "object": [alone(mpeg.ADD_DOCUMENT, "b,x-sbtvd://C:/a/main.ncl,1.2.2,'m\\media',0x1,3,3"),
                   *Carousel(FILES, event_names={1: "nclEditingCommand"}).cycle()],
        "by-name": [alone(mpeg.ADD_NODE, "b,d,null,x-sbtvd:///media/a.txt,null"),
                    *Carousel(FILES).cycle()],
        "inline-metadata": [alone(mpeg.ADD_DOCUMENT, "b," + XML), *PUSHED],
        "ncl-sections": [*SERVICE, *mpeg.structure(3, 4, b"\1\1" + counted("nclEditingCommand")),
                         events(*command(mpeg.ADD_DOCUMENT, 'b,null,"9,3",null,8.3')),
                         *mpeg.structure(1, 3, XML), *mpeg.metadata_sections(3, XML), *PUSHED],
    }


for harness in sections, carousel, commands:
    (HERE / harness.__name__).mkdir(exist_ok=True)
    for name, parts in harness().items():
        (HERE / harness.__name__ / name).write_bytes(b"".join(parts))
