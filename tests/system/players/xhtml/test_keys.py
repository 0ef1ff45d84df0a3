"""Pages worked with a remote control and a pointer."""
from support.markup import media, port, write
from support.pages import KEYS_TO_PAGE, logged, needs_xhtml, page, presenting, press
from support.receiver import near

pytestmark = needs_xhtml

LOG_FOCUS = "<script>addEventListener('focusin', event => console.log(event.target.id))</script>"


def test_enter_gives_the_keys_and_back_returns_them(roda):
    roda.image("red.png", "red")
    roda.file("page.html", """<a id="one" href="#">1</a> <a id="two" href="#">2</a>
        <script>onclick = () => console.log("clicked")</script>""" + LOG_FOCUS)
    body = (page(bounds="0,0,200,100", focusIndex="1", moveRight="2") + port("button")
            + media("button", src="red.png", bounds="250,0,50,50", focusIndex="2", moveLeft="1"))
    with roda.running(write(roda, body)) as receiver:
        receiver.key(*"ENTER RIGHT RIGHT BACK RIGHT ENTER LEFT ENTER LEFT ENTER".split())
        receiver.wait_for_message("clicked")
        run = receiver.quit()
    assert logged(run) == ["one", "two", "two", "one", "clicked"]
    assert len(run.times("button", "starts", "selection")) == 1


def test_arrows_go_by_the_layout_and_scroll(tmp_path):
    markup = """<!DOCTYPE html><body style="margin:0">
        <style>table * { width: 60px } :focus { background: lime }</style><table>
        <tr><td><a id="a1" href="#">a1</a><td><button disabled>no</button>
            <td><a id="a3" href="#">a3</a>
        <tr><td><span id="b1" onclick="">b1</span><td><a href="#" style="visibility:hidden">no</a>
            <td><button id="b3">b3</button>
        </table><div style="height:400px; background:red"></div>
        <div style="height:100px; overflow:auto">
          <a id="top" href="#">top</a><div style="height:120px"></div><a id="end" href="#">end</a>
        </div><div style="height:300px; background:blue"></div>""" + LOG_FOCUS
    with presenting(tmp_path, markup) as shown:
        for keys, focused, top_colour in [
                ("DOWN RIGHT RIGHT DOWN LEFT UP DOWN", "a1 a3 b3 b1 a1 b1", (0, 0, 0)),
                ("DOWN", "", (255, 0, 0)), ("DOWN " * 12, "top end", (0, 0, 255)),
                ("UP " * 16, "top b1 a1", (0, 0, 0))]:
            assert press(shown, keys) == focused.split()
            assert shown.player.screen.shot().getpixel((300, 2)) == top_colour


def test_a_form_is_filled_from_a_bare_remote_control(tmp_path):
    (tmp_path / "sent.html").write_text("<script>console.log(decodeURI(location.search))</script>")
    markup = """<!DOCTYPE html><style>form > * { display: block }</style>
        <form action="sent.html">
        <input name="name"> <input name="pin" type="tel" maxlength="4">
        <input name="fixed" value="x" readonly> <input name="day" type="date">
        <select name="size" onchange="console.log(value)">
          <option>S<option disabled>M<option>L<option>XL</select>
        <select name="extra" multiple size="2"><option>p<option>q<option>r</select>
        <input name="gift" type="checkbox">
        <div><input name="way" type="radio" value="air"><input name="way" type="radio" value="sea">
        </div><input name="level" type="range" min="0" max="9" value="5"> <button>Send</button>
        </form>"""
    on_screen = ("ENTER DOWN DOWN DOWN ENTER UP UP UP ENTER "  # shift, then A
                 "DOWN DOWN DOWN ENTER RIGHT ENTER UP UP UP RIGHT ENTER ENTER "  # unshift, more, ãã
                 "DOWN DOWN DOWN RIGHT RIGHT ENTER RIGHT ENTER")  # delete, OK
    with presenting(tmp_path, markup) as shown:
        def panel_pixels():
            return list(shown.player.screen.shot().getdata()).count((0x14, 0x18, 0x1f))

        press(shown, f"DOWN {on_screen} Z LEFT 7 DOWN 1 1 2 2 3 DOWN 5 ENTER DOWN 3 1 DOWN ENTER")
        assert panel_pixels() > 500
        assert press(shown, "DOWN ENTER") == ["L"] and panel_pixels() < 10
        assert press(shown, "DOWN ENTER ENTER DOWN DOWN ENTER LEFT DOWN ENTER "
                            "DOWN RIGHT ENTER DOWN RIGHT RIGHT LEFT DOWN ENTER") == [
            "?name=Aã7z&pin=1122&fixed=x&day=31&size=L&extra=p&extra=r&gift=on&way=sea&level=6"]


def test_a_key_that_follows_a_link_is_answered_with_the_next_page(tmp_path):
    def shade(level):
        return (f'<body style="background:rgb({level},0,0)">'
                f'<a accesskey="1" href="{level + 1}.html">next</a>')

    for level in range(1, 11):
        (tmp_path / f"{level}.html").write_text(shade(level))
    with presenting(tmp_path, shade(0)) as shown:
        for level in range(1, 11):
            press(shown, "1")
            assert shown.player.screen.shot().getpixel((160, 120)) == (level, 0, 0)


def test_handlers_access_keys_and_the_active_state(tmp_path):
    markup = """<style>a { color: blue }
        @media screen { #go:active { color: rgb(1, 2, 3) } }</style>
        <a id="go" href="#" accesskey="G" onclick="console.log(getComputedStyle(this).color)">go</a>
        <a id="red" href="#" accesskey="red" onclick="console.log('red')">red</a>
        <form onsubmit="console.log('sent', field.value); return false">
        <label accesskey="5">Five <input id="field" onkeypress="return event.key != 'x'"></label>
        </form><script>
        for (const type of ["keydown", "keypress", "keyup"])
            addEventListener(type, ({key, keyCode}) =>
                /Red|^g/.test(key) && console.log(type, key, keyCode));
        onkeydown = event => event.key != "ArrowUp";
        onkeyup = event => event.key == "g" && console.log(getComputedStyle(go).color);
        </script>"""
    with presenting(tmp_path, markup) as shown:
        assert press(shown, "G") == ["keydown g 71", "keypress g 103", "rgb(1, 2, 3)", "keyup g 71",
                                     "rgb(0, 0, 255)"]
        assert press(shown, "RED") == ["keydown ColorF0Red 403", "red", "keyup ColorF0Red 403"]
        assert press(shown, "5 5 X UP Y ENTER DOWN DOWN DOWN RIGHT RIGHT RIGHT RIGHT") == []
        assert press(shown, "ENTER") == ["sent 5y"]


def test_the_pointer_clicks_and_scroll_none_holds_the_page_still(roda):
    roda.file("page.html", """<!DOCTYPE html><body style="margin:0; height:900px"
        onclick="console.log(event.target.localName, event.x, event.y, event.isTrusted)">
        <div style="height:20px; background:red"></div>
        <select style="position:absolute; left:0; top:20px; width:80px; height:20px"
                onchange="console.log(value)"><option>a<option>b</select>""")
    body = page(bounds="100,50,200,150", scroll="none") + KEYS_TO_PAGE
    with roda.running(write(roda, body)) as receiver:
        receiver.key("DOWN", "DOWN")
        for point in (250, 60), (110, 80), (110, 126):
            receiver.pointer(*point)
        receiver.wait_for_message("note: b")
        assert near(receiver.shot().getpixel((250, 52)), "red")
        assert logged(receiver.quit()) == ["div 150 10 true", "select 10 30 true", "b"]
