"""`roda timeline`: the structure of its SVG, and its pixels."""
import subprocess
from xml.etree import ElementTree

from support.receiver import load_image, near

SVG = "{http://www.w3.org/2000/svg}"
PLOT_LEFT, PLOT_WIDTH = 280, 960


def connector(id, condition, action):
    return (f'<causalConnector id="{id}"><simpleCondition {condition}/>'
            f'<simpleAction {action}/></causalConnector>')


def link(id, role, component, action, target):
    return (f'<link xconnector="{id}"><bind role="{role}" component="{component}"/>'
            f'<bind role="{action}" component={target}/></link>')


def timer(id, seconds, inside=""):
    return (f'<port id="p_{id}" component="{id}"/><media id="{id}">'
            f'<property name="explicitDur" value="{seconds}s"/>{inside}</media>')


def draw(roda, document, *steps):
    run = roda.run("timeline", document, "-o", "out.svg", *(f"--at={step}" for step in steps))
    assert run.stdout == ""
    return ElementTree.parse(roda.folder / "out.svg").getroot()


def titles(chart):
    return [title.text for title in chart.iter(SVG + "title")]


def outline(group):
    """The labels of the rows, nested as they are."""
    return {row.find(f"{SVG}g/{SVG}title").text: outline(row)
            for row in group.findall(SVG + "g[@class='row']")}


def story(roda):
    keys = {"RED": "pause", "GREEN": "resume", "BLUE": "abort"}
    head = "".join(connector(key, f'role="onSelection" key="{key}"', f'role="{action}"')
                   for key, action in keys.items())
    head += connector("put", 'role="onBegin"', 'role="set" value="&lt;b&gt;&amp;&#9;!"')
    return roda.document(
        timer("clock", 10) + '<port id="p" component="part"/><context id="part">'
        + timer("film", 20, '<area id="scene" begin="1s" end="2s"/><property name="note"/>')
        + link("put", "onBegin", "film", "set", '"film" interface="note"') + "</context>"
        + '<media id="idle"/>'
        + "".join(link(key, "onSelection", "clock", action, '"part"')
                  for key, action in keys.items()),
        f"<connectorBase>{head}</connectorBase>")


STEPS = "3 key RED", "5 key GREEN", "8 key BLUE", "8 pointer 1 2", "99 key RED"


def test_rows_marks_and_keys(roda):
    chart = draw(roda, story(roda), *STEPS)
    assert outline(chart) == {"doc": {"clock": {}, "part": {"film": {"note": {}, "scene": {}}}}}
    assert {"clock from 0 s to 10 s", "film from 0 s to 8 s", "film paused from 3 s to 5 s",
            "film aborted at 8 s", "film.scene from 1 s to 2 s", "film.note = <b>&\\t! at 0 s",
            "clock selected by RED at 3 s", "GREEN at 5 s",
            "BLUE click(1,2) at 8 s"} <= set(titles(chart))
    assert "RED at 99 s" not in titles(chart)


def test_the_picture_shows_a_pause_where_it_was(roda):
    chart = draw(roda, story(roda), *STEPS)
    subprocess.run(["ffmpeg", "-v", "error", "-i", "out.svg", "out.png"], cwd=roda.folder,
                   stdin=subprocess.DEVNULL, check=True)
    picture = load_image(roda.folder / "out.png")
    (bar,) = (group.find(SVG + "rect") for group in chart.iter(SVG + "g")
              if group.findtext(SVG + "title") == "film from 0 s to 8 s")

    def pixel(seconds):
        return picture.getpixel((PLOT_LEFT + seconds * PLOT_WIDTH / 10.6, int(bar.get("y")) + 8))
    assert near(pixel(2.5), "#8da2c0") and near(pixel(6.5), "#8da2c0") and near(pixel(8.5), "white")
    assert pixel(4.5)[0] > 200 and pixel(4.5)[2] < 180


def test_a_nested_document_is_drawn_inside_its_object(roda):
    roda.document(timer("a", 1), name="inner.ncl", id="inner")
    chart = draw(roda, roda.document('<port id="p" component="a"/><media id="a" src="inner.ncl"/>'))
    assert outline(chart) == {"doc": {"a": {"inner": {"a": {}}}}}


def test_names_stay_text(roda):
    name = b"<b>&\x01\xff\xef\xbf\xbf.ncl"
    roda.document('<port id="p" component="]]&gt;&lt;"/><media id="]]&gt;&lt;"/>').rename(
        roda.folder / name.decode(errors="surrogateescape"))
    chart = draw(roda, name)
    assert "]]>< from 0 s" in titles(chart)
    assert chart.find(SVG + "text").text == "<b>&\\x01\\xff\ufffd.ncl"


def test_an_hour_of_a_loop_is_one_mark(roda):
    head = connector("again", 'role="onEnd"', 'role="start"')
    chart = draw(roda, roda.document(timer("a", 0.1) + link("again", "onEnd", "a", "start", '"a"'),
                                     f"<connectorBase>{head}</connectorBase>"))
    assert "a from 0 s to 3600 s, 36000 times" in titles(chart)
    assert "30:00" in [text.text for text in chart.iter(SVG + "text")]
    assert (roda.folder / "out.svg").stat().st_size < 10_000


def test_very_many_objects(roda):
    chart = draw(roda, roda.document("".join(timer(f"m{i}", 1 + i % 9) for i in range(12_000))))
    texts = [text.text for text in chart.iter(SVG + "text")]
    assert len(outline(chart)["doc"]) == 9999 and texts.count("0 s") > 200
    assert "Only the first 10000 rows are drawn." in texts


def test_failures_leave_the_old_chart(roda):
    roda.file("out.svg", "old")
    roda.run("timeline", roda.file("bad.ncl", "<ncl>"), "-o", "out.svg", status=1)
    assert (roda.folder / "out.svg").read_text() == "old"
    run = roda.run("timeline", roda.document(""), "-o", "no/out.svg", status=1)
    assert run.messages == ["roda: error: cannot write no/out.svg: No such file or directory"]
    assert roda.run("timeline", "main.ncl", "-o", "-").stdout.endswith("</svg>\n")
