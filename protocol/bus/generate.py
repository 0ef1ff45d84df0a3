"""Turn the interface XML into the C tables that the bus library checks every message against.

usage: generate.py OUT.c OUT.h INTERFACE.xml...
"""
import json
import sys
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

NOTICE = "/* Generated from the interface XML by protocol/bus/generate.py. */"


def symbol(interface: Element) -> str:
    return "roda_" + interface.attrib["name"].removeprefix("tv.roda.").lower()


def signature(member: Element, direction: str) -> str:
    return "".join(arg.attrib["type"] for arg in member.iter("arg")
                   if arg.get("direction", "in") == direction)


def member_row(member: Element) -> str:
    arguments = member.get("type") or signature(member, "in")
    return (f'    {{RODA_MEMBER_{member.tag.upper()}, "{member.attrib["name"]}", '
            f'"{arguments}", "{signature(member, "out")}"}},')


def definition(interface: Element) -> str:
    name = symbol(interface)
    version = next(note.attrib["value"] for note in interface.findall("annotation")
                   if note.attrib["name"] == "tv.roda.Version")
    rows = [member_row(member) for member in interface if member.tag != "annotation"]
    ElementTree.indent(interface, space=" ", level=1)
    xml = ElementTree.tostring(interface, encoding="unicode")
    return "\n".join([
        f"static const RodaMember {name}_members[] = {{", *rows, "    {0},", "};",
        f"const RodaInterface {name} = {{",
        f'    "{interface.attrib["name"]}", {version}, {name}_members,',
        *(f"    {json.dumps(line)}" for line in xml.splitlines(keepends=True)),
        "};",
    ])


def main(source: str, header: str, *contracts: str) -> None:
    interfaces = [interface for contract in contracts
                  for interface in ElementTree.parse(contract).iter("interface")]
    Path(source).write_text("\n".join([
        NOTICE, '#include "protocol/bus/interfaces.h"', *map(definition, interfaces), ""]))
    Path(header).write_text("\n".join([
        NOTICE, "#pragma once", '#include "protocol/bus/bus.h"',
        *(f"extern const RodaInterface {symbol(interface)};" for interface in interfaces), ""]))


if __name__ == "__main__":
    main(*sys.argv[1:])
