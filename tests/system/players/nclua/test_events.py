"""NCLua's event, settings and persistent modules, and the script's life as an NCL object."""
import os
import signal
import time

import pytest

from support import nclua
from support.nclua import on_key

AREAS = '<area id="a" label="first"/><area id="b"/><property name="count"/><property name="sum"/>'
REPORT = ("event.register(function(e) print(e.action, e.label or e.name, e.area or e.property, "
          "e.value) end, 'ncl')\n")


def attributions(run, name):
    return [event.detail for event in run.events
            if event.matches("lua", "stops", "attribution", name)]


def test_handlers_have_positions_and_filters_and_can_stop_an_event(roda):
    assert nclua.output(roda, """
        local function say(word, result) return function(e) print(word, e.n) return result end end
        local gone = say('gone')
        event.register(say('second'), 'user')
        event.register(1, say('first'), 'user')
        event.register(say('typed', true), 'user', 'special')
        event.register(function() event.unregister(gone) end, 'user')
        event.register(gone, 'user')
        event.register(99, say('last'), 'user')
        event.register(say('key'), 'key', nil, 'RED')
        event.register(say('ncl'), 'ncl', 'attribution', 'x', 'stop')
        local e = {class = 'user', n = 1}
        event.post('in', e)
        e.n, e.type = 2, 'special'
        event.post(e)
        event.post('in', {class = 'key', key = 'BLUE', n = 3})
        event.post('in', {class = 'key', key = event.keys.RED, n = 4})
        event.post('in', {class = 'ncl', type = 'attribution', name = 'x', action = 'stop', n = 5})
        event.timer(0, done)
    """) == ["first 1", "second 1", "last 1", "first 2", "second 2", "typed 2", "key 4", "ncl 5"]


def test_what_cannot_be_sent_is_refused(roda):
    assert set(nclua.evaluate(roda, """
        for _, e in ipairs{{class = 'edit'}, {command = 'addNode'}, {class = 'si'},
            {class = 'radio'}, {class = 'key'}, {class = 'sms', to = '1', value = ''}, {},
            {class = 'ncl'}, {class = 'ncl', action = 'start', type = 'attribution'},
            {class = 'tcp', type = 'connect'}, {class = 'tcp', type = 'data', connection = 1},
            {class = 'http'}, {class = 'http', uri = 'file:///'}, {class = 'rtp'}} do
          local sent, why = event.post('out', e)
          print(sent, type(why))
        end""")) == {"false string"}


def test_timers_run_in_order_and_not_early_and_can_be_cancelled(roda):
    assert nclua.output(roda, """
        event.timer(80, function() print(event.uptime() >= 80) done() end)
        local cancel = event.timer(20, function() print('cancelled') end)
        event.timer(0, function() print('soon') end)
        event.timer(1/0, function() print('never') end)
        cancel() cancel()
        print('first')""") == ["first", "soon", "true"]


def test_keys_and_the_pointer(roda):
    run = nclua.play(roda, "event.register(function(e) print(e.type, e.key) end, 'key') "
                     "event.register(function(e) print(e.type, e.x, e.y) end, 'pointer')",
                     "0 key RED", "0 key OK", "0 pointer 30 50", "0 shot s.png", "0 quit",
                     bounds="10,20,100,100")
    assert [line for line in nclua.printed(run) if not line.startswith("move")] == [
        "press RED", "release RED", "press ENTER", "release ENTER", "press 20 30", "release 20 30"]


@pytest.mark.parametrize("other, options, heard", [
    ("", (), ["press", "release"]),
    ("", ("--strict",), []),
    ('<media id="s" type="application/x-ncl-settings"><property name="service.currentKeyMaster"/>'
     '</media>', (), []),
    ('<port id="q" component="m"/><media id="m"><property name="focusIndex" value="1"/></media>',
     (), []),
    ('<port id="q" component="m"/><media id="m" src="main.lua"/>', (), [])])
def test_a_lone_script_gets_the_keys_that_nothing_else_could(roda, other, options, heard):
    roda.file("main.lua", "event.register(function(e) print(e.type) end, 'key')")
    document = roda.document('<port id="p" component="lua"/><media id="lua" src="main.lua"/>'
                             + other)
    run = roda.play(document, "0 key RED", "0 shot s.png", "0 quit", options=options)
    assert nclua.printed(run) == heard


def test_a_loop_of_posts_starves_nothing(roda):
    script = """
        event.register(function(e) event.post('in', e) end, 'user')
        event.post('in', {class = 'user'})
        event.timer(30, function() print('timer') end)
        event.register(done, 'key')"""
    with nclua.running(roda, script) as receiver:
        receiver.wait_for_message("timer")
        receiver.key("1")
        assert receiver.finish().times("lua", "stops")


def test_a_loop_that_flushes_runs_no_faster_than_the_display(roda):
    (elapsed,) = nclua.output(roda, """
        local frames = 0
        event.register(function(e)
          canvas:clear() canvas:flush()
          frames = frames + 1
          if frames < 30 then event.post('in', e) else print(event.uptime()) done() end
        end, 'user')
        event.post('in', {class = 'user'})""")
    assert int(elapsed) > 300


def test_a_pause_stops_timers_and_the_clock(roda):
    script = """
        event.register(function(e)
          print(e.action)
          if e.action == 'pause' then
            local paused = event.uptime()
            event.timer(1, function() print(event.uptime() - paused) done() end)
          end
        end, 'ncl')"""
    links = on_key("RED", "pause") + on_key("GREEN", "resume")
    with nclua.running(roda, script, links=links) as receiver:
        receiver.wait_for("lua", "starts")
        receiver.key("RED")
        receiver.wait_for_message("print: pause")
        time.sleep(1)  # the time that must not be counted
        resumed = time.monotonic()
        receiver.key("GREEN")
        receiver.wait_for("lua", "stops")
        longest = time.monotonic() - resumed
        *actions, counted = nclua.printed(receiver.quit())[:4]
    assert actions == ["start", "pause", "resume"] and float(counted) <= 1000 * longest + 1


BUSY_WAYS = {
    "a long handler": "event.timer(1, function() print('busy') work(0.5) end)",
    "the file": "print('busy') work(0.5)",
    "a drawing loop": """
        event.register(function() work(0.01) event.post{class = 'user'} end, 'user')
        event.post{class = 'user'} print('busy')""",
    "a coroutine with a file open": """
        local step
        step = coroutine.wrap(function()
          local file = io.open('notes', 'w')
          print('busy')
          while true do file:write('x') work(0.01) event.timer(1, step) coroutine.yield() end
        end)
        step()""",
}


@pytest.mark.parametrize("action", ["stop", "abort"])
@pytest.mark.parametrize("way", BUSY_WAYS)
def test_a_busy_script_can_be_stopped_and_started_again(roda, way, action):
    script = """
        function work(seconds)
          local finish = event.uptime() + 1000 * seconds
          repeat canvas:attrColor('red') canvas:clear() canvas:flush() until event.uptime() > finish
        end
        event.register(function(e) print(e.action) end, 'ncl')
        """ + BUSY_WAYS[way]
    links = on_key("RED", action) + on_key("GREEN", "start")
    with nclua.running(roda, script, links=links) as receiver:
        receiver.wait_for_message("print: busy")
        receiver.key("RED")
        receiver.wait_for("lua", action + "s")
        receiver.wait_for_message("print: " + action)
        assert receiver.shot().getpixel((9, 9)) == (0, 0, 255)
        heard = len(receiver.stderr.all)
        receiver.key("GREEN")
        assert receiver.stderr.find(lambda line: "print: busy" in line, heard) is not None
        assert nclua.complaints(receiver.quit()) == []


def test_resuming_an_area_of_a_paused_script_is_told_once(roda):
    run = nclua.play(roda, "event.register(function(e) print(e.action .. e.label) end, 'ncl')",
                     *(step for key in range(3) for step in (f"0 key {key}", "0 shot s.png")),
                     "0 quit", inside=AREAS,
                     links=on_key(0, "start", "b") + on_key(1, "pause") + on_key(2, "resume", "b"))
    assert [line for line in nclua.printed(run) if "resume" in line] == ["resumeb", "resume"]


def test_instructions_reach_the_script_by_anchor(roda):
    actions = [("start", "a"), ("start", "b"), ("pause", "b"), ("pause", ""), ("resume", ""),
               ("start", ""), ("abort", "a"), ("set", "count", "7"), ("stop", "")]
    run = nclua.play(roda, "print('loaded') " + REPORT,
                     *(step for key in range(len(actions))
                       for step in (f"0 key {key}", "0 shot s.png")), "0 quit",
                     inside=AREAS, started=False,
                     links="".join(on_key(key, *action) for key, action in enumerate(actions)))
    assert nclua.printed(run) == [
        "loaded", "start first first nil", "start b b nil", "pause b b nil",
        "pause first first nil", "pause   nil", "resume first first nil", "resume   nil",
        "start   nil", "abort first first nil", "start count count 7", "stop b b nil", "stop   nil"]


def test_a_script_moves_its_anchors_in_any_spelling(roda):
    run = nclua.play(roda, """
        event.register(function(e)
          event.post{class = 'ncl', type = 'presentation', label = 'first', action = 'start'}
          event.post{class = 'ncl', type = 'presentation', area = 'a', transition = 'pauses'}
          event.post{class = 'ncl', type = 'selection', label = 'b', action = 'stop'}
          e.area = 'b' event.post(e)
          print((event.post{class = 'ncl', type = 'presentation', label = 'c', action = 'stop'}))
          done()
        end, 'ncl', 'presentation', '', 'start')""", inside=AREAS)
    assert [event[2:5] for event in run.events if event.node == "lua"][1:6] == [
        ("presentation", "a", "starts"), ("presentation", "a", "pauses"),
        ("selection", "b", "starts"), ("selection", "b", "stops"), ("presentation", "b", "starts")]
    assert nclua.printed(run) == ["false"] and "no area 'c'" in run.stderr
    assert len(run.times("lua", "stops")) == 1


@pytest.mark.parametrize("posts, values", [
    ("set('start', 1) set('stop', 1)", ["1"]),
    ("set('start', 1)", ["1"]),
    ("set('stop', 1)", ["1"]),
    ("set('start') set('stop', true)", ["true"]),
    ("set('start', 1) set('stop', 2)", ["2"]),
    ("set('start', 'a\\231') set('stop')", ["aç"]),
    ("set('start', 1) set('abort')", []),
    ("set('start', 1) event.timer(0, function() set('stop', 1) end)", ["1"]),
    ("for i = 1, 2 do set('start', 1) set('stop', 1) end set('stop', 1)", ["1"] * 3),
    ("set('start', 1) set('start', 2)", ["1", "2"]),
])
def test_an_attribution_is_made_once_however_it_is_posted(roda, posts, values):
    run = nclua.play(roda, "local function set(action, value) event.post{class = 'ncl', type = "
                     "'attribution', name = 'count', action = action, value = value} end "
                     f"{posts} event.timer(0, done)", inside=AREAS)
    assert attributions(run, "count") == values


def test_acknowledging_an_attribution_does_not_repeat_it(roda):
    run = nclua.play(roda, """
        local sum = 0
        event.register(function(e)
          e.action = 'stop' event.post(e)
          sum = sum + e.value
          e.property, e.value = 'sum', sum event.post(e)
        end, 'ncl', 'attribution')""", "0 key RED", "0 key RED", "0 shot s.png", "0 quit",
                     inside=AREAS, links=on_key("RED", "set", "count", "3"))
    assert (attributions(run, "count"), attributions(run, "sum")) == (["3", "3"], ["3", "6"])


@pytest.mark.parametrize("life, counts", [("close", ["1", "1"]), ("keep", ["1", "2"])])
def test_a_restart_is_afresh_unless_the_player_is_kept(roda, life, counts):
    run = nclua.play(roda, """
        event.register(function() n = (n or 0) + 1 print(n) end, 'ncl', nil, nil, 'start')
        event.register(function() event.timer(0, print) end, 'ncl', nil, nil, 'stop')""",
                     "0 key RED", "0 key GREEN", "0 shot s.png", "0 quit",
                     inside=f'<property name="playerLife" value="{life}"/>',
                     links=on_key("RED", "stop") + on_key("GREEN", "start"))
    assert nclua.printed(run) == counts


def test_a_script_that_is_only_prepared_does_not_run(roda):
    run = nclua.play(roda, "print('ran')", "0.3 quit", links=on_key("RED", "start"), started=False)
    assert run.messages == []


def test_settings_are_live(roda):
    run = nclua.play(roda, """
        local service = settings.service
        print(settings.system.language, service.level, settings.user.nobody, settings.nothing,
              settings.system.rate[1])
        for name, value in pairs(service) do if name == 'level' then print(value) end end
        event.register(function() print(service.level) end, 'key', 'press', 'GREEN')""",
                     "0 key RED", "0 key GREEN", "0 shot s.png", "0 quit",
                     settings={"system.language": "es", "system.rate(1)": "56"},
                     links=on_key("RED", "set", "service.level", "2", "settings"))
    assert nclua.printed(run) == ["es 1 nil nil 56", "1", "2"]


def test_writing_settings(roda):
    script = """
        for _, group in ipairs{'system', 'user', 'si', 'metadata', 'service'} do
          print((pcall(function() settings[group].level = 5 end)))
        end
        print(settings.service.level) done()"""
    run = nclua.play(roda, script)
    assert nclua.printed(run) == ["false"] * 4 + ["true", "5"] and "warning" in run.stderr
    assert [event.detail for event in run.events
            if event.matches("settings", "stops", "attribution", "service.level")] == ["5"]
    assert nclua.printed(nclua.play(roda, script, options=["--strict"])) == ["false"] * 5 + ["1"]


def test_settings_by_unusual_names(roda):
    run = nclua.play(roda, r"""
        print((pcall(function() settings.system = 1 end)),
              (pcall(function() settings.service = 1 end)), settings.service.level)
        settings.service['a\231o'] = 3
        print(settings.service['aço'], settings.service['a\231o'], settings.service[true])
        for index, rate in pairs(settings.system.rate) do print(type(index), index, rate) end
        done()""", settings={"system.rate(1)": "56"})
    assert nclua.printed(run) == ["false false 1", "3 3 nil", "number 1 56"]
    assert len(nclua.complaints(run)) == 1


def test_persistent_has_nothing_under_what_cannot_be_a_name(roda):
    assert nclua.evaluate(roda, """
        local s = persistent.shared
        print(s[nil], s[true], (pcall(function() s[true] = 1 end)))""") == ["nil nil false"]


def test_persistent_values_outlive_the_receiver_each_in_its_scope(roda):
    assert nclua.evaluate(roda, """
        local s = persistent.service
        s.n, s.text, s[1], s.gone = 0.1, 'a\\0\\255', false, 1
        s.gone = nil
        persistent.shared['../t'] = {1, deep = {true}}
        local loop = {} loop[1] = loop
        print((pcall(function() s.f = print end)), (pcall(function() s.t = loop end)))
    """) == ["false false"]
    assert nclua.evaluate(roda, """
        local s, count = persistent.service, 0
        for key in pairs(s) do count = count + 1 end
        print(s.n == 0.1, s.text == 'a\\0\\255', s[1], s['1'], s.gone, count)
        print(persistent.channel.n, persistent.shared.n, persistent.shared['../t'].deep[1])
    """) == ["true true false nil nil 3", "nil nil true"]


def test_a_persistent_value_survives_a_kill_in_mid_write(roda):
    script = """
        event.register(function(e)
          for i = 0, 9 do persistent.shared.big = tostring(i):rep(1e6) end
          print('written') event.post(e)
        end, 'user')
        event.post{class = 'user'}"""
    with nclua.running(roda, script, links="") as receiver:
        receiver.wait_for_message("written")
        os.kill(receiver.status()["lua"]["pid"], signal.SIGKILL)
        receiver.wait_for("lua", "aborts")
    assert nclua.evaluate(roda, "local big = persistent.shared.big "
                          "print(big == big:sub(1, 1):rep(1e6))") == ["true"]


def test_a_damaged_persistent_value_is_absent(roda):
    nclua.evaluate(roda, "persistent.shared.x = {1, 2, 3}")
    (path,) = (os.path.join(folder, name) for folder, _, names in os.walk(roda.env["HOME"])
               for name in names if "persistent-1" in folder)
    os.truncate(path, 11)
    assert nclua.evaluate(roda, "print(persistent.shared.x) persistent.shared.x = 1 "
                          "print(persistent.shared.x)") == ["nil", "1"]
