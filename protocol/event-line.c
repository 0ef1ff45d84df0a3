#include "protocol/event-line.h"

#include "protocol/escape.h"

/* Without printf, which is slow for a line that a large trace writes 100,000 times. */
static void append_seconds(GString *out, gint64 microseconds)
{
    char text[24];
    char *start = text + sizeof text;
    gint64 rest = (MAX(microseconds, 0) + 500) / 1000;
    for (int place = 0; rest || place < 4; place++, rest /= 10) {
        if (place == 3)
            *--start = '.';
        *--start = (char)('0' + rest % 10);
    }
    g_string_append_len(out, start, text + sizeof text - start);
}

static void append_field(GString *out, const char *text)
{
    g_string_append_c(out, '\t');
    roda_append_escaped(out, text);
}

void roda_event_line_append(GString *out, const RodaEventLine *event)
{
    append_seconds(out, event->time);
    append_field(out, event->node);
    append_field(out, event->type);
    append_field(out, event->anchor && *event->anchor ? event->anchor : "-");
    append_field(out, event->transition);
    if (event->detail && *event->detail)
        append_field(out, event->detail);
    g_string_append_c(out, '\n');
}
