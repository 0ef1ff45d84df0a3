#include "mpeg/ts/writer.h"

#include <string.h>

#include "mpeg/ts/crc.h"

enum {
    CRC_SIZE = 4,
    SYNTAX_INDICATOR = 0x8,
    PRIVATE_INDICATOR = 0x4,
    SECTION_RESERVED = 0x3,
    SELECT_UTF8 = 0x15,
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

const char *put_text(GByteArray *out, const char *text, size_t limit)
{
    g_autofree char *latin = g_convert(text, -1, "ISO-8859-15", "UTF-8", NULL, NULL, NULL);
    Span span = span_begin(out, 1);
    const char *rest;
    /* A control character in front would be taken for the name of an encoding. */
    if (latin && (!*latin || (guchar)*latin >= ' ')) {
        size_t length = MIN(strlen(latin), limit);
        put_data(out, latin, length);
        rest = g_utf8_offset_to_pointer(text, (glong)length);
    } else {
        g_utf8_validate_len(text, MIN(strlen(text), limit - 1), &rest);
        put_u8(out, SELECT_UTF8);
        put_data(out, text, rest - text);
    }
    span_end(out, span);
    return rest;
}

static GBytes *seal(GByteArray *section, Span span, const GByteArray *body)
{
    put_data(section, body->data, body->len);
    put_u32(section, 0);
    span_end(section, span);
    g_byte_array_set_size(section, section->len - CRC_SIZE);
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
