"""Players that break the contract, hang, or crash on their content."""
from support.key_files import ROGUE, key_file, rogues
from support.markup import REMOTE, media, on_key, port, story, when, write
from support.receiver import near
from support.recovery import watched

FATES = {
    "crash": "exited with status 3",
    "hang-up": "closed its connection",
    "sleep": "stopped responding",
    "spin": "stopped responding",
    "flood": "was cut off: it sent a flood of messages",
    "steal": "was cut off: it spoke of an object that is not its own",
    "wrong-signal": "was cut off: it sent Ended with the wrong types",
    "wrong-reply": "was cut off: it answered Start with the wrong types",
    "future": "was cut off: it reported a position from the future",
    "bad-word": "was cut off: it reported a transition that does not exist",
    "edit": "was cut off: it made a request that only content which runs code may make",
}


def test_each_rogue_is_cut_off_and_affects_nothing_else(roda):
    """Side by side, since hangs take a while. `slow` is only busy loading, for as long.

    `late` is prepared ahead, and hangs only after it has slept long enough to be left unpinged.
    `prompt` hangs right behind the ping after which its process would have been left so.
    """
    key_file(roda, "rogue", f"Exec={ROGUE}\nExtensions=rogue\nProcess=per-object\nRestorable=false")
    key_file(roda, "loader", f"Exec={ROGUE}\nProcess=per-object")
    key_file(roda, "drowsy", f"Exec={ROGUE}\nProcess=shared\nRestorable=false")
    roda.image("red.png", "red")
    roda.file("end-when-drowsy.rogue", "")
    roda.file("slow.rogue", "")
    body = (REMOTE + port("a") + media("a", src="red.png") + rogues(roda, "good", *FATES)
            + media("slow", src="slow.rogue", player="loader") + on_key("A", "start slow")
            + media("late", src="sleep.rogue") + on_key("B", "start late")
            + port("cue") + media("cue", src="end-when-drowsy.rogue", player="drowsy")
            + media("prompt", src="sleep.rogue", player="drowsy")
            + when("onEnd cue", "start prompt"))
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("good", "starts")
        before = receiver.status()
        receiver.key("A")
        for deed, fate in FATES.items():
            receiver.wait_for_message(f'"{deed}" is aborted: .*the rogue player {fate}$')
        receiver.key("B")
        for id in "late", "prompt":
            receiver.wait_for_message(f'"{id}" is aborted: .*stopped responding')
        assert near(receiver.shot().getpixel((9, 9)), "red")
        after = receiver.status()
        run = receiver.quit()
    assert set(after) == {"remote", "a", "good", "slow"}
    assert all(after[id] == before[id] for id in ("a", "good"))
    assert "loader" not in run.stderr
    assert story(run, "a", "good") == ["0 a starts", "0 good starts"]


def test_a_liar_is_given_up_after_its_third_process(roda):
    key_file(roda, "rogue", f"Exec={ROGUE}\nExtensions=rogue\nProcess=per-object")
    run = roda.play(write(roda, rogues(roda, "steal")))
    assert run.stderr.count('while it had "steal"') == 3 and run.times("steal", "aborts")
    assert "has failed on it too often" in run.messages[-1]


def test_content_that_crashes_a_shared_player_is_singled_out(roda):
    key_file(roda, "rogue", f"Exec={ROGUE}\nExtensions=rogue\nProcess=shared")
    roda.image("lime.png", "lime")
    others = [f"good{number}" for number in range(5)]
    body = (rogues(roda, *others[:2], "crash", *others[2:]) + media("spare", src="lime.png")
            + when("onAbort crash", "start spare"))
    with watched(roda, write(roda, body)) as receiver:
        receiver.wait_for("spare", "starts")
        assert set(receiver.live.pids()) == {*others, "spare", "compositor"}
        run = receiver.quit()
    assert story(run, *others) == [f"0 {id} starts" for id in others]
    # Its restarts waited 100 ms at the least, then 200, 400 and 800.
    assert run.times("crash", "aborts")[0] >= 1.5


def test_content_that_cannot_even_be_prepared_is_aborted_when_it_starts(roda):
    key_file(roda, "rogue", f"Exec={ROGUE}\nExtensions=rogue\nProcess=per-object")
    run = roda.play(write(roda, rogues(roda, "wrong-fact")))
    assert "described its content with the wrong types" in run.messages[-1]
    assert run.times("wrong-fact", "aborts")
