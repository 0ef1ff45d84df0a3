"""Prints as JSON the tables that GStreamer's tsparse finds in a stream: packed_sections.py FILE"""
import collections
import json
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstMpegts", "1.0")
from gi.repository import Gst, GstMpegts  # noqa: E402


def tags(descriptors):
    return [descriptor.tag for descriptor in descriptors]


def pat(section):
    return [[entry.program_number, entry.network_or_program_map_PID] for entry in section.get_pat()]


def pmt(section):
    table = section.get_pmt()
    return [[stream.stream_type, stream.pid, tags(stream.descriptors)] for stream in table.streams]


def sdt(section):
    table = section.get_sdt()
    return [table.transport_stream_id,
            [[service.service_id, service.descriptors[0].parse_dvb_service().service_name]
             for service in table.services]]


def nit(section):
    table = section.get_nit()
    return [table.descriptors[0].parse_dvb_network_name().name,
            [[stream.transport_stream_id, tags(stream.descriptors)] for stream in table.streams]]


def eit(section):
    table = section.get_eit()
    return [section.table_id, section.version_number, section.section_number,
            [[event.event_id, event.start_time.to_iso8601_string(), event.duration,
              *event.descriptors[0].parse_dvb_short_event()[2:], tags(event.descriptors)]
             for event in table.events]]


def tot(section):
    table = section.get_tot()
    return table.utc_time.to_iso8601_string()


def main(path):
    Gst.init(None)
    GstMpegts.initialize()
    readers = {getattr(GstMpegts.SectionType, reader.__name__.upper()): reader
               for reader in (pat, pmt, sdt, nit, eit, tot)}
    pipeline = Gst.parse_launch(
        "filesrc name=file ! tsparse parse-private-sections=true ! fakesink")
    pipeline.get_by_name("file").set_property("location", path)
    pipeline.set_state(Gst.State.PLAYING)
    found = collections.defaultdict(list)
    bus = pipeline.get_bus()
    while (message := bus.timed_pop(Gst.CLOCK_TIME_NONE)).type != Gst.MessageType.EOS:
        assert message.type != Gst.MessageType.ERROR, message.parse_error()
        is_element = message.type == Gst.MessageType.ELEMENT
        if section := is_element and GstMpegts.message_parse_mpegts_section(message):
            found["tables"].append(section.table_id)
            if reader := readers.get(section.section_type):
                found[reader.__name__].append(reader(section))
    pipeline.set_state(Gst.State.NULL)
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1])
