"""The page of the passive class, in Chromium at a phone's size."""
import pytest

from support.browser import PHONE, Browser, Page
from support.devices import parent, picture, screens, tone
from support.markup import REMOTE, media, on_key, port, when, write
from support.receiver import near

# Keeps the first channel of all that is played.
EAVESDROP = """window.heard = [];
    const start = AudioBufferSourceNode.prototype.start;
    AudioBufferSourceNode.prototype.start = function (when) {
        heard.push([...this.buffer.getChannelData(0)]);
        start.call(this, when);
    };"""


@pytest.fixture(scope="module")
def browser():
    with Browser() as running:
        yield running


def test_it_shows_the_class_and_sends_taps_and_keys(roda, browser):
    keys = ["RED", "CURSOR_LEFT", "ENTER", "7", "#", "BACK", "CHANNEL_UP", "BLUE", "Q"]
    body = (REMOTE + port("tv", "left", "right") + picture(roda, "tv", "yellow")
            + picture(roda, "left", "red", on=1, width="50%")
            + picture(roda, "right", "blue", on=1, left="50%", width="50%")
            + picture(roda, "next", "lime", on=1, left="50%", width="50%")
            + when("onSelection right", "stop right", "start next")
            + "".join(on_key(key, "start tv") for key in keys))
    with parent(roda, write(roda, body, screens(1))) as tv, Page(browser, tv.url) as page:
        page.await_status("Second screen")
        page.await_colour("red", 0.25, 0.5)
        page.await_colour("blue", 0.75, 0.5)
        page.tap("#picture", 0.75, 0.5)
        page.await_colour("lime", 0.75, 0.5)
        for key in keys[:7]:
            page.tap(f'[data-key="{key}"]')
        page.press("F4")
        page.press("q")
        assert [tv.wait_for("remote", "starts", "selection").detail for _ in keys] == keys
        assert near(tv.shot().getpixel((240, 120)), "yellow")
        page.value("said = []; say = (...words) => said.push(words.join(' '))")
        for kind, key, code in [("keyDown", "#", "Digit3"), ("keyUp", "3", "Digit3"),
                                ("keyDown", "a", "KeyA")]:
            page.call("Input.dispatchKeyEvent", type=kind, key=key, code=code)
        assert page.value("dispatchEvent(new Event('blur')); said.filter(each => /^key/.test(each))"
                          ) == ["key # down", "key # up", "key A down", "key A up"]
        assert page.value("document.getElementById('view').hidden")

        boxes = page.value("[...document.querySelectorAll('[data-key]')]"
                           ".map(each => each.getBoundingClientRect().toJSON())")
        assert all(box["width"] >= 44 and box["height"] >= 44 and box["right"] <= PHONE[0]
                   and box["bottom"] <= PHONE[1] for box in boxes)
        page.resize(PHONE[::-1])
        page.await_colour("lime", 0.75, 0.5)
        assert page.value("document.documentElement.scrollWidth") == PHONE[1]
        assert page.complaints == []
        tv.quit()
        page.await_status("The receiver has ended.")


def test_it_plays_the_sound_of_the_class(roda, browser):
    tone(roda, "tone.wav", 1000, seconds=120)
    body = REMOTE + port("tone") + media("tone", src="tone.wav", descriptor="on1")
    with (parent(roda, write(roda, body, screens(1))) as tv,
          Page(browser, tv.url, script=EAVESDROP) as page):
        page.await_status("Second screen")
        page.tap('[data-key="1"]')
        page.await_true("heard.length > 2 && heard.at(-1).filter(Boolean).length > 1800")
        samples = page.value("heard.findLast(each => each.filter(Boolean).length > 1800)")
        assert max(samples) == pytest.approx(0.25, abs=0.02)
        rises = sum(before < 0 <= after for before, after in zip(samples, samples[1:]))
        assert rises * 48000 / len(samples) == pytest.approx(1000, rel=0.1)
        page.tap("#sound")
        page.await_true("document.getElementById('sound').ariaPressed === 'false'")
        assert page.complaints == []


def test_it_is_a_live_view_where_that_is_allowed(roda, browser):
    markup = "<img src=x onerror=alert(1)>"
    roda.file("note.txt", markup)
    body = (port("red", "note") + picture(roda, "red", "red") + picture(roda, "green", "lime")
            + media("note", src="note.txt", descriptor="on1", title=markup)
            + when("onSelection red", "stop red", "start green"))
    with (parent(roda, write(roda, body, screens(1)), options=["--devices-view"]) as tv,
          Page(browser, tv.url) as page):
        page.await_status("Second screen")
        tv.wait_for("note", "starts")
        page.tap("#view")
        page.await_status("Main screen")
        page.await_colour("red")
        page.tap("#picture")
        page.await_colour("lime")
        assert not page.value("document.documentElement.outerHTML.includes('alert')")
        assert page.complaints == []
