"""The video player's pictures and timing."""
import contextlib
import os
import platform
import re
import signal
import socket

import pytest
from PIL import Image

from support.peer import PATIENCE, run_until
from support.player import BOX, UNAVAILABLE, Player, ffmpeg, near, player_on_screen, refused
from support.screen import BLACK, BLUE, GREEN, RED, SECOND, WHITE, argb, block, now

RATE = 25
FRAME = SECOND // RATE
BITS = 8
X86 = platform.machine() == "x86_64"  # elsewhere, libyuv's blue is left approximate
ORANGE = (224, 112, 16)
TONE = ("-f", "lavfi", "-i", "sine=440:r=44100")
# A decoder that is late skips B-frames without a word, so they would not be counted.
NO_B_FRAMES = ("-bf", 0)
CODECS = {
    "mp4": ("libx264", "aac"), "mov": ("libx264", "aac"), "avi": ("mpeg4", "libmp3lame"),
    "mpg": ("mpeg2video", "mp2"), "ts": ("libx264", "aac"), "webm": ("libvpx", "libvorbis"),
    "flv": ("flv", "libmp3lame"),
}


@pytest.fixture
def player():
    with player_on_screen("video") as player:
        yield player


@pytest.fixture(scope="module")
def counter(tmp_path_factory):
    """Gives a film with sound, whose bars are each frame's number in binary."""
    folder = tmp_path_factory.mktemp("counter")
    bars = f"color=s=128x48:r={RATE},geq=lum='16+219*mod(floor(N/2^floor(X/16)),2)':cb=128:cr=128"

    def film(container="mp4", seconds=5):
        path = folder / f"{seconds}.{container}"
        video, audio = CODECS[container]
        return path if path.exists() else ffmpeg(
            path, "-f", "lavfi", "-i", bars, *TONE, "-t", seconds, "-c:v", video, "-c:a", audio,
            "-g", 15)
    return film


def frame_number(player):
    shot = player.screen.shot()
    return sum((shot.getpixel((10 + 20 * bit, 60))[1] > 127) << bit for bit in range(BITS))


@contextlib.contextmanager
def playing_from(player, position, tolerance=3 * FRAME):
    """The first report after the block is of that position, and what can have been played since."""
    before = now()
    yield
    _, reported, moment, advancing = player.wait_for("Position")
    assert advancing and -tolerance <= reported - position <= tolerance + moment - before


def film_of(path, color, *options, size="64x48", seconds=0.4):
    return ffmpeg(path, "-f", "lavfi", "-i",
                  "color=0x%02x%02x%02x" % color + f":s={size}:d={seconds},format=rgb24", *options)


@pytest.mark.parametrize("container", CODECS)
def test_each_container_is_described_and_played_from_an_offset(player, counter, container):
    described = {"visual": True, "duration": pytest.approx(5 * SECOND, abs=0.2 * SECOND),
                 "frame-rate": RATE, "sample-rate": 44100}
    assert player.probe(counter(container)) == described
    film = player.prepare(counter(container), options={"offset": 102 * FRAME + FRAME // 2})
    assert film.content == described
    assert frame_number(player) == pytest.approx(102, abs=0 if container in ("mp4", "mov") else 1)
    with playing_from(player, 118 * FRAME):
        film.start(118 * FRAME)
    player.wait_for("Ended")
    assert frame_number(player) > 110
    film.release()
    player.prepare(counter(container))
    assert frame_number(player) == 0


@pytest.mark.parametrize("name, options", [
    ("a.wav", ()), ("a.mp3", ()), ("headless.mp3", ("-write_xing", 0)), ("a.m4a", ()),
    ("cover.mp3", None), ("cover.m4a", None)])
def test_sound_alone_has_no_surface(tmp_path, name, options):
    if options is None:
        Image.new("RGB", (16, 16), RED).save(tmp_path / "cover.png")
        options = ("-i", tmp_path / "cover.png", "-map", 0, "-map", 1, "-c:v", "copy",
                   "-disposition:v", "attached_pic")
    path = ffmpeg(tmp_path / name, "-f", "lavfi", "-i", "sine=440:r=32000:d=2", *options)
    described = {"visual": False, "duration": pytest.approx(2 * SECOND, abs=0.1 * SECOND),
                 "sample-rate": 32000}
    with Player("video") as player:
        assert player.probe(path) == described
        sound = player.prepare(path)
        assert sound.content == described
        with playing_from(player, 1_800_000, 100_000):
            sound.start(1_800_000)
        player.wait_for("Ended")


def test_pause_resume_stop_and_restart(player, counter):
    film = player.prepare(counter(seconds=PATIENCE + 5))
    assert frame_number(player) == 0
    before = now()
    film.start()
    _, position, moment, advancing = player.take_signals("Position")[0]
    assert advancing and before <= moment and position <= moment - before

    origins = {position: moment - position}

    def keeps_time(number, later, later_moment, advancing):
        """Since any earlier report, because a starved decoder makes one fall behind."""
        origins[later] = later_moment - later
        return any(later - at > 10 * FRAME and abs(origins[later] - origin) <= 3 * FRAME
                   for at, origin in origins.items())
    later = player.wait_for("Position", keeps_time)[1]
    film.act("Pause")
    _, held, _, advancing = player.take_signals("Position")[-1]
    assert not advancing and held >= later
    assert frame_number(player) <= held // FRAME + 1
    with playing_from(player, held):
        film.act("Resume")
    for ending in "Stop", "Abort":
        film.act(ending)
        player.take_signals("Position")
        with playing_from(player, 5 * FRAME):
            film.start(5 * FRAME)
    assert player.take_signals("Ended") == []


def test_it_ends_once_keeps_its_last_frame_and_can_start_again(player, counter):
    film = player.prepare(counter())
    for offset in 124 * FRAME, 3600 * SECOND, 124 * FRAME:
        film.start(offset)
        assert player.wait_for("Ended") == (film.number,)
        assert frame_number(player) == 124
    film.resize(BOX[:2] + (159, 119))
    assert frame_number(player) == 124 and player.take_signals("Ended") == []
    before = now()
    film.start()
    film.act("Pause")
    longest = now() - before
    assert frame_number(player) <= longest // FRAME + 1


def test_it_says_where_it_stands_before_it_ends(player, counter):
    """That is where a restarted player looks for the last frame."""
    film = player.prepare(counter()).start(120 * FRAME)
    player.wait_for("Position", lambda _, position, moment, advancing:
                    not advancing and position >= 124 * FRAME)
    assert player.wait_for("Ended") == (film.number,)


def test_colours_are_right_for_each_matrix_range_and_format(player, tmp_path):
    for number, (matrix, range, format) in enumerate([
            ("bt601", "tv", "yuv420p"), ("bt709", "tv", "yuv420p"), ("bt2020", "tv", "yuv420p"),
            ("bt601", "pc", "yuv420p"), ("bt709", "pc", "yuv420p"), ("bt709", "tv", "yuv422p"),
            ("bt709", "tv", "yuv444p"), ("bt709", "tv", "yuv420p10")]):
        space = {"bt601": "smpte170m", "bt2020": "bt2020nc"}.get(matrix, matrix)
        path = film_of(tmp_path / f"{number}.mp4", ORANGE, "-vf",
                       f"scale=out_color_matrix={matrix}:out_range={range},format={format}",
                       "-colorspace", space, "-color_range", range, "-color_primaries", "bt709",
                       "-color_trc", "bt709")
        for box in BOX, (0, 0, 21, 15):
            film = player.prepare(path, box)
            player.screen.expect((box, ORANGE), tolerance=5 if X86 else 8)
            film.release()


def test_rgb_and_alpha(player, tmp_path):
    player.screen.commit({99: block(BOX, BLUE, z=-1)})
    player.prepare(film_of(tmp_path / "alpha.mov", RED, "-vf",
                           "format=rgba,colorchannelmixer=aa=0.5", "-c:v", "qtrle"))
    player.screen.expect((BOX, (128, 0, 127)), tolerance=2)
    player.prepare(film_of(tmp_path / "rgb.mov", ORANGE, "-c:v", "qtrle"))
    player.screen.expect((BOX, ORANGE), tolerance=2)


def test_pixel_aspect_ratio_rotation_and_interlacing(player, tmp_path):
    plain = film_of(tmp_path / "plain.mp4", RED)
    for path, fit, size in [
            (film_of(tmp_path / "wide.mp4", RED, "-vf", "setsar=2"), "meet", (160, 60)),
            (tmp_path / "wide.mp4", "hidden", (128, 48)),
            (ffmpeg(tmp_path / "turned.mp4", "-i", plain, "-c", "copy", "-metadata:s:v",
                    "rotate=90"), "hidden", (48, 64)),
            (film_of(tmp_path / "fields.mpg", RED, "-c:v", "mpeg2video", "-flags", "+ildct+ilme",
                     seconds=3),
             "hidden", (64, 48))]:
        film = player.prepare(path, fit=fit)
        player.screen.expect(((0, 0, *size), RED), tolerance=4)
        film.release()


def test_a_film_shown_small_has_small_frames_and_reuses_them(player, tmp_path):
    path = film_of(tmp_path / "large.mp4", RED, "-pix_fmt", "yuv420p", size="640x480", seconds=1)
    path = ffmpeg(tmp_path / "long.mp4", "-stream_loop", PATIENCE, "-i", path, "-c", "copy")
    player.prepare(path, (0, 0, 64, 48)).start()
    player.wait_for("Position", lambda _, position, *rest: position > SECOND // 2)
    assert set(player.frame_sizes()) == {64 * 48} and len(player.frame_sizes()) <= 6


def test_chroma_key(player, tmp_path):
    player.screen.commit({99: block(BOX, WHITE, z=-1)})
    path = film_of(tmp_path / "key.mp4", GREEN, "-vf", "drawbox=0:0:32:48:red:fill")
    film = player.prepare(path, rgbChromaKey=argb(GREEN))
    for behind in WHITE, GREEN:
        shot = player.screen.shot()
        assert near(shot.getpixel((40, 60)), RED) and near(shot.getpixel((120, 60)), behind)
        film.set(rgbChromaKey=0)


def test_every_frame_is_counted_as_shown_or_dropped(tmp_path):
    with player_on_screen("video", G_MESSAGES_DEBUG="roda-player-video") as player:
        player.prepare(film_of(tmp_path / "ten.mp4", RED, *NO_B_FRAMES)).start()
        player.wait_for("Ended")
        counts = re.search(r"(\d+) frames shown, (\d+) dropped", player.take_messages())
        assert int(counts[1]) + int(counts[2]) == 10


def test_a_frozen_compositor_costs_frames_but_no_memory_or_time(tmp_path):
    with player_on_screen("video", G_MESSAGES_DEBUG="roda-player-video") as player:
        film = player.prepare(film_of(tmp_path / "a.mp4", RED, *NO_B_FRAMES, seconds=1))
        player.screen.process.send_signal(signal.SIGSTOP)
        try:
            film.start()
            player.wait_for("Ended")
            assert len(player.frame_sizes()) <= 6
        finally:
            player.screen.process.send_signal(signal.SIGCONT)
        assert int(re.search(r"(\d+) dropped", player.take_messages())[1]) >= 20


def test_a_missing_audio_decoder_leaves_the_picture(player, tmp_path):
    path = film_of(tmp_path / "a.mkv", RED, *TONE, "-shortest", "-c:a", "pcm_s16le")
    path.write_bytes(path.read_bytes().replace(b"A_PCM/INT/LIT", b"A_NO/SUCH/ONE"))
    film = player.prepare(path).start()
    player.wait_for("Ended")
    assert "sample-rate" not in film.content and near(player.screen.shot().getpixel((9, 9)), RED)
    assert "is left out" in player.take_messages()


def test_enormous_dimensions_are_refused(player, tmp_path):
    path = film_of(tmp_path / "a.avi", RED, "-c:v", "huffyuv")
    path.write_bytes(path.read_bytes().replace(b"\x40\0\0\0\x30\0\0\0", b"\x30\x75\0\0" * 2))
    with refused(UNAVAILABLE, "30000x30000 is too large"):
        player.prepare(path)
    player.screen.expect((BOX, BLACK))


def test_a_file_that_shrinks_as_it_plays_ends_or_fails(player, tmp_path):
    path = film_of(tmp_path / "a.mov", RED, "-c:v", "rawvideo", "-pix_fmt", "uyvy422",
                   size="320x240", seconds=8)
    film = player.prepare(path)
    os.truncate(path, 1000)
    film.start(7 * SECOND)
    run_until(lambda: {"Ended", "Failed"} & dict(player.signals).keys())


def test_a_local_file_opens_nothing_else(player, counter, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        address = "%s:%d" % server.getsockname()
        for target in counter("ts").as_uri(), f"http://{address}/a.ts":
            for text in (
                    f"#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n{target}\n#EXT-X-ENDLIST\n",
                    '<?xml version="1.0"?><MPD xmlns="urn:mpeg:dash:schema:mpd:2011" '
                    'mediaPresentationDuration="PT3S"><Period><AdaptationSet mimeType="video/mp2t">'
                    f'<Representation id="1" bandwidth="1"><BaseURL>{target}</BaseURL>'
                    "</Representation></AdaptationSet></Period></MPD>",
                    "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=a\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"
                    f"a=control:rtsp://{address}/a\r\nm=video 0 RTP/AVP 33\r\n",
                    f"{target}\n"):
                (tmp_path / "list.mp4").write_text(text)
                with refused(UNAVAILABLE):
                    player.prepare(tmp_path / "list.mp4")
        with pytest.raises(BlockingIOError):
            server.accept()
