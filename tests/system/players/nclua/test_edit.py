"""The class edit, from a script to the screen."""
import pytest

from support import nclua
from support.edits import connector
from support.receiver import near

HELPERS = """
function set(node, name, value, time)
  return event.post{class = 'edit', command = 'setPropertyValue', nodeId = node,
                    propertyId = name, value = value, time = time}
end
"""
RED = '<media id="red" src="red.png"><property name="bounds" value="0,0,50%,100%"/>' \
      '<property name="zIndex" value="2"/></media>'


def set_times(run, name):
    return run.times("back", "stops", "attribution", name)


@pytest.mark.parametrize("data", [f"[[{RED}]]", "'red.xml'", "{'red.xml', 'null'}",
                                  "{{uri = 'red.xml'}, {'red.png', '1'}}"])
def test_a_script_adds_a_node_and_a_link_and_removes_them(roda, data):
    roda.image("red.png", "red")
    roda.file("red.xml", RED)
    with nclua.running(roda, HELPERS + f"""
        event.post{{class = 'edit', command = 'addNode', data = {data}}}
        event.post{{command = 'addLink', documentId = 'doc', baseId = 'default',
                   data = [[{nclua.on_key("RED", "start", component="red")}]]}}
        set('settings', 'service.currentKeyMaster', '')
        set('back', 'left', 0)
        event.register(function()
          event.post{{command = 'removeNode', nodeId = 'red'}}
        end, 'ncl', 'attribution')""", inside='<property name="go"/>',
                       links=nclua.on_key("GREEN", "set", "go", "1")) as receiver:
        receiver.wait_for("back", "stops", "attribution", "left")
        receiver.key("RED")
        receiver.wait_for("red", "starts")
        assert near(receiver.shot().getpixel((80, 120)), "red")
        receiver.key("GREEN")
        receiver.wait_for("red", "stops")
        assert near(receiver.shot().getpixel((80, 120)), "blue")
        assert receiver.quit().messages == []


def test_an_edit_waits_for_its_time_and_outlives_the_script(roda):
    roda.env["TZ"] = "<-03>3"
    # At a key, since a script starts some time before the document's clock does.
    script = HELPERS + """event.register(function()
        local soon = os.date('*t', os.time() + 2)
        set('back', 'right', 0, {year = 9999, month = 12, day = 31})
        set('back', 'height', 3, soon)
        soon.minute, soon.second, soon.min, soon.sec = soon.min, soon.sec
        set('back', 'width', 3, soon)
        set('back', 'left', 1, {year = 2000, month = 1, day = 1})
        set('back', 'top', 2, 0.5)
        done() end, 'key', 'press')"""
    with roda.running(nclua.document(roda, script, links=""), "0 key 1") as receiver:
        receiver.wait_for("back", "stops", "attribution", "left")
        receiver.wait_for("back", "stops", "attribution", "top")
        for ending in "\twidth\tstops", "\theight\tstops":  # in either order
            receiver.stdout.find(lambda line: ending in line)
        run = receiver.quit()
    assert set_times(run, "top")[0] >= 0.45 and not set_times(run, "right")
    assert min(set_times(run, "width")[0], set_times(run, "height")[0]) >= 0.9
    assert run.messages == []


def test_what_a_script_posts_after_an_edit_finds_it_done(roda):
    link = ('<link xconnector="then"><bind role="onBegin" component="lua" interface="a"/>'
            '<bind role="start" component="timer"/></link>')
    with nclua.running(roda, f"""
        event.post{{command = 'addNode', data = '<media id="timer"/>'}}
        event.post{{command = 'addConnector', data = [[{connector("then", "onBegin", "start")}]]}}
        event.post{{command = 'addLink', data = '{link}'}}
        event.post{{class = 'ncl', type = 'presentation', label = 'a', action = 'start'}}
    """, inside='<area id="a"/>') as receiver:
        receiver.wait_for("timer", "starts")
        assert receiver.quit().messages == []


def test_a_command_waits_for_the_load_before_it(roda):
    roda.document('<port id="p" component="x"/><media id="x"/>', name="other.ncl", id="other")
    with nclua.running(roda, """
        event.post{command = 'addDocument', data = 'other.ncl'}
        event.post{command = 'startDocument', documentId = 'other'}
    """) as receiver:
        receiver.wait_for("x", "starts")
        assert receiver.quit().messages == []


def test_values_arrive_as_text(roda):
    assert nclua.output(roda, HELPERS.encode() + b"""
        event.register(function(e)
          print(e.value)
          if e.value == 'null' then done() end
        end, 'ncl', 'attribution')
        for _, value in ipairs{1.5, false, 'ma\xe7\xe3', 'null'} do set('lua', 'word', value) end
        """, inside='<property name="word"/>') == ["1.5", "false", "maçã", "null"]


def test_an_event_of_the_wrong_shape_is_not_sent(roda):
    assert nclua.evaluate(roda, HELPERS + """
        print(event.post{command = 'addNothing'})
        print(set('back', 'top'))
        print(set({}, 'top', 1))
        print(set('back', 'top', ('1'):rep(2^17)))
        for _, time in ipairs{'soon', {}, {year = 2000, month = 13, day = 1},
                              {year = 2000, month = 1, day = 1, hour = 'noon'}} do
          print(set('back', 'top', 1, time))
        end
        local many = {}
        for i = 1, 101 do many[i] = {'a.xml'} end
        for _, data in ipairs{true, {}, {{}}, {{'a.xml'}, 'b'}, many} do
          print(event.post{command = 'addNode', data = data})
        end""") == [
        "false there is no editing command 'addNothing'",
        "false setPropertyValue needs a valid 'value'",
        "false setPropertyValue needs a valid 'nodeId'",
        "false an edit can have at most 128 KiB",
        *["false the time is neither a number of seconds nor a date"] * 4,
        *["false addNode needs a valid 'data'"] * 5]


@pytest.mark.parametrize("fields, cause", [
    ("command = 'removeNode', nodeId = 'absent'", "absent"),
    ("command = 'addNode', data = '<media'", "addNode"),
    ("command = 'closeBase'", "only a base that a script opened"),
    ("command = 'activateBase', baseId = 'resident'", "not this channel's"),
    ("command = 'addDocument', data = 'FILE://FOLDER/outside.xml'", "outside the application's"),
    ("command = 'saveDocument', location = 'FOLDER/saved'", "outside the application's own store"),
    ("command = 'saveBase', location = '../saved'", "outside the application's own store"),
    ("command = 'addNode', data = '../outside.xml'", "outside the application's own files"),
    ("""command = 'addNode', data = '<media id="x" src="../outside.xml"/>'""",
     "outside the application's own files"),
])
def test_a_refusal_is_logged_and_the_script_lives_on(roda, fields, cause):
    roda.file("outside.xml", '<media id="x"/>')
    with nclua.running(roda, f"event.post{{{fields.replace('FOLDER', str(roda.folder))}}}"
                       "event.register(done, 'key', 'press')", folder="app/") as receiver:
        assert cause in receiver.wait_for_message(r"^lua: warning: \w+ is refused")
        receiver.key("1")
        assert receiver.finish().times("lua", "stops")
    assert not (roda.folder / "saved").exists()


def test_a_scripts_edits_are_not_saved(roda):
    script = HELPERS + """
        event.post{command = 'addNode', data = '<media id="scripted"/>'}
        set('back', 'left', 77)"""
    with nclua.running(roda, script, links="") as receiver:
        receiver.wait_for("back", "stops", "attribution", "left")
        receiver.ask("edit", "addNode", "null", "doc", "null", '<media id="owned"/>')
        receiver.ask("edit", "saveDocument", "null", "doc", roda.folder / "saved.ncl")
        assert receiver.finish().messages == []
    saved = (roda.folder / "saved.ncl").read_text()
    assert '"owned"' in saved and "scripted" not in saved and '"77' not in saved


def test_too_many_waiting_edits_abort_the_object(roda):
    run = nclua.play(roda, HELPERS + "for i = 1, 1001 do set('lua', 'top', i, 99) end")
    nclua.assert_aborted(run, "too many editing commands")
