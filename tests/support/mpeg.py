"""Writes transport streams byte by byte, faults included. It shares nothing with `roda pack`."""
import struct
import zlib
from collections import Counter
from datetime import date, datetime

PMT_PID, PCR_PID, AIT_PID, CAROUSEL_PID, EVENT_PID, NCL_PID, METADATA_PID = range(0x100, 0x107)
CAROUSEL_TAG, EVENT_TAG, NCL_TAG, METADATA_TAG = 0x40, 0x41, 0x09, 0x08
AUTOSTART, PRESENT, DESTROY, KILL, PREFETCH = range(1, 6)
ADD_DOCUMENT, START_DOCUMENT, STOP_DOCUMENT = 0x05, 0x07, 0x08
ADD_NODE, ADD_INTERFACE, ADD_LINK, SET_PROPERTY = 0x27, 0x29, 0x2B, 0x2D
METADATA, DATA_FILE, EVENT_MAP = 1, 2, 3
MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def crc(data):
    """MPEG's CRC-32 is zlib's in a mirror."""
    return struct.pack("<I", ~zlib.crc32(data.translate(MIRRORED)) & 0xFFFFFFFF).translate(MIRRORED)


def raw(text):
    return text.encode() if isinstance(text, str) else bytes(text)


def counted(data, size=1):
    return len(raw(data)).to_bytes(size, "big") + raw(data)


def loop(*parts, flags=0xF):
    data = b"".join(parts)
    return struct.pack(">H", flags << 12 | len(data)) + data


def descriptor(tag, *parts):
    return bytes([tag]) + counted(b"".join(map(raw, parts)))


def chunks(data, size):
    return [data[at:at + size] for at in range(0, len(data), size)]


def section(table, extension, body, version=0, number=0, last=0, fragment=3):
    data = struct.pack(">BHHBBB", table, 0xB000 | len(body) + 9, extension,
                       fragment << 6 | version % 32 << 1 | 1, number, last) + body
    return data + crc(data)


def pat(programs=None, stream_id=7, version=0):
    entries = (programs or {1: PMT_PID}).items()
    return section(0x00, stream_id, b"".join(struct.pack(">HH", program, 0xE000 | pid)
                                             for program, pid in entries), version)


def component(type, pid, tag=None, *descriptors):
    tagged = b"" if tag is None else descriptor(0x52, [tag])
    return struct.pack(">BH", type, 0xE000 | pid) + loop(tagged, *descriptors)


AIT_STREAM = component(0x05, AIT_PID, None, descriptor(0xFD, b"\x00\xa3"))
CAROUSEL_STREAM = component(0x0B, CAROUSEL_PID, CAROUSEL_TAG)
EVENT_STREAM = component(0x0C, EVENT_PID, EVENT_TAG)
NCL_STREAM = component(0x05, NCL_PID, NCL_TAG)
METADATA_STREAM = component(0x16, METADATA_PID, METADATA_TAG)


def pmt(*components, program=1, version=0, descriptors=b""):
    return section(0x02, program, struct.pack(">H", 0xE000 | PCR_PID) + loop(descriptors)
                   + b"".join(components), version)


def nit(name, *descriptors, stream_id=7):
    return section(0x40, 1, loop(descriptor(0x40, name))
                   + loop(struct.pack(">HH", stream_id, 1), loop(*descriptors)))


def sdt(services, stream_id=7):
    """`services` gives the descriptors of each, by its id."""
    return section(0x42, stream_id, b"\0\1\xff" + b"".join(
        struct.pack(">HB", id, 0xFC) + loop(descriptors, flags=8)
        for id, descriptors in services.items()))


def named(name, provider=""):
    return descriptor(0x48, [1], counted(provider), counted(name))


def moment(text):
    time = datetime.fromisoformat(text)
    days = (time.date() - date(1858, 11, 17)).days
    return struct.pack(">H", days & 0xFFFF) + bytes.fromhex(f"{time:%H%M%S}")


def programme(id, start, duration, name, *descriptors, text=""):
    return (struct.pack(">H", id) + moment(start) + bytes.fromhex(duration.replace(":", ""))
            + loop(descriptor(0x4D, "por", counted(name), counted(text)), *descriptors, flags=8))


def eit(*programmes, table=0x50, number=0, service=1, version=0):
    return section(table, service, struct.pack(">HHBB", 7, 1, number, table)
                   + b"".join(programmes), version, number, max(number, 1))


def tot(time, *descriptors):
    body = moment(time) + loop(*descriptors)
    data = struct.pack(">BH", 0x73, 0x7000 | len(body) + 4) + body
    return data + crc(data)


def application(control=AUTOSTART, entry="main.ncl", base="/", id=1, tag=CAROUSEL_TAG, name="app"):
    return struct.pack(">IHB", 10, id, control) + loop(
        descriptor(0x02, [0, 1, 0, 0x7F, tag]), descriptor(0x00, [5, 0, 1, 1, 0, 0, 0xFF, 1, 0]),
        descriptor(0x01, "por", counted(name)), descriptor(0x06),
        descriptor(0x07, counted(base), counted(""), entry))


def ait(*applications, version=0, type=9):
    return section(0x74, type, loop() + loop(*applications), version)


def event(data, id=1, npt=0):
    return descriptor(0x1A, struct.pack(">HQ", id, round(npt * 90000)), data)


def part(tag, payload, sequence=0, more=False, fcs=0, **options):
    return event(counted(bytes([tag, sequence << 1 | more]) + raw(payload) + bytes([fcs])),
                 **options)


def command(tag, text, first=0, **options):
    """The descriptors of one command."""
    pieces = chunks(raw(text), 241)
    return [part(tag, piece, first + place, place < len(pieces) - 1, **options)
            for place, piece in enumerate(pieces)]


def events(*descriptors, extension=1, **options):
    return section(0x3D, extension, b"".join(descriptors), **options)


def time_base(content_id, stc, npt, rate=1):
    return descriptor(0x17, [content_id], round(stc * 90000).to_bytes(5, "big"),
                      struct.pack(">QhH", round(npt * 90000), rate, 1))


def structure(type, id, data, version=0, table=0x90):
    pieces = chunks(raw(data), 4000) or [b""]
    return [section(table, type << 8 | id, bytes([type, id]) + piece, version, place,
                    len(pieces) - 1) for place, piece in enumerate(pieces)]


def metadata_sections(id, xml, size=100):
    pieces = chunks(raw(xml), size)
    last = len(pieces) - 1
    return [section(0x06, 0xFF, bytes([id]) + piece, 0, place, last,
                    (place == 0) << 1 | (place == last)) for place, piece in enumerate(pieces)]


class Carousel:
    """Each object has a module to itself, and the module's id is also its key.

    A folder is a dictionary, or a list of pairs. In it, a number binds that existing object.
    """

    def __init__(self, files, id=1, version=0, compress=False, event_names=None, block_size=4066):
        self.id, self.block_size, self.download_id = id, block_size, id
        self.modules, self.ids = {}, {}
        self._add(files, "")
        if event_names:
            names = b"".join(counted(name + "\0") for name in event_names.values())
            self.modules[1] += self._message(
                0, "ste", b"\0" + bytes([len(event_names)])
                + b"".join(struct.pack(">H", id) for id in event_names),
                bytes(12) + struct.pack(">H", len(event_names)) + names)
        if compress:
            self.modules = {id: zlib.compress(data) for id, data in self.modules.items()}
        self.versions = dict.fromkeys(self.modules, version)

    def reference(self, path):
        return f"{self.id}.{self.ids[path]}.{self.ids[path]}"

    def _ior(self, id, kind):
        location = b"ISOP" + counted(struct.pack(">IHH", self.id, id, 0x100) + self._key(id))
        return counted(kind + "\0", 4) + b"\0\0\0\1ISO\6" + counted(b"\0\1" + location, 4)

    @staticmethod
    def _key(id):
        return counted(struct.pack(">H", id))

    def _message(self, id, kind, body, info=b""):
        return b"BIOP\1\0\0\0" + counted(self._key(id) + counted(kind + "\0", 4) + counted(info, 2)
                                         + b"\0" + counted(body, 4), 4)

    def _add(self, content, path):
        if isinstance(content, int):
            return content, "dir"
        id = self.ids[path] = len(self.modules) + 1
        self.modules[id] = None
        if isinstance(content, (dict, list)):
            kind = "dir" if id > 1 else "srg"
            body = struct.pack(">H", len(content))
            for name, inside in content.items() if isinstance(content, dict) else content:
                child, its_kind = self._add(inside, f"{path}/{name}".lstrip("/"))
                body += (b"\1" + counted(raw(name) + b"\0") + counted(its_kind + "\0") + b"\1"
                         + self._ior(child, its_kind) + b"\0\0")
        else:
            kind, body = "fil", counted(content, 4)
        self.modules[id] = self._message(id, kind, body)
        return id, kind

    @staticmethod
    def _download(table, extension, message, transaction, body, number=0):
        head = struct.pack(">BBHIBB", 0x11, 3, message, transaction, 0xFF, 0)
        return section(table, extension, head + counted(body, 2), 0, number % 256, 255)

    def dsi(self):
        return self._download(0x3B, 0, 0x1006, 0x80000000, b"\xff" * 20 + b"\0\0"
                              + counted(self._ior(1, "srg") + bytes(4), 2))

    def dii(self, ids=None):
        ids = ids or list(self.modules)
        body = struct.pack(">IH12xH", self.download_id, self.block_size, len(ids)) + b"".join(
            struct.pack(">HIBx", id, len(self.modules[id]), self.versions[id]) for id in ids)
        return self._download(0x3B, ids[0] * 2, 0x1002, 0x80000000 | ids[0] * 2, body + b"\0\0")

    def blocks(self, ids=None):
        return [self._download(0x3C, id, 0x1003, self.download_id,
                               struct.pack(">HBBH", id, self.versions[id], 0xFF, number) + block,
                               number)
                for id in ids or self.modules
                for number, block in enumerate(chunks(self.modules[id], self.block_size))]

    def cycle(self):
        return [self.dsi(), *map(self.dii, chunks(list(self.modules), 400)), *self.blocks()]


class Stream:
    """Gathers packets. `time` is the reading of its clock in seconds."""

    def __init__(self):
        self.packets, self.time, self._counters = [], 0, Counter()

    def __bytes__(self):
        return b"".join(self.packets)

    def payload(self, pid, data, starts=True):
        for piece in chunks(data, 184):
            head = struct.pack(">BHB", 0x47, starts << 14 | pid, 0x10 | self._counters[pid] % 16)
            self.packets.append(head + piece.ljust(184, b"\xff"))
            self._counters[pid] += 1
            starts = False
        return self

    def send(self, pid, *sections):
        for one in sections:
            self.payload(pid, b"\0" + one)
        return self

    def service(self, *components):
        return self.send(0, pat()).send(PMT_PID, pmt(*components)).wait(0)

    def wait(self, seconds):
        """Lets time pass, with a PCR at its start and every 40 ms."""
        for step in range(round(seconds / 0.04) + 1):
            self.time += 0.04 if step else 0
            base = round(self.time * 90000) % 2 ** 33
            self.packets.append((struct.pack(">BHBBB", 0x47, PCR_PID, 0x20, 183, 0x10)
                                 + (base << 15).to_bytes(6, "big")).ljust(188, b"\xff"))
        return self
