"""NCLua's si and metadata classes. The test stands in for the tuner, on the public bus."""
import calendar
import contextlib
import time

import pytest
from gi.repository import GLib

from support import nclua
from support.peer import PATIENCE, join_bus
from support.receiver import Receiver

SHOW = """
function show(value)
  if type(value) ~= 'table' then return tostring(value) end
  local parts = {}
  for key, each in pairs(value) do parts[#parts + 1] = key .. '=' .. show(each) end
  table.sort(parts)
  return '{' .. table.concat(parts, ' ') .. '}'
end
function ask(class, requests)
  local function post()
    local request = table.remove(requests, 1)
    if not request then return done() end
    request.class = class
    assert(event.post('out', request))
  end
  event.register(function(evt) print(show(evt.data)) post() end, class)
  post()
end
"""


def variant(value):
    if isinstance(value, GLib.Variant):
        return value
    if isinstance(value, dict):
        return GLib.Variant("a{sv}", record(value))
    if isinstance(value, list):
        return GLib.Variant("aa{sv}", list(map(record, value)))
    return GLib.Variant({bool: "b", int: "u", str: "s", bytes: "ay"}[type(value)], value)


def record(fields):
    return {key: variant(value) for key, value in fields.items()}


def at(hour, minute=0, second=0):
    return GLib.Variant("x", calendar.timegm((2030, 6, 13, hour, minute, second)))


def ratings(**by_country):
    return GLib.Variant("a{su}", by_country)


class Tuner:
    def __init__(self, receiver):
        self.connection = join_bus(receiver.address)
        (self.folder,) = self.call("", "Formatter1.AttachTuner", "sa{sv}", "mock", {})
        self.call("/channel", "Channel1.SetServices", "a{sv}aa{sv}",
                  {"id": GLib.Variant("q", 5), "service": GLib.Variant("q", 1)},
                  [{"id": GLib.Variant("q", 1)}])

    def call(self, path, method, signature, *arguments):
        return self.connection.call_sync(
            "tv.roda.Formatter1", "/tv/roda/Formatter1" + path, *f"tv.roda.{method}".rsplit(".", 1),
            GLib.Variant(f"({signature})", arguments), None, 0, PATIENCE * 1000, None).unpack()

    def inform(self, topic, *records):
        self.call("/channel", "Channel1.SetInformation", "saa{sv}", topic,
                  list(map(record, records)))

    def start(self, roda, source):
        path = nclua.document(roda, SHOW + source, folder=self.folder + "/app/")
        self.call("/channel", "Channel1.SetApplications", "aa{sv}",
                  [record(dict(id="1.1", control="autostart", path=str(path)))])


@pytest.fixture(name="tuned")
def tuned_fixture(roda):
    @contextlib.contextmanager
    def tuned(*options):
        process = roda.spawn("serve", "--headless", "--size=64x48", "--trace=-", *options)
        receiver = Receiver(roda, process)
        try:
            yield receiver, Tuner(receiver)
        finally:
            process.terminate()
            process.wait(PATIENCE)
    return tuned


def answers(roda, tuned, topic, records, requests, *options):
    with tuned(*options) as (receiver, tuner):
        tuner.inform(topic, *records)
        tuner.start(roda, f"ask('si', {{{requests}}})")
        receiver.wait_for("lua", "stops")
        run = receiver.quit()
    assert nclua.complaints(run) == []
    return nclua.printed(run)


def test_services_are_listed_picked_and_judged_for_the_viewers_country(roda, tuned):
    services = [
        dict(id=1, serviceName="Ação", isPartialReception=False, ratings=ratings(ARG=2, BRA=4),
             stream=[dict(pid=256, componentTag=GLib.Variant("y", 0), regionSpec=b"ab")]),
        dict(id=2, availableIn=GLib.Variant("as", ["ARG"]), ratings=ratings(ARG=2)),
        dict(id=3, unavailableIn=GLib.Variant("as", ["PER", "BRA"])),
        dict(id=4, availableIn=GLib.Variant("as", ["BRA"]))]
    assert answers(roda, tuned, "services", services, """
        {type = 'services', index = 1}, {type = 'services', index = 5},
        {type = 'services', fields = {'id', 'isAvailable', 'parentalControlRating', 'other'}}""",
                   "--set=user.location=BRA22451") == [
        "{1={id=1 isAvailable=true isPartialReception=false parentalControlRating=4 "
        "serviceName=Ação stream={1={componentTag=0 pid=256 regionSpec=ab}}}}", "{}",
        "{1={id=1 isAvailable=true parentalControlRating=4} 2={id=2 isAvailable=false} "
        "3={id=3 isAvailable=false} 4={id=4 isAvailable=true}}"]


def test_the_guide_gives_the_current_event_the_next_and_a_stretch_of_the_schedule(roda, tuned):
    events = [
        dict(eventId=9, name="film", startTime=at(22), endTime=at(23, 59)),
        dict(eventId=8, name="game", startTime=at(21), endTime=at(22), stage="next"),
        dict(eventId=7, name="news", startTime=at(20, 30, 5), endTime=at(21), stage="current",
             ratings=ratings(BRA=0x23), contentDescription=GLib.Variant("au", [1, 2, 3, 4]),
             eventGroup=dict(type=1, items=[dict(id=5)]))]
    day = "year = 2030, month = 6, day = 13"
    assert answers(roda, tuned, "epg", events, f"""
        {{type = 'epg', stage = 'current', fields = {{'name', 'startTime', 'parentalRating',
          'parentalRatingDescription', 'contentDescription', 'eventGroup'}}}},
        {{type = 'epg', stage = 'next', fields = {{'eventId'}}}},
        {{type = 'epg', stage = 'next', eventId = 8, fields = {{'name'}}}},
        {{type = 'epg', stage = 'next', eventId = 9}},
        {{type = 'epg', stage = 'schedule', fields = {{'name'}},
          startTime = {{{day}, hour = 20, min = 45}}, endTime = {{{day}, hours = 22}}}},
        {{type = 'epg', stage = 'schedule', fields = {{'name'}},
          startTime = {{{day}, hour = 21}}, endTime = {{{day}, hour = 48}}}}""") == [
        "{1={contentDescription={1=1 2=2 3=3 4=4} eventGroup={1={id=5} type=1} name=news "
        "parentalRating=35 parentalRatingDescription=12 anos, violência startTime={day=13 hour=20 "
        "hours=20 min=30 minutes=30 month=6 sec=5 seconds=5 year=2030}}}",
        "{1={eventId=8}}", "{1={name=film}}", "{}", "{1={name=news} 2={name=game}}",
        "{1={name=game} 2={name=film}}"]


def test_a_mosaic_is_a_matrix(roda, tuned):
    columns = [dict(items=[dict(logicalId=i * 2 + j, serviceId=9) for j in (0, 1)]) for i in (0, 1)]
    assert answers(roda, tuned, "mosaic", columns, "{type = 'mosaic', fields = {'logicalId'}}") == [
        "{1={1={logicalId=0} 2={logicalId=1}} 2={1={logicalId=2} 2={logicalId=3}}}"]


def test_a_request_waits_for_its_table_and_the_clock_runs_on(roda, tuned):
    with tuned() as (receiver, tuner):
        tuner.inform("services")
        tuner.start(roda, """
            event.register(function(evt) print(evt.data.hours, evt.data.minutes) end, 'si', 'time')
            event.register(function(evt) print('asked') end, 'si', 'services')
            event.post{class = 'si', type = 'time'}
            event.post{class = 'si', type = 'services'}""")
        receiver.wait_for_message("asked")
        moment = GLib.Variant("t", time.monotonic_ns() // 1000 - 2_000_000)
        tuner.inform("time", dict(time=at(20, 59, 58), moment=moment))
        receiver.wait_for_message(r"print: \d")
        assert nclua.printed(receiver.quit()) == ["asked", "21 0"]


def test_a_table_that_never_comes_gives_an_empty_answer(roda, tuned):
    assert answers(roda, tuned, "mosaic", [], "{type = 'epg', stage = 'current'}") == ["{}"]


def test_with_nothing_tuned_the_answers_are_empty(roda):
    assert nclua.output(roda, SHOW + """ask('si', {{type = 'time'}, {type = 'services'},
        {type = 'epg', stage = 'current'}, {type = 'mosaic'}})""") == ["{}"] * 4


def test_a_malformed_request_is_refused_with_the_cause(roda):
    assert nclua.evaluate(roda, """
        for _, e in ipairs{{type = 'weather'}, {type = 'services', index = 0},
            {type = 'epg', stage = 'past'}, {type = 'epg', eventId = {}},
            {type = 'epg', stage = 'schedule', endTime = {year = 2030}},
            {type = 'time', fields = 'year'}} do
          e.class = 'si'
          print(event.post(e))
        end
        local count = 0
        while event.post{class = 'si', type = 'time'} do count = count + 1 end
        print(count)""") == [
        "false the type is services, mosaic, epg or time", "false the index is a number from 1",
        "false the stage is current, next or schedule", "false the eventId is a number",
        "false a startTime or endTime is a table with at least year, month and day",
        "false the fields are a list of names", "256"]


def test_metadata_answers_from_its_group_of_settings(roda):
    assert nclua.output(roda, SHOW + """ask('metadata', {{}, {type = 'content'},
        {type = 'content', fields = {'cast'}}, {type = 'user'}})""", settings={
        "metadata.content.title": "Roda", "metadata.content.cast.lead": "João",
        "metadata.provider": "TV"}) == [
        "{content={cast={lead=João} title=Roda} provider=TV}", "{cast={lead=João} title=Roda}",
        "{cast={lead=João}}", "{}"]
