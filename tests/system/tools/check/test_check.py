"""`roda check`: what it finds, what it leaves alone, and how it says so."""
import json

import pytest

from support.paths import SOURCES

CONNECTORS = """<connectorBase>
<causalConnector id="go"><simpleCondition role="onEnd" max="unbounded" qualifier="and"/>
<simpleAction role="start" max="unbounded"/></causalConnector>
<causalConnector id="put"><connectorParam name="value"/><simpleCondition role="onBegin"/>
<simpleAction role="set" value="$value"/></causalConnector></connectorBase>""".replace("\n", "")
PORT = '<port id="p" component="a"/>'
START = PORT + '<media id="a"/>'


def link(connector, *binds):
    """A bind is "role component [interface [value]]"."""
    def bind(role, component, interface="", value=""):
        param = f'<bindParam name="value" value="{value}"/>' if value else ""
        return (f'<bind role="{role}" component="{component}" interface="{interface}">'
                f"{param}</bind>")
    return f'<link xconnector="{connector}">{"".join(bind(*b.split()) for b in binds)}</link>'


def media(id, src="", inside="", **properties):
    children = "".join(f'<property name="{k}" value="{v}"/>' for k, v in properties.items())
    return f'<media id="{id}" src="{src}">{children}{inside}</media>'


def problems(roda, *arguments, status=0):
    run = roda.run("check", "--json", *arguments, status=status)
    assert run.stderr == ""
    return json.loads(run.stdout)["problems"]


def messages(roda, body, head="", *options):
    return [each["message"] + (f' -> {each["suggestion"]}' if each["suggestion"] else "")
            for each in problems(roda, roda.document(body, CONNECTORS + head).name, *options)]


def test_valid_documents_print_nothing(roda):
    tour = SOURCES / "examples/tour"
    run = roda.run("check", "--strict", tour, tour / "look.ncl", tour / "connectors.ncl")
    assert (run.stdout, run.stderr) == ("", "")


def test_every_problem_comes_with_its_line_and_culprit(roda):
    roda.document('\n\t<port id="p" component="filn"/>\n<media id="film"\n  descriptr="d"/>\n'
                  + link("go", "onEnd film", "strat film"), CONNECTORS)
    assert roda.run("check", "main.ncl").stderr.splitlines()[:9] == [
        'main.ncl:5: warning: there is no component "filn"; did you mean "film"?',
        '    5 | <port id="p" component="filn"/>',
        '      |                         ^~~~',
        'main.ncl:6: warning: unknown attribute "descriptr" of <media> is ignored; '
        'did you mean "descriptor"?',
        '    6 | <media id="film"',
        '    7 | descriptr="d"/>',
        '      | ^~~~~~~~~',
        'main.ncl:6: warning: nothing starts "film"',
        '    6 | <media id="film"']
    strict = roda.run("check", "--strict", "main.ncl", status=1)
    assert 'error: the connector "go" has no role "strat"; did you mean "start"?' in strict.stderr
    assert strict.messages[-1] == "4 errors, 1 warning" and strict.stdout == ""


def test_json_has_the_documented_shape(roda):
    roda.document(PORT + '\n <media id="a" src="no\\such.png"/>\n')
    run = roda.run("check", "--json", "main.ncl", "absent.ncl", status=1)
    assert json.loads(run.stdout) == {"version": 1, "errors": 1, "warnings": 1, "problems": [
        {"file": "main.ncl", "line": 5, "column": 24, "level": "warning", "suggestion": None,
         "message": 'the file "no\\such.png" is missing',
         "source": '<media id="a" src="no\\such.png"/>'},
        {"file": "absent.ncl", "line": None, "column": None, "level": "error", "suggestion": None,
         "message": "cannot read the document: No such file or directory", "source": None}]}
    assert problems(roda, roda.document(START)) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_source_lines_are_utf8_text(roda, encoding):
    text = roda.document(f'{START}\n<!-- ação \x7f --><medi/>\n').read_text()
    roda.file("main.ncl", text.replace("UTF-8", encoding).replace("\n", "\r\n").encode(encoding))
    assert roda.run("check", "main.ncl").messages[1:3] == [
        "    5 | <!-- ação \\x7f --><medi/>", "      |                    ^~~~"]


def test_a_huge_line_is_shortened_round_the_culprit(roda):
    padding = f'<!-- {"é" * 100_000} -->'
    roda.document(f'{START}{padding}<medi/>{padding}')
    _, source, underline, _ = roda.run("check", "main.ncl").messages
    assert source.startswith("    4 | ...é") and source.endswith("é...") and len(source) < 220
    assert underline.index("^") == source.index("medi/")


def test_malformed_xml_does_not_hide_the_next_document(roda):
    roda.file("bad.ncl", '<ncl>\n<body>\n<media id=a/>')
    roda.document(START + media("b"))
    found = problems(roda, "bad.ncl", "main.ncl", status=1)
    assert [(each["file"], each["line"], each["column"]) for each in found[-2:]] == [
        ("bad.ncl", 3, 11), ("main.ncl", 4, 61)]


def test_files_that_are_missing_or_cannot_be_played(roda):
    roda.image("media/button.png", "red")
    roda.file("media/broken.png", b"\x89PNG\r\n\x1a\nbroken")
    ports = "".join(f'<port id="p{id}" component="{id}"/>' for id in "abcde")
    found = messages(roda, "\n".join([
        ports, media("a", "media/buton.png", style="look.css"),
        media("b", "../media/button.png", focusSelSrc="media/button.jpg"),
        media("c", "media/broken.png"), media("d", "gopher://localhost/d"),
        media("e", "sbtvd-ts://0")]),
        '<descriptorBase><descriptor id="x" focusSrc="lit.png"/></descriptorBase>', "--strict")
    assert found.pop(5).startswith('"media/broken.png" cannot be played: ')
    assert found == [
        'the file "lit.png" is missing',
        'the file "media/buton.png" is missing -> media/button.png',
        'the file "look.css" is missing',
        'the file "../media/button.png" is missing -> media/button.png',
        'the file "media/button.jpg" is missing -> media/button.png',
        '"gopher://localhost/d" cannot be played: no player takes this kind of source']


RULE = ('<ruleBase><rule id="r" var="system.language" comparator="eq" value="es"/></ruleBase>')
INNER = '<port id="in" component="x"/><media id="x"/>'


@pytest.mark.parametrize("body, unstarted", [
    (media("b") + link("go", "onEnd a", "start b"), ""),
    (media("b") + media("c") + link("go", "onEnd b", "start c")
     + link("go", "onEnd c", "start b"), "b c"),
    (media("b") + media("c") + link("go", "onEnd a", "onEnd b", "start c"), "b c"),
    (f'<context id="k">{INNER}</context>', "k"),
    (f'<context id="k">{INNER}{media("y")}</context>' + link("go", "onEnd a", "start k"), "y"),
    (f'<context id="k">{INNER}<port id="q" component="y"/>{media("y")}</context>{media("z")}'
     + link("go", "onEnd a", "start k in") + link("go", "onEnd k q", "start z"), "y z"),
    (f'<switch id="s"><bindRule rule="r" constituent="x"/><defaultComponent component="y"/>'
     f'{media("x")}{media("y")}{media("z")}</switch>' + link("go", "onEnd a", "start s"), "z"),
    (f'<switch id="s"><switchPort id="q"><mapping component="x"/></switchPort>'
     f'<bindRule rule="r" constituent="x"/><bindRule rule="r" constituent="y"/>'
     f'{media("x")}{media("y")}</switch>' + link("go", "onEnd a", "start s q"), "y"),
    (f'<context id="k">{INNER}</context><context id="copy" refer="k"/>'
     + link("go", "onEnd a", "start copy"), ""),
    ('<context id="k"><media id="same" refer="a" instance="instSame"/>' + media("y")
     + link("go", "onEnd same", "start y") + '</context><media id="new" refer="a"/>', "new"),
    ('<context id="k"><media id="s" type="application/x-ginga-settings"/></context>', ""),
    (media("store", score="0") + link("put", "onBegin a", "set store score 1"), ""),
])
def test_objects_that_nothing_starts(roda, body, unstarted):
    found = messages(roda, START + body, RULE)
    assert all(each.startswith("nothing starts") for each in found)
    assert [each.split('"')[1] for each in found] == unstarted.split()


def test_a_body_with_no_port_is_one_problem(roda):
    assert messages(roda, media("a") + media("b")) == [
        "the <body> has no <port>, so nothing starts"]


def test_of_an_imported_document_only_what_is_reused_counts(roda):
    roda.document(media("x", "x.png") + media("y", "y.png"), name="parts.ncl")
    assert messages(roda, PORT + '<media id="a" refer="i#x"/>', '<importedDocumentBase>'
                    '<importNCL alias="i" documentURI="parts.ncl"/></importedDocumentBase>') == [
        'the file "x.png" is missing']


def test_regions_that_overflow(roda):
    assert messages(roda, START, '<regionBase><region id="wide" left="1000" width="290"/>'
                    '<region id="fits" left="1000" width="280"><region id="tall" height="730"/>'
                    '</region></regionBase>', "--strict") == [
        'the region "wide" lies partly outside the screen and is ignored',
        'the region "tall" lies partly outside its parent and is ignored']


def test_focus_indices(roda):
    two = PORT + '<port id="q" component="b"/>'
    assert messages(roda, two + media("a", focusIndex=1, moveUp="01", moveLeft=3)
                    + media("b", focusIndex=1)) == [
        '"b" starts with "a" and has the same focusIndex, 1, so only one of them can get the focus',
        'moveLeft="3" names no focusIndex']
    assert messages(roda, two + media("a", focusIndex=1)
                    + media("b", focusIndex=1, visible="false")) == []
    assert messages(roda, PORT + media("a", focusIndex=1) + media("b", focusIndex=1)
                    + link("go", "onEnd a", "start b")) == []
    assert messages(roda, PORT + media("a", focusIndex=1, moveLeft=3)
                    + link("put", "onBegin a", "set a focusIndex 3")) == []


def test_areas_beyond_the_end(roda):
    roda.video("film.webm", "red")
    areas = ('<area id="fits" end="1s"/><area id="late" begin="2s"/>'
             '<area id="long" first="5f" last="50f"/>')
    assert messages(roda, PORT + media("a", "film.webm", areas)) == [
        'the area "late" begins after the end of "a", at 1s',
        'the area "long" ends after the end of "a", at 1s']
    assert messages(roda, PORT + media("a", "film.webm", areas, explicitDur="3s")) == []
    assert messages(roda, PORT + media("a", "", areas, explicitDur="1.5s")) == [
        'the area "late" begins after the end of "a", at 1.5s by its explicitDur']


def test_variables_and_parameters_that_match_nothing(roda):
    rules = "".join(f'<rule var="{name}" comparator="eq" value="1"/>' for name in
                    ["level", "levl", "system.langauge", "systemLanguage", "channel.theirs"])
    body = (START + '<media id="s" type="application/x-ncl-settings"><property name="level"/>'
            '</media>' + link("put", "onBegin a", "set s level 1").replace('"value"', '"valeu"'))
    assert messages(roda, body, f"<ruleBase>{rules}</ruleBase>") == [
        'nothing declares or sets the variable "levl" -> level',
        'nothing declares or sets the variable "system.langauge" -> system.language',
        'the parameter "value" gets no value',
        'the connector "put" has no parameter "valeu" -> value']


def test_nested_documents(roda):
    roda.document(PORT + media("a", "../main.ncl") + "\n<medi/>", name="parts/inner.ncl")
    roda.document(PORT + media("a", "parts/inner.ncl", '<area id="x" label="p"/>'
                               '<area id="y" clip="(q,1s)"/>'))
    assert [(each["file"], each["line"], each["message"])
            for each in problems(roda, "main.ncl")] == [
        ("parts/inner.ncl", 4,
         '"../main.ncl" cannot be played: a document cannot be nested in itself'),
        ("parts/inner.ncl", 5, "unknown element <medi> inside <body> is ignored"),
        ("main.ncl", 4, 'the body of parts/inner.ncl has no port "q"')]


def test_scripts_are_compiled_with_their_modules_and_never_run(roda):
    roda.file("lua/main.lua", b"\xef\xbb\xbf#!/usr/bin/lua\nio.open('ran', 'w')\n"
              b"-- require 'unused'\n--[==[ ]] require 'unused' ]==]\nx = \"require 'unused'\"\n"
              b"require 'lib.near'; dofile('far.lua'); require('event')\n")
    roda.file("lua/lib/near.lua", b"require 'main'\ns = 'a\xe7\xe3o' !\n")
    roda.file("far.lua", "if x then\n")
    roda.file("lua/unused.lua", "!")
    roda.document(PORT + media("a", "lua/main.lua"))
    assert roda.run("check", "main.ncl", status=1).messages == [
        "lua/lib/near.lua:2: error: unexpected symbol near '!'",
        "    2 | s = 'ação' !",
        "      |            ^",
        "far.lua:2: error: 'end' expected (to close 'if' at line 1) near '<eof>'",
        "2 errors"]
    assert not list(roda.folder.rglob("ran"))


def test_compiled_lua_is_not_loaded(roda):
    roda.file("a.lua", b"\x1bLuaQ\x00\x01")
    (problem,) = problems(roda, roda.document(PORT + media("a", "a.lua")), status=1)
    assert problem["message"].startswith("compiled Lua is never loaded")


def test_what_a_profile_lacks(roda):
    roda.file("a.lua", "self.io.x = 1\nio.write(1)\nevent.post{class = 'http'}\nevent.keys()")
    body = PORT + media("a", "a.lua", transIn="t") + '<meta name="a" content="b"/>'
    head = '<transitionBase><transition id="t" type="fade"/></transitionBase>'
    markup = ['the {} profile lacks the element "transitionBase", so it is ignored',
              'the {} profile lacks the element "meta", so it is ignored',
              'the {} profile lacks the property "transIn", so it is ignored']
    assert messages(roda, body, head) == []
    assert messages(roda, body, head, "--profile=basic") == [m.format("basic") for m in markup]
    assert messages(roda, body, head, "--profile=portable") == [
        *(m.format("portable") for m in markup), 'the portable profile lacks the library "io"',
        'the portable profile lacks the event class "http"',
        'the portable profile lacks the event function "keys"']
