#include "mpeg/ts/psi.h"

enum {
    PID_MASK = PID_COUNT - 1
};

bool pat_next(Reader *body, PatEntry *entry)
{
    entry->program = reader_u16(body);
    entry->pid = reader_u16(body) & PID_MASK;
    return !body->failed;
}

static const StreamKind kinds_by_type[256] = {
    [0x01] = STREAM_VIDEO, /* MPEG-1 */
    [0x02] = STREAM_VIDEO, /* MPEG-2 */
    [0x10] = STREAM_VIDEO, /* MPEG-4 */
    [0x1B] = STREAM_VIDEO, /* H.264 */
    [0x24] = STREAM_VIDEO, /* H.265 */
    [0x03] = STREAM_AUDIO, /* MPEG-1 */
    [0x04] = STREAM_AUDIO, /* MPEG-2 */
    [0x0F] = STREAM_AUDIO, /* AAC in ADTS */
    [0x11] = STREAM_AUDIO, /* AAC in LATM */
    [0x81] = STREAM_AUDIO, /* AC-3 */
    [0x87] = STREAM_AUDIO, /* E-AC-3 */
    [STREAM_TYPE_PRIVATE_SECTIONS] = STREAM_SECTIONS,
    [STREAM_TYPE_DSMCC_MPE] = STREAM_SECTIONS,
    [STREAM_TYPE_DSMCC_CAROUSEL] = STREAM_SECTIONS,
    [STREAM_TYPE_DSMCC_DESCRIPTORS] = STREAM_SECTIONS,
    [STREAM_TYPE_DSMCC_ANY] = STREAM_SECTIONS,
    [STREAM_TYPE_METADATA_SECTIONS] = STREAM_SECTIONS,
};

static StreamKind kind_of_private_pes(Reader descriptors)
{
    guint8 tag;
    for (Reader body; reader_next_descriptor(&descriptors, &tag, &body);) {
        if (tag == TAG_AC3 || tag == TAG_ENHANCED_AC3 || tag == TAG_AAC)
            return STREAM_AUDIO;
        guint16 component = tag == TAG_DATA_COMPONENT ? reader_u16(&body) : 0;
        if (tag == TAG_TELETEXT || tag == TAG_SUBTITLING || component == DATA_COMPONENT_CAPTIONS ||
            component == DATA_COMPONENT_ONE_SEG_CAPTIONS)
            return STREAM_TEXT;
    }
    return STREAM_OTHER;
}

static int find_component_tag(Reader descriptors)
{
    Reader body;
    if (reader_find_descriptor(descriptors, TAG_STREAM_IDENTIFIER, &body) && body.size >= 1)
        return reader_u8(&body);
    if (reader_find_descriptor(descriptors, TAG_ASSOCIATION_TAG, &body) && body.size >= 2)
        return reader_u16(&body) & 0xFF;
    return -1;
}

Pmt *pmt_parse(const Section *section)
{
    g_autoptr(Pmt) pmt = g_new(Pmt, 1);
    *pmt = (Pmt){
        .program = section->extension,
        .pid = section->pid,
        .version = section->version,
        .crc = section->crc,
        .streams = g_array_new(false, false, sizeof(PmtStream)),
        .body = g_bytes_new(section->body.data, section->body.size),
    };
    Reader body = reader_of_bytes(pmt->body);
    pmt->pcr_pid = reader_u16(&body) & PID_MASK;
    pmt->descriptors = reader_loop(&body);
    if (body.failed)
        return NULL;
    while (body.size > 0) {
        PmtStream stream = {.type = reader_u8(&body)};
        stream.pid = reader_u16(&body) & PID_MASK;
        stream.descriptors = reader_loop(&body);
        if (body.failed)
            break;
        stream.component_tag = find_component_tag(stream.descriptors);
        Reader id;
        bool has_id = reader_find_descriptor(stream.descriptors, TAG_CAROUSEL_IDENTIFIER, &id);
        stream.carousel_id = has_id ? (gint64)reader_u32(&id) : -1;
        stream.kind = stream.type == STREAM_TYPE_PRIVATE_PES
                          ? kind_of_private_pes(stream.descriptors)
                          : kinds_by_type[stream.type];
        g_array_append_val(pmt->streams, stream);
    }
    return g_steal_pointer(&pmt);
}

void pmt_free(Pmt *pmt)
{
    if (!pmt)
        return;
    g_array_unref(pmt->streams);
    g_bytes_unref(pmt->body);
    g_free(pmt);
}

const PmtStream *pmt_find_pid(const Pmt *pmt, guint16 pid)
{
    for (guint i = 0; i < pmt->streams->len; i++)
        if (pmt_stream(pmt, i)->pid == pid)
            return pmt_stream(pmt, i);
    return NULL;
}

const PmtStream *pmt_find_component(const Pmt *pmt, int component_tag)
{
    for (guint i = 0; component_tag >= 0 && i < pmt->streams->len; i++)
        if (pmt_stream(pmt, i)->component_tag == component_tag)
            return pmt_stream(pmt, i);
    return NULL;
}

const PmtStream *pmt_find_kind(const Pmt *pmt, StreamKind kind)
{
    for (guint i = 0; i < pmt->streams->len; i++)
        if (pmt_stream(pmt, i)->kind == kind)
            return pmt_stream(pmt, i);
    return NULL;
}

const char *stream_kind_name(StreamKind kind)
{
    static const char *const names[] = {"other", "video", "audio", "text", "data"};
    return names[kind];
}
