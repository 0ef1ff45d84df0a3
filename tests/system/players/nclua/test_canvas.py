"""NCLua's canvas, read back pixel by pixel and seen on the screen."""
import shutil
import subprocess

import pytest

from support import nclua
from support.receiver import near

# Prints a canvas as rows of letters: "." is transparent, and a digit the alpha in tenths.
DUMP = """
function dump(c)
  local width, height = c:attrSize()
  for y = 0, height - 1 do
    local row = ''
    for x = 0, width - 1 do
      local r, g, b, a = c:pixel(x, y)
      row = row .. (a == 0 and '.' or a < 255 and math.floor(a / 25.5) or r > 127 and 'R'
                    or g > 127 and 'G' or b > 127 and 'B' or '#')
    end
    print(row)
  end
end
s = canvas:new(3, 2) -- RGB above #..
s:pixel(0, 0, 255, 0, 0, 255) s:pixel(1, 0, 0, 255, 0, 255) s:pixel(2, 0, 0, 0, 255, 255)
s:pixel(0, 1, 0, 0, 0, 255)
"""
HALF = "c:attrColor(0, 0, 0, 128) "

DRAWINGS = {
    "": "... ...",
    "c:drawRect('fill', 1, 1, 2, 1)": ".... .##. ....",
    "c:drawRect('fill', 1.9, 0.2, 2.5, 1.5)": ".##. ....",
    "c:drawRect('fill', 3, 1, -2, -1)": ".##. ....",
    "c:drawRect('fill', -1e99, 0/0, 1/0, 1) c:drawRect('fill', -5, 1, 1e30, 1)": "... ###",
    "c:drawRect('fill', 0, 0, 0, 2) c:drawRect('frame', 1, 0, 2, 0)": "... ...",
    HALF + "c:drawRect('frame', 0, 0, 4, 3)": "5555. 5..5. 5555.",
    HALF + "c:drawRect('fill', 0, 0, 2, 1) c:drawRect('fill', 1, 0, 2, 1)": "575",
    "c:clear() c:attrColor(0, 0, 0, 0) c:drawRect('fill', 0, 0, 2, 1)": "###",
    "c:clear() " + HALF + "c:clear(1, 0, 1, 1)": "#5#",
    "c:attrClip(1, 0, 2, 1) c:drawRect('fill', 0, 0, 9, 9) c:drawLine(0, 1, 3, 1)": ".##. ....",
    "c:attrClip(0, 0, 1, 1) c:clear(1, 0, 1, 1) c:pixel(2, 0, 255, 0, 0)": ".#R",
    "c:attrClip(0, 0, 2, 2) c:drawEllipse('fill', 2, 2, 4, 4)": ".#. ##. ...",
    "c:attrClip(1, 0, 2, 1) c:drawPolygon('fill')(0, 0)(3, 0)(3, 3)()": ".##. ....",
    "c:drawEllipse('arc', 2, 2, 4, 4, 90, 270)": ".... .... #..# .##.",
    "c:drawLine(0, 0, 3, 0) c:drawLine(1, 1, 1, 1)": "####. .#...",
    "c:drawLine(5, 2, 0, 0)": "##.... ..##.. ....##",
    "c:drawLine(0, 0, 1, 3)": "#. #. .# .#",
    "c:drawLine(-1e7, -1e7, 1e7, 1e7)": "#.. .#. ..#",
    HALF + "c:drawPolygon('open')(0, 0)(3, 0)(3, 3)()": "5555 ...5 ...5 ...5",
    HALF + "c:drawPolygon('close')(0, 0)(4, 0)(4, 4)()": "55555 .5..5 ..5.5 ...55 ....5",
    HALF + "c:drawPolygon('fill')(0, 0)(4, 0)(4, 4)()": "55555 .5555 ..555 ...55 ....5",
    "c:drawPolygon('fill')()": "..",
    "c:drawRoundRect('fill', 0, 0, 6, 4, 4, 4)": ".####. ###### ###### .####.",
    HALF + "c:drawRoundRect('frame', 0, 0, 6, 4, 4, 4)": ".5555. 5....5 5....5 .5555.",
    "c:drawEllipse('fill', 2, 2, 5, 5, 0, 360)": ".###. ##### ##### ##### .###.",
    HALF + "c:drawEllipse('arc', 3, 2, 7, 5)": ".55555. 5.....5 5.....5 5.....5 .55555.",
    "c:drawEllipse('fill', 2, 2, 4, 4, 0, 90)": "..#. ..## .... ....",
    "c:drawEllipse('fill', 2, 2, 4, 4, 270, 180)": ".##. #### ..## ..#.",
    "c:compose(1, 0, s)": ".RGB .#..",
    "c:compose(-1, -1, s) c:compose(1, 0, s, 1, 0, 1, 2)": ".G. ...",
    "c:attrClip(1, 0, 1, 2) c:compose(0, 0, s)": ".G. ...",
    "s:attrCrop(1, 0, 9, 1) c:compose(0, 1, s)": "... GB.",
    "s:attrFlip(true, false) c:compose(0, 0, s)": "BGR ..#",
    "s:attrFlip(false, true) c:compose(0, 0, s)": "#.. RGB",
    "s:attrRotation(90) c:compose(0, 0, s)": "#R .G .B",
    "s:attrRotation(180) c:compose(0, 0, s)": "..# BGR",
    "s:attrRotation(-90) c:compose(0, 0, s)": "B. G. R#",
    "s:attrRotation(90) s:attrCrop(1, 0, 2, 1) c:compose(1, -1, s)": ".B ..",
    "s:attrFlip(true, false) s:attrRotation(90) c:compose(0, 0, s)": ".B .G #R",
    "s:attrOpacity(128) c:compose(0, 0, s)": "555 5..",
    "s:attrCrop(0, 0, 1, 1) s:attrScale(6, true) c:compose(0, 0, s)": "RR. RR. ...",
    "s = canvas:new(8, 8) s:clear(0, 0, 8, 1) s:attrScale(true, 2) c:compose(0, 0, s)": "22 ..",
    "s:attrScale(0, 0) c:compose(0, 0, s) c:compose(0, 0, canvas:new(0, 0))": "..",
    "c:compose(0, 0, s) c:compose(1, 0, c)": "RRGB ##..",
}


def test_exact_coverage(roda):
    script = ""
    for code, picture in DRAWINGS.items():
        rows = picture.split()
        script += f"{DUMP} c = canvas:new({len(rows[0])}, {len(rows)}) {code} dump(c) print('|')\n"
    pictures = " ".join(nclua.evaluate(roda, script)).split("|")
    assert dict(zip(DRAWINGS, map(str.strip, pictures))) == DRAWINGS


def test_attributes_read_back(roda):
    assert nclua.evaluate(roda, """
        print(canvas:attrSize())
        c = canvas.new(30, 20)
        function all()
          print(c:attrColor()) print(c:attrFont()) print(c:attrClip()) print(c:attrCrop())
          print(c:attrFlip()) print(c:attrOpacity(), c:attrRotation(), c:attrScale())
        end
        all()
        c:attrColor(1, 2, 300) c:attrFont('vera', 12, 'bold') c:attrClip(1, 2, 3, 4)
        c:attrCrop(5, 6, 7, 8) c:attrFlip(true, false) c:attrOpacity(9) c:attrRotation(90)
        c:attrScale(60, true) collectgarbage()
        all()
        for _, name in ipairs{'teal', 'Maroon', 'orange', '#102030'} do
          c:attrColor(name) print(c:attrColor())
        end
        c:pixel(0, 0, 255, 0, 0, 51) print(c:pixel(0, 0)) print(c:pixel(-1, 99))
    """, bounds="10,10,100,50") == [
        "100 50", "0 0 0 255", "Tiresias 18 nil", "0 0 30 20", "0 0 30 20", "false false",
        "255 0 30 20", "1 2 255 255", "vera 12 bold", "1 2 3 4", "5 6 7 8", "true false",
        "9 90 60 40", "0 128 128 255", "128 0 0 255", "255 165 0 255", "16 32 48 255",
        "255 0 0 51", "0 0 0 0"]


@pytest.mark.parametrize("code", ["canvas:attrColor('nonsense')", "canvas:attrOpacity(9)",
                                  "canvas:attrScale(9, 9)", "canvas:new('missing.png')",
                                  "canvas:attrCrop(0, 0, 1, 1)", "canvas:attrFlip(true, true)",
                                  "canvas:attrRotation(90)", "canvas:attrFont('vera', 0)",
                                  "canvas:attrFont('vera', 9, 'wavy')",
                                  "canvas:attrFont('vera', 9, true)",
                                  "canvas:attrFont('missing.ttf', 9)", "event.timer(1, nil)"])
def test_a_slip_is_one_warning_or_if_strict_an_error(roda, code):
    script = f"for i = 1, 2 do print((pcall(function() {code} end))) end done()"
    lenient = nclua.play(roda, script)
    assert nclua.printed(lenient) == ["true"] * 2
    assert [line[:25] for line in nclua.complaints(lenient)] == ["lua: warning: main.lua:1:"]
    assert nclua.printed(nclua.play(roda, script, options=["--strict"])) == ["false"] * 2


def test_strict_refuses_other_angles_and_colours_and_changes_nothing(roda):
    assert nclua.evaluate(roda, """
        local c = canvas:new(1, 1)
        c:attrFont('Verdana', 9, 'italic') c:attrRotation(270)
        print((pcall(c.attrRotation, c, 45)), (pcall(c.attrColor, c, 'orange')),
              (pcall(c.attrFont, c, 'vera', 20, 'wavy')))
        print(c:attrRotation(), c:attrColor()) print(c:attrFont())
    """, options=["--strict"]) == ["false false false", "270 0 0 0 255", "Verdana 9 italic"]


def test_composing_the_main_canvas_flushes_it(roda):
    run = nclua.play(roda, "canvas:attrColor('red') canvas:clear() "
                     "canvas:new(1, 1):compose(0, 0, canvas)", "0 shot red.png", "0 quit")
    assert run.shots["red"].getpixel((5, 5)) == (255, 0, 0)


def test_misuse_raises(roda):
    assert nclua.evaluate(roda, """
        local drawer = canvas:drawPolygon('fill') drawer()
        print((pcall(drawer, 1, 1)), (pcall(canvas.drawRect, canvas, 'paint', 0, 0, 1, 1)),
              (pcall(canvas.compose, canvas, 0, 0, {})), (pcall(canvas.flush, io.stdout)))
    """) == ["false false false false"]


def test_images(roda):
    for kind in "png", "jpg", "gif", "bmp":
        roda.image(f"media/red.{kind}", "red", (6, 4))
    roda.image("media/faint.png", "#00ff0080", (6, 4))
    roda.file("media/red.svg", '<svg xmlns="http://www.w3.org/2000/svg" width="6" height="4">'
              '<rect width="6" height="4" fill="red"/></svg>')
    lines = nclua.evaluate(roda, """
        for name in ('red.png red.jpg red.gif red.bmp red.svg faint.png'):gmatch('%S+') do
          local image = canvas:new('media/' .. name)
          print(table.concat({image:attrSize()}, ' '), image:pixel(5, 3))
        end""")
    for line, colour in zip(lines, [(255, 0, 0, 255)] * 5 + [(0, 255, 0, 128)], strict=True):
        assert near(map(int, line.split()), (6, 4, *colour), 1)


def test_only_what_is_flushed_shows_and_it_blends_with_what_is_behind(roda):
    script = """
        canvas:attrColor('red') canvas:drawRect('fill', 0, 0, 10, 10)
        local x = 0
        event.register(function()
          canvas:flush()
          x = x + 50
          canvas:attrColor(255, 255, 255, 128) canvas:drawRect('fill', x, 200, 10, 10)
        end, 'key', 'press')"""
    with nclua.running(roda, script, links="") as receiver:
        assert receiver.shot().getcolors() == [(320 * 240, (0, 0, 255))]
        for flushes in range(1, 6):
            receiver.key("1")
            shot = receiver.shot()
            assert shot.getpixel((9, 9)) == (255, 0, 0) and shot.getpixel((10, 9)) == (0, 0, 255)
            assert [shot.getpixel((50 * step, 200)) for step in range(1, 6)] == (
                [(128, 128, 255)] * (flushes - 1) + [(0, 0, 255)] * (6 - flushes))


def test_partial_updates_add_up_to_the_canvas(roda):
    script = """
        math.randomseed(7)
        local random, frames, sprite = math.random, 0, canvas:new(9, 9)
        sprite:attrColor('lime') sprite:clear() sprite:attrRotation(30)
        canvas:clear()
        event.register(function()
          for i = 1, random(12) do
            local x, y = random(-9, 320), random(-9, 240)
            canvas:attrColor(random(255), random(255), random(255), random(255))
            ;({function() canvas:drawText(x, y, 'Åj') end,
               function() canvas:compose(x, y, sprite) end,
               function() canvas:drawEllipse('fill', x, y, 15, 9) end,
               function() canvas:drawLine(x, y, x + 9, y - 20) end,
               function() canvas:pixel(x, y, 255, 255, 255, 255) end})[random(5)]()
            if random(3) == 1 then canvas:flush() end
          end
          canvas:flush()
          frames = frames + 1
          if frames < 40 then event.post('in', {class = 'user'}) else print('drawn') end
        end, 'user')
        event.register(function() canvas:compose(0, 0, canvas) canvas:flush() end,
                       'key', 'press', '1')
        event.post('in', {class = 'user'})"""
    with nclua.running(roda, script) as receiver:
        receiver.wait_for_message("drawn")
        receiver.key("0")  # its answer commits a flush that waits for the display
        piecemeal = receiver.shot()
        receiver.key("1")
        assert len(piecemeal.getcolors(1 << 20)) > 100 and receiver.shot() == piecemeal


def test_a_resize_before_the_start_sizes_the_canvas_and_a_later_one_scales_it(roda):
    links = (nclua.on_key("RED", "set", "bounds", "0,0,100,60") + nclua.on_key("RED", "start")
             + nclua.on_key("GREEN", "set", "bounds", "0,0,200,120"))
    script = """
        print('size', canvas:attrSize())
        canvas:attrColor('red') canvas:clear() canvas:flush()
        event.register(function(e) print(e.type, e.x, e.y) end, 'pointer', 'press')
    """
    with nclua.running(roda, script, links=links, started=False, bounds="0,0,30,30") as receiver:
        receiver.wait_for("back", "starts")
        receiver.shot()
        receiver.key("RED")
        assert receiver.wait_for_message("size").endswith("size 100 60\n")
        receiver.key("GREEN")
        shot = receiver.shot()
        assert [shot.getpixel((x, 119)) for x in (199, 200)] == [(255, 0, 0), (0, 0, 255)]
        receiver.pointer(100, 40)
        receiver.wait_for_message("press 50 20")


def test_text_is_measured_in_any_font_and_encoding(roda):
    font = subprocess.check_output(["fc-match", "-f%{file}", "Bitstream Vera Sans Mono"], text=True)
    shutil.copy(font, roda.folder / "own.ttf")
    assert set(nclua.evaluate(roda, r"""
        local function width(text, ...) canvas:attrFont(...) return (canvas:measureText(text)) end
        local plain = width('Ação', 'vera', 20)
        print(plain == width('A\231\227o', 'vera', 20, 'normal'))
        print(plain == width('Ação', 'Vera', 20, ''))
        print(plain < width('Ação', 'vera', 20, 'bold-italic'))
        print(plain ~= width('Ação', 'Tiresias', 20))
        print(width('Ação', 'Verdana', 20) ~= width('Ação', 'Tiresias', 20))
        print(width('Ação', 'vera', 20) == canvas:measureText(5, 5, 'Ação'))
        print(width('Ação', 'unheard of', 20) == width('Ação', 'Tiresias', 20))
        print(math.abs(width('Ação', 'vera', 40) - 2 * plain) < 4)
        print(width(12.5, 'vera', 20) == width('12.5', 'vera', 20), width('', 'vera', 20) == 0)
        print(width('iii', 'own.ttf', 20) == width('WWW', 'own.ttf', 20))
        print(width(('W'):rep(1e6), 'vera', 1e9) > 0)
    """)) == {"true", "true true"}


def test_text_is_drawn_where_it_is_measured(roda):
    run = nclua.play(roda, """
        canvas:attrColor('red') canvas:attrFont('vera', 40)
        canvas:drawText(20, 10, 'Hg') canvas:drawText('Hg', 20, 90)
        canvas:attrClip(0, 170, 35, 70) canvas:drawText(20, 170, 'Hg')
        print(canvas:measureText('Hg')) canvas:flush()""", "0 shot text.png", "0 quit")
    width, height = map(int, nclua.printed(run)[0].split())
    usual, older, clipped = (run.shots["text"].crop((0, y, 320, y + 80)) for y in (0, 80, 160))
    left, top, right, bottom = usual.getbbox()
    assert 20 <= left < 26 and 10 < top < 22 and 0 <= 20 + width - right < 6
    assert 0 <= 10 + height - bottom < 4 and (255, 0, 0) in usual.getdata()
    assert older == usual and clipped.getbbox()[2] <= 35
    assert clipped.crop((0, 0, 35, 80)) == usual.crop((0, 0, 35, 80))


def test_pango_and_libsoup_are_loaded_only_when_needed(roda):
    with nclua.running(roda, "event.register(function() canvas:measureText('') end, 'key')") as tv:
        def loaded():
            tv.shot()
            with open(f"/proc/{tv.status()['lua']['pid']}/maps") as maps:
                text = maps.read()
            return [name for name in ("libpango", "libsoup") if name in text]
        assert loaded() == []
        tv.key("1")
        assert loaded() == ["libpango"]
