"""What a script can reach, what it may use, and what happens when it goes wrong."""
import os

import pytest

from support import nclua
from support.nclua import assert_aborted
from support.peer import WORK_PATIENCE

ATTEMPTS = """
for _, name in ipairs{%s} do
  print(io.open(name), (pcall(io.lines, name)), (pcall(io.input, name)), loadfile(name),
        (pcall(dofile, name)), io.open(name, 'a'), (io.open(name, 'r+')))
end
"""


def test_the_libraries(roda):
    script = """
        local function names(library)
          local list = {}
          for name in pairs(library or {}) do list[#list + 1] = name end
          table.sort(list)
          return table.concat(list, ',')
        end
        print(names(os)) print(names(debug)) print(io and io.open and true)
        print(io and (io.popen or io.tmpfile), package.loadlib, string.dump, newproxy,
              #package.loaders, require 'os' == os, package.loaded.debug == debug)"""
    rest = "nil nil nil nil 2 true true"
    assert nclua.evaluate(roda, script) == ["clock,date,difftime,time", "traceback", "true", rest]
    assert nclua.printed(nclua.play(roda, script + "done()", options=["--strict"]))[:2] == [
        "date,difftime,time", ""]
    assert nclua.printed(nclua.play(roda, script + "done()",
                                    options=["--profile=portable"]))[2] == "nil"


def test_it_is_lua_5_1(roda):
    roda.file("old.lua", "\ufeff#!/bin/lua\nmodule('old', package.seeall) "
              "function count(...) return table.getn(arg) end")
    assert nclua.evaluate(roda, """
        require 'old'
        local pieces = {'return ', '4'}
        print(old.count(1, 2), string.gfind('ab', '.')(),
              setfenv(loadstring('return x'), {x = 3})(),
              load(function() return table.remove(pieces, 1) end)(), require 'canvas' == canvas)
    """) == ["2 a 3 4 true"]


def test_bytecode_is_refused(roda):
    roda.file("code.lua", b"\x1bLuaQ\0\1\4\x08\4\x08\0")
    lines = nclua.evaluate(roda, r"""
        local pieces = {'\27', 'LuaQ'}
        print(loadstring('\27LuaQ')) print(loadfile('code.lua')) print(pcall(require, 'code'))
        print(load(function() return table.remove(pieces, 1) end))""")
    assert len(lines) == 4 and all("precompiled code cannot be loaded" in line for line in lines)


def test_files_are_found_beside_the_script_and_then_the_document(roda):
    for name in "s/both", "both", "top", "s/lib/one", "s/vendor/two", "s/pack/init", "s/Mixed":
        roda.file(f"{name}.lua", f"return '{name}'")
    assert nclua.evaluate(roda, r"""
        print(dofile('both.lua'), dofile('../both.lua'), require 'top', require 'lib/one',
              require 'lib.one', require 'pack', dofile('lib\\one.lua'), loadfile('MIXED.lua')())
        package.path = 'vendor/?.lua'
        print(require 'two', require 'both')""", name="s/main.lua") == [
        "s/both both top s/lib/one s/lib/one s/pack/init s/lib/one s/Mixed", "s/vendor/two s/both"]


def test_nothing_outside_the_root_can_be_reached(roda):
    secret = roda.file("secret.lua", "return 1")
    roda.file("app-2/secret.lua", "return 1")
    roda.file("app/inside.lua", "return 1")
    for link, target in [("link.lua", "../secret.lua"), ("up", ".."), ("fine.lua", "inside.lua")]:
        (roda.folder / "app" / link).symlink_to(target)
    os.mkfifo(roda.folder / "app/pipe")
    names = [secret, secret.as_uri(), "../secret.lua", "../app-2/secret.lua", "link.lua",
             "up/secret.lua", "UP/secret.lua", "pipe", "."]
    assert nclua.evaluate(
        roda, ATTEMPTS % ",".join(f"'{name}'" for name in names)
        + "print(dofile('fine.lua'), io.open('../new', 'w'), (pcall(io.output, '../new')))",
        folder="app/") == ["nil false false nil false nil nil"] * len(names) + ["1 nil false"]
    assert not (roda.folder / "new").exists()


def test_writes_go_to_the_applications_own_store(roda):
    original = roda.file("a/data.txt", "one\n")
    assert nclua.evaluate(roda, """
        local file = io.open('data.txt', 'a') file:write('two\\n') file:close()
        file = io.open('data.txt', 'r+b') file:seek('set', 1) file:write('N') file:close()
        io.output('new/made.lua') io.write('return ', 5)
        print(io.open('absent', 'r+'))""", folder="a/") == [
        "nil absent: No such file or directory 2"]
    assert original.read_text() == "one\n" and not (roda.folder / "a/new").exists()
    assert nclua.evaluate(roda, "for line in io.lines('data.txt') do print(line) end "
                          "print(require 'new.made')", folder="a/") == ["oNe", "two", "5"]
    assert nclua.evaluate(roda, "print((io.open('data.txt')))", folder="b/") == ["nil"]


def test_a_written_file_is_the_same_in_any_case(roda):
    roda.file("data/score.txt", "1")
    roda.file("data/twin", "small")
    roda.file("data/TWIN", "large")
    assert nclua.evaluate(roda, """
        local function add(name, text) local f = io.open(name, 'a') f:write(text) f:close() end
        local function read(name) return io.open(name):read('*a') end
        add('Data/Score.txt', 2) add('DATA/score.txt', 3) add('New', 4) add('data/twin', 5)
        print(read('data/score.txt'), read('NEW'), read('data/twin'), read('data/TWIN'))
    """) == ["123 4 small5 large"]


def test_files_are_found_in_a_folder_whose_name_is_not_utf_8(roda):
    folder = os.fsdecode(b"aplica\xe7\xe3o 100%/")
    roda.file(folder + "lib.lua", "return 'found'")
    assert nclua.evaluate(roda, "print(require 'lib')", folder=folder) == ["found"]


def test_output_goes_to_the_log(roda):
    run = nclua.play(roda, r"""
        print('a', nil, 'b\27[2J\nc\231') io.write('d', 1) io.stderr:write('e\n')
        print(io.read()) done()""")
    assert nclua.printed(run) == ["a nil b\\x1b[2J", "cç", "d1e", "nil"]
    assert len(run.events) == 4


def test_a_flood_of_output_is_cut(roda):
    run = nclua.play(roda, "for i = 1, 1e5 do print(i) end done()")
    assert 2000 <= len(run.messages) < 10000 and "too many messages" in run.stderr


def test_an_error_in_a_handler_is_logged_and_survived(roda):
    roda.file("lib.lua", "\nfunction fail() local x = nil + 1 end")
    run = nclua.play(roda, """require 'lib'
        event.register(function() fail() end, 'ncl', nil, nil, 'start')
        event.register(function() print('next') end, 'ncl', nil, nil, 'start')
        event.timer(0, function() error({}) end)
        event.timer(0, done)""")
    assert run.messages[:4] == [
        "lua: error: ./lib.lua:2: attempt to perform arithmetic on a nil value",
        "lua: note:   at ./lib.lua:2, in fail", "lua: note:   at main.lua:2", "lua: print: next"]
    assert "main.lua:4: a table was raised" in run.stderr and run.times("lua", "stops")


@pytest.mark.parametrize("script, cause", [
    ("\nthis is not Lua", "main.lua:2:"),
    ("\nerror('at the start')", "main.lua:2: at the start"),
    ("local function f() return 1 + f() end f()", "stack overflow"),
    ("print(pcall(string.rep, 'x', 2^28)) done()", "128 MiB of memory"),
    ("t = {} while true do pcall(function() t[#t + 1] = {} end) end", "128 MiB of memory"),
    ("t = {} for i = 1, 99 do t[i] = canvas:new(2000, 2000) end", "256 MiB of canvases"),
    ("pcall(canvas.new, canvas, 1e9, 1e9) done()", "256 MiB of canvases"),
    ("f = io.open('x', 'w') for i = 1, 17 do f:write(('x'):rep(2^20)) end", "16 MiB of storage"),
    ("f = io.open('x', 'w') f:seek('set', 2^40) f:write('x')", "16 MiB of storage"),
    ("for i = 1, 9 do io.open(i .. ('/d'):rep(600), 'w') end", "16 MiB of storage"),
    ("for i = 1, 5 do persistent.shared[i] = ('x'):rep(2^20) end", "4 MiB of persistent"),
    ("t = {} for i = 1, 99 do t[i] = io.open('main.lua') end", "64 open files"),
    ("while true do event.timer(1e6, print) end", "10000 timers and posted events"),
    ("event.register(function(e) event.post('in', e) event.post('in', e) end)", "10000 timers"),
    ("while true do event.post{class = 'si'} end", "10000 posts"),
    ("v = ('x'):rep(2^16) for i = 1, 300 do event.post{class = 'ncl', type = 'attribution', "
     "action = 'start', name = 'n', value = v} end done()", "16 MiB of attributions"),
    ("t = canvas:new(8190, 8180) u = {} "
     "for i = 1, 999 do u[i] = canvas:new('back.png') end", "256 MiB of canvases"),
])
def test_a_failure_or_an_exhausted_quota_aborts_the_object(roda, script, cause):
    assert_aborted(nclua.play(roda, script), cause)


def test_a_pcall_does_not_keep_an_aborted_script_going(roda):
    run = nclua.play(roda, "pcall(string.rep, 'x', 2^28) print('still here')")
    assert_aborted(run, "128 MiB of memory")
    assert nclua.printed(run) == []


def test_most_of_the_memory_can_be_kept_while_making_garbage(roda):
    assert nclua.evaluate(roda, """
        local kept, piece = {}, ('x'):rep(2^20)
        for i = 1, 100 do kept[i] = piece .. i end
        for i = 1, 200 do local garbage = i .. piece end
        print(#kept)""") == ["100"]


def test_garbage_does_not_count_against_quotas(roda):
    assert nclua.evaluate(roda, """
        for i = 1, 200 do canvas:new(1000, 1000) io.open('main.lua') end
        for i = 1, 20000 do event.timer(1e6, print)() end
        for i = 1, 20 do local f = io.open('x', 'w') f:write(('x'):rep(2^20)) f:close() end
        print((pcall(string.find, ('a'):rep(3e5), ('a?'):rep(3e5))))""") == ["false"]


@pytest.mark.parametrize("loop, cause", [
    ("while true do pcall(coroutine.wrap(function() while true do end end)) end",
     "main.lua:1: the script has run for 5 s"),
    ("string.find(('a'):rep(99), ('a*'):rep(99) .. 'b')", "stuck in a library call"),
])
def test_an_endless_loop_aborts_its_object_alone(roda, loop, cause):
    clock = ('<port id="p" component="clock"/>'
             '<media id="clock"><property name="explicitDur" value="1s"/></media>')
    with nclua.running(roda, f"event.timer(50, function() {loop} end)", links=clock) as receiver:
        receiver.wait_for("clock", "stops")
        receiver.wait_for("lua", "aborts", patience=WORK_PATIENCE)
        assert list(receiver.status()) == ["back"]
        assert_aborted(receiver.quit(), cause)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_a_script_in_utf16_is_refused_with_its_cause(roda, encoding):
    document = nclua.document(roda, "")
    roda.file("main.lua", "\ufeffprint(1)".encode(encoding))
    assert "cannot read UTF-16" in roda.play(document).stderr
    checked = roda.run("check", document, status=1)
    assert "cannot read UTF-16" in checked.stdout + checked.stderr
