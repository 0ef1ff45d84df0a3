"""`roda pack`: what it writes, as ffmpeg, GStreamer and a reader of the tests' own see it."""
import json
import os
import pty
import random
import re
import resource
import signal
import subprocess
import sys

import pytest
from pytest import approx

from support import packed
from support.packed import Command, Stream
from support.paths import SUPPORT
from support.peer import PATIENCE

VIDEO_PID, AUDIO_PID, PMT_PID = 0x100, 0x101, 0x1000
SET = 0x2D


@pytest.fixture(scope="module", name="av")
def av_fixture(tmp_path_factory):
    return packed.programme(tmp_path_factory.mktemp("av") / "av.ts", "red", "lime", seconds=3)


@pytest.fixture(name="app", autouse=True)
def app_fixture(roda):
    roda.image("app/media/a.png", "red")
    return roda.document('<port id="p" component="a"/><media id="a" src="media/a.png"/>',
                         name="app/main.ncl").parent


def without_progress(run):
    """On a busy machine, any run may be slow enough to show it."""
    run.stderr = re.sub(r"roda: note: (reading|packing) .*%\n", "", run.stderr)
    return run


def run_pack(roda, *options, script=None, **run):
    if script is not None:
        options += ("--script", roda.file("show.txt", script).name)
    return without_progress(roda.run("pack", "app", "-o", "out.ts", *options, **run))


def pack(roda, *options, script=None):
    length = [] if "--into" in options or "--duration" in options else ["--duration", "6"]
    assert run_pack(roda, *options, *length, script=script).stderr == ""
    return Stream(roda.folder / "out.ts")


def refusal(roda, *options, status=1, **more):
    """Which must leave an earlier output as it was, and nothing else behind."""
    roda.file("out.ts", "earlier")
    message = run_pack(roda, *options, status=status, **more).stderr
    assert (roda.folder / "out.ts").read_text() == "earlier"
    assert list(roda.folder.glob(".*")) == []
    return message


def remux(source, target, *options):
    subprocess.run(["ffmpeg", "-v", "error", "-i", source, "-c", "copy", *options, target],
                   check=True, timeout=PATIENCE)
    return target


def test_the_carousel_holds_the_folder_exactly(roda, app):
    noise = random.Random(7)
    roda.file("app/big.bin", noise.randbytes(1_100_000))  # more blocks than section numbers
    roda.file("app/a/b/c/ação, já.txt", "text " * 30000)
    roda.file("app/empty", "")
    roda.file("app/" + os.fsdecode(b"latin\xe7.txt"), "name")
    (app / "hollow").mkdir()
    for number in range(120):  # more modules than one DII lists
        roda.file(f"app/many/{number}", bytes([number]) * 40000)
    ((time, edition),) = pack(roda, "--duration", "1").editions()
    assert edition.files == packed.contents(app)
    assert edition.events == [(b"nclEditingCommand\0", b"\0\1")]
    assert len(edition.modules) > 100 and time < 0.5
    assert not edition.modules[edition.references["big.bin"][0]][1]
    assert edition.modules[edition.references["a/b/c/ação, já.txt"][0]][1]


def test_the_bare_command_loads_at_once_and_goes_round_for_half_a_minute(roda):
    run = run_pack(roda)
    assert run.stderr == "" and run.stdout.startswith("out.ts: 30.0 s, service 1 ")
    stream = Stream(roda.folder / "out.ts")
    assert stream.editions()[0][0] < 0.15
    for sections, longest in [(stream.sections(0), 0.1), (stream.of_type(packed.AIT), 0.25),
                              (stream.of_type(packed.CAROUSEL), 0.5)]:
        times = [0, *(section.time for section in sections), 30]
        assert max(b - a for a, b in zip(times, times[1:])) <= longest
    assert {b - a for (_, a), (_, b) in zip(stream.clock, stream.clock[1:])} == {1800}


def test_thousands_of_files_and_the_longest_names_survive_the_tuner(roda, app):
    for number in range(3000):
        roda.file(f"app/{number % 2}/{number}", str(number) * (number % 7))
    roda.file("app/" + "é" * 127, "long")
    roda.file("app/" + "deep/" * 31 + "file", "deep")
    (app / "hollow/inside").mkdir(parents=True)
    pack(roda, "--duration", "0.5")
    roda.run("unpack", "out.ts", "back")
    assert packed.contents(roda.folder / "back/carousel-1") == packed.contents(app)
    roda.file("app/media\\b.png", "")
    assert "b.png: warning: a receiver will refuse a name" in run_pack(roda, "--duration=1").stderr
    roda.file("app/" + "n" * 255, "")
    assert "has more than 254 bytes" in refusal(roda)


def test_a_large_folder_in_a_short_programme_can_be_joined_halfway(roda, app):
    roda.file("app/noise", random.Random(4).randbytes(700_000))
    stream = pack(roda, "--into", packed.programme(roda.folder / "short.ts", "red"))
    late = [packet for place, packet in enumerate(stream.packets) if stream.time_of(place) > -0.3]
    roda.run("unpack", roda.file("late.ts", b"".join(late)), "back")
    assert packed.contents(roda.folder / "back/carousel-1") == packed.contents(app)


@pytest.mark.parametrize("script, listed", [("0 signal present", b"\0\x09\xe0"),
                                            ("1 signal kill", b"")])
def test_the_pmt_gives_the_aits_version_only_if_that_stays_true(roda, script, listed):
    (_, _, descriptors), *_ = next(pack(roda, script=script).maps())
    assert (descriptors[0xFD], descriptors[0x6F]) == (b"\0\xa3\0\x09\xe0", listed)


def test_a_given_rate_is_kept_and_compression_can_be_left_out(roda):
    roda.file("app/text", "text " * 10000)
    stream = pack(roda, "--bitrate", "300k", "--no-compression")
    assert len(stream.on(0x500)) * 188 * 8 / 6 == approx(300_000, rel=0.01)
    assert not any(compressed for _, compressed in stream.editions()[0][1].modules.values())


def test_the_same_input_and_date_give_the_same_bytes_also_on_standard_output(roda):
    first = pack(roda, "--date", "2030-01-02")
    with open(roda.folder / "piped.ts", "wb") as piped:
        roda.run("pack", "app", "-o", "-", "--duration=6", "--date=2030-01-02", stdout=piped)
    assert Stream(roda.folder / "piped.ts").packets == first.packets


def test_what_is_not_the_applications_is_left_out(roda, app):
    wanted = {**packed.contents(app), "same.png": (app / "media/a.png").read_bytes()}
    roda.file("app/.git/config", "private")
    (app / "same.png").symlink_to("media/a.png")
    (app / "out").symlink_to(roda.file("secret", "secret"))
    (app / "media/loop").symlink_to("..")
    (app / "nowhere").symlink_to("missing")
    os.mkfifo(app / "pipe")
    roda.file("app/old.ts", "earlier")
    run = roda.run("pack", "app/", "-o", "app/old.ts", "--script", roda.file("app/show", ""))
    assert [line.split(": warning: ")[0] for line in without_progress(run).messages] == [
        "app/media/loop", "app/nowhere", "app/out", "app/pipe"]
    assert Stream(app / "old.ts").editions()[0][1].files == wanted


def test_updates_change_only_the_modules_concerned(roda, app):
    roda.file("app/film.bin", random.Random(1).randbytes(70000))
    roda.file("app/gone/file", "soon")
    roda.image("later/media/a.png", "blue")
    roda.file("later/grown", "x" * 65000)
    roda.file("score.txt", "1-0")
    before = packed.contents(app)
    (_, first), (time, second), (_, third) = pack(roda, script="""
        4 update score.txt
        2 update later
        2 remove ./gone/
        2 update score.txt data/now.txt""").editions()
    assert first.files == before and 2 < time < 2.2
    del before["gone"], before["gone/file"]
    assert second.files == {**before, **packed.contents(roda.folder / "later"),
                            "data": None, "data/now.txt": b"1-0"}
    assert third.files == {**second.files, "score.txt": b"1-0"}
    film = first.references["film.bin"]
    assert third.references["film.bin"] == film and third.modules[film[0]] == (0, False)


def test_the_ait_follows_the_script(roda):
    stream = pack(roda, script="0 signal present\n1 signal AUTOSTART\n2 signal destroy\n"
                               "3 signal kill\n4.5 signal none")
    assert stream.controls() == [(approx(time, abs=0.03), version, code) for version, (time, code)
                                 in enumerate([(0, b"\2"), (1, b"\1"), (2, b"\3"), (3, b"\4"),
                                               (4.5, b"")])]


@pytest.mark.parametrize("entry", ["parts/two.ncl", "app/parts/two.ncl"])
def test_another_document_can_be_the_entry(roda, entry):
    roda.document('<port id="p" component="a"/><media id="a"/>', name="app/parts/two.ncl")
    ait = pack(roda, "--entry", entry, "--name", "Ação").of_type(packed.AIT)[0]
    descriptors = dict(packed.Bytes(ait.body[11:]).counted(2, 0xFFF).descriptors())
    assert (ait.table, ait.extension) == (0x74, 9)
    assert {tag: body.data for tag, body in descriptors.items() if tag} == {
        1: b"por\4A\xe7\xe3o", 2: b"\0\1\1\x7f\x40", 6: b"", 7: b"\1/\0parts/two.ncl"}


def test_timed_commands_go_ahead_and_immediate_ones_on_time(roda, av):
    (timed_at, timed), (now_at, now), (last_at, last) = pack(roda, "--into", av, script="""
        3.5 edit setPropertyValue null doc a top 10%
        3.5 edit setProperty null doc a left 5
        1 edit-now stopDocument null doc
        5.9 edit pauseDocument null doc""").batches()
    assert timed == [Command(SET, "null,doc,a,top,10%", 3.5),
                     Command(SET, "null,doc,a,left,5", 3.5)]
    assert (timed_at[0], timed_at[-1]) == approx((0.5, 4.4), abs=0.1) and len(timed_at) >= 39
    assert now == [Command(0x08, "null,doc", 0)]
    assert (now_at[0], now_at[-1]) == approx((1, 1.9), abs=0.06)
    assert last == [Command(0x09, "null,doc", 5.9)] and last_at[0] < 3


def test_arguments_are_quoted_split_and_referred_to(roda):
    roda.file("app/nó, 1.xml", '<media id="n"/>')
    roda.file("link.xml", '<?xml version="1.0" encoding="ISO-8859-1"?>\n<link id="ç"/>\n'
              .encode("latin-1"))
    long = '<media id="long" src="' + "é," * 900 + '"/>'
    stream = pack(roda, script=f"""
        1 edit setPropertyValue null doc a bounds '0, 0,5,5'
        1 edit setPropertyValue null 'a"b' "c'd" '' "\\"it's\\""
        1 edit addNode null doc null 'nó, 1.xml'
        1 edit addLink null doc null link.xml  # not in the carousel
        1 edit addNode null doc null \\
            '{long}'
        1 edit addInterface null doc a '<area id="b"
                                              begin="now"/>'
        1 edit addDocument null http://localhost/a,b.ncl
        1 edit addDocument null x-sbtvd://C:/app 1.2.3""")
    module, key = stream.editions()[0][1].references["nó, 1.xml"]
    assert [" ".join(command.text.split(" " * 46)) for command in stream.batches()[0][1]] == [
        'null,doc,a,bounds,"0, 0,5,5"', """null,'a"b',"c'd","",'"it's"'""",
        f"null,doc,null,x-sbtvd:///n%C3%B3%2C%201.xml,1.{module}.{key}",
        'null,doc,null,<link id="ç"/>', "null,doc,null," + long,
        'null,doc,a,<area id="b"\n begin="now"/>', 'null,"http://localhost/a,b.ncl",null',
        "null,x-sbtvd://C:/app,1.2.3"]


def test_time_bases_take_turns_and_commands_follow_them(roda, av):
    stream = pack(roda, "--into", av, script="""
        1 npt 2 100
        2 edit stopDocument null in-the-break
        3 npt 1
        3.5 edit stopDocument null after-it
        4 npt pause
        4.5 edit stopDocument null paused""")
    assert [((stc - stream.origin) / 90000, bases) for _, stc, bases in stream.time_bases()] == [
        (0, {1: (0, True)}), (1, {1: (1, False), 2: (100, True)}),
        (3, {1: (1, True), 2: (102, False)}), (4, {1: (2, False), 2: (102, False)})]
    assert [(times[0], commands[0].npt) for times, commands in stream.batches()] == [
        (approx(1.5, abs=0.06), 101), (approx(3.25, abs=0.06), 1.5), (approx(4.5, abs=0.06), 0)]
    assert 3.8 < stream.batches()[1][0][-1] < 4.05, "it is not repeated under another time base"


def test_audio_video_and_their_timing_are_untouched(roda, av):
    roda.file("app/noise", random.Random(2).randbytes(100000))
    before, after = Stream(av), pack(roda, "--into", av)

    def arrivals(stream):
        return [(packet, stream.time_of(place)) for place, packet in enumerate(stream.packets)
                if packed.pid_of(packet) in (VIDEO_PID, AUDIO_PID)]
    assert arrivals(after) == [(packet, approx(time, abs=0.03))
                               for packet, time in arrivals(before)]
    assert [(type, descriptors[0x52]) for type, _, descriptors in next(after.maps())] == [
        (0x1B, b"\0"), (0x03, b"\x10"), (0x05, b"\x42"), (0x0B, b"\x40"), (0x0C, b"\x41")]
    assert after.editions()[0][0] < 0, "it is whole before the first picture"


def test_a_padded_programme_keeps_its_rate_if_there_is_room(roda, av):
    padded = remux(av, roda.folder / "padded.ts", "-muxrate", "600k")
    before, after = Stream(padded), pack(roda, "--into", padded)
    assert len(after.packets) == len(before.packets) and after.editions()
    assert all(new == old for old, new in zip(before.packets, after.packets)
               if packed.pid_of(old) not in (packed.NULL_PID, PMT_PID))
    roda.file("app/noise", random.Random(3).randbytes(400000))
    assert "too little, so its rate rises" in run_pack(roda, "--into", padded).stderr
    assert Stream(roda.folder / "out.ts").editions()[0][1].files["noise"]


@pytest.mark.parametrize("frame", [lambda packet: b"\1\2\3\4" + packet,
                                   lambda packet: packet + bytes(16)], ids=["192", "204"])
def test_wider_packets_come_out_as_188(roda, av, frame):
    expected = pack(roda, "--into", av, "--date", "2030-01-01").packets
    wide = roda.file("wide.ts", b"".join(map(frame, Stream(av).packets)))
    assert pack(roda, "--into", wide, "--date", "2030-01-01").packets == expected


def test_npt_runs_on_over_a_splice_and_a_turn_of_the_clock(roda, av):
    late = remux(av, roda.folder / "late.ts", "-output_ts_offset", str(2**33 / 90000 - 4))
    stream = pack(roda, "--into", roda.file("two.ts", late.read_bytes() + av.read_bytes()))
    (_, first_stc, first), (_, second_stc, second) = stream.time_bases()
    assert (first_stc, first) == (Stream(late).origin, {1: (0, True)})
    assert second_stc == Stream(av).clock[0][1] and second[1][0] == approx(6 - 0.7, abs=0.15)


def test_one_service_of_several_is_chosen_and_packing_again_replaces(roda, av):
    two = remux(av, roda.folder / "two.ts", "-map", "0", "-map", "0", "-streamid", "2:0x500",
                "-program", "program_num=7:st=0:st=1", "-program", "program_num=9:st=2:st=3")
    stream = pack(roda, "--into", two, "--service", "9")
    assert next(stream.maps(7)) == next(Stream(two).maps(7))
    assert [pid for type, pid, _ in next(stream.maps(9)) if type == packed.CAROUSEL] == [0x501]
    assert "two.ts has no service 8, only 7, 9" in refusal(roda, "--into", two, "--service", "8")

    pack(roda, "--into", av)
    roda.file("app/new", "new")
    again = run_pack(roda, "--into", (roda.folder / "out.ts").rename(roda.folder / "once.ts"))
    assert "applications are replaced" in again.stderr
    stream = Stream(roda.folder / "out.ts")
    assert stream.editions()[0][1].files["new"] == b"new" and stream.on(0x500) == []


def test_ffprobe_finds_the_streams_and_ffmpeg_the_same_frames(roda, av):
    def ffprobe():
        (found,) = json.loads(subprocess.check_output(
            "ffprobe -v quiet -show_programs -of json out.ts".split(), cwd=roda.folder))["programs"]
        return (found["program_num"], found["tags"]["service_name"],
                [int(stream["codec_tag"], 16) for stream in found["streams"]])

    def frames(path):
        return subprocess.run(["ffmpeg", "-v", "error", "-xerror", "-i", path, "-f", "framemd5",
                               "-"], capture_output=True, check=True).stdout
    pack(roda, "--service", "0x20", "--name", "Jogo")
    assert ffprobe() == (32, "Jogo", [0x05, 0x0B, 0x0C])
    pack(roda, "--into", av)
    assert ffprobe() == (1, "Service01", [0x1B, 0x03, 0x05, 0x0B, 0x0C])
    assert frames(roda.folder / "out.ts") == frames(av)


def test_gstreamer_parses_every_table(roda):
    story = "Uma conversa comprida. " * 20
    pack(roda, "--name", "Canal 5", "--stream-id", "77", "--date", "2030-06-13 23:59:58",
         script=f"""0 event 3 'Jornal da noite' 'Hoje' 12
                    3 event 2h 日本 '{story}'
                    100h event 30min Filme
                    1 edit stopDocument null doc""")
    parsed = json.loads(subprocess.check_output(
        [sys.executable, SUPPORT / "packed_sections.py", "out.ts"],
        cwd=roda.folder, env=roda.env, timeout=PATIENCE))
    assert parsed["pat"] == [[[0, 0x10], [1, 0x100]]]
    assert parsed["pmt"] == [[[0x05, 0x502, [0x52, 0xFD, 0x6F]],
                              [0x0B, 0x500, [0x52, 0x13, 0x14, 0xFD]], [0x0C, 0x501, [0x52]]]]
    assert parsed["sdt"] == [[77, [[1, "Canal 5"]]]]
    assert parsed["nit"] == [["Canal 5", [[77, [0x41, 0xCD]]]]]
    assert parsed["tot"][:3] == ["2030-06-13T23:59:58Z", "2030-06-13T23:59:59Z",
                                 "2030-06-14T00:00:00Z"]
    news = [1, "2030-06-13T23:59:58Z", 3, "Jornal da noite", "Hoje", [0x4D, 0x55]]
    japan = [2, "2030-06-14T00:00:01Z", 7200, "日本", story[:150], [0x4D, 0x4E, 0x4E]]
    film = [3, "2030-06-18T03:59:58Z", 1800, "Filme", "", [0x4D]]
    assert [each for each in parsed["eit"] if each[3]] == [
        [0x4E, 0, 0, [news]], [0x4E, 0, 1, [japan]], [0x50, 0, 56, [news]], [0x50, 0, 64, [japan]],
        [0x51, 0, 72, [film]], [0x4E, 1, 0, [japan]], [0x4E, 1, 1, [film]]]
    assert {0x74, 0x3B, 0x3C, 0x3D} <= set(parsed["tables"])


@pytest.mark.parametrize("line, cause", [
    ("1,5 signal kill", '"1,5" is not a time'),
    ("1", "a step is TIME VERB"),
    ("1 key RED", '"key" is not one of update, remove'),
    ("1 signal off", '"off" is not one of none, autostart'),
    ("1 npt 128", "not a contentId"),
    ("1 edit addThing null", 'no editing command "addThing"'),
    ("1 edit setProperty null doc a background #fff", "is given 4 arguments; quote"),
    ("1 edit addNode null doc null '<media id=a/>'", "not well-formed at its line 1"),
    ("1 edit addNode null doc null missing.xml", "missing.xml is not in the carousel"),
    ("1 edit addNode null doc null '<media", "a quote is never closed"),
    ("""1 edit stopDocument "a'\\"" doc""", "both kinds of quote"),
    ("1 edit setProperty null doc a b " + "x" * 31000, "stream events carry 30848"),
    ("1 event 1 d'água\n2 event 1 d'ouro", "a quote is not closed on its line"),
    ("1 event 1h “Jornal Nacional”", "typographic quote"),
    ("1 event 1h a b 13", '"13" is not one of L, 10'),
    ("9 event 1h b\n1 event 1h a", "begins before that of line 4 has ended"),
    ("1 update missing", "cannot read missing: No such file"),
    ("1 update show.txt ../up", "not a path inside the carousel"),
    ("1 update show.txt media", "media is in the carousel already"),
    ("1 remove media/b.png", "the carousel has no media/b.png"),
    ("7 signal kill", "7.000 s is after the stream's last packet, at 6.000 s"),
], ids=lambda text: text[:24])
def test_a_fault_in_the_script_is_named_with_its_line(roda, line, cause):
    (message,) = refusal(roda, "--duration", "6", script=f"# first\n\n{line}\n").splitlines()
    assert message.startswith("show.txt:3: error: ") and cause in message


@pytest.mark.parametrize("encoding, newline", [
    ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_script_may_be_saved_as_windows_does(roda, encoding, newline):
    script = "1 edit setProperty \\\n null doc a text ação\n".replace("\n", newline)
    run_pack(roda, script=script.encode(encoding))
    assert Stream(roda.folder / "out.ts").batches()[0][1] == [
        Command(SET, "null,doc,a,text,ação", 1)]


def test_bad_input_is_refused_and_loses_nothing(roda, app, av):
    assert "is not a transport stream" in refusal(roda, "--into", app / "main.ncl")
    assert "cannot read none.ts" in refusal(roda, "--into", "none.ts")
    assert "would be lost" in refusal(roda, "--into", "out.ts")
    assert "cannot read the script" in refusal(roda, "--script", "none.txt")
    assert "none.ncl is not among the files" in refusal(roda, "--entry", "none.ncl")
    assert "that takes a --bitrate above" in refusal(roda, "--bitrate=10k", "--duration=0.1")
    no_map = b"".join(each for each in Stream(av).packets if packed.pid_of(each) != PMT_PID)
    assert "has no PMT" in refusal(roda, "--into", roda.file("no-map.ts", no_map))
    assert "cannot write out.ts: File too large" in refusal(
        roda, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
    with open(app / "huge", "wb") as huge:
        huge.truncate(64 << 20)
    assert "app/huge is too large" in refusal(roda)
    (app / "huge").unlink()
    (app / "main.ncl").unlink()
    assert "has no main.ncl" in refusal(roda)


@pytest.mark.parametrize("options", [
    ["extra"], ["--bitrate", "fast"], ["--service", "0"], ["--date", "13/06/2030"],
    ["--duration", "0"], ["--into", "a.ts", "--duration", "5"], ["--unknown"]], ids=" ".join)
def test_wrong_usage(roda, options):
    assert refusal(roda, *options, status=2).startswith("roda: error: ")


def test_a_document_that_will_not_play_is_packed_with_a_warning(roda):
    roda.image("outside.png", "red")
    roda.document('<media id="a" src="../outside.png"/>', name="app/main.ncl")
    assert "app/main.ncl: warning: it names files outside" in run_pack(roda).stderr
    roda.file("app/main.ncl", "<ncl")
    assert "app/main.ncl: warning: a receiver will refuse this" in run_pack(roda).stderr


def test_a_long_stream_shows_progress_in_a_log_and_on_a_terminal(roda):
    command = "pack app -o out.ts --duration 2min".split()
    assert roda.run(*command).messages == [
        f"roda: note: packing out.ts: {tenth}0%" for tenth in range(1, 11)]
    ours, theirs = pty.openpty()
    with open(ours, "rb", buffering=0) as terminal, open(theirs, "wb") as stderr:
        roda.run(*command, stderr=stderr)
        assert terminal.read(100).startswith(b"\r\x1b[Kpacking out.ts: 1%")


def test_an_interrupted_run_leaves_nothing(roda):
    ours, theirs = pty.openpty()
    with open(ours, "rb", buffering=0) as terminal, open(theirs, "wb") as stderr:
        process = roda.spawn("pack", "app", "-o", "out.ts", "--duration", "24h", stderr=stderr)
        terminal.read(1)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=PATIENCE)
    assert process.returncode == -signal.SIGINT
    assert [path.name for path in roda.folder.iterdir()] == ["app"]
