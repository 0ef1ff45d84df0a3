"""Loading documents as people write and save them, and refusing those that pass a limit."""
import functools
import http.server
import resource
import threading

import pytest

from support.paths import BUILD

NAMESPACE = "http://www.ncl.org.br/NCL3.0/EDTVProfile"
PORT = '<port id="p" component="a"/>'
ON_END, START = '<simpleCondition role="onEnd"/>', '<simpleAction role="start"/>'
SETTINGS = 'type="application/x-ginga-settings"'


def timer(id, seconds="1s", inside="", attributes=""):
    return (f'<media id="{id}" {attributes}><property name="explicitDur" value="{seconds}"/>'
            f"{inside}</media>")


def connector(inside=ON_END + START):
    return f'<connectorBase><causalConnector id="c">{inside}</causalConnector></connectorBase>'


def link(binds='<bind role="start" component="b"/>', first='role="onEnd" component="a"', id="c"):
    return f'<link xconnector="{id}"><bind {first}/>{binds}</link>'


def imports(base, uri, alias="i", more=""):
    element = "importNCL" if base == "importedDocument" else "importBase"
    return f'<{base}Base><{element} alias="{alias}" documentURI="{uri}" {more}/></{base}Base>'


def ncl(body="", head="", root=f'id="doc" xmlns="{NAMESPACE}"'):
    return f"<ncl {root}>\n<head>{head}</head>\n<body>{body}</body>\n</ncl>\n"


def chain(extra="", head=None, a=timer("a"), links=link(), **root):
    """`b` starts when `a` ends, at 1 s."""
    return ncl(PORT + a + timer("b") + links + extra, connector() if head is None else head, **root)


def with_property(name, value):
    return chain(a=timer("a", inside=f'<property name="{name}" value="{value}"/>'))


def with_action(action, condition=ON_END, **parts):
    return chain(head=connector(condition + action), **parts)


def with_source(src, type=""):
    return chain(f'<port id="q" component="x"/><media id="x" src="{src}" type="{type}"/>')


def runs(roda, text, *steps, **options):
    """Trace it, and see that `b` starts at 1 s."""
    run = roda.trace(roda.file("app/main.ncl", text), *steps, **options)
    assert run.times("b", "starts") == [1], run.stderr
    return run


REFUSED_IF_STRICT = {
    'needs the attribute "operator"': with_action(f"<compoundAction>{START}</compoundAction>"),
    "has no namespace": chain(root='id="doc"'),
    "not that of an NCL 3.0 profile": chain(root='id="d" xmlns="http://www.ncl.org.br/NCL4.0/E"'),
    '<ncl> needs the attribute "id"': chain(root=f'xmlns="{NAMESPACE}"'),
    "prefix xsi for x": chain(root=f'id="d" xmlns="{NAMESPACE}" xsi:x=""'),
    'no component "x"': chain(link('<bind role="start" component="x"/>')),
    'no connector "x"': chain(link(id="x")),
    'no descriptor "b": that id belongs to a <media>': chain('<media id="x" descriptor="b"/>'),
    'no region "x"': chain(head=connector() + '<descriptorBase><descriptor id="d" region="x"/>'
                           "</descriptorBase>"),
    'no interface "x"': chain(link(first='role="onEnd" component="a" interface="x"')),
    "allows at most 1": chain(timer("x"), links=link('<bind role="start" component="x"/>'
                                                     '<bind role="start" component="b"/>')),
    "one settings node": chain(f'<media id="s" {SETTINGS}/><context id="k">'
                               f'<media id="t" {SETTINGS}/></context>'),
    "already used by the <media>": chain(timer("a", "5s")),
    "already used by the <region>": chain(head=connector() + '<regionBase><region id="b"/>'
                                          "</regionBase>"),
    "not an XML name": chain(timer("x y")),
    "unknown element <settings>": chain('<settings id="s"><property name="n"/></settings>'),
    'unknown attribute "user"': chain(a=timer("a", attributes='user="u"')),
    "write it as a <property>": chain(a=timer("a", attributes='explicitDur="5s"')),
    'the role "sart" is ignored': with_action(f'<compoundAction operator="par">{START}'
                                              '<simpleAction role="sart"/></compoundAction>'),
    "a second condition": with_action(START, ON_END + '<simpleCondition role="onPause"/>'),
    "is read as <linkParam>": with_action(
        '<simpleAction role="start" delay="$d"/>', '<connectorParam name="d"/>'
        '<simpleCondition role="onBegin"/>', links=link(
            '<bindParam name="d" value="1s"/><bind role="start" component="b"/>',
            'role="onBegin" component="a"')),
    "only the time node": chain(a=timer("a", inside='<area id="x" begin="2030:1:1:0:0:0"/>')),
    "declaration must be the first": '\n<!-- note -->\n<?xml version="1.0"?>' + chain(),
}
ALWAYS_RUN = {
    "is not a number": with_property("focusIndex", "idxLua"),
    "No such file": with_source("absent.png"),
    "declares ISO-8859-1 but is UTF-8": '<?xml version="1.0" encoding="ISO-8859-1"?>'
                                        + chain("<!-- é -->"),
    '"d" gets no value': with_action('<connectorParam name="d"/>'
                                     '<simpleAction role="start" delay="$d"/>'),
    '"d" is not declared': with_action('<simpleAction role="start" delay="$d"/>'),
    "only one child": with_action(f'<compoundAction operator="seq">{START}</compoundAction>'),
    "above 100%": with_property("bounds", "0, 0, 120.5%, 10px"),
    'read as "service.currentKeyMaster"': chain(
        f'<media id="s" {SETTINGS}><property name="currentKeyMaster"/></media>'),
    "spelt differently on disk": with_source("../MEDIA/a b.PNG"),
    "read as seconds": chain(a=timer("a", "1")),
    "is not a media type": chain('<media id="x" src="x.mpg" type="video/mpg"/>'),
    '"OK" is not the name of a key': with_action(
        START, '<simpleCondition role="onSelection" key="OK"/>', a=timer("a", "2s"),
        links=link(first='role="onSelection" component="a"')),
}


@pytest.mark.parametrize("warning", [*REFUSED_IF_STRICT, *ALWAYS_RUN])
def test_faults_of_real_documents_run_with_a_warning(roda, warning):
    roda.image("media/A B.png", "red")
    run = runs(roda, REFUSED_IF_STRICT.get(warning) or ALWAYS_RUN[warning], "1 key ENTER")
    assert any(": warning: " in line and warning in line for line in run.messages), run.stderr
    refused = warning in REFUSED_IF_STRICT
    strict = roda.trace("app/main.ncl", options=["--strict"], status=int(refused))
    assert bool(strict.stdout) != refused and (": error: " in strict.stderr) == refused


@pytest.mark.parametrize("text", [
    with_property("bounds", " 1.5% , 0 , 10px , 100% "), with_source("..\\media\\A B.png"),
    chain(root=f'id="d" xmlns="{NAMESPACE}" xmlns:xsi="urn:xsi" xsi:schemaLocation="a b"'),
    chain(root='id="d" xmlns="http://www.ncl.org.br/NCL3.0/BDTVProfile"'),
    chain("<metadata><r:RDF xmlns:r='urn:r'>" + "a = 'b' " * 2000 + "</r:RDF></metadata>"),
    '<!DOCTYPE ncl [<!ENTITY one "1s">]>' + chain(a=timer("a", "&one;")),
], ids=range(6))
def test_what_is_valid_gives_no_warning(roda, text):
    roda.image("media/A B.png", "red")
    assert runs(roda, text, options=["--strict"]).messages == []


def setting(action='role="set"', trigger="onEndAttribution"):
    """When `a` ends, its property `x` is set, which starts `b`."""
    head = (f'<connectorBase><causalConnector id="c">{ON_END}<simpleAction {action} value="1"/>'
            f'</causalConnector><causalConnector id="k"><simpleCondition role="{trigger}"/>{START}'
            "</causalConnector></connectorBase>")
    role = action.split('"')[1]
    return chain(timer("h", "9s", '<attribute id="x" name="level"/>')
                 + '<port id="q" component="h"/>', head, links=link(
                     f'<bind role="{role}" component="h" interface="x"/>')
                 + link(first=f'role="{trigger}" component="h" interface="level"', id="k"))


OLD_NAMES = {
    "attribute": setting(),
    "onAttribution": setting(trigger="onAttribution"),
    "actionType": setting('role="put" eventType="attribution" actionType="set"'),
    "newInstance": chain('<context id="k"><media id="x" refer="a" newInstance="false"/>'
                         '<port id="r" component="x"/></context><port id="q" component="k"/>',
                         links=link(first='role="onEnd" component="k" interface="r"')),
    "areas": chain(a=timer("a", inside='<area id="x" text="t" position="0"/>'
                           '<area id="y" anchorLabel="l"/><area id="z" first="1" last="2"/>')),
    "nodeAttribute": with_action(
        START, f'<compoundCondition operator="and">{ON_END}<assessmentStatement comparator="eq">'
        '<attributeAssessment role="t" eventType="attribution" attributeType="nodeAttribute"/>'
        '<valueAssessment value="1s"/></assessmentStatement></compoundCondition>',
        links=link('<bind role="t" component="a" interface="explicitDur"/>'
                   '<bind role="start" component="b"/>')),
    "abortsFromPaused": chain(head=connector().replace(
        "</connectorBase>", '<causalConnector id="k"><compoundCondition operator="or">'
        '<simpleCondition role="onAbortFromPaused"/><simpleCondition role="x" '
        f'eventType="presentation" transition="abortsFromPaused"/></compoundCondition>{START}'
        "</causalConnector></connectorBase>")),
    "head": chain('<context id="k" descriptor="d"/>', connector() + (
        '<regionBase type="x"><region id="r"/></regionBase><transitionBase><transition id="t" '
        'type="fade" horzRepeat="2" fadecolor="red"/></transitionBase><descriptorBase>'
        '<descriptor id="d" focusScr="a" focusSelScr="b" moveUp="i#1"><descriptorParam '
        'name="rgbChromakey" value="red"/></descriptor></descriptorBase>')),
    "op": ncl(PORT + timer("a") + '<switch id="s"><bindRule component="b" rule="r"/>' + timer("b")
              + "</switch>" + link('<bind role="start" component="s"/>'), connector()
              + '<ruleBase><rule id="r" var="systemLanguage" op="eq" value="pt"/></ruleBase>'),
    "xsd": chain(root='id="d" xmlns="http://www.ncl.org.br/NCL3.0/profiles/NCL30EDTV.xsd"'),
}


@pytest.mark.parametrize("name", OLD_NAMES)
def test_older_names(roda, name):
    assert runs(roda, OLD_NAMES[name]).messages == []


def test_all_five_bases_are_imported_transitively(roda):
    roda.file("app/deep/bases.ncl", ncl(head=connector() + (
        '<ruleBase><rule id="r" var="system.language" comparator="eq" value="pt"/></ruleBase>'
        '<transitionBase><transition id="t" type="fade"/></transitionBase>'
        '<descriptorBase><descriptor id="d" explicitDur="1s"/></descriptorBase>'
        '<regionBase><region id="g"/></regionBase>')))
    bases = "connector", "rule", "transition", "descriptor", "region"
    roda.file("app/deep/middle.ncl", ncl(head="".join(imports(b, "bases.ncl", b) for b in bases)))
    head = "".join(imports(base, "deep\\middle.ncl", base[0] + base[2]) for base in bases)
    head = head.replace("</descriptorBase>", '<descriptor id="e" region="rg#g" transIn="ta#t"/>'
                        "</descriptorBase>")
    body = (PORT + '<media id="a" descriptor="ds#d"/><switch id="s">'
            '<bindRule rule="rl#r" constituent="b"/><media id="b" descriptor="e"/></switch>'
            + link('<bind role="start" component="s"/>', id="cn#c"))
    assert runs(roda, ncl(body, head), options=["--strict"]).messages == []


def test_imported_regions_lie_in_their_host_and_come_from_one_base(roda):
    roda.file("app/r.ncl", ncl(head='<regionBase id="one"><region id="half" width="50%"/>'
                               '</regionBase><regionBase id="two"><region id="no"/></regionBase>'))
    head = imports("region", "r.ncl", more='region="host" baseId="one"').replace(
        "<importBase", '<region id="host" left="50%"/><importBase') + (
        '<descriptorBase><descriptor id="d" region="i#half"/><descriptor id="e" region="i#no"/>'
        "</descriptorBase>") + connector('<simpleCondition role="onSelection"/>' + START)
    text = chain(head=head, a=timer("a", "5s", attributes='descriptor="d"'),
                 links=link(first='role="onSelection" component="a"'))
    run = runs(roda, text, "0.5 pointer 150 9", "0.6 pointer 250 9", "1 pointer 170 9")
    (message,) = run.messages
    assert 'there is no region "i#no"' in message


@pytest.mark.parametrize("element", ["importNCL", "importBase"])
def test_a_whole_document_is_imported(roda, element):
    roda.file("app/part.ncl", chain(root=f'id="part" xmlns="{NAMESPACE}"'))
    head = imports("importedDocument", "part.ncl").replace("importNCL", element)
    run = runs(roda, ncl('<port id="p" component="k"/><context id="k" refer="i#part"/>', head))
    assert len(run.messages) == (element == "importBase")


def test_a_connector_is_named_by_the_uri_of_its_base(roda):
    roda.file("app/c.ncl", ncl(head=connector()))
    runs(roda, chain(head=imports("connector", "c.ncl", ""), links=link(id="c.ncl#c")))


def test_the_standard_connector_base_is_derived_if_absent(roda):
    links = (link('<bind role="stop" component="a"/><bind role="set" component="a" interface="v">'
                  '<bindParam name="var" value="7"/></bind>', 'role="onSelection" component="a"',
                  "i#onKeySelectionSetStop").replace("<bind ", '<linkParam name="keyCode" '
                                                     'value="RED"/><bind ', 1)
             + link(id="i#onEndStart") + link(id="i#onEndJump"))
    run = runs(roda, chain(head=imports("connector", "../causalConnBase.ncl"), links=links,
                           a=timer("a", "5s", '<property name="v"/>')), "1 key RED")
    assert (1, "a", "attribution", "v", "stops", "7") in run.events
    derived, unknown = run.messages
    assert "derived from their ids" in derived and 'no connector "i#onEndJump"' in unknown


def test_a_missing_import_is_reported_once(roda):
    run = runs(roda, chain(link(id="i#x"), connector() + imports("rule", "absent.ncl")))
    (message,) = run.messages
    assert 'cannot import "absent.ncl"' in message


def refusal(roda, text, **run):
    result = roda.trace(roda.file("main.ncl", text).name, status=1, **run)
    (error,) = (line for line in result.messages if ": error: " in line)
    assert result.stdout == ""
    return error


@pytest.mark.parametrize("text, error", [
    ("", "main.ncl:1: error: Document is empty"),
    ("<ncl>\n<body>\n</ncl>", "main.ncl:3: error: Opening and ending tag mismatch: body line 2"),
    (ncl('<media id="a" id="b"/>'), "main.ncl:3: error: Attribute id redefined"),
    (ncl("<!-- -->\r" * 5000 + '<media id="a&b"/>'), "main.ncl:5003: error: EntityRef"),
    ("\n<html/>", "main.ncl:2: error: the root element is <html>, not <ncl>"),
    (b"<ncl>\n\0</ncl>", "main.ncl:2: error: the file has a null byte"),
    (b'<?xml version="1.0" encoding="x"?><ncl id="\xe9"/>', 'main.ncl:1: error: the encoding "X"'),
    (ncl(head=imports("rule", "./main.ncl")), 'main.ncl:2: error: importing "./main.ncl" makes a'),
    (ncl(head=imports("rule", "back.ncl")), 'back.ncl:2: error: importing "main.ncl" makes a cyc'),
    (ncl('<context id="a"><context id="b" refer="a"/></context>'), 'main.ncl:3: error: "b" refers'),
], ids=range(10))
def test_malformed_documents_give_file_line_and_cause(roda, text, error):
    roda.file("back.ncl", ncl(head=imports("importedDocument", "main.ncl")))
    assert refusal(roda, text).startswith(error)


@pytest.fixture
def server(roda):
    """Serves the folder `site`. `requests` has the paths that were asked for."""
    requests = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            if self.path != "/moved":
                return super().do_GET()
            self.send_response(302)
            self.send_header("Location", "/app/main.ncl")
            self.end_headers()

        def log_message(self, *unused):
            pass

    handler = functools.partial(Handler, directory=roda.folder / "site")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, args=[0.01], daemon=True).start()
        site.url, site.requests = f"http://127.0.0.1:{site.server_port}", requests
        yield site
        site.shutdown()


def test_external_entities_are_never_loaded(roda, server):
    outside = roda.file("outside.xml", timer("x") + '<port id="q" component="x"/>')
    run = runs(roda, f'<!DOCTYPE ncl SYSTEM "{server.url}/a.dtd" [<!ENTITY near SYSTEM '
               f'"{outside}"><!ENTITY far SYSTEM "{server.url}/b.xml"><!ENTITY % more SYSTEM '
               f'"{server.url}/c.dtd">%more;]>' + chain("&near;&far;"))
    assert run.times("x", "starts") == [] and server.requests == []
    assert sum("never loaded" in line for line in run.messages) == 3


def test_documents_and_imports_come_over_http(roda, server):
    local = roda.file("local.ncl", ncl())
    roda.file("site/app/bases/ç d.ncl", ncl(head=connector()))
    roda.file("site/app/main.ncl", chain(links=link(id="i#c"), head=imports(
        "connector", "bases\\ç d.ncl") + imports("rule", local.as_uri(), "j")))
    run = roda.trace(f"{server.url}/moved")
    assert run.times("b", "starts") == [1]
    (message,) = run.messages
    assert "may not name local files" in message
    assert "^~~" in roda.run("check", f"{server.url}/moved").stderr
    assert "404" in roda.trace(f"{server.url}/absent.ncl", status=1).stderr


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n'


ACCENTED = chain('<port id="q" component="ação"/><media id="ação" src="mídia\\cão €.png"/>')


@pytest.mark.parametrize("content", [
    ACCENTED.encode(), (declared("UTF-8") + ACCENTED).encode("utf-8-sig"),
    (declared("UTF-8") + ACCENTED).encode("utf-16"), ACCENTED.encode("utf-16-be"),
    (declared("UTF-16") + ACCENTED).encode(), (declared("ISO-8859-1") + ACCENTED).encode("cp1252"),
    (declared("UTF-8") + ACCENTED).encode("cp1252"), ACCENTED.encode("cp1252"),
    (declared("ISO-8859-15") + ACCENTED).encode("iso-8859-15"),
    ACCENTED.encode("cp1252").replace(b"a\xe7\xe3o", "ação".encode(), 1),
    ("\n\n<!-- c -->\n" + declared("latin1") + ACCENTED).replace("\n", "\r\n").encode("cp1252"),
    ACCENTED.replace('="', '=" ').replace('"/>', '\t"/>').encode(),
], ids=range(12))
def test_however_it_is_saved_the_result_is_the_same(roda, content):
    roda.image("Área de Trabalho #1/mídia/cão €.png", "red")
    plain = roda.trace(roda.file("Área de Trabalho #1/plain.ncl", ACCENTED))
    assert plain.times("ação", "starts") == [0] and plain.messages == []
    assert roda.trace(roda.file("Área de Trabalho #1/main.ncl", content)).events == plain.events


def many(count, pattern):
    return "".join(pattern.format(i=i, next=i + 1) for i in range(count))


def doubling(levels, last):
    return ncl(many(levels, '<context id="c{i}"><context id="l{i}" refer="c{next}"/>'
                    '<context id="r{i}" refer="c{next}"/></context>')
               + f'<context id="c{levels}">{last}</context>', WIDE)


def cap_memory(megabytes):
    """Sanitizers reserve terabytes of address space, so they run with no cap."""
    if b"__asan_init" in (BUILD / "roda").read_bytes():
        return {}
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)}


WIDE = connector(f'{ON_END}<compoundAction operator="par">{START * 1000}</compoundAction>')
LOOP = link('<bind role="start" component="a"/>')
LIMITS = {
    "3000000 elements": lambda: ncl("<x>" + "<y/>" * 3_000_000 + "</x>"),
    "3000000 elements, counting": lambda: doubling(12, '<meta name="a" content="b"/>' * 1000),
    "500000 nodes": lambda: doubling(40, ""),
    "deeper than the limit of 200": lambda: ncl(many(100_000, '<context id="c{i}">')),
    "200 levels of nodes": lambda: ncl(many(300, '<context id="c{i}"><context id="r{i}" '
                                            'refer="c{next}"/></context>')),
    "32 levels of imports": lambda: ncl(head=imports("rule", "0.ncl")),
    "1000 imports": lambda: ncl(head=imports("rule", "absent.ncl") * 50_000),
    "1000 attributes": lambda: ncl("<media " + many(100_000, 'a{i}="" ') + "/>"),
    "100 namespaces": lambda: ncl(many(150, '<x xmlns:n{i}="urn:n">')),
    "20000 distinct XML names": lambda: ncl(many(100_000, "<x{i}/>")),
    "1024 bytes of plain text": lambda: '<!DOCTYPE ncl [<!ENTITY a "a"><!ENTITY b "&a;&a;">]>',
    "100000 times": lambda: '<!DOCTYPE ncl [<!ENTITY a "a">]>' + ncl("&a;" * 100_001),
    'attribute "id" a default': lambda: '<!DOCTYPE ncl [<!ATTLIST media id CDATA "a">]>' + ncl(),
    "4000000 conditions and actions, counting": lambda: doubling(13, timer("a") + LOOP),
    "the links pass the limit": lambda: ncl(timer("a") + LOOP * 3000, connector(
        many(30_000, '<connectorParam name="p{i}"/>') + ON_END + START)),
}


@pytest.mark.parametrize("limit", LIMITS)
def test_each_limit_refuses_clearly(roda, limit):
    for i in range(40):
        roda.file(f"{i}.ncl", ncl(head=imports("rule", f"{i + 1}.ncl")))
    assert limit in refusal(roda, LIMITS[limit](), **cap_memory(488))


def test_a_file_that_is_too_large_is_not_read(roda):
    with open(roda.folder / "huge.ncl", "wb") as huge:
        huge.truncate(129 << 20)
    assert "128 MiB" in roda.trace("huge.ncl", status=1, **cap_memory(100)).stderr
    assert "128 MiB" in refusal(roda, ncl(head=imports("rule", "huge.ncl")))


def test_200000_nodes_load_and_less_memory_is_a_refusal(roda):
    document = roda.file("main.ncl", ncl(
        '<port id="p" component="m0"/>' + many(200_000, '<media id="m{i}"/>')
        + many(199_999, link('<bind role="start" component="m{next}"/>',
                             'role="onBegin" component="m{i}"')),
        connector('<simpleCondition role="onBegin"/>' + START)))
    assert roda.trace(document, **cap_memory(488)).stdout.count("starts") == 200_001
    for megabytes in [80, 130, 180, 230] if cap_memory(0) else []:
        assert "fit in" in roda.trace(document, status=1, **cap_memory(megabytes)).stderr


MANY = 60_000


def colliding_ids():
    """Under the usual string hash, h * 33 + c, all of these are equal."""
    return "".join(f'<media id="{f"{i:016b}".replace("0", "az").replace("1", "bY")}"/>'
                   for i in range(MANY))


@pytest.mark.parametrize("extra", [
    lambda: timer("x", inside=many(MANY, '<property name="v{i}"/>'))
    + many(MANY, '<port id="q{i}" component="x" interface="v{i}"/>'),
    lambda: timer("x", inside=many(MANY, '<area id="v{i}"/>'))
    + many(MANY, link(first='role="onEnd" component="x" interface="w{i}"')),
    lambda: link(many(MANY, '<bind role="r{i}" component="b"/><linkParam name="n{i}" value=""/>')),
    lambda: '<media id="x"/>' * MANY + link('<bind role="start" component="x"/>') * MANY,
    colliding_ids,
], ids=["properties", "areas", "binds", "namesakes", "collisions"])
def test_wide_documents_load(roda, extra):
    runs(roda, chain(extra()))
    roda.run("check", "app/main.ncl")


def test_a_descriptor_has_a_limit_on_its_parameters(roda):
    def document(count):
        parameters = "".join(f'<descriptorParam name="p{each}" value="1"/>'
                             for each in range(count))
        return roda.document("", f'<descriptorBase><descriptor id="d">{parameters}</descriptor>'
                             "</descriptorBase>")
    assert "limit" not in roda.trace(document(500)).stderr
    assert "limit of 500 parameters" in roda.trace(document(501), status=1).stderr
