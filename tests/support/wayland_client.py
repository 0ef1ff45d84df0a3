"""A small Wayland client that speaks the wire protocol itself, so it can also misbehave."""
import os
import socket
import struct

from support.peer import PATIENCE

ARGB, XRGB = 0, 1
DISPLAY = 1


def pack(value):
    if isinstance(value, str):
        text = value.encode() + b"\0"
        return struct.pack("I", len(text)) + text + bytes(-len(text) % 4)
    return struct.pack("I", value & 0xFFFFFFFF)


class Disconnected(Exception):
    pass


class Client:
    def __init__(self, connection):
        self.socket = connection
        self.socket.settimeout(PATIENCE)
        self.unread = b""
        self.last_id = DISPLAY
        self.handlers = {}
        self.files = []  # of its buffers
        self.globals = {}
        self.registry = self.create(DISPLAY, 1, handler=self._announce)
        self.roundtrip()
        self.compositor = self.bind("wl_compositor", 4)
        self.subcompositor = self.bind("wl_subcompositor", 1)
        self.shm = self.bind("wl_shm", 1)
        self.shell = self.bind("xdg_wm_base", 2)
        self.viewporter = self.bind("wp_viewporter", 1)

    def close(self):
        for each in self.socket, *self.files:
            each.close()

    def _announce(self, opcode, body):
        name, length = struct.unpack_from("II", body)
        self.globals[body[8:7 + length].decode()] = name

    def send(self, target, opcode, *arguments, fds=()):
        body = b"".join(map(pack, arguments))
        message = struct.pack("IHH", target, opcode, 8 + len(body)) + body
        socket.send_fds(self.socket, [message], fds)

    def new_id(self, handler):
        self.last_id += 1
        self.handlers[self.last_id] = handler
        return self.last_id

    def create(self, target, opcode, *arguments, handler=None, fds=()):
        """Send a request whose first argument is a new object, and return that."""
        self.send(target, opcode, self.new_id(handler), *arguments, fds=fds)
        return self.last_id

    def bind(self, interface, version, handler=None):
        self.send(self.registry, 0, self.globals[interface], interface, version,
                  self.new_id(handler))
        return self.last_id

    def read_until(self, condition):
        while not condition():
            data = self.socket.recv(65536)
            if not data:
                raise Disconnected
            self.unread += data
            while len(self.unread) >= 8:
                target, opcode, size = struct.unpack_from("IHH", self.unread)
                if len(self.unread) < size:
                    break
                body, self.unread = self.unread[8:size], self.unread[size:]
                if self.handlers.get(target):
                    self.handlers[target](opcode, body)

    def roundtrip(self):
        done = []
        self.create(DISPLAY, 0, handler=lambda *event: done.append(True))
        self.read_until(lambda: done)


class Buffer:
    """Holds a PIL image: one with alpha as premultiplied ARGB, any other as XRGB."""

    def __init__(self, client, image, stride=None):
        self.client = client
        self.released = False
        stride = stride or image.width * 4
        if image.mode == "RGBA":
            pixels = image.convert("RGBa").tobytes("raw", "BGRa")
        else:
            pixels = image.tobytes("raw", "BGRX")
        self.file = os.fdopen(os.memfd_create("buffer"), "wb", buffering=0)
        client.files.append(self.file)
        self.file.write(pixels[:stride * image.height])
        pool = client.create(client.shm, 0, stride * image.height, fds=[self.file.fileno()])
        self.id = client.create(pool, 0, 0, *image.size, stride,
                                ARGB if image.mode == "RGBA" else XRGB,
                                handler=lambda *event: setattr(self, "released", True))
        client.send(pool, 1)

    def destroy(self):
        self.client.send(self.id, 0)


class Surface:
    def __init__(self, client):
        self.client = client
        self.id = client.create(client.compositor, 0)
        self.frames = []  # when each callback was answered, in ms

    def commit(self):
        self.client.send(self.id, 6)

    def draw(self, image, damage=None, **options):
        buffer = Buffer(self.client, image, **options)
        self.client.send(self.id, 1, buffer.id, 0, 0)
        self.client.send(self.id, 9, *(damage or (0, 0, *image.size)))
        self.commit()
        return buffer

    def ask_for_frame(self):
        self.client.create(
            self.id, 3, handler=lambda opcode, body: self.frames.extend(struct.unpack("I", body)))
        self.commit()

    def wait_for_frame(self):
        count = len(self.frames)
        self.ask_for_frame()
        self.client.read_until(lambda: len(self.frames) > count)

    def set_opaque(self, *box):
        region = self.client.create(self.client.compositor, 1)
        self.client.send(region, 1, *box)
        self.client.send(self.id, 4, region)

    def set_transform(self, transform):
        self.client.send(self.id, 7, transform)

    def set_scale(self, scale):
        self.client.send(self.id, 8, scale)

    def set_viewport(self, source, size):
        viewport = self.client.create(self.client.viewporter, 1, self.id)
        self.client.send(viewport, 1, *(value * 256 for value in source))
        self.client.send(viewport, 2, *size)


class Subsurface(Surface):
    def __init__(self, parent, x, y):
        super().__init__(parent.client)
        self.role = self.client.create(self.client.subcompositor, 1, self.id, parent.id)
        self.client.send(self.role, 1, x, y)
        self.client.send(self.role, 5)  # desynchronised

    def destroy(self):
        self.client.send(self.role, 0)


class Toplevel(Surface):
    def __init__(self, client, title):
        super().__init__(client)
        self.sizes = []  # of each configure
        self.serial = None  # of the one that is yet to be acknowledged
        self.xdg = client.create(client.shell, 2, self.id, handler=self._configure)
        self.role = client.create(
            self.xdg, 1, handler=lambda _, body: self.sizes.append(struct.unpack_from("ii", body)))
        self.set_title(title)
        self.commit()
        client.read_until(lambda: self.serial)

    def _configure(self, opcode, body):
        self.serial, = struct.unpack("I", body)

    def set_title(self, title):
        self.client.send(self.role, 2, title)

    def set_geometry(self, *box):
        self.client.send(self.xdg, 3, *box)

    def draw(self, image, damage=None, **options):
        if self.serial:
            self.client.send(self.xdg, 4, self.serial)
            self.serial = None
        return super().draw(image, damage, **options)

    def destroy(self):
        for part in self.role, self.xdg, self.id:
            self.client.send(part, 0)
