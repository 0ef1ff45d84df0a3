"""The whole chain: `roda pack`, a lossy network, the tuner, the formatter and the screen."""
import math

from support import air, markup, nclua, packed
from support.channels import complaints
from support.display_servers import eventually
from support.markup import media
from support.paths import SOURCES
from support.peer import WORK_PATIENCE
from support.receiver import near
from support.tuner_host import receive_recording


def test_an_application_lives_its_whole_life_over_a_lossy_network(roda):
    """The benchmark's `timed_edits` judges on which frame each edit shows."""
    with air.on_air(roda, air.make_broadcast(roda, WORK_PATIENCE)) as (viewer, transmitter):
        receiver = viewer.receiver
        receiver.wait_for("banner", "starts")
        viewer.until("it starts, and shrinks the video",
                     lambda sight: sight.small is not None and near(sight.banner, "blue"))
        video = receiver.pid_of("roda-player-video")

        for frame, colour in air.EDITS.items():
            assert receiver.wait_for("lamp", "stops", "attribution", "background").detail == colour
            moment = viewer.moment_of("lamp", "stops", "background", colour)
            assert moment >= transmitter.time_zero + (frame - 1) / air.RATE, "it came early"
        viewer.until("it is edited", lambda sight: (sight.small or 0) > max(air.EDITS) + 1
                     and near(sight.lamp, air.EDITS[max(air.EDITS)]))

        transmitter.data_until = air.KILL - 0.1
        receiver.wait_for("banner", "starts")
        viewer.until("it is updated",
                     lambda sight: sight.small is not None and near(sight.banner, "lime"))

        transmitter.data_until = math.inf
        receiver.wait_for("doc", "aborts")
        first = viewer.until("it is killed", lambda sight: sight.full is not None).full
        viewer.until("the video goes on",
                     lambda sight: sight.full is not None and 2 < (sight.full - first) % 256 < 128)
        assert receiver.status() == {}
        assert receiver.pid_of("roda-player-video") == video, "one decoder did it all"
    assert any(due < 0.5 and pid == air.CAROUSEL_PID for due, pid in transmitter.lost)


def test_a_folder_that_is_packed_with_no_options_plays_as_the_folder_does(roda):
    def pack(**properties):
        markup.write(roda, markup.port("a") + media("a", src="a.png", **properties),
                     name="app/main.ncl")
        roda.run("pack", "app", "-o", "app.ts")
        return "app.ts"

    roda.image("app/a.png", "red")
    run = roda.play(pack(explicitDur="1s"))
    assert run.events == roda.trace("app").events and complaints(run) == []
    run = roda.play(pack(), "0 shot first.png", "0 quit")
    assert run.shots["first"].getpixel((9, 9)) == (255, 0, 0) and complaints(run) == []


def test_the_example_shows_its_guide_and_follows_its_script(roda):
    def shows_it_all():
        shot = receiver.shot()
        assert near(shot.getpixel((14, 206)), "green")
        assert near(shot.getpixel((100, 90)), "red", 20)
        assert near(shot.getpixel((5, 5)), (27, 16, 48))
        assert any(near(pixel, "yellow", 90) for pixel in shot.crop((225, 0, 320, 60)).getdata())

    example = SOURCES / "examples/broadcast"
    packed.programme(roda.folder / "av.ts", "red", seconds=12)
    roda.run("pack", example / "app", "--script", example / "show.txt", "--into", "av.ts",
             "-o", "show.ts")
    stream = packed.Stream(roda.folder / "show.ts")
    roda.file("before-the-update.ts", b"".join(
        packet for place, packet in enumerate(stream.packets) if stream.time_of(place) < 5.9))
    with roda.running("before-the-update.ts", "3600 quit") as receiver:
        for _ in range(2):
            receiver.wait_for("headline", "stops", "attribution", "background")
        eventually(shows_it_all)
        run = receiver.quit()
    colours = [event.detail for event in run.events
               if event.matches("headline", "stops", "attribution", "background")]
    assert complaints(run) == [] and colours == ["maroon", "green"]


def test_a_script_is_told_what_is_on_though_the_schedule_comes_first(roda):
    """A script takes the first answer, and the tuner times that by a clock that stalls move."""
    nclua.document(roda, """
        event.register(function(evt) print(evt.data[1] and evt.data[1].name) done() end, 'si')
        event.post{class = 'si', type = 'epg', stage = 'current'}""", folder="app/")
    roda.run("pack", "app", "--duration=4", "--script", roda.file("show.txt", "0 event 1h Jornal"),
             "-o", "all.ts")
    assert nclua.printed(roda.play("all.ts")) == ["Jornal"]

    stream = packed.Stream(roda.folder / "all.ts")
    host = receive_recording(roda.folder / "late", b"".join(
        packet for place, packet in enumerate(stream.packets)
        if packet[1:3] + packet[5:6] != b"\x40\x12\x4e" or stream.time_of(place) > 1.2))
    first, *_ = (records for topic, records in host.all("SetInformation") if topic == "epg")
    assert [(each["name"], each.get("stage")) for each in first] == [("Jornal", "current")]
