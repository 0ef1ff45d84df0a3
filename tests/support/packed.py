"""Reads back what `roda pack` writes, with no code of the tuner's; and makes programmes for it."""
import bisect
import subprocess
import zlib
from typing import NamedTuple

from PIL import Image

from support.peer import PATIENCE

PACKET = 188
TICKS = 90000
NULL_PID = 0x1FFF
AIT, CAROUSEL, EVENTS = 0x05, 0x0B, 0x0C
MIRROR = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def programme(path, *colours, seconds=1, size=(64, 48), options=()):
    """H.264 at 25 frames a second that shows each colour or image for `seconds`, with a tone."""
    frames = round(seconds * 25)
    pictures = b"".join(
        (Image.new("RGB", size, each) if isinstance(each, str) else each).tobytes() * frames
        for each in colours)
    subprocess.run(
        ["ffmpeg", "-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24", "-r", "25",
         "-s", "{}x{}".format(*size), "-i", "-", "-f", "lavfi", "-i", "sine=r=48000", "-shortest",
         "-af", "volume=0.01", "-c:v", "libx264", "-preset", "ultrafast", "-pix_fmt", "yuv420p",
         "-g", "5", "-c:a", "mp2", "-b:a", "32k", *options, "-f", "mpegts", path],
        input=pictures, check=True, timeout=PATIENCE)
    return path


class Bytes:
    def __init__(self, data):
        self.data = data

    def __bool__(self):
        return bool(self.data)

    def take(self, size):
        assert size <= len(self.data), "a length runs past what holds it"
        taken, self.data = self.data[:size], self.data[size:]
        return taken

    def number(self, size):
        return int.from_bytes(self.take(size), "big")

    def counted(self, size, mask=-1):
        return Bytes(self.take(self.number(size) & mask))

    def descriptors(self):
        while self:
            yield self.number(1), self.counted(1)


def crc(data):
    """MPEG's is zlib's, with every bit in the other order and no last inversion."""
    return zlib.crc32(data.translate(MIRROR)) ^ 0xFFFFFFFF


def pid_of(packet):
    return int.from_bytes(packet[1:3], "big") & NULL_PID


def pcr_of(packet):
    if packet[3] & 0x20 and packet[4] >= 7 and packet[5] & 0x10:
        return int.from_bytes(packet[6:11], "big") >> 7


def payload_of(packet):
    return packet[5 + packet[4]:] if packet[3] & 0x20 else packet[4:]


def pts_of(packet):
    pes = payload_of(packet)
    if packet[1] & 0x40 and pes.startswith(b"\0\0\1"):
        bits = int.from_bytes(pes[9:14], "big")
        return (bits >> 33 & 7) << 30 | (bits >> 17 & 0x7FFF) << 15 | bits >> 1 & 0x7FFF


class Section(NamedTuple):
    time: float
    table: int
    extension: int
    version: int
    number: int
    last: int
    body: bytes


class Command(NamedTuple):
    tag: int
    text: str
    npt: float


class Stream:
    """Times are seconds from the first picture, or with none from the first PCR."""

    def __init__(self, path):
        data = path.read_bytes()
        assert len(data) % PACKET == 0
        self.packets = [data[at:at + PACKET] for at in range(0, len(data), PACKET)]
        assert {packet[0] for packet in self.packets} == {0x47}
        self.clock = [(place, pcr) for place, packet in enumerate(self.packets)
                      if (pcr := pcr_of(packet)) is not None]
        pictures = (pts_of(packet) for packet in self.packets
                    if payload_of(packet).startswith(b"\0\0\1\xe0"))
        self.origin = next(pictures, self.clock[0][1])

    def time_of(self, place):
        after = min(max(bisect.bisect(self.clock, (place, 0)), 1), len(self.clock) - 1)
        (first, earlier), (last, later) = self.clock[after - 1:after + 1]
        share = min(max((place - first) / (last - first), 0), 1)
        return (earlier + (later - earlier) * share - self.origin) / TICKS

    def on(self, pid):
        return [packet for packet in self.packets if pid_of(packet) == pid]

    def sections(self, pid):
        """Every one must be intact, and no packet missing. The PAT's may be a spliced input's."""
        found, data, counter = [], b"", None
        for place, packet in enumerate(self.packets):
            if pid_of(packet) != pid:
                continue
            assert counter is None or pid == 0 or packet[3] & 15 == (counter + 1) & 15
            counter = packet[3] & 15
            payload = payload_of(packet)
            data = payload[1 + payload[0]:] if packet[1] & 0x40 else data + payload
            size = 3 + (int.from_bytes(data[1:3], "big") & 0xFFF)
            if size <= len(data):
                assert crc(data[:size]) == 0 and size <= 4096
                found.append(Section(self.time_of(place), data[0], int.from_bytes(data[3:5], "big"),
                                     data[5] >> 1 & 31, data[6], data[7], data[8:size - 4]))
        return found

    def maps(self, service=None):
        """For each time that the PMT is sent, its streams as (type, PID, descriptors)."""
        pat = Bytes(self.sections(0)[0].body)
        entries = [(pat.number(2), pat.number(2) & NULL_PID) for _ in range(len(pat.data) // 4)]
        pid = next(pid for number, pid in entries if number and service in (None, number))
        for section in self.sections(pid):
            body, streams = Bytes(section.body[2:]), []
            body.counted(2, 0xFFF)
            while body:
                streams.append((body.number(1), body.number(2) & NULL_PID, {
                    tag: each.data for tag, each in body.counted(2, 0xFFF).descriptors()}))
            yield streams

    def of_type(self, wanted):
        (pid,) = (pid for type, pid, _ in next(self.maps()) if type == wanted)
        return self.sections(pid)

    def controls(self):
        """The AIT's control code at each change, as (time, version, code)."""
        changes = []
        for section in self.of_type(AIT):
            if not changes or changes[-1][1] != section.version:
                changes.append((section.time, section.version, section.body[10:11]))
        return changes

    def editions(self):
        """Each version of the carousel, as (when it was first whole, Edition)."""
        editions, groups, blocks = {}, {}, {}
        for section in self.of_type(CAROUSEL):
            head = Bytes(section.body[2:])
            message, id, _, body = head.number(2), head.number(4), head.take(2), head.counted(2)
            if message == 0x1006:
                body.take(22)
                version, gateway = id >> 16, reference(body.counted(2))
            elif message == 0x1002:
                groups.setdefault(id >> 16, {})[id & 0xFFFE] = body.data
            else:
                module, edition, _, number = (body.number(size) for size in (2, 1, 1, 2))
                blocks.setdefault((module, edition), {})[number] = body.data
            if message == 0x1003 and version not in editions:
                if edition := Edition.if_whole(groups[version].values(), blocks, gateway):
                    editions[version] = section.time, edition
        return list(editions.values())

    def batches(self):
        """Each table of commands, as (the times at which it was sent, its Commands)."""
        batches, commands, parts = {}, [], b""
        for section in self.of_type(EVENTS):
            commands = [] if section.number == 0 else commands
            for tag, body in Bytes(section.body).descriptors():
                if tag != 0x1A:
                    continue
                event, npt, private = body.number(2), body.number(8) % 2**33, body.counted(1).data
                assert (event, private[1] >> 1, private[-1]) == (1, len(parts) // 241, 0)
                parts += private[2:-1]
                if not private[1] & 1:
                    commands.append(Command(private[0], parts.decode(), npt / TICKS))
                    parts = b""
            if commands and section.number == section.last:
                key = section.extension, section.version, tuple(commands)
                batches.setdefault(key, []).append(section.time)
        return [(times, list(key[2])) for key, times in batches.items()]

    def time_bases(self):
        """At each change: (time, STC, {contentId: (NPT in seconds, whether it runs)})."""
        changes, version = [], None
        for section in self.of_type(EVENTS):
            if section.extension != 0x4000 or section.version == version:
                continue
            version, bases = section.version, {}
            for tag, body in Bytes(section.body).descriptors():
                id, stc, npt = body.number(1), body.number(5) % 2**33, body.number(8) % 2**33
                bases[id] = npt / TICKS, bool(body.number(2) / body.number(2))
                assert tag == 0x17 and not body
            changes.append((section.time, stc, bases))
        return changes


def reference(ior):
    """The module and key of an object."""
    ior.counted(4)
    assert ior.number(4) == 1 and ior.take(4) == b"ISO\x06"
    profile = Bytes(ior.counted(4).data[2:])
    assert profile.take(4) == b"ISOP"
    location = profile.counted(1)
    _, module, _ = location.number(4), location.number(2), location.take(2)
    return module, int.from_bytes(location.counted(1).data, "big")


class Edition:
    """`files` holds a folder as None, `modules` each one's (version, whether it is compressed)."""

    def __init__(self):
        self.objects, self.modules, self.files, self.references, self.events = {}, {}, {}, {}, []

    @classmethod
    def if_whole(cls, indications, blocks, gateway):
        wanted = []
        for body in map(Bytes, indications):
            _, block_size, _ = body.take(4), body.number(2), body.take(12)
            for _ in range(body.number(2)):
                id, size, version = body.number(2), body.number(4), body.number(1)
                compression = dict(Bytes(body.counted(1).data[20:]).counted(1).descriptors()).get(9)
                if len(blocks.get((id, version), ())) < -(-size // block_size):
                    return None
                wanted.append((id, version, size, compression))
        edition = cls()
        for id, version, size, compression in wanted:
            data = b"".join(block for _, block in sorted(blocks[id, version].items()))
            assert len(data) == size
            if compression:
                data = zlib.decompress(data)
                assert len(data) == int.from_bytes(compression.data[1:], "big")
            edition.modules[id] = version, bool(compression)
            edition._add_module(id, Bytes(data))
        edition._add_folder("", edition.objects[gateway][2])
        return edition

    def _add_module(self, id, data):
        size, count = len(data.data), 0
        while data:
            assert data.take(8) == b"BIOP\1\0\0\0"
            message, count = data.counted(4), count + 1
            key = int.from_bytes(message.counted(1).data, "big")
            kind, info, _ = message.counted(4).data, message.counted(2), message.take(1)
            self.objects[id, key] = kind, info, message.counted(4)
        assert count == 1 or size <= 65536

    def _add_folder(self, prefix, bindings):
        for _ in range(bindings.number(2)):
            _, name, kind, _ = (bindings.take(1), bindings.counted(1).data,
                                bindings.counted(1).data, bindings.take(1))
            path = prefix + name[:-1].decode(errors="surrogateescape")
            self.references[path] = reference(bindings)
            bindings.counted(2)
            own_kind, info, body = self.objects[self.references[path]]
            assert own_kind == kind
            if kind == b"ste\0":
                self.events.append((Bytes(info.data[14:]).counted(1).data, body.data[-2:]))
            elif kind == b"dir\0":
                self.files[path] = None
                self._add_folder(path + "/", body)
            else:
                self.files[path] = body.counted(4).data


def contents(folder):
    """As Edition.files has them."""
    return {str(path.relative_to(folder)): None if path.is_dir() else path.read_bytes()
            for path in folder.rglob("*")}
