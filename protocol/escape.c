#include "protocol/escape.h"

static void append_escape(GString *out, unsigned char byte)
{
    const char *named = byte == '\t' ? "\\t" : byte == '\n' ? "\\n" : byte == '\r' ? "\\r" : NULL;
    if (named)
        g_string_append(out, named);
    else
        g_string_append_printf(out, "\\x%02x", byte);
}

void roda_append_escaped(GString *out, const char *text)
{
    while (*text) {
        const char *end = text;
        while (*end >= ' ' && *end <= '~')
            end++;
        if (end == text) {
            gunichar character = g_utf8_get_char_validated(text, -1);
            if (!g_unichar_validate(character) || g_unichar_iscntrl(character)) {
                append_escape(out, *text++);
                continue;
            }
            end = g_utf8_next_char(text);
        }
        g_string_append_len(out, text, end - text);
        text = end;
    }
}
