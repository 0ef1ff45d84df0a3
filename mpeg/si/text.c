#include "mpeg/si/text.h"

#include <string.h>

#include "mpeg/ts/writer.h"

enum {
    SELECT_LAST_ISO_8859 = 0x0B,
    SELECT_NUMBERED_ISO_8859 = 0x10,
    SELECT_UCS_2 = 0x11,
    SELECT_UTF_8 = 0x15,
    NEW_LINE = 0x8A,
    /* Where two-byte encodings keep the control codes. */
    WIDE_CONTROLS = 0xE000,
    JULIAN_DAY_OF_1970 = 40587,
};

static char *convert(Reader bytes, const char *encoding)
{
    if (bytes.size == 0)
        return g_strdup("");
    const char *text = (const char *)bytes.data;
    char *converted = g_convert(text, (gssize)bytes.size, "UTF-8", encoding, NULL, NULL, NULL);
    if (converted && g_utf8_validate(converted, -1, NULL))
        return converted;
    g_free(converted);
    return g_utf8_make_valid(text, (gssize)bytes.size);
}

char *text_decode_plain(Reader bytes)
{
    g_autofree char *text = reader_dup(bytes);
    if (g_utf8_validate(text, -1, NULL))
        return g_steal_pointer(&text);
    return convert((Reader){bytes.data, strlen(text)}, "ISO-8859-15");
}

static char *convert_selected(Reader bytes)
{
    Reader rest = bytes;
    guint8 selector = reader_u8(&rest);
    if (selector == SELECT_UCS_2)
        return convert(rest, "UTF-16BE");
    if (selector == SELECT_UTF_8)
        return convert(rest, "UTF-8");
    int part = selector == SELECT_NUMBERED_ISO_8859                ? reader_u16(&rest)
               : selector >= 1 && selector <= SELECT_LAST_ISO_8859 ? selector + 4
                                                                   : 0;
    if (part < 1 || part > 16)
        return text_decode_plain(bytes);
    g_autofree char *encoding = g_strdup_printf("ISO-8859-%d", part);
    return convert(rest, encoding);
}

char *text_decode(Reader bytes)
{
    g_autofree char *text = convert_selected(bytes);
    GString *clean = g_string_new(NULL);
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        if (character >= WIDE_CONTROLS + 0x80 && character < WIDE_CONTROLS + 0xA0)
            character -= WIDE_CONTROLS;
        if (character == NEW_LINE || character == '\n' || (character == '\r' && at[1] != '\n'))
            g_string_append_c(clean, '\n');
        else if (!g_unichar_iscntrl(character))
            g_string_append_unichar(clean, character);
    }
    return g_string_free(clean, false);
}

char *text_read_code(Reader *reader)
{
    return text_decode_plain(reader_take(reader, 3));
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
        put_u8(out, SELECT_UTF_8);
        put_data(out, text, rest - text);
    }
    span_end(out, span);
    return rest;
}

gint64 time_read_duration(Reader *reader, int fields)
{
    gint64 seconds = 0;
    bool is_decimal = true;
    for (int field = 0; field < 3; field++) {
        guint8 digits = field < fields ? reader_u8(reader) : 0;
        is_decimal &= digits >> 4 < 10 && (digits & 0x0F) < 10;
        seconds = seconds * 60 + (digits >> 4) * 10L + (digits & 0x0F);
    }
    return is_decimal && !reader->failed ? seconds : -1;
}

gint64 time_read_date(Reader *reader)
{
    gint64 day = reader_u16(reader);
    gint64 seconds = time_read_duration(reader, 3);
    /* The sixteen bits run out in 2038, and start again. */
    if (day < JULIAN_DAY_OF_1970)
        day += 1 << 16;
    return seconds < 0 ? -1 : (day - JULIAN_DAY_OF_1970) * SECONDS_PER_DAY + seconds;
}

void put_duration(GByteArray *out, gint64 seconds)
{
    const gint64 fields[] = {seconds / 60 / 60, seconds / 60 % 60, seconds % 60};
    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++)
        put_u8(out, fields[i] / 10 << 4 | fields[i] % 10);
}

void put_date(GByteArray *out, gint64 date)
{
    put_u16(out, JULIAN_DAY_OF_1970 + date / SECONDS_PER_DAY);
    put_duration(out, date % SECONDS_PER_DAY);
}
