"""What a tuner may do through tv.roda.Channel1, with a stand-in for it on the bus."""
import time
from pathlib import Path

import pytest
from gi.repository import GLib

from support import nclua
from support.channels import Client, Tuner, keys, microseconds, serving, shows
from support.markup import area, media, port, prop, settings, story, when, write

WAITING = port("a") + media("a")
PICTURE = port("a") + media("a", src="a.png")
SOON = 0.05
PCR_PATIENCE = 0.5  # how long a reference that is far from the clock waits for that to jump


def states(tuner):
    return {each["id"]: each["state"] for each in tuner.channel()["applications"]}


def test_applications_follow_their_control_codes(roda, receiver, tuner):
    roda.image("app/a.png", "red")
    first = tuner.deliver(write(roda, PICTURE, name="app/main.ncl"))
    other = tuner.deliver(write(roda, port("b") + media("b"), name="other/main.ncl"), "other")
    tuner.signal(("1.1", "autostart"), ("1.2", "present", other))
    assert states(tuner) == {"1.1": "loading", "1.2": "ready"}
    tuner.signal(("1.1", "autostart", first), ("1.2", "present", other))
    assert states(tuner) == {"1.1": "running", "1.2": "ready"}
    assert shows(receiver.shot(), top_left="red")

    roda.image("app/a.png", "blue")
    second = tuner.deliver(roda.folder / "app/main.ncl", "2")
    tuner.signal(("1.1", "autostart", second), ("1.2", "autostart", other))
    assert shows(receiver.shot(), top_left="blue")
    tuner.signal(("1.1", "kill", second), ("1.2", "destroy", other))
    assert receiver.status() == {} and tuner.report()["documents"] == []
    run = receiver.quit()
    assert [event.transition for event in run.events if event.node == "a"] == [
        "starts", "stops", "starts", "aborts"]
    assert [event.transition for event in run.events if event.node == "b"] == ["starts", "stops"]


def test_an_application_that_the_viewer_ended_is_not_started_by_a_repeated_table(roda, tuner):
    path = tuner.deliver(write(roda, WAITING, name="app/main.ncl"))
    tuner.signal(("1.1", "autostart", path))
    tuner.receiver.ask("edit", "stopDocument", "null", "doc")
    tuner.signal(("1.1", "autostart", path))
    assert states(tuner) == {"1.1": "ready"}


def test_a_broken_application_is_left_out(roda, receiver, tuner):
    tuner.signal(("1.1", "autostart", tuner.deliver(roda.file("app/main.ncl", "<ncl><body>"))))
    assert states(tuner) == {"1.1": "failed"}
    receiver.wait_for_message("application 1.1 is left out")


def test_a_command_waits_for_the_application_that_is_still_arriving(roda, receiver, tuner):
    tuner.signal(("1.1", "autostart"))
    tuner.edit("setPropertyValue", "any id", "doc", "a", "left", "10")
    tuner.start(WAITING)
    assert receiver.wait_for("a", "stops", "attribution", "left").detail == "10"
    assert receiver.quit().messages == []


def test_a_channel_controls_only_its_own_bases_and_files(roda, receiver, tuner):
    resident = write(roda, WAITING, name="resident.ncl", id="menu")
    receiver.ask("edit", "addDocument", "resident", resident)
    receiver.ask("edit", "startDocument", "resident", "menu")
    tuner.start(port("b") + media("b"))
    for words, cause in [
        (["stopDocument", "resident", "menu"], '"resident" is not this channel'),
        (["activateBase", "default"], '"default" is not this channel'),
        (["addDocument", "", str(resident), ""], "only its own files"),
        (["addNode", "", "doc", "", str(resident), ""], "only its own files"),
        (["saveBase", "", str(roda.folder / "loot")], "outside the application's own store"),
    ]:
        tuner.edit(*words)
        receiver.wait_for_message(f"broadcast's {words[0]} is refused: .*{cause}")
    with pytest.raises(GLib.Error, match="outside the channel's own files"):
        tuner.signal(("1.2", "autostart", f"{tuner.folder}/../{resident.name}"))
    with pytest.raises(GLib.Error, match="only the attached tuner"):
        Tuner.tell(Client(receiver), "SetSignal", "ss", "lost", "")
    assert set(receiver.status()) == {"a", "b"}


def test_a_broadcast_saves_in_a_store_of_limited_size(roda, receiver, tuner):
    tuner.start(WAITING)
    tuner.edit("saveBase", "", "first")
    tuner.edit("setPropertyValue", "", "doc", "a", "left", "1")
    receiver.wait_for("a", "stops", "attribution", "left")
    (manifest,) = Path(roda.env["XDG_DATA_HOME"]).glob("roda/stores/*/first/roda-base.ini")
    with open(manifest.with_name("film"), "w") as sparse:
        sparse.truncate(300 << 20)
    tuner.edit("saveBase", "", "second")
    receiver.wait_for_message("saveBase is refused: the store holds 256 MiB")


def test_a_broadcast_document_reaches_only_its_own_files(roda, receiver, tuner):
    secret = roda.image("secret.png", "red")
    roda.image("app/own.png", "blue")
    (roda.folder / "app/link.png").symlink_to(secret)
    ways = dict(absolute=secret, uri=secret.as_uri(), climbing="../" * 20 + str(secret),
                misspelt="../" * 20 + str(secret).upper(), linked="link.png", own="own.png")
    tuner.start(port(*ways) + "".join(media(id, src=src) for id, src in ways.items()))
    assert set(receiver.status()) == {"own"}
    assert receiver.quit().stderr.count("may name only its own files") == len(ways) - 1


def test_a_document_that_a_broadcast_script_writes_is_no_more_trusted(roda, receiver, tuner):
    def ncl(id, src):
        return f'<ncl id="{id}"><body>{port(id + "1") + media(id + "1", src=src)}</body></ncl>'

    document = nclua.document(roda, f"""
        local function put(name, text) local f = io.open(name, 'w') f:write(text) f:close() end
        put('saved/roda-base.ini', '[Base]\\nVersion=1\\nId=b\\nDocuments=outer.ncl;')
        put('saved/outer.ncl', [[{ncl("outer", "inner.ncl")}]])
        put('saved/inner.ncl', [[{ncl("inner", roda.image("secret.png", "red"))}]])
        event.post{{class='edit', command='openBase', baseId='b', location='files-1/saved'}}
        event.post{{class='edit', command='activateBase', baseId='b'}}""", folder="app/")
    roda.file("app/saved/empty", "")
    tuner.signal(("1.1", "autostart", tuner.deliver(document)))
    receiver.wait_for("lua", "stops")
    tuner.edit("startDocument", "b", "outer")
    receiver.wait_for_message('"inner1" is unavailable: .*only its own files')


def test_the_broadcasters_paths_lead_to_its_carousels(roda, receiver, tuner):
    ways = dict(scheme="x-sbtvd://C:/media/a.png", drive="C:\\media\\a.png",
                relative="../../media/a.png")
    document = tuner.deliver(write(
        roda, port(*ways) + "".join(media(id, src=src) for id, src in ways.items()),
        name="app/main.ncl"))
    picture = tuner.deliver(roda.image("pictures/a.png", "red"), "2")
    tuner.tell("Mount", "ss", "x-sbtvd://C:/apps/weather", str(tuner.folder / "1"))
    tuner.tell("Mount", "ss", "x-sbtvd://C:/media/", str(tuner.folder / "2"))
    tuner.edit("addDocument", "", document, "")
    tuner.edit("startDocument", "", "doc")
    receiver.wait_for("relative", "starts")
    assert [each["uri"] for each in receiver.status().values()] == [f"file://{picture}"] * 3


def test_areas_and_commands_follow_npt_through_a_jump_of_the_clock(receiver, tuner):
    tuner.time_base(3, 100, rate=0)
    tuner.start(port("tv") + media(
        "tv", area("past", first="1npt", last="80npt"), area("under_way", first="90npt"),
        area("next", first="101npt"), area("ending", first="90npt", last="101.4npt"), prop("left"),
        src="ts://0"))
    tuner.edit("setPropertyValue", "", "doc", "tv", "left", "5", npt=microseconds(101.2))
    receiver.wait_for("tv", "starts", anchor="under_way")
    tuner.skew = -5000
    tuner.set_clock()
    zero = tuner.time_base(3, 100, after=0.3)
    # Before either edge, unless the machine has kept the reference from the formatter for longer.
    in_force = tuner.await_handling(max(zero, time.monotonic() + PCR_PATIENCE))
    for edge, due in (("starts", "next"), zero + 1), (("stops", "ending"), zero + 1.4):
        assert due - SOON <= tuner.moment_of("tv", *edge) <= max(due, in_force) + SOON
    assert tuner.moment_of("tv", "stops", "left") > zero + 1.2 - 0.005
    tuner.splice(skew=9000, id=3, npt=1.5)
    receiver.wait_for("tv", "stops", anchor="under_way")
    receiver.wait_for("tv", "starts", anchor="past")


def test_a_reference_that_comes_before_the_first_pcr_is_dated_by_that(receiver):
    tuner = Tuner(receiver).enter(with_clock=False)
    tuner.time_base(1, 0, after=-3600)
    tuner.set_clock()
    tuner.start(port("tv") + media("tv", area("opening", first="0npt", last="60npt"),
                                   area("present", first="3500npt"), src="ts://0"))
    receiver.wait_for("tv", "starts", anchor="present")
    assert receiver.quit().times("tv", "starts", anchor="opening") == []


def test_a_reference_holds_without_a_pcr_and_is_dated_again_if_one_comes(receiver):
    tuner = Tuner(receiver).enter(with_clock=False)
    tuner.time_base(1, 0, after=-3600)
    tuner.start(port("tv") + media("tv", area("opening", first="0npt", last="60npt"),
                                   area("present", first="3500npt"), src="ts://0"))
    receiver.wait_for("tv", "starts", anchor="opening")
    tuner.set_clock()
    receiver.wait_for("tv", "starts", anchor="present")


def test_npt_does_not_leap_when_a_stalled_sender_goes_on(receiver, tuner):
    def move_at(npt):
        tuner.edit("setPropertyValue", "", "doc", "tv", "left", str(npt), npt=microseconds(npt))

    tuner.start(port("tv") + media("tv", prop("left"), src="ts://0"))
    stalled = time.monotonic() - 50
    tuner.skew = 9000
    tuner.tell("SetClock", "tx", tuner.stc(stalled), microseconds(stalled))
    tuner.tell("SetTimeBase", "ytxd", 1, tuner.stc(stalled), microseconds(100), 1)
    move_at(99)
    receiver.wait_for("tv", "stops", "attribution", "left")
    tuner.skew -= time.monotonic() - stalled
    tuner.set_clock()
    move_at(140)
    move_at(100)
    assert receiver.wait_for("tv", "stops", "attribution", "left").detail == "100"


def test_standby_while_other_content_is_on_the_air(receiver, tuner):
    tuner.time_base(1, 0)
    tuner.start(port("tv") + media("tv", prop("contentId"), prop("standby"),
                                   area("late", first="500npt"), src="sbtvd-ts://0"))
    assert receiver.wait_for("tv", "stops", "attribution", "contentId").detail == "1"
    tuner.time_base(1, 5, rate=0)
    tuner.time_base(2, 600)
    assert receiver.wait_for("tv", "stops", "attribution", "standby").detail == "true"
    tuner.time_base(2, 601, rate=0)
    tuner.time_base(1, 5)
    assert receiver.wait_for("tv", "stops", "attribution", "standby").detail == "false"
    assert receiver.quit().times("tv", "starts", anchor="late") == []


def test_the_three_cases_of_a_trigger(roda, receiver, tuner):
    def start(id, *arguments):
        body = port(f"{id}-clock") + media(f"{id}-clock", area("mark", begin="10.3s"))
        document = write(roda, body, name=f"{id}/main.ncl", id=id)
        tuner.edit("addDocument", "", tuner.deliver(document, id), "")
        tuner.edit("startDocument", "", id, "", *arguments)

    tuner.time_base(4, 50, rate=0)
    start("future", "", "4", "50.5")
    start("cancelled", "", "4", "50.5")
    tuner.edit("stopDocument", "", "cancelled")
    start("past", "-10s", "4", "30")
    start("now", "10s", "4", "0")
    start("backwards", "-30s", "4", "30")
    receiver.wait_for_message("negative offset needs a trigger")
    assert set(receiver.status()) == {"past-clock", "now-clock"}
    zero = tuner.time_base(4, 50, after=0.1)
    assert tuner.moment_of("future-clock", "starts") > zero + 0.5 - 0.005
    for id in "past", "now":
        tuner.moment_of(f"{id}-clock", "starts", "mark")
    assert "cancelled-clock" not in receiver.status()
    run = receiver.quit()
    for id in "past", "now":
        assert run.times(f"{id}-clock", "starts", anchor="mark") == [0.3]


def test_settings_and_bases_last_as_long_as_their_channel(roda):
    groups = ["service", "channel", "shared", "default"]
    with serving(roda, "--set=default.focusBorderWidth=9", "--set=user.location=BRA1") as receiver:
        tuner = Tuner(receiver).enter(dict(id=1), dict(id=2, partial=True),
                                      dict(id=3, countries=["ARG"]), number=5)
        assert [tuner.setting(f"si.{name}") for name in (
            "numberOfServices", "numberOfPartialServices", "channelNumber")] == ["2", "1", "5"]
        tuner.start(WAITING + settings({f"{group}.x": "kept" for group in groups}))
        tuner.call("SetSetting", "ss", "default.focusBorderWidth", "1")
        assert tuner.active_bases() == {"default": False, "resident": True, "7": True}

        tuner = Tuner(receiver).enter(dict(id=2))
        receiver.wait_for("a", "stops")
        assert [tuner.setting(f"{group}.x") for group in groups] == [None, "kept", "kept", "kept"]
        folder = tuner.folder
        tuner = Tuner(receiver, "cable").enter(id=8)
        assert [tuner.setting(f"{group}.x") for group in groups] == [None, None, "kept", None]
        assert tuner.setting("default.focusBorderWidth") == "9"
        assert tuner.setting("si.channelNumber") == "0"
        assert tuner.active_bases() == {"default": False, "resident": True, "7": False, "8": True}

        watcher = Client(receiver)
        tuner.bus.close_sync(None)
        watcher.channel(lambda channel: not channel)
        assert watcher.active_bases() == {"default": True, "resident": True, "8": False}
    assert not folder.exists() and not tuner.folder.exists()


def test_persistent_data_is_scoped_by_service_and_channel(roda, receiver):
    document = nclua.document(roda, """
        local seen = ''
        for _, scope in ipairs{'service', 'channel', 'shared'} do
            persistent[scope].runs = (persistent[scope].runs or 0) + 1
            seen = seen .. persistent[scope].runs
        end
        local notes = io.open('notes', 'a+') notes:write('x') notes:seek('set')
        print(seen .. notes:read('*a')) notes:close()""", folder="app/")
    for name, service, seen in [("aerial", 1, "111x"), ("aerial", 2, "122xx"), ("cable", 1, "113x"),
                                ("aerial", 1, "234xxx")]:
        tuner = Tuner(receiver, name).enter(dict(id=service))
        tuner.signal(("1.1", "autostart", tuner.deliver(document)))
        receiver.wait_for_message(f"print: {seen}$")


def test_a_script_is_answered_when_the_information_comes(roda, receiver, tuner):
    document = nclua.document(roda, """
        event.register(function(e) print(e.data[1].serviceName) end, 'si')
        event.post{class='si', type='services'}
        event.timer(1, function() print('asked') end)""", folder="app/")
    tuner.signal(("1.1", "autostart", tuner.deliver(document)))
    receiver.wait_for_message("print: asked")
    tuner.tell("SetInformation", "saa{sv}", "services", [
        {"id": GLib.Variant("q", 1), "serviceName": GLib.Variant("s", "Roda TV")}])
    receiver.wait_for_message("print: Roda TV")


def test_loading_is_on_the_bus_and_in_the_status(receiver, tuner):
    tuner.signal(("1.1", "autostart"))
    tuner.tell("SetLoading", "aa{sv}", [keys("u", id=1, received=400, total=1000),
                                        keys("u", id=2, received=100, total=1000)])
    tuner.channel(lambda channel: ("ChannelChanged", channel) in tuner.signals)
    assert tuner.report()["channel"]["received"] == 500
    assert receiver.ask("status").stdout.splitlines()[-3:] == [
        "channel aerial: waiting, loading 25% of 2.0\xa0kB", "  service 1, tuned",
        "  application 1.1: autostart, loading"]


def test_overlays_are_above_everything_and_outlast_a_channel(roda, receiver, tuner):
    def show(source="", **options):
        return tuner.call("ShowOverlay", "sa{sv}", str(source), keys(**options))[0]

    roda.image("app/a.png", "blue")
    banner = show(text='<b>Flood & "fire"')
    corner = show(roda.image("logo.png", "lime"), properties={"bounds": "0,0,10%,10%"})
    tuner.start(port("a") + media("a", src="a.png", zIndex="255"))
    picture = receiver.shot()
    assert shows(picture, top_left="lime", top_right="maroon", bottom_left="blue")
    assert (255, 255, 255) in picture.crop((40, 0, 320, 48)).getdata()
    tuner.call("HideOverlay", "u", corner)
    Tuner(receiver, "cable").enter()
    assert shows(receiver.shot(), top_left="maroon", bottom_left="black")
    tuner.call("HideOverlay", "u", banner)
    assert shows(receiver.shot(), top_left="black")

    with pytest.raises(GLib.Error, match="NotFound"):
        tuner.call("HideOverlay", "u", banner)
    with pytest.raises(GLib.Error, match="Unavailable.*No such file"):
        show(roda.folder / "missing.png")
    with pytest.raises(GLib.Error, match="InvalidArgs.*bounds"):
        show(text="x", properties={"bounds": "wide"})


@pytest.mark.parametrize("verb", ["play", "trace"])
def test_with_nothing_tuned_npt_counts_from_the_start(roda, verb):
    video = media("tv", area("zero", first="0npt"), area("a", first="0.2npt"),
                  src="sbtvd-ts://video")
    document = write(roda, port("tv") + video + when("onBegin tv.a", "stop tv"))
    began = time.monotonic()
    run = getattr(roda, verb)(document)
    assert run.messages == [] and story(run, "tv")[0] == "0 tv starts"
    # Live, it is let run when the formatter hears of time zero. The benchmark says how soon.
    (zero,), (end,) = run.times("tv", "starts", anchor="zero"), run.times("tv", "stops")
    assert zero <= (time.monotonic() - began if verb == "play" else 0)
    assert 0.2 <= end <= zero + 0.202
