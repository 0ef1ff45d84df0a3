"""The text player, on pixels and anchors."""
import random

import pytest
from PIL import ImageChops

from support.player import player_on_screen
from support.screen import BLUE, GREEN, RED, WHITE, argb, assert_same

BOX = (0, 0, 240, 120)
WORDS = "The quick brown fox jumps over the lazy dog and runs far away into the woods"
LINES = "".join(f"line {number};\n" for number in range(40))


@pytest.fixture
def player():
    with player_on_screen("text", BOX[2:]) as player:
        yield player


@pytest.fixture
def show(player, tmp_path):
    def show(content, box=BOX, **keys):
        path = tmp_path / f"{player.last_object}.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return player.prepare(path, box, **keys)
    return show


@pytest.fixture
def picture(player, show):
    def picture(content, **keys):
        shown = show(content, **keys)
        shot = player.screen.shot()
        shown.release()
        return shot
    return picture


def differ(one, other):
    return ImageChops.difference(one, other).getbbox() is not None


def transitions(player):
    signals = player.take_signals("Transition")
    assert all(type == "presentation" for _, type, *_ in signals)
    return [f"{anchor} {transition}" for _, _, anchor, transition, _ in signals]


def test_every_font_property_shows(player, show, picture):
    plain = picture("Hamburg")
    assert max(plain.getdata()) == WHITE
    assert_same(picture("Hamburg", fontFamily="Tiresias PCfont", fontSize=18.0), plain)
    seen = [plain]
    for key, value in [("fontColor", argb(GREEN)), ("fontSize", 30.0), ("fontWeight", "bold"),
                       ("fontStyle", "italic"), ("fontVariant", "small-caps"),
                       ("fontFamily", "serif"), ("fontFamily", "monospace")]:
        given = picture("Hamburg", **{key: value})
        assert all(differ(given, other) for other in seen), key
        seen.append(given)
        shown = show("Hamburg")
        shown.set(**{key: value})
        assert_same(player.screen.shot(), given)
        shown.release()
    assert max(seen[1].getdata()) == GREEN
    assert seen[2].getbbox()[2] / plain.getbbox()[2] == pytest.approx(30 / 18, rel=0.1)


def test_families_are_tried_in_order_and_substituted(picture):
    for family, same_as in [("No Such Font", "Tiresias"), ("", "Tiresias"),
                            ("No Such Font, 'dejavu serif', Tiresias", "DejaVu Serif"),
                            ("monospace, Tiresias", "monospace"), ("Courier", "monospace")]:
        assert_same(picture("Hamburg", fontFamily=family), picture("Hamburg", fontFamily=same_as))


@pytest.mark.parametrize("scroll", ["none", "horizontal"])
def test_alignment(picture, scroll):
    left, center, right = (picture("Hamburg", textAlign=align, scroll=scroll).getbbox()
                           for align in ("left", "center", "right"))
    assert left[0] < 4 and right[2] > 236 and center[0] + center[2] == pytest.approx(240, abs=4)


def test_text_wraps_to_the_box_and_again_when_that_changes(player, show, picture):
    first_line = (0, 0, 240, 18)
    assert picture(WORDS).crop(first_line).getbbox()[2] < 236
    assert picture(WORDS, textAlign="justify").crop(first_line).getbbox()[2] >= 236
    assert picture("m" * 40).getbbox()[3] > 36
    wide, narrow = picture(WORDS), picture(WORDS, box=(0, 0, 150, 120))
    assert narrow.getbbox()[3] > wide.getbbox()[3]
    shown = show(WORDS, (0, 0, 0, 0))
    for box, expected in (BOX, wide), ((0, 0, 150, 120), narrow):
        shown.resize(box)
        assert_same(player.screen.shot(), expected)


def test_encodings_and_line_ends(picture):
    text = "Ação é já\n\nñ ü"
    expected = picture(text)
    assert differ(expected, picture("Acao e ja\n\nn u"))
    for data in (text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("utf-16-le"),
                 text.encode("utf-16-be"), ("\ufeff" + text).encode("utf-16-be"),
                 text.encode("latin-1"), text.replace("\n", "\r\n").encode(),
                 text.replace("\n", "\r").encode(), text.encode() + b"\0"):
        assert_same(picture(data), expected)
    for text, encoding in ("“€5” – ok", "cp1252"), ("Да \U0001d538 нет", "utf-16-le"):
        assert_same(picture(text.encode(encoding)), picture(text))


def test_markup_is_only_text(picture):
    assert picture("<b>a</b>&amp;").getbbox()[2] > 2 * picture("a&").getbbox()[2]


def test_any_bytes_and_sizes_are_survived(player, show, picture):
    assert picture(b"").getbbox() is None
    for size in 0.0, 18.0, 1e9:
        shown = show(random.Random(4).randbytes(20000), fontSize=size, scroll="both").start()
        shown.press("CURSOR_DOWN", 2)
        shown.press("CURSOR_RIGHT", 2)
        shown.release()
    for huge in "x" * 5_000_000, "é " * 2_000_000, "line\n" * 1_000_000:
        assert picture(huge).getbbox()[3] > 100
        assert "only the first 4 MiB" in player.take_messages()


@pytest.mark.parametrize("scroll, down, across", [
    ("none", False, False), ("vertical", True, False), ("automatic", True, False),
    ("horizontal", False, True), ("both", True, True)])
def test_cursor_keys_scroll_on_the_allowed_axes(player, show, scroll, down, across):
    shown = show("".join(f"{number} {WORDS}\n" for number in range(20)), scroll=scroll).start()
    top = player.screen.shot()
    for key, back, moves in ("DOWN", "UP", down), ("RIGHT", "LEFT", across):
        shown.press(f"CURSOR_{key}", 2)
        assert differ(player.screen.shot(), top) == moves
        shown.press(f"CURSOR_{back}", 3)
        assert_same(player.screen.shot(), top)


def test_the_indicator_follows_the_text_to_its_end(player, show, picture):
    def indicator(shot):
        return shot.crop((237, 0, 240, 120)).getbbox()
    assert indicator(picture("short", scroll="vertical")) is None
    assert indicator(picture(LINES)) is None
    shown = show(LINES, scroll="vertical").start()
    top = player.screen.shot()
    assert indicator(top)[1] == 0 and indicator(top)[3] < 40
    shown.press("CURSOR_DOWN", 50)
    end = player.screen.shot()
    assert indicator(end)[1] > 80 and indicator(end)[3] == 120
    assert end.crop((0, 0, 200, 120)).getbbox()[3] > 110
    shown.act("Stop")
    shown.start()
    assert_same(player.screen.shot(), top)


def test_anchors_start_and_stop_as_they_scroll_past(player, show):
    shown = show(LINES, scroll="vertical")
    shown.add_event("head", end_text="line 1;")
    shown.add_event("middle", begin_text="line", begin_position=16, end_text=";", end_position=18)
    shown.add_event("tail", begin_text="line", begin_offset=len(LINES) - 12)
    shown.add_event("removed", begin_text="line 20;")
    player.call("RemoveEvent", "us", shown.number, "removed")
    shown.add_event("absent", begin_text="line", begin_position=41)
    assert '"absent" is nowhere' in player.take_messages()
    assert transitions(player) == []
    shown.start()
    assert transitions(player) == ["head starts"]
    shown.act("Pause")
    shown.press("CURSOR_DOWN", 5)
    shown.act("Resume")
    shown.add_event("late", begin_text="line 2;")
    assert transitions(player) == []
    shown.press("CURSOR_DOWN", 40)
    assert transitions(player) == [
        "head stops", "late stops", "middle starts", "middle stops", "tail starts"]
    shown.act("Stop")
    assert transitions(player) == []
    shown.start(anchor="middle")
    assert transitions(player) == ["middle starts"]


def test_an_anchor_off_to_the_side_waits_for_its_turn(player, show):
    shown = show(WORDS, scroll="horizontal")
    shown.add_event("fox", begin_text="quick", end_text="fox")
    shown.add_event("woods", begin_text="woods")
    shown.start()
    assert transitions(player) == ["fox starts"]
    shown.press("CURSOR_RIGHT", 20)
    assert transitions(player) == ["fox stops", "woods starts"]


def test_a_style_sheet_lies_under_the_objects_own_properties(player, show, picture, tmp_path):
    sheet = tmp_path / "sheet.css"
    for css, properties in [
            ("/* a { */ BODY, h1 { color: #0f0; text-align: right !important } h1 { color: red }",
             {"fontColor": argb(GREEN), "textAlign": "right"}),
            ('p { font: italic 700 18pt/2 "DejaVu Serif", serif }',
             {"fontStyle": "italic", "fontWeight": "bold", "fontSize": 24.0,
              "fontFamily": "DejaVu Serif"}),
            ("@media print { body { color: red } } #note { font-size: 200%; color: rgb(0,0,255) }",
             {"fontSize": 36.0, "fontColor": argb(BLUE)}),
            ("font-variant: small-caps; font-size: huge; color: green",
             {"fontVariant": "small-caps", "fontColor": argb((0, 128, 0))}),
            ("}} { ;: /*", {})]:
        sheet.write_text(css)
        assert_same(picture("Hamburg", style=sheet.as_uri(), options={"name": "note"}),
                    picture("Hamburg", **properties))
    sheet.write_text("* { color: blue; font-size: 30px }")
    styled, plain = (picture("Hamburg", fontColor=argb(RED), fontSize=size) for size in (30., 18.))
    shown = show("Hamburg", fontColor=argb(RED), style=sheet.as_uri())
    assert_same(player.screen.shot(), styled)
    shown.set(style=(tmp_path / "missing.css").as_uri())
    assert_same(player.screen.shot(), plain)
    assert "missing.css is left out" in player.take_messages()
