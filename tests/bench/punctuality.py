"""Broadcast timing that holds only on an idle machine. Each work fails if it misses its bound."""
from support import air
from support.channels import Client, pack, shows, spliced
from support.markup import area, media, port, when, write
from support.receiver import load_image, near


def witnessed(seen, frame):
    """The last picture seen without an edit and the first with it, counted from the edit's own."""
    colours = [colour for at, colour in air.EDITS.items() if at >= frame]
    done = {(sight.small - frame, any(near(sight.lamp, colour) for colour in colours))
            for sight in seen if sight.small is not None}
    return (max(shown for shown, is_done in done if not is_done),
            min(shown for shown, is_done in done if is_done))


def timed_edits(roda, display):
    """Over a lossy network, most edits show within a frame of their own, one seen closely."""
    last = max(air.EDITS)
    with air.on_air(roda, air.make_broadcast(roda, seconds=9)) as (viewer, _):
        viewer.until("it is edited", lambda sight: (sight.small or 0) > last + 1
                     and near(sight.lamp, air.EDITS[last]))
    edits = [witnessed(viewer.seen, frame) for frame in air.EDITS]
    good = [(before, after) for before, after in edits if before <= 0 and after >= -1]
    assert len(good) > len(edits) / 2, edits
    assert any(before >= -2 and after <= 1 for before, after in good), edits
    return {f"within a frame, of {len(edits)}": len(good)}


def splice(roda, display):
    """Two parts of 1.2 s show from first picture to last, and NPT passes 2.2 s once, in time."""
    body = port("tv") + media("tv", area("a", first="0npt", last="2.2npt"), src="sbtvd-ts://0")
    stream = pack(roda, "app", body, into=spliced(roda, red=1.2, blue=1.2))
    with roda.running(stream, "0 shot first.png", "60 quit") as receiver:
        Client(receiver).channel(lambda channel: channel["signal"] == "ended")
        assert shows(receiver.shot(), top_left="blue", bottom_right="blue")
        run = receiver.quit()
    assert run.messages == [] and shows(load_image(roda.folder / "first.png"), top_left="red")
    assert [event.transition for event in run.events if event.anchor == "a"] == ["starts", "stops"]
    return {"NPT 2.2 s is reached at, s": run.times("tv", "stops", anchor="a")[0]}


def untuned_npt(roda, display):
    """With nothing tuned, how long after time zero a broadcast object's NPT begins."""
    video = media("tv", area("zero", first="0npt"), src="sbtvd-ts://video")
    run = roda.play(write(roda, port("tv") + video + when("onBegin tv.zero", "stop tv")))
    (zero,) = run.times("tv", "starts", anchor="zero")
    assert zero <= 2, zero
    return {"begins after, ms": 1000 * zero}


ALL = [timed_edits, splice, untuned_npt]
