"""The commands on bases and on whole documents (H.761 table 9-2, 9.3)."""
import pytest

from support.edits import command, connector, edit, linked, quiet, refusals
from support.markup import REMOTE, area, media, port, prop, settings, story, tag

TIMERS = (port("a", id="first") + port("b", id="second") + media("b", explicitDur="9s")
          + media("a", area("late", begin="4s"), explicitDur="6s"))


@pytest.fixture
def documents(roda):
    roda.document(port("x") + media("x", explicitDur="3s"), name="other.ncl", id="other")
    return roda.document(TIMERS)


def test_documents_run_side_by_side_each_on_its_own_clock(roda, documents):
    run = quiet(roda.trace(documents, command(1, "addDocument", "null", "other.ncl"),
                           edit(2, "startDocument", document="other"),
                           edit(20, "startDocument", document="other")))
    assert story(run, "a", "x") == ["0 a starts", "2 x starts", "4 a.late starts", "5 x stops",
                                    "6 a.late stops", "6 a stops", "20 x starts", "23 x stops"]


def test_every_running_document_gets_the_keys(roda):
    head = tag("connectorBase", connector("leave", "onSelection", "stop", key="A"))
    for id in "doc", "other":
        roda.document(port(f"{id}Menu") + media(f"{id}Menu")
                      + linked("l", "leave", onSelection=f"{id}Menu", stop=f"{id}Menu"),
                      head, name=f"{id}.ncl", id=id)
    run = quiet(roda.trace("doc.ncl", command(0, "addDocument", "null", "other.ncl"),
                           edit(1, "startDocument", document="other"), "2 key A"))
    assert run.times("doc", "stops") == run.times("other", "stops") == [2]


def test_a_document_given_as_text(roda, documents):
    text = (roda.folder / "other.ncl").read_text()
    run = quiet(roda.trace(documents, command(1, "addDocument", "null", text),
                           edit(2, "startDocument", document="other")))
    assert story(run, "x") == ["2 x starts", "5 x stops"]


def test_pausing_resuming_and_stopping(roda, documents):
    run = quiet(roda.trace(documents, edit(1, "pauseDocument"), edit(3, "resumeDocument"),
                           edit(10, "stopDocument")))
    assert story(run, "a")[1:3] == ["1 a pauses", "3 a resumes"]
    assert run.times("a", "stops") == [8]
    assert run.times("b", "stops") == run.times("doc", "stops") == [10]


def test_starting_from_an_interface_and_an_offset(roda, documents):
    """An object that is started at an offset announces no start (H.761 8.1.1)."""
    run = quiet(roda.trace(documents, edit(0, "stopDocument"),
                           edit(10, "startDocument", "first", "3s", "null", "0")))
    assert [line for line in story(run, "a", "b") if not line.startswith("0 ")] == [
        "11 a.late starts", "13 a.late stops", "13 a stops"]


def test_adding_a_running_document_again_updates_it(roda, documents):
    text = documents.read_text().replace('begin="4s"', 'begin="5s"')
    run = quiet(roda.trace(documents, command(1, "addDocument", "null", text)))
    assert story(run, "a") == ["0 a starts", "5 a.late starts", "6 a.late stops", "6 a stops"]


def test_removing_a_document_stops_it(roda, documents):
    run = roda.trace(documents, edit(1, "removeDocument"), edit(2, "startDocument"))
    assert refusals(run, '"doc"').times("a", "stops") == [1]


def test_saving_a_document_stops_it(roda, documents):
    run = quiet(roda.trace(documents, edit(1, "saveDocument", "copy.ncl")))
    assert run.times("a", "stops") == [1]
    assert roda.trace("copy.ncl").stdout == roda.trace(documents).stdout


def test_one_base_of_a_channel_is_active_at_a_time(roda, documents):
    run = roda.trace(
        documents, command(1, "openBase", "news"), command(1, "addDocument", "news", "other.ncl"),
        command(1, "startDocument", "news", "other"), command(2, "activateBase", "news"),
        edit(3, "startDocument", document="other"), command(3, "startDocument", "default", "doc"),
        command(4, "deactivateBase", "news"), command(5, "startDocument", "news", "other"),
        command(6, "activateBase", "default"), edit(6, "startDocument"), "7 quit")
    refusals(run, "active", "active", "active")
    assert story(run, "a", "x") == ["0 a starts", "2 a stops", "3 x starts", "4 x stops",
                                    "6 a starts"]


def test_the_resident_base_is_active_beside_the_others(roda, documents):
    run = quiet(roda.trace(
        documents, command(0, "addDocument", "resident", "other.ncl"),
        command(1, "startDocument", "resident", "other"), command(2, "openBase", "news"),
        command(2, "activateBase", "news")))
    assert run.times("a", "stops") == [2] and run.times("x", "stops") == [4]


def test_closing_a_base_disposes_of_its_content(roda, documents):
    run = roda.trace(
        documents, command(0, "openBase", "news"), command(0, "activateBase", "news"),
        command(0, "addDocument", "news", "other.ncl"),
        command(1, "startDocument", "news", "other"),
        command(2, "closeBase", "news"), command(3, "activateBase", "news"),
        command(4, "openBase", "news"), command(4, "activateBase", "news"),
        command(4, "startDocument", "news", "other"))
    assert story(refusals(run, '"news"', '"other"'), "x") == ["1 x starts", "2 x stops"]


@pytest.mark.parametrize("words, cause", [
    (["openBase", "news", "damaged"], "damaged"),
    (["activateBase", "absent"], "absent"),
    (["deactivateBase", "absent"], "absent"),
    (["saveBase", "absent", "saved"], "absent"),
    (["closeBase", "absent"], "absent"),
    (["addDocument", "null", "absent.ncl"], "absent.ncl"),
    (["addDocument", "null", '<ncl id="doc"><body>'], "body"),
    (["removeDocument", "null", "absent"], "absent"),
    (["startDocument", "null", "other", "absent"], "absent"),
    (["startDocument", "null", "other", "null", "soon"], "soon"),
    (["stopDocument", "null", "absent"], "absent"),
    (["pauseDocument", "null", "other"], "other"),
    (["resumeDocument", "null", "other"], "other"),
    (["saveDocument", "null", "absent", "saved"], "absent"),
], ids=lambda value: value[0] if isinstance(value, list) else value)
def test_a_refusal_changes_nothing(roda, documents, words, cause):
    roda.file("damaged/roda-base.ini", "nonsense")
    run = roda.trace(documents, command(0, "addDocument", "null", "other.ncl"), command(1, *words))
    assert refusals(run, cause).stdout == roda.trace(documents).stdout
    assert not (roda.folder / "saved").exists()


@pytest.mark.parametrize("reference", ["other.ncl", "other"])
def test_an_import_from_the_same_base_has_its_edits_even_once_saved(roda, documents, reference):
    roda.document(port("guest") + media("guest", refer="lib#y"),
                  tag("importedDocumentBase", tag("importNCL", alias="lib", documentURI=reference)),
                  name="user.ncl", id="user")
    start = edit(1, "startDocument", document="user")
    run = roda.trace(documents, command(0, "addDocument", "null", "other.ncl"),
                     edit(0, "addNode", "null", media("y", explicitDur="2s"), document="other"),
                     command(0, "addDocument", "null", "user.ncl"), start,
                     command(2, "saveBase", "null", "saved"))
    again = roda.trace(documents, command(0, "openBase", "kept", "saved"),
                       command(0, "activateBase", "kept"), start)
    assert story(quiet(run), "guest") == story(quiet(again), "guest") == [
        "1 guest starts", "3 guest stops"]


def test_documents_hear_of_each_others_settings(roda):
    head = tag("connectorBase", connector("changed", "onEndAttribution", "start"))
    roda.document(port("x") + media("x") + settings({"shared.score": "1"}), name="other.ncl",
                  id="other")
    document = roda.document(
        REMOTE + media("vars", prop("shared.score"), type="application/x-ginga-settings")
        + media("cheer") + linked("l", "changed", onEndAttribution="vars.shared.score",
                                  start="cheer"), head)
    run = quiet(roda.trace(
        document, command(0, "addDocument", "null", "other.ncl"),
        edit(1, "startDocument", document="other"),
        edit(2, "setPropertyValue", "vars", "shared.score", "2", document="other")))
    assert run.times("cheer", "starts")[-1:] == [2]
