"""Saved documents and bases: what they hold, and that the last save always stays whole."""
import configparser
import os
import resource
import shutil
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from support.edits import command, edit, quiet, refusals
from support.markup import media, port, prop, story, tag
from support.receiver import near

NCL = "{http://www.ncl.org.br/NCL3.0/EDTVProfile}"
SAVE = command(0, "saveBase", "null", "saved")
LENGTHEN = edit(0, "addNode", "null", media("a", explicitDur="5s"))
TIMER = port("a") + media("a", explicitDur="2s")


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}


def reopening(location):
    return [command(0, "openBase", "kept", location), command(0, "activateBase", "kept"),
            edit(0, "startDocument")]


@pytest.fixture
def idle(roda):
    """Something to start a receiver with."""
    return roda.document(port("idler") + media("idler"), name="idle/main.ncl", id="idle")


@pytest.fixture
def scattered(roda):
    """An application whose four pictures are each reached in another way."""
    def quarter(id, number, **more):
        return port(id) + media(id, left=f"{number * 25}%", width="25%", **more)
    roda.image("old/media/a #1.png", "red")
    roda.image("old/shared/green.png", "lime")
    roda.image("old/far/inner/blue.png", "blue")
    outside = roda.image("old/farther/white.png", "white")
    library = roda.document(media("green", src="green.png", left="25%", width="25%"),
                            name="old/shared/lib.ncl", id="lib")
    nested = roda.document(port("blue") + media("blue", src="inner/blue.png"),
                           name="old/far/nested.ncl", id="nested")
    return roda.document(
        quarter("red", 0, src="../media/a #1.png") + port("second")
        + media("second", refer=f"{library}#green") + quarter("third", 2, src=nested)
        + quarter("white", 3, src=outside.as_uri()),
        tag("importedDocumentBase", tag("importNCL", alias="lib", documentURI=library)),
        name="old/app/main.ncl")


def assert_all_quarters(image):
    for x, colour in zip(range(40, 320, 80), ["red", "lime", "blue", "white"]):
        assert near(image.getpixel((x, 100)), colour)


def test_a_saved_document_finds_its_files_from_its_new_place(roda, scattered):
    (roda.folder / "some/where").mkdir(parents=True)
    quiet(roda.trace(scattered, edit(0, "saveDocument", "some/where")))
    assert os.listdir(roda.folder / "some/where") == ["doc.ncl"]
    run = quiet(roda.play("some/where/doc.ncl", "0.3 shot all.png", "0.3 quit"))
    assert_all_quarters(run.shots["all"])


def test_a_saved_base_needs_no_originals_and_can_be_moved(roda, scattered, idle):
    quiet(roda.trace(scattered, SAVE))
    shutil.rmtree(roda.folder / "old")
    (roda.folder / "saved").rename(roda.folder / "moved")
    assert not any(bytes(roda.folder) in data for data in contents(roda.folder / "moved").values())
    run = quiet(roda.play(idle, *reopening("moved"), "0.3 shot all.png", "0.3 quit"))
    assert_all_quarters(run.shots["all"])


def test_a_base_is_saved_back_to_where_it_plays_from(roda, scattered, idle):
    quiet(roda.trace(scattered, SAVE))
    before = contents(roda.folder / "saved")
    extra = roda.image("new/extra.png", "yellow")
    quiet(roda.trace(idle, *reopening("saved"), edit(0, "addNode", "null", media("e", src=extra)),
                     command(0, "addDocument", "kept", idle), command(1, "saveBase", "kept"),
                     command(2, "saveBase", "kept"), edit(3, "stopDocument"),
                     edit(3, "startDocument")))
    after = contents(roda.folder / "saved")
    assert sorted(map(os.path.basename, set(after) - set(before))) == ["extra.png", "main.ncl"]
    assert set(before) < set(after)


def test_the_manifest(roda):
    quiet(roda.trace(roda.document(TIMER, name="a; b.ncl"), SAVE))
    manifest = configparser.ConfigParser(interpolation=None)
    manifest.read(roda.folder / "saved/roda-base.ini")
    assert dict(manifest["Base"]) == {"version": "1", "id": "default",
                                      "documents": "app1/a%3B%20b.ncl;"}


def test_a_script_brings_all_under_its_root_and_no_more(roda):
    for name in "app/main.lua", "app/data/table.txt", "private/secret.txt":
        roda.file(name, "")
    app = roda.folder / "app"
    (app / "out").symlink_to("../private")
    (app / "secret.txt").symlink_to("../private/secret.txt")
    (app / "same.txt").symlink_to("data/table.txt")
    (app / "data/loop").symlink_to(".")
    os.mkfifo(app / "pipe")
    document = roda.document(TIMER + media("s", src="main.lua"), name="app/main.ncl")
    quiet(roda.trace(document, *[command(0, "saveBase", "null", "app/saved")] * 2))
    assert set(contents(app / "saved/app1")) == {"main.ncl", "main.lua", "data/table.txt",
                                                 "same.txt"}
    quiet(roda.trace(document, edit(0, "removeNode", "null", "s"), SAVE))
    assert set(contents(roda.folder / "saved/app1")) == {"main.ncl"}


def test_a_document_from_the_network_gains_no_local_files(roda, server):
    private = roda.file("private.txt", "")
    roda.document(TIMER + media("b", src="b.png") + media("c", src=private.as_uri()),
                  name="app/main.ncl")
    roda.trace(f"{server.url}/app/main.ncl", SAVE, edit(0, "saveDocument", "copy.ncl"))
    assert set(contents(roda.folder / "saved")) == {"roda-base.ini", "app1/doc.ncl"}
    for saved in "saved/app1/doc.ncl", "copy.ncl":
        nodes = ElementTree.parse(roda.folder / saved).iter(NCL + "media")
        assert [each.get("src") for each in nodes] == [None, f"{server.url}/app/b.png",
                                                       "about:invalid"]


def test_a_base_that_is_too_large_is_refused(roda):
    os.truncate(roda.file("huge.png", ""), 5 << 30)
    refusals(roda.trace(roda.document(TIMER + media("h", src="huge.png")), SAVE), "4 GiB")
    assert sorted(os.listdir(roda.folder)) == ["huge.png", "main.ncl"]


def test_text_survives_as_it_was(roda):
    value = "a\tb\n<c> & \"d\" 'é'"
    metadata = '<metadata><r:RDF xmlns:r="urn:r">x &amp; <![CDATA[&y;]]></r:RDF></metadata>'
    document = roda.document(TIMER + media("b", prop("empty", "")), metadata)
    quiet(roda.trace(document, edit(0, "addInterface", "b", prop("text", value)),
                     edit(0, "addRule", tag("rule", id="r", var="v", comparator="eq", value="1")),
                     edit(0, "saveDocument", "copy.ncl")))
    root = ElementTree.parse(roda.folder / "copy.ncl").getroot()
    assert [each.get("value") for each in root.iter(NCL + "property")] == ["2s", "", value]
    assert [each.tag for each in root[0]] == [NCL + "ruleBase", NCL + "metadata"]
    assert metadata in (roda.folder / "copy.ncl").read_text()


def test_the_dialect_and_the_id_survive(roda):
    roda.file("old.ncl", '<ncl><body><port id="p" component="a"/><media id="a">'
              '<attribute name="explicitDur" value="1s"/></media></body></ncl>')
    roda.trace("old.ncl", edit(0, "saveDocument", "new.ncl", document="old"))
    assert "NCL30EDTV.xsd" in (roda.folder / "new.ncl").read_text()
    assert story(quiet(roda.trace("new.ncl")), "old") == ["0 old starts", "1 old stops"]


@pytest.mark.parametrize("name, text, cause", [
    ("saved/letter.txt", "mine", "neither a saved base nor an empty folder"),
    ("saved", "mine", "neither a saved base nor an empty folder"),
    ("saved/roda-base.ini", "mine", "damaged"),
    ("saved/roda-base.ini", "[Base]\nVersion=2\nDocuments=\n", "version 2"),
])
def test_what_is_not_ours_is_never_replaced(roda, name, text, cause):
    document = roda.document(TIMER)
    roda.file(name, text)
    before = contents(roda.folder)
    refusals(roda.trace(document, SAVE), cause)
    assert contents(roda.folder) == before


@pytest.mark.parametrize("manifest, cause", [
    ("Version=2\nDocuments=", "version 2"),
    ("Version=1\nDocuments=app1/absent.ncl;", "damaged"),
    ("Version=1\nDocuments=../idle/main.ncl;", "damaged"),
])
def test_a_later_or_damaged_base_is_not_opened(roda, idle, manifest, cause):
    roda.file("saved/roda-base.ini", f"[Base]\n{manifest}\n")
    refusals(roda.trace(idle, *reopening("saved")[:2]), cause, '"kept"')


@pytest.mark.parametrize("save, saved", [(SAVE, "saved/app1/main.ncl"),
                                         (edit(0, "saveDocument", "saved"), "saved")],
                         ids=["base", "document"])
def test_a_kill_in_mid_save(roda, save, saved):
    def die_on_a_large_write():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
    document = roda.document(TIMER + media("ballast", text="x" * 10000))
    quiet(roda.trace(document, save))
    roda.trace(document, LENGTHEN, save, preexec_fn=die_on_a_large_write, status=-signal.SIGXFSZ)
    assert (roda.folder / ".saved.roda-saving").is_dir()
    assert quiet(roda.trace(saved)).times("a", "stops") == [2]

    quiet(roda.trace(document, LENGTHEN, save))
    assert quiet(roda.trace(saved)).times("a", "stops") == [5]
    assert sorted(os.listdir(roda.folder)) == ["main.ncl", "saved"]


def test_a_kill_between_two_renames_where_folders_cannot_be_exchanged(roda, idle):
    quiet(roda.trace(roda.document(TIMER), SAVE))
    (roda.folder / ".saved.roda-saving/new").mkdir(parents=True)
    (roda.folder / "saved").rename(roda.folder / ".saved.roda-saving/old")
    assert quiet(roda.trace(idle, *reopening("saved"))).times("a", "stops") == [2]
    assert not (roda.folder / ".saved.roda-saving").exists()


def test_a_full_disk(roda):
    (roda.folder / "disk").mkdir()
    mount = "mount -t tmpfs -o size=64k none disk"
    if subprocess.run(["unshare", "-rm", *mount.split()], cwd=roda.folder).returncode:
        pytest.skip("there are no user namespaces here")
    roda.file("large.png", bytes(100000))
    saves = [command(0, "saveBase", "null", "disk/base"), edit(0, "saveDocument", "disk/doc.ncl")]
    document = roda.document(TIMER)
    roda.command = ["unshare", "-rm", "sh", "-c", f'{mount} && "$@" && cp -a disk left', "sh",
                    *roda.command]
    run = roda.trace(document, *saves, LENGTHEN,
                     edit(0, "addNode", "null", media("large", src="large.png", text="x" * 70000)),
                     *saves)
    refusals(run, "No space left", "No space left")
    roda.command = roda.command[-1:]
    assert sorted(os.listdir(roda.folder / "left")) == ["base", "doc.ncl"]
    for saved in "left/base/app1/main.ncl", "left/doc.ncl":
        assert quiet(roda.trace(saved)).times("a", "stops") == [2]
