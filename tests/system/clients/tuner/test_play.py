"""Streams written as other multiplexers write them, through the whole receiver."""
from support import mpeg
from support.mpeg import (ADD_DOCUMENT, ADD_NODE, CAROUSEL_PID, EVENT_PID, NCL_PID, START_DOCUMENT,
                          Carousel, Stream, command, events, part)
from support.receiver import near


def document(source):
    return ('<ncl id="doc"><body><port id="p" component="a"/>'
            f'<media id="a" src="{source}"/></body></ncl>')


def first_picture(roda, stream):
    with roda.running(roda.file("in.ts", bytes(stream.wait(20)))) as receiver:
        receiver.wait_for("a", "starts")
        return receiver.shot().getpixel((10, 10))


def test_commands_alone_start_a_document_whose_picture_is_in_another_carousel(roda):
    code = Carousel({"doc.ncl": document("x-sbtvd://L/media/a.png")}, id=2, compress=True)
    media = Carousel({"a.png": roda.image("a.png", "red").read_bytes()}, id=3)
    add = (f"BASE,x-sbtvd:///tmp/show,{code.reference('doc.ncl')},"
           f"'x-sbtvd://L/media','0x3,0x2,0x2'")
    stream = (Stream().service(mpeg.CAROUSEL_STREAM, mpeg.EVENT_STREAM,
                               mpeg.component(0x0B, 0x300, 0x50))
              .send(EVENT_PID, events(part(ADD_DOCUMENT, add, more=True),
                                      part(START_DOCUMENT, "BASE,doc", 1, more=True, id=2)))
              .wait(0.1).send(CAROUSEL_PID, *code.cycle()).send(0x300, *media.cycle()))
    assert near(first_picture(roda, stream), "red")


def test_a_document_and_a_node_come_in_ncl_sections(roda):
    def metadata(root, *more):
        return ('<metadata><baseData uri="file://C:/show/">'
                f'<pushedRoot component_tag="9" {root}/>{"".join(more)}</baseData></metadata>')

    files = ['<ncl id="doc"><body/></ncl>', '<media id="a" src="media/a.png"/>',
             roda.image("a.png", "blue").read_bytes()]
    stream = Stream().service(mpeg.EVENT_STREAM, mpeg.NCL_STREAM)
    for id, content in enumerate(files):
        stream.send(NCL_PID, *mpeg.structure(mpeg.DATA_FILE, id, content))
    node = metadata('structureId="1" uri="node.xml"',
                    '<pushedData component_tag="9" structureId="2" uri="media/a.png"/>')
    stream.send(NCL_PID, *mpeg.structure(mpeg.METADATA, 11,
                                         metadata('structureId="0" uri="doc.ncl"')))
    stream.send(EVENT_PID, events(
        *command(ADD_DOCUMENT, 'null,"null","0x09, 0x0B"'),
        *command(ADD_NODE, "null,doc,null," + node),
        *command(mpeg.ADD_INTERFACE, 'null,doc,null,<port id="p" component="a"/>'),
        *command(START_DOCUMENT, "null,doc")))
    assert near(first_picture(roda, stream), "blue")
