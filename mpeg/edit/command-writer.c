#include "mpeg/edit/command-writer.h"

enum {
    /* A lost packet costs its whole section, so these are kept short. */
    SECTION_BODY_SIZE = 1028,
};

Batch batch_begin(gint64 npt)
{
    return (Batch){npt, g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref)};
}

void batch_clear(Batch *batch)
{
    g_ptr_array_unref(batch->bodies);
}

static void add_part(Batch *batch, RodaEditTag tag, guint number, Reader part, bool has_more)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    Span descriptor = span_begin_descriptor(out, DSMCC_TAG_STREAM_EVENT);
    put_u16(out, EDITING_EVENT_ID);
    put_number(out, ~(guint64)(TICKS_WRAP - 1) | batch->npt, 8);
    Span private_data = span_begin(out, 1);
    put_u8(out, tag);
    put_u8(out, number << 1 | has_more); /* which the standards call finalFlag */
    put_data(out, part.data, part.size);
    put_u8(out, 0); /* the FCS, for which no standard gives an algorithm */
    span_end(out, private_data);
    span_end(out, descriptor);

    GPtrArray *bodies = batch->bodies;
    GByteArray *body = bodies->len ? bodies->pdata[bodies->len - 1] : NULL;
    if (!body || body->len + out->len > SECTION_BODY_SIZE)
        g_ptr_array_add(bodies, g_steal_pointer(&out));
    else
        put_data(body, out->data, out->len);
}

bool batch_add(Batch *batch, RodaEditTag tag, Reader payload)
{
    for (guint number = 0; payload.size > 0; number++) {
        Reader part = reader_take(&payload, MIN(payload.size, COMMAND_PART_MAX_SIZE));
        add_part(batch, tag, number, part, payload.size > 0);
    }
    return batch->bodies->len <= TABLE_MAX_SECTIONS;
}

GPtrArray *batch_sections(const Batch *batch, guint16 extension, guint version)
{
    GPtrArray *sections = sections_new(NULL);
    for (guint i = 0; i < batch->bodies->len; i++) {
        SectionHead head = {TABLE_DSMCC_DESCRIPTORS, extension, version, i, batch->bodies->len - 1};
        g_ptr_array_add(sections, section_new(head, batch->bodies->pdata[i]));
    }
    return sections;
}
