"""What an edit does to the things that depend on what it changes."""
from support.edits import command, connector, edit, linked, quiet
from support.markup import REMOTE, area, context, media, on_key, port, prop, story, tag, when, write


def switch(id, default, *children):
    return tag("switch", tag("defaultComponent", component=default), *children, id=id)


def edited(roda, body, *steps, head=""):
    return roda.trace(write(roda, body, head), *steps)


def test_a_cycle_of_reuse_is_refused_in_a_document_with_no_body(roda):
    looping = context("c", context("e", refer="c"))
    run = edited(roda, REMOTE, command(1, "addDocument", "null", '<ncl id="empty"/>'),
                 edit(1, "addNode", "null", looping, document="empty"))
    assert "cycle" in run.stderr


def test_a_link_on_a_switch_follows_the_branches_of_an_inner_one(roda):
    body = (REMOTE + port("outer") + switch("outer", "inner", switch("inner", "a", media("a")))
            + when("onSelection outer key=A", "start b") + media("b"))
    run = quiet(edited(roda, body, edit(1, "addNode", "inner", media("a", src="ncl-mirror://b")),
                       edit(1, "addNode", "inner", media("a")), edit(1, "stopDocument"),
                       edit(2, "startDocument"), "3 key A"))
    assert run.times("b", "starts") == [3]


def test_removing_the_running_branch_ends_the_switch_for_its_links(roda):
    body = (port("choice") + switch("choice", "a", media("a"), media("other")) + media("b")
            + when("onEnd choice", "start b"))
    assert quiet(edited(roda, body, edit(1, "removeNode", "choice", "a"))).times(
        "b", "starts") == [1]


def test_a_reuse_of_a_reuse_follows_its_definition(roda):
    body = (port("c") + media("a", area("cue", begin="5s")) + media("b", refer="a")
            + media("c", refer="b"))
    run = edited(roda, body, edit(1, "addInterface", "a", area("cue", begin="2s")))
    assert run.times("c", "starts", anchor="cue") == [2]


def test_nodes_that_all_name_one_another_are_edited_promptly(roda):
    names = [f"n{number}" for number in range(6)]
    body = REMOTE + "".join(media(name, prop("left"), refer="#".join(names)) for name in names)
    run = edited(roda, body, edit(1, "addInterface", "n1", prop("left", "1")),
                 edit(2, "stopDocument"))
    assert run.times("remote", "stops") == [2]


def test_a_refusal_names_the_line_of_the_edit_and_not_of_the_document(roda):
    run = edited(roda, REMOTE, edit(1, "addNode", "null", '\n<media id="x" descriptor="no"/>'),
                 edit(1, "addNode", "null", "\n\n<media"))
    assert "(edit):2: error" in run.messages[0] and "(edit):3: error" in run.messages[1]


def test_a_refused_edit_leaves_the_edition_alone(roda):
    body = REMOTE + port("a") + media("a") + on_key("A", "pause a", "start a")
    old_style = media("x", src="a.lua", type="application/x-NCLua", descriptor="missing")
    run = edited(roda, body, edit(1, "addNode", "null", old_style), "2 key A")
    assert "missing" in run.stderr
    assert story(run, "a") == ["0 a starts", "2 a pauses"]


def test_setting_a_property_of_a_copy_leaves_the_original(roda):
    body = (REMOTE + port("a", "b") + media("a", n="1") + media("b", refer="a")
            + media("seen", prop("n")))
    run = quiet(edited(roda, body, edit(1, "setPropertyValue", "b", "n", "2"),
                       edit(2, "saveDocument", "saved.ncl")))
    assert [line for line in story(run, "a", "b") if ".n" in line] == [
        "1 b.n starts", "1 b.n stops=2"]
    assert 'value="2"' not in (roda.folder / "saved.ncl").read_text()


def test_setting_a_property_through_a_switch_port_reaches_the_running_branch(roda):
    mappings = tag("switchPort", *(tag("mapping", component=each, interface="n") for each in "ab"),
                   id="level")
    body = port("choice") + switch("choice", "b", mappings, media("a", n="1"), media("b", n="1"))
    run = quiet(edited(roda, body, edit(1, "setPropertyValue", "choice", "level", "2")))
    assert story(run, "a", "b") == ["0 b starts", "1 b.n starts", "1 b.n stops=2"]


def test_an_update_to_content_that_is_missing_ends_the_node_for_its_links(roda):
    body = port("a") + media("a") + media("b") + when("onEnd a", "start b")
    run = edited(roda, body, edit(1, "addNode", "null", media("a", src="missing.png")))
    assert story(run, "a", "b") == ["0 a starts", "1 a stops", "1 b starts"]


def test_an_updated_node_keeps_its_delayed_start_entry_and_descriptor(roda):
    roda.image("a.png", "red")
    head = tag("descriptorBase", tag("descriptor", id="brief", explicitDur="5s"))
    body = (REMOTE + media("a") + media("b", area("part", end="3s")) + media("c")
            + on_key("A", "start a descriptor=brief", "start b.part", "start c delay=4s"))
    updates = media("a", src="a.png"), media("b", area("part", end="3s"), src="a.png"), media(
        "c", src="a.png")
    run = quiet(edited(roda, body, "0 key A", *(edit(1, "addNode", "null", each)
                                                for each in updates), head=head))
    assert (run.times("a", "stops"), run.times("b", "stops"), run.times("c", "starts")) == (
        [6], [4], [4])


def test_updating_a_node_of_a_paused_document_wakes_nothing(roda):
    roda.image("a.png", "red")
    run = quiet(edited(roda, port("c") + context("c", port("a"), media("a")),
                       edit(1, "pauseDocument"),
                       edit(2, "addNode", "c", media("a", src="a.png")), edit(3, "resumeDocument")))
    assert [event for event in run.events if event.time == 2] == []
    assert run.times("a", "resumes") == [3]


def test_an_area_moved_into_the_past_ends_for_its_links(roda):
    body = (port("a") + media("a", area("cue", begin="1s", end="9s")) + media("caption")
            + when("onBegin a.cue", "start caption") + when("onEnd a.cue", "stop caption"))
    run = quiet(edited(roda, body, edit(3, "addInterface", "a", area("cue", begin="1s", end="2s"))))
    assert run.times("caption", "stops") == [3]


def test_an_object_started_from_an_area_still_ends_with_it_when_that_is_moved(roda):
    run = quiet(edited(roda, port("a.cue") + media("a", area("cue", end="9s")),
                       edit(1, "addInterface", "a", area("cue", end="4s"))))
    assert run.times("a", "stops") == [4]


def test_an_edit_of_the_head_leaves_a_binds_imported_descriptor(roda):
    roda.document("", tag("descriptorBase", tag("descriptor", id="d", explicitDur="5s")),
                  name="lib.ncl", id="library")
    head = tag("descriptorBase", tag("importBase", alias="lib", documentURI="lib.ncl"),
               tag("descriptor", id="d", explicitDur="9s"))
    body = REMOTE + media("a") + on_key("A", "start a descriptor=lib#d")
    run = quiet(edited(roda, body, "0 key A", edit(1, "addDescriptor", tag("descriptor", id="e")),
                       head=head))
    assert run.times("a", "stops") == [5]


def test_a_connector_cannot_change_under_links_that_would_not_fit_it(roda):
    document = roda.document(
        port("a") + media("a", explicitDur="2s") + media("b") + linked("l", "then", onEnd="a",
                                                                       start="b"),
        tag("connectorBase", connector("then", "onEnd", "start")))
    run = roda.trace(document, edit(1, "addConnector", connector("then", "onBegin", "stop")))
    assert "was refused" in run.stderr and "onEnd" in run.stderr
    assert run.times("b", "starts") == [2]


def test_a_name_that_climbs_after_a_question_mark_is_not_taken_as_a_path(roda):
    roda.image("outside.png", "red")
    document = roda.document(port("a") + media("a", src="no?/../../outside.png"),
                             name="app/main.ncl")
    assert "is unavailable" in roda.trace(document).stderr
