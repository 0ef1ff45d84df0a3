#include "mpeg/ts/writer.h"

#include "mpeg/ts/crc.h"

enum {
    SYNTAX_INDICATOR = 0x8,
    PRIVATE_INDICATOR = 0x4,
    SECTION_RESERVED = 0x3,
};

void put_number(GByteArray *out, guint64 value, size_t size)
{
    guint64 big_endian = GUINT64_TO_BE(value);
    put_data(out, (const guint8 *)(&big_endian + 1) - size, size);
}

void put_data(GByteArray *out, const void *data, size_t size)
{
    if (size > 0)
        g_byte_array_append(out, data, size);
}

void put_bytes(GByteArray *out, GBytes *bytes)
{
    put_data(out, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
}

void put_pid(GByteArray *out, guint16 pid)
{
    put_u16(out, 0xE000 | pid);
}

Span span_begin(GByteArray *out, size_t length_size)
{
    put_number(out, 0, length_size);
    return (Span){out->len, length_size};
}

Span span_begin_loop(GByteArray *out, guint8 flags)
{
    put_u16(out, flags << 12);
    return (Span){out->len, 2};
}

Span span_begin_descriptor(GByteArray *out, guint8 tag)
{
    put_u8(out, tag);
    return span_begin(out, 1);
}

void span_end(GByteArray *out, Span span)
{
    size_t length = out->len - span.start;
    for (size_t i = 1; i <= span.length_size; i++, length >>= 8)
        out->data[span.start - i] |= length & 0xFF;
}

static GBytes *seal(GByteArray *section, Span span, const GByteArray *body)
{
    put_data(section, body->data, body->len);
    put_u32(section, 0);
    span_end(section, span);
    g_byte_array_set_size(section, section->len - SECTION_CRC_SIZE);
    put_u32(section, mpeg_crc(section->data, section->len));
    return g_byte_array_free_to_bytes(section);
}

GBytes *section_new(SectionHead head, const GByteArray *body)
{
    GByteArray *section = g_byte_array_sized_new(body->len + SECTION_OVERHEAD);
    put_u8(section, head.table_id);
    Span span = span_begin_loop(section, SYNTAX_INDICATOR | SECTION_RESERVED |
                                             (head.table_id >= TABLE_NIT ? PRIVATE_INDICATOR : 0));
    put_u16(section, head.extension);
    put_u8(section, 0xC1 | (head.version % VERSION_COUNT) << 1);
    put_u8(section, head.number);
    put_u8(section, head.last_number);
    return seal(section, span, body);
}

GBytes *section_new_short(guint8 table_id, const GByteArray *body)
{
    GByteArray *section = g_byte_array_new();
    put_u8(section, table_id);
    return seal(section, span_begin_loop(section, PRIVATE_INDICATOR | SECTION_RESERVED), body);
}

GPtrArray *sections_new(GBytes *first)
{
    GPtrArray *sections = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    if (first)
        g_ptr_array_add(sections, first);
    return sections;
}
