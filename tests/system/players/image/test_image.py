"""The image player, on pixels."""
import gzip
import io
import os
import random
import socket
import struct
import zlib
from pathlib import Path

import pytest
from PIL import Image, ImageOps

from support.display_servers import eventually
from support.markup import svg
from support.peer import WORK_PATIENCE, run_until
from support.player import BOX, UNAVAILABLE, ffmpeg, near, player_on_screen, refused
from support.screen import (ALL, BLACK, BLUE, GREEN, RED, SECOND, WHITE, argb, assert_same, block,
                            solid)

YELLOW = (255, 255, 0)


@pytest.fixture
def player():
    with player_on_screen("image") as player:
        yield player


def quadrants(size=BOX[2:]):
    image = Image.new("RGB", (2, 2))
    image.putdata([RED, GREEN, BLUE, YELLOW])
    return image.resize(size, Image.NEAREST)


def corners(image, box=BOX):
    return [image.getpixel((box[2] * x // 4, box[3] * y // 4)) for y in (1, 3) for x in (1, 3)]


def encode(image, format, **options):
    data = io.BytesIO()
    image.save(data, format, **options)
    return data.getvalue()


@pytest.fixture
def file(tmp_path):
    def write(data, name=None):
        path = tmp_path / (name or f"{len(list(tmp_path.iterdir()))}.wrong")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data)
        return path
    return write


def test_every_format_is_known_by_its_content(player, file):
    for format, mode, options in [
            ("PNG", "RGB", {}), ("PNG", "RGBA", {}), ("PNG", "P", {}), ("PNG", "L", {}),
            ("PNG", "1", {}), ("PNG", "LA", {}), ("JPEG", "RGB", {}), ("JPEG", "L", {}),
            ("JPEG", "CMYK", {}), ("JPEG", "RGB", {"progressive": True}), ("BMP", "RGB", {}),
            ("BMP", "P", {}), ("GIF", "P", {"interlace": True}),
            ("GIF", "P", {"interlace": False})]:
        image = quadrants().convert(mode)
        player.prepare(file(encode(image, format, **options)))
        if format == "JPEG":
            assert all(map(near, corners(player.screen.shot()), corners(image.convert("RGB"))))
        else:
            assert_same(player.screen.shot(), image.convert("RGB"))


def test_alpha_is_blended(player, file):
    player.screen.commit({99: block(BOX, BLUE, z=-1)})
    player.prepare(file(encode(solid((255, 0, 0, 128)), "PNG")))
    player.screen.expect((BOX, (128, 0, 127)), tolerance=1)


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize("clear_row", [0, 119])
def test_every_row_of_a_png_is_in_place_and_has_its_alpha(player, file, tmp_path, interlaced,
                                                          clear_row):
    noise = Image.frombytes("RGB", (160, 120), random.Random(0).randbytes(160 * 120 * 3))
    source = noise.convert("RGBA")
    source.paste((255, 255, 255, 0), (0, clear_row, 160, clear_row + 1))
    path = ffmpeg(tmp_path / "rows.png", "-i", file(encode(source, "PNG")),
                  *["-flags", "+ildct"] * interlaced)
    assert bool(Image.open(path).info.get("interlace")) == interlaced
    player.screen.commit({99: block(ALL, BLUE, z=-1)})
    player.prepare(path, ALL)
    noise.paste(BLUE, (0, clear_row, 160, clear_row + 1))
    assert_same(player.screen.shot(), noise)


def test_exif_orientation(player, file):
    for orientation in range(1, 9):
        exif = Image.Exif()
        exif[0x0112] = orientation
        path = file(encode(quadrants((96, 48)), "JPEG", exif=exif))
        upright = ImageOps.exif_transpose(Image.open(path))
        shown = player.prepare(path, fit="hidden")
        player.screen.expect(((0, 0, *upright.size), upright), tolerance=2)
        shown.release()


@pytest.mark.parametrize("format", ["PNG", "JPEG", "SVG"])
def test_fit_comes_out_the_same_whatever_the_player_scaled(player, file, format):
    def content(width, height):
        if format != "SVG":
            return encode(quadrants((width, height)), format)
        return svg("".join(f'<rect x="{x * 50}%" y="{y * 50}%" width="50%" height="50%" '
                           f'fill="rgb{quadrants((2, 2)).getpixel((x, y))}"/>'
                           for x in (0, 1) for y in (0, 1)), f'width="{width}" height="{height}"')
    for natural, fit, size in [
            ((400, 200), "fill", (80, 60)), ((400, 200), "meet", (80, 40)),
            ((400, 200), "meetBest", (80, 40)), ((400, 200), "slice", (120, 60)),
            ((128, 96), "hidden", (128, 96)), ((64, 32), "meet", (80, 40)),
            ((64, 32), "meetBest", (64, 32)), ((64, 32), "slice", (120, 60))]:
        shown = player.prepare(file(content(*natural)), (0, 0, 80, 60), fit=fit)
        expected = player.screen.picture(((0, 0, 80, 60), quadrants(size).crop((0, 0, 80, 60))))
        shot = player.screen.shot()
        for point in [(x, y) for x in (4, 25, 50, 76, 84) for y in (4, 10, 37, 56, 64)]:
            assert near(shot.getpixel(point), expected.getpixel(point), 12), (natural, fit, point)
        shown.release()


def test_a_large_picture_shown_small_is_smooth_and_light_and_regains_its_detail(player, file):
    stripes = Image.frombytes("L", (2000, 1500), b"\0\xff" * 1_500_000)
    shown = player.prepare(file(encode(stripes, "PNG")), (0, 0, 100, 75))
    player.screen.expect(((0, 0, 100, 75), (128, 128, 128)), tolerance=1)
    assert sum(player.frame_sizes()) < 2 * 100 * 75
    shown.set(fit="hidden")
    player.screen.commit({shown.number: {"fit": "hidden"}})
    assert_same(player.screen.shot().crop((0, 0, 100, 75)),
                stripes.crop((0, 0, 100, 75)).convert("RGB"))


def test_reduction_is_the_mean_of_the_area(player, file):
    noise = Image.frombytes("RGB", (96, 72), random.Random(2).randbytes(96 * 72 * 3))
    player.prepare(file(encode(noise, "PNG")), (0, 0, 64, 27))
    expected = noise.resize((192, 216), Image.NEAREST).reduce((3, 8))
    player.screen.expect(((0, 0, 64, 27), expected), tolerance=1)


@pytest.mark.parametrize("format", ["PNG", "JPEG", "GIF"])
def test_chroma_key(player, file, format):
    player.screen.commit({99: block(BOX, WHITE, z=-1)})
    shown = player.prepare(file(encode(quadrants((640, 480)), format)), rgbChromaKey=argb(GREEN))
    assert all(map(near, corners(player.screen.shot()), [RED, WHITE, BLUE, YELLOW]))
    shown.set(rgbChromaKey=0)
    assert all(map(near, corners(player.screen.shot()), [RED, GREEN, BLUE, YELLOW]))


def test_svg_is_sharp_at_each_size(player, file):
    drawing = svg('<rect width="1" height="3" fill="red"/>', 'viewBox="0 0 4 3"')
    for data in drawing, b"\xef\xbb\xbf" + drawing, gzip.compress(drawing):
        shown = player.prepare(file(data), (0, 0, 40, 30))
        player.screen.expect(((0, 0, 10, 30), RED))
        shown.resize(BOX)
        player.screen.expect(((0, 0, 40, 120), RED))
        shown.release()


def test_svg_reaches_only_its_own_folder(player, file, tmp_path):
    red = encode(solid(RED, (16, 12)), "PNG")
    outside = file(red, "outside.png")
    inside = file(red, "app/inside.png")
    (tmp_path / "app/link.png").symlink_to(outside)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        for reference, color in [
                ("inside.png", RED), ("../outside.png", BLACK), (outside.as_uri(), BLACK),
                ("link.png", BLACK), ("http://%s:%d/a.png" % server.getsockname(), BLACK)]:
            drawing = svg(f'<image xlink:href="{reference}" width="16" height="12"/>')
            shown = player.prepare(file(drawing, "app/drawing.svg"))
            assert player.screen.shot().getpixel((80, 60)) == color, reference
            shown.release()
        with pytest.raises(BlockingIOError):
            server.accept()
    drawing = file(svg(f'<image xlink:href="{inside.as_uri()}" width="16" height="12"/>'),
                   "app/download.svg")
    with drawing.open() as download:
        player.prepare(drawing, options={"content": 0}, fds=[download.fileno()])
    player.screen.expect()


def seconds_used_by_children(player):
    """Of the processor, once one has been reaped."""
    fields = Path(f"/proc/{player.process.pid}/stat").read_text().rpartition(")")[2].split()
    ticks = int(fields[13]) + int(fields[14])
    assert ticks
    return ticks / os.sysconf("SC_CLK_TCK")


def test_an_endless_svg_is_cut_off_and_delays_no_other_object(player, file):
    endless = svg('<filter id="f">' + '<feTurbulence baseFrequency=".1" numOctaves="9"/>' * 5000
                  + '</filter><rect width="16" height="12" filter="url(#f)"/>')
    answer = player.send_prepare(file(endless), (0, 0, 1000, 1000))
    player.prepare(file(encode(solid(RED), "PNG")))
    player.screen.expect((BOX, RED))
    player.take_signals("Failed")
    assert answer == []
    assert run_until(lambda: answer, WORK_PATIENCE) == [UNAVAILABLE]
    assert eventually(lambda: seconds_used_by_children(player)) < 5, "the limit is 4 s"


def animation(colors, milliseconds, **options):
    frames = [solid(color) for color in colors]
    return encode(frames[0], "GIF", save_all=True, append_images=frames[1:],
                  duration=milliseconds, **options)


def test_gif_starts_at_an_offset_and_follows_its_loop_count(player, file):
    for options, times in [({}, {0: RED, 150: GREEN, 250: BLUE, 350: BLUE, 50: RED}),
                           ({"loop": 1}, {350: RED, 450: GREEN, 650: BLUE}),
                           ({"loop": 0}, {3050: RED})]:
        shown = player.prepare(file(animation([RED, GREEN, BLUE], 100_000, **options)))
        for seconds, color in times.items():
            shown.start(seconds * SECOND)
            player.screen.expect((BOX, color))
            shown.act("Stop")


def test_gif_runs_only_while_it_plays(player, file):
    data = file(animation([(16 * step, 0, 0) for step in range(1, 16)], 20, loop=0))
    shown = player.prepare(data, (0, 0, 80, 120))
    player.prepare(data, (80, 0, 80, 120)).start()

    def colors_while_the_other_runs():
        ours, others = set(), set()

        def note(shot):
            ours.add(shot.getpixel((40, 60)))
            others.add(shot.getpixel((120, 60)))
            return len(others) > 5
        player.wait_for_picture(note)
        return ours
    assert colors_while_the_other_runs() == {(16, 0, 0)}
    shown.start()
    for action, moves in ("Pause", False), ("Resume", True), ("Stop", False):
        shown.act(action)
        assert (len(colors_while_the_other_runs()) > 1) == moves


def test_gif_disposal(player, file):
    def frame(x, index, disposal):
        """One pixel, for 100 s: the codes are clear, the index and end, of three bits each."""
        return (struct.pack("<3BBHBB", 0x21, 0xf9, 4, disposal << 2, 10000, 0, 0)
                + struct.pack("<B4HB", 0x2c, x, 0, 1, 1, 0)
                + struct.pack("<BBHB", 2, 2, 4 | index << 3 | 5 << 6, 0))
    keep, background, previous = 1, 2, 3
    data = (b"GIF89a" + struct.pack("<2H3B", 2, 1, 0x81, 0, 0) + bytes(RED + GREEN + BLUE + WHITE)
            + frame(0, 0, keep) + frame(0, 1, previous) + frame(1, 2, background)
            + frame(0, 3, keep) + frame(900, 1, previous) + frame(0, 2, keep) + b";")
    shown = player.prepare(file(data), fit="hidden")
    for step, pixels in enumerate([(RED, BLACK), (GREEN, BLACK), (RED, BLUE), (WHITE, BLACK),
                                   (WHITE, BLACK), (BLUE, BLACK)]):
        shown.start(step * 100 * SECOND)
        player.screen.expect(((0, 0, 1, 1), pixels[0]), ((1, 0, 1, 1), pixels[1]))


def test_enormous_dimensions_are_refused(player, file):
    def patched(format, marker, skip, values):
        data = bytearray(encode(solid(RED), format))
        at = data.index(marker) + skip
        data[at:at + len(values)] = values
        return data
    png = patched("PNG", b"IHDR", 4, struct.pack(">II", 30000, 30000))
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    for data in (png, patched("JPEG", b"\xff\xc0", 5, struct.pack(">HH", 30000, 30000)),
                 patched("GIF", b"GIF8", 6, struct.pack("<HH", 30000, 30000)),
                 patched("BMP", b"BM", 18, struct.pack("<ii", 30000, 30000))):
        with refused(UNAVAILABLE, "30000x30000 is too large"):
            player.prepare(file(data))
    player.prepare(file(svg('<rect width="100%" height="100%" fill="red"/>',
                            'width="1e6" height="1e6"')))
    player.screen.expect((BOX, RED))


@pytest.mark.parametrize("format", ["PNG", "JPEG", "GIF", "BMP"])
def test_damaged_files_are_refused_or_shown_but_do_no_harm(player, file, format):
    generator = random.Random(3)
    noise = Image.frombytes("RGB", (32, 32), generator.randbytes(32 * 32 * 3))
    whole = encode(noise, format)
    with refused(UNAVAILABLE, f"bad {format}"):
        player.prepare(file(whole[:len(whole) * 2 // 3]))
    answers = []
    for _ in range(10 if format == "BMP" else 60):
        data = bytearray(whole)
        for _ in range(3):
            place = generator.randrange(4, generator.choice([200, len(data)]))
            data[place] ^= 1 << generator.randrange(8)
        answers.append(player.send_prepare(file(data)))
    run_until(lambda: all(answers))
    assert all(answer in ([UNAVAILABLE], [({"visual": True},)]) for answer in answers)


def test_a_png_loads_no_large_library(player, file):
    player.prepare(file(encode(solid(RED), "PNG")))
    with open(f"/proc/{player.process.pid}/maps") as maps:
        mapped = maps.read()
    assert "libpng" in mapped
    assert not [name for name in ("rsvg", "pixbuf", "cairo", "libgio") if name in mapped]
