"""The video player's sound, measured on its samples."""
import array
import cmath
import math
import time

import pytest

from support.peer import PATIENCE
from support.player import Player, ffmpeg
from support.screen import SECOND

RATE = 48000
BASS, MIDDLE, TREBLE = 40, 1000, 16000
AMPLITUDE = 0.25


@pytest.fixture(scope="module")
def chord(tmp_path_factory):
    """Half a second of the three tones, in mono."""
    tones = "+".join(f"{AMPLITUDE}*sin(2*PI*{pitch}*t)" for pitch in (BASS, MIDDLE, TREBLE))
    return ffmpeg(tmp_path_factory.mktemp("sound") / "chord.wav", "-f", "lavfi", "-i",
                  f"aevalsrc={tones}:s={RATE}:d=0.5")


@pytest.fixture
def recording(tmp_path):
    return tmp_path / "recording"


@pytest.fixture
def player(recording):
    sink = (f"audioconvert ! audio/x-raw,format=F32LE,channels=2,rate={RATE} ! "
            f"filesink location={recording} buffer-mode=unbuffered")
    with Player("video", RODA_AUDIO_SINK=sink) as player:
        yield player


def channels(recording):
    samples = array.array("f", recording.read_bytes())
    return samples[0::2], samples[1::2]


def gain(samples, pitch):
    last = samples[-RATE // 10:]
    total = sum(sample * cmath.exp(2j * math.pi * pitch * place / RATE)
                for place, sample in enumerate(last))
    return 2 * abs(total) / len(last) / AMPLITUDE


@pytest.mark.parametrize("levels, left, right", [
    ({}, (1, 1, 1), (1, 1, 1)),
    ({"soundLevel": 0.5}, (0.5, 0.5, 0.5), (0.5, 0.5, 0.5)),
    ({"soundLevel": 7.0}, (1, 1, 1), (1, 1, 1)),
    ({"balanceLevel": -1.0}, (1, 1, 1), (0, 0, 0)),
    ({"balanceLevel": 0.5}, (0.5, 0.5, 0.5), (1, 1, 1)),
    ({"bassLevel": 0.25}, (0.25, 1, 1), (0.25, 1, 1)),
    ({"trebleLevel": 0.25}, (1, 1, 0.25), (1, 1, 0.25))])
def test_levels(player, chord, recording, levels, left, right):
    player.prepare(chord, **levels).start()
    player.wait_for("Ended")
    for samples, gains in zip(channels(recording), (left, right)):
        assert len(samples) == RATE // 2
        assert [gain(samples, pitch) for pitch in (BASS, MIDDLE, TREBLE)] == pytest.approx(
            gains, abs=0.1)


def test_nothing_sounds_before_the_start_and_a_level_set_meanwhile_holds_for_every_sample(
        player, chord, recording):
    sound = player.prepare(chord)
    sound.set(soundLevel=0.0)
    assert recording.read_bytes() == b""
    sound.start()
    player.wait_for("Ended")
    left, right = channels(recording)
    assert len(left) == RATE // 2 and not any(left + right)


def test_an_offset_is_exact_to_the_sample(player, chord, recording):
    player.prepare(chord).start(123_000)
    player.wait_for("Ended")
    assert len(channels(recording)[0]) == RATE // 2 - RATE * 123 // 1000


@pytest.mark.parametrize("sink", [
    "", "filesink location=/nonexistent/device", "identity error-after=5 ! fakesink sync=true"],
    ids=["no sound card", "fails to open", "fails while playing"])
def test_it_plays_on_silently_in_real_time(chord, tmp_path, sink):
    (tmp_path / "alsa.conf").touch()
    with Player("video", RODA_AUDIO_SINK=sink, PULSE_SERVER=f"unix:{tmp_path}/no-server",
                ALSA_CONFIG_PATH=str(tmp_path / "alsa.conf")) as player:
        sound = player.prepare(chord)
        began = time.monotonic()
        sound.start()
        player.wait_for("Ended")
        assert time.monotonic() - began > 0.45
        # So short a sound may be over before a report is due.
        long = player.prepare(ffmpeg(tmp_path / "long.wav", "-stream_loop", 2 * PATIENCE,
                                     "-i", chord)).start()
        player.wait_for("Position", lambda number, position, *rest:
                        number == long.number and position > SECOND // 10)
        assert player.take_signals("Failed") == []


def test_a_wrong_sink_description_is_reported(chord):
    with Player("video", RODA_AUDIO_SINK="nosuchsink") as player:
        player.prepare(chord).start(400_000)
        player.wait_for("Ended")
        assert "RODA_AUDIO_SINK" in player.take_messages()
