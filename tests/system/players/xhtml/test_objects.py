"""Pages as NCL objects: their picture, their life, and their talk with the document."""
import pytest

from support.markup import REMOTE, area, media, on_key, port, prop, settings, story, when, write
from support.pages import KEYS_TO_PAGE, logged, needs_xhtml, page, presenting, press
from support.player import UNAVAILABLE, ffmpeg, player_on_screen, refused
from support.receiver import near

pytestmark = needs_xhtml


def block(id, left, top, more=""):
    return (f'<div id="{id}" style="position:absolute; left:{left}px; top:{top}px; '
            f'width:40px; height:40px; {more}"></div>')


def test_the_picture_is_transparent_styled_and_follows_the_box(roda):
    roda.image("lime.png", "lime")
    roda.file("looks/one.css", "#styled { background: url(../lime.png) }")
    roda.file("looks/two.css", "#styled { background: white }")
    roda.file("page.html", "<!DOCTYPE html><style>#styled { background: black }</style>"
              + block("glass", 0, 0, "background:#ff000080") + block("styled", 0, 50) + """
        <div style="position:fixed; right:0; bottom:0; width:9px; height:9px; background:yellow">
        </div><div style="height:900px"></div>
        <script>ncl.addEventListener("property", () => glass.style.left = "50px")</script>""")
    body = (page(prop("go"), bounds="0,0,160,120", background="blue", style="looks/one.css")
            + REMOTE + on_key("1", "set page.go value=1", "set page.style value=looks/two.css",
                              "set page.bounds value=0,0,320,240"))
    run = roda.play(write(roda, body), "0 shot before.png", "0 key 1", "0 shot after.png", "0 quit")
    assert run.messages == []
    for name, colours in {
        "before": {(20, 20): "#80007f", (70, 20): "blue", (20, 70): "lime", (151, 111): "yellow",
                   (150, 110): "blue", (161, 121): "black"},
        "after": {(20, 20): "blue", (70, 20): "#80007f", (20, 70): "white", (311, 231): "yellow",
                  (310, 230): "blue", (155, 115): "blue"},
    }.items():
        for point, colour in colours.items():
            assert near(run.shots[name].getpixel(point), colour, 1), (name, point)


def test_encodings_and_xhtml(roda):
    text = "<p>João €</p>"
    frames = {
        "bare-latin.htm": text.encode("cp1252"),
        "bare-utf8.htm": text.encode(),
        "false-latin.htm": b"<meta charset='iso-8859-1'>" + text.encode(),
        "false-utf8.HTM": b"<meta charset='utf-8'>" + text.encode("cp1252"),
        "other.html": b"<meta charset='iso-8859-15'>" + text.encode("iso-8859-15"),
        "empty-tags.htm": ('<html xmlns="http://www.w3.org/1999/xhtml"><title/>'
                           "<script a='/>' b=\"ç\" /><p>João €</br></p><b>").encode("cp1252"),
        "wide.html": text.encode("utf-16"),
        "com espaço.xhtml": ('<html xmlns="http://www.w3.org/1999/xhtml"><head><title/></head>'
                             f"<body>{text}</body></html>").encode("cp1252"),
    }
    for name, content in frames.items():
        roda.file(name, content)
    index = text + "".join(f'<iframe src="{name}"></iframe>' for name in frames) + """<script>
        onload = () => [window, ...Array.from(frames)].forEach(frame =>
            console.log(frame.document.querySelector("p").innerHTML))</script>"""
    roda.file("page.html", index.encode("cp1252"))
    run = roda.play(write(roda, page()), "0 shot a.png", "0 quit")
    assert run.messages == ["page: note: João €"] * (1 + len(frames))


def test_the_text_of_a_script_is_not_respelled(roda):
    text = "<script src='a.js'/> a</br>b <p/>"
    roda.file("page.html", f"""<html xmlns="http://www.w3.org/1999/xhtml">
        <script>console.log("{text}")</script><div id="empty"/>
        <script>console.log(empty.childNodes.length); ncl.stop()</script>""")
    assert roda.play(write(roda, page())).messages == [f"page: note: {text}", "page: note: 0"]


def test_properties_and_settings_go_both_ways_and_outlast_a_link(roda):
    roda.file("page.html", """<script>
        console.log(ncl.state, ncl.getProperty("price"), ncl.getProperty("fontSize"),
                    ncl.getProperty("absent"));
        ncl.setProperty("early", "said before the start");
        ncl.addEventListener("start", () => console.log(ncl.state, ncl.getSetting("pet")));
        ncl.addEventListener("property", ({name, value}) => {
            ncl.setProperty("total", `${name} ${value * 2} "ç"`);
            ncl.setSetting("pet", "cat");
        });
        ncl.addEventListener("setting", ({name, value}) => {
            if (value == "cat")
                location = "next.html?a=b";
        });
        missing();
        </script>""")
    roda.file("next.html", """<script>
        console.log(ncl.state, ...["price", "total"].map(name => ncl.getProperty(name)),
                    ncl.getSetting("pet"), location.search);
        window.close();
        </script>""")
    body = (page(prop("early"), prop("total"), price="10", fontSize="20")
            + settings({"pet": "dog"})
            + when("onEndAttribution page.early", "set page.price value=21"))
    run = roda.play(write(roda, body))
    assert logged(run) == ["sleeping 10 20 null", "occurring dog",
                           'occurring 21 price 42 "ç" cat ?a=b']
    assert logged(run, "warning") == [
        "app://local/page.html:14: ReferenceError: Can't find variable: missing"]
    assert [(event.anchor, event.detail) for event in run.events
            if event.transition == "stops" and event.node != "doc"] == [
        ("early", "said before the start"), ("price", "21"), ("total", 'price 42 "ç"'),
        ("pet", "cat"), ("-", "")]


def test_taking_the_keys_selects_none_of_its_labelled_areas(roda):
    roda.file("page.html", '<!DOCTYPE html><a href="#" id="buy">Buy</a>')
    body = (page(prop("focusIndex", "1"), area("aBuy", label="buy"))
            + when("onSelection page.aBuy", "stop page"))
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("page", "starts", anchor="aBuy")
        receiver.key("ENTER")
        run = receiver.quit()
    assert [line.partition(" ")[2] for line in story(run, "page") if "selection" in line] == [
        "page selection starts=ENTER", "page selection stops=ENTER"]


def test_areas_by_label(roda):
    roda.file("page.html", """<!DOCTYPE html><body style="margin:0">
        <button id="buy" onclick="ncl.setProperty('bought', 'yes')"><b>Buy</b></button>
        <div style="height:2000px"></div><a name="terms"></a>
        <div style="height:240px; background:red"></div><script>
        ncl.addEventListener("start", ({label}) => console.log("start", label));
        onkeyup = ({key}) => key == "9" && (ncl.start("cue"), ncl.select("cue"), ncl.stop("cue"),
                                            ncl.start("unknown"));
        </script>""")
    body = (page(prop("bought"), area("aBuy", label="buy"), area("aTerms", label="terms"),
                 area("aCue", label="cue"))
            + KEYS_TO_PAGE + when("onSelection page.aBuy", "start page.aTerms"))
    with roda.running(write(roda, body)) as receiver:
        receiver.wait_for("page", "starts", anchor="aBuy")
        receiver.key("DOWN", "ENTER")
        receiver.wait_for("page", "stops", anchor="aBuy")
        assert receiver.shot().getpixel((160, 120)) == (255, 0, 0)
        receiver.key("9")
        receiver.wait_for("page", "stops", anchor="aCue")
        receiver.wait_for_message("unknown")
        run = receiver.quit()
    assert [line.partition(" ")[2] for line in story(run, "page")] == [
        "page starts", "page.aBuy starts", "page.bought starts", "page.bought stops=yes",
        "page.aBuy selection starts", "page.aBuy selection stops", "page.aTerms starts",
        "page.aBuy stops", "page.aCue starts", "page.aCue selection starts",
        "page.aCue selection stops", "page.aCue stops"]
    assert run.messages == ["page: note: start ", "page: note: start terms",
                            'page: warning: no <area> has the label "unknown"']


def test_a_page_pauses_itself_and_a_link_resumes_it(roda):
    roda.file("page.html", """<script>
        ncl.pause();
        for (const type of ["pause", "resume"])
            ncl.addEventListener(type, () => console.log(type, ncl.state));
        ncl.addEventListener("resume", () => ncl.abort());
        </script>""")
    run = roda.play(write(roda, page() + when("onPause page", "resume page delay=0.1s")))
    assert logged(run) == ["pause paused", "resume occurring"] and run.times("page", "aborts")


def test_a_page_started_at_an_area_ends_with_it(roda):
    roda.file("page.html", """<p id="top">in view, but not started</p><script>
        ncl.addEventListener("start", ({label}) => setTimeout(() => ncl.stop(label), 10));
        </script>""")
    body = port("page.aJob") + media("page", area("aTop", label="top"), area("aJob", label="job"),
                                     src="page.html")
    assert [line.partition(" ")[2] for line in story(roda.play(write(roda, body)), "page")] == [
        "page starts", "page.aJob starts", "page.aJob stops", "page stops"]


@pytest.fixture
def player():
    with player_on_screen("xhtml") as player:
        yield player


def test_time_stands_still_unless_it_plays_and_each_run_is_fresh(player, tmp_path):
    source = tmp_path / "page.html"
    source.write_text("""<body style="background:red"><script>
        let ticks = 0, frames = 0;
        setInterval("ticks++", 1);
        (function draw() { frames++; requestAnimationFrame(draw); })();
        clearTimeout(setTimeout(() => console.log("cancelled"), 1));
        const fade = document.body.animate({color: ["red", "blue"]}, 1e6);
        ncl.addEventListener("property", () =>
            ncl.setProperty("clock", [ticks, frames, fade.playState]));
        onkeydown = () => setTimeout(() => document.body.style.background = "blue", 50);
        </script>""")
    shown = player.prepare(source)
    assert player.screen.shot().getpixel((80, 60)) == (255, 0, 0)

    def clocks():
        return [signal[-1] for signal in player.take_signals("Transition")]

    def ask_thrice():
        for _ in range(3):
            shown.set(ask="now")

    ask_thrice()
    assert clocks() == []
    shown.start()
    (prepared,) = set(clocks())
    ask_thrice()
    playing = clocks()
    shown.act("Pause")
    ask_thrice()
    shown.press("1")
    (paused,) = set(clocks())
    assert len(set(playing)) == 3 and playing[0].endswith("running")
    assert prepared.endswith("paused") and paused.endswith("paused") and paused != prepared

    shown.act("Resume")
    shown.press("1")
    player.wait_for_picture(lambda shot: shot.getpixel((80, 60)) == (0, 0, 255))
    shown.act("Stop")
    shown.start()
    assert player.screen.shot().getpixel((80, 60)) == (255, 0, 0)


def test_what_is_not_a_page_is_refused_and_a_probe_starts_nothing(tmp_path):
    (tmp_path / "page.html").write_text("<p>")
    with player_on_screen("xhtml") as player:
        assert player.probe(tmp_path / "page.html") == {"visual": True}
        with refused(UNAVAILABLE, "No such file"):
            player.prepare(tmp_path / "absent.html")
        with refused(UNAVAILABLE, "not a regular file"):
            player.prepare(tmp_path)


def test_a_page_that_keeps_loading_itself_is_given_up(roda):
    roda.file("page.html", "<script>location.reload()</script>")
    (message,) = roda.play(write(roda, page())).messages
    assert message.endswith("it loads more than 20 pages without showing one")


def test_a_person_may_follow_any_number_of_links(tmp_path):
    with presenting(tmp_path, """<script>
            console.log(history.length);
            onkeyup = () => location.search = history.length</script>""") as shown:
        while "25" not in press(shown, "1"):
            assert shown.player.take_signals("Failed") == []


def test_a_page_one_link_away_is_ready_at_its_own_size(roda):
    roda.file("page.html", "<body style='background:red' onload='console.log(innerWidth)'>")
    body = REMOTE + media("page", src="page.html", width="100") + on_key("RED", "start page")
    with roda.running(write(roda, body)) as receiver:
        assert receiver.wait_for_message("page: note") == "page: note: 100\n"
        assert receiver.shot().getpixel((50, 50)) == (0, 0, 0)
        receiver.key("RED")
        assert receiver.shot().getpixel((50, 50)) == (255, 0, 0)


def test_a_page_cannot_wait_for_a_person_or_open_anything(roda):
    roda.file("data.zip", b"PK\x03\x04" + bytes(100))
    roda.file("next.html", "<script>console.log('next', history.length)</script>")
    roda.file("page.html", """
        <a accesskey="1" href="data.zip">a</a> <a accesskey="2" href="page.html" download>b</a>
        <a accesskey="3" href="mailto:nobody@example.invalid">c</a>
        <a accesskey="4" href="absent.html">d</a> <input accesskey="5" type="file">
        <a accesskey="6" href="next.html" target="_blank">e</a> <script>
        console.log(alert("a"), confirm("b"), prompt("c"), open("next.html"), print());
        onbeforeunload = event => { event.preventDefault(); return "stay"; };
        </script>""")
    before = set(roda.folder.rglob("*"))
    with roda.running(write(roda, page() + KEYS_TO_PAGE)) as receiver:
        receiver.key(*"123456")
        receiver.wait_for_message("note: next")
        run = receiver.quit()
    assert logged(run) == [*(f"a dialog is dismissed: {text}" for text in "abc"),
                           "undefined false null null undefined", "next 2"]
    assert [line.partition(": ")[0] for line in logged(run, "warning")] == [
        "app://local/data.zip is not opened", "mailto:nobody@example.invalid is not opened",
        "cannot read app://local/absent.html"]
    assert {path.name for path in set(roda.folder.rglob("*")) - before} == {"main.ncl"}


def test_a_page_plays_its_own_video_and_audio(roda):
    roda.video("red.webm", "red")
    ffmpeg(roda.folder / "silence.wav", "-f", "lavfi", "-i", "anullsrc", "-t", 0.2)
    roda.file("page.html", """<body style="margin:0">
        <video src="red.webm" autoplay onended="console.log('first')"></video>
        <video autoplay onended="console.log('second')"><source src="red.webm"></video>
        <script>new Audio("silence.wav").play().then(() => console.log("third"))</script>""")
    with roda.running(write(roda, page())) as receiver:
        for each in "first", "second", "third":
            receiver.wait_for_message(f"note: {each}")
        shot = receiver.shot()
    assert near(shot.getpixel((30, 20)), "red", 30) and near(shot.getpixel((100, 20)), "red", 30)
