#include "tools/check/excerpt.h"

#include <string.h>

#include "protocol/escape.h"

enum {
    MAX_SHOWN = 200, /* bytes of a line */
    LEAD = 60,       /* of a line that is shortened, before the culprit */
    MAX_SCANNED = 1 << 16,
};

#define BLANKS " \t\r\n"

typedef struct {
    const char *start, *end;
} Span;

typedef struct {
    Span name, value;
} Attribute;

static bool is_equal(Span a, Span b)
{
    return a.end - a.start == b.end - b.start && memcmp(a.start, b.start, a.end - a.start) == 0;
}

static Span span_of(const char *text)
{
    return (Span){text, text + strlen(text)};
}

static const char *search(Span within, Span word)
{
    return memmem(within.start, within.end - within.start, word.start, word.end - word.start);
}

static Span trim(Span span)
{
    while (span.start < span.end && g_ascii_isspace(*span.start))
        span.start++;
    while (span.start < span.end && g_ascii_isspace(span.end[-1]))
        span.end--;
    return span;
}

/* Takes the next attribute off what is left of a start tag. */
static bool take_attribute(Span *rest, Attribute *attribute)
{
    const char *quote = rest->start;
    while (quote < rest->end && !strchr("\"'<>", *quote))
        quote++;
    const char *equals = memchr(rest->start, '=', quote - rest->start);
    const char *closing = equals && quote < rest->end && strchr("\"'", *quote)
                              ? memchr(quote + 1, *quote, rest->end - quote - 1)
                              : NULL;
    if (!closing)
        return false;
    *attribute = (Attribute){trim((Span){rest->start, equals}), trim((Span){quote + 1, closing})};
    rest->start = closing + 1;
    return true;
}

typedef enum {
    VALUE_OF_NAME,
    WHOLE_VALUE,
    NAME,
    PART_OF_VALUE,
} Match;

static Span find_in_attributes(Span attributes, Span word, Match match)
{
    for (Attribute each; word.start < word.end && take_attribute(&attributes, &each);) {
        const char *part = match == PART_OF_VALUE ? search(each.value, word) : NULL;
        if (part)
            return (Span){part, part + (word.end - word.start)};
        if (is_equal(match == WHOLE_VALUE ? each.value : each.name, word))
            return match == NAME ? each.name : each.value;
    }
    return (Span){0};
}

static Span find_in_tag(Span tag, const NclDiagnostic *problem)
{
    Span name = {tag.start + 1, tag.start + 1};
    while (name.end < tag.end && !strchr(BLANKS "/>", *name.end))
        name.end++;
    Span attributes = {name.end, tag.end};
    const char *message = problem->message;

    /* Many messages begin with name="value". */
    Span found =
        find_in_attributes(attributes, (Span){message, strchrnul(message, '=')}, VALUE_OF_NAME);
    Span culprit = span_of(problem->culprit ? problem->culprit : "");
    for (Match match = WHOLE_VALUE;
         !found.start && !is_equal(culprit, name) && match <= PART_OF_VALUE; match++)
        found = find_in_attributes(attributes, culprit, match);
    for (const char *open, *close;
         !found.start && (open = strchr(message, '"')) && (close = strchr(open + 1, '"'));
         message = close + 1)
        for (Match match = WHOLE_VALUE; !found.start && match <= NAME; match++)
            found = find_in_attributes(attributes, (Span){open + 1, close}, match);
    return found.start ? found : name;
}

/* The line round a place, or as much of a huge one as is worth scanning. */
static Span line_round(Span file, const char *at)
{
    Span near = {at - MIN(at - file.start, MAX_SCANNED), at + MIN(file.end - at, MAX_SCANNED)};
    const char *before = memrchr(near.start, '\n', at - near.start);
    const char *after = memchr(at, '\n', near.end - at);
    return (Span){before ? before + 1 : near.start, after ? after : near.end};
}

/* The word if the line has it exactly once; otherwise nothing, at the line's start. */
static Span find_in_line(Span file, const NclDiagnostic *problem)
{
    const char *start = file.start;
    for (guint line = 1; line < problem->line && start < file.end; line++)
        start = MIN(strchrnul(start, '\n') + 1, file.end);
    Span line = line_round(file, start), word = span_of(problem->culprit ? problem->culprit : "");
    const char *first = word.start < word.end ? search(line, word) : NULL;
    if (!first || search((Span){first + 1, line.end}, word))
        return (Span){start, start};
    return (Span){first, first + (word.end - word.start)};
}

static const char *character_start(const char *at, const char *limit)
{
    while (at > limit && (*at & 0xc0) == 0x80)
        at--;
    return at;
}

/* Returns the width of all of `out`. */
static int append_shown(GString *out, const char *start, const char *end)
{
    g_autofree char *piece = g_strdelimit(g_strndup(start, end - start), "\t", ' ');
    roda_append_escaped(out, piece);
    int width = 0;
    for (const char *at = out->str; *at; at = g_utf8_next_char(at))
        width += g_unichar_iszerowidth(g_utf8_get_char(at))
                     ? 0
                     : 1 + g_unichar_iswide(g_utf8_get_char(at));
    return width;
}

static Excerpt show(Span file, Span mark)
{
    Span line = line_round(file, mark.start), whole = trim(line), shown = whole;
    if (whole.start == whole.end)
        return (Excerpt){0};
    bool is_marked = mark.start < mark.end;
    mark.start = CLAMP(mark.start, whole.start, whole.end);
    if (whole.end - whole.start > MAX_SHOWN) {
        shown.start =
            character_start(mark.start - MIN(mark.start - whole.start, LEAD), whole.start);
        shown.end =
            character_start(shown.start + MIN(whole.end - shown.start, MAX_SHOWN), mark.start);
    }
    mark.end = CLAMP(mark.end, mark.start, shown.end);

    Excerpt excerpt = {0};
    GString *text = g_string_new(shown.start > whole.start ? "..." : "");
    excerpt.indent = append_shown(text, shown.start, mark.start);
    int width = append_shown(text, mark.start, mark.end) - excerpt.indent;
    excerpt.width = MAX(width, is_marked);
    append_shown(text, mark.end, shown.end);
    excerpt.text = g_string_free(g_string_append(text, shown.end < whole.end ? "..." : ""), FALSE);
    if (is_marked && (line.start == file.start || line.start[-1] == '\n'))
        excerpt.column = 1 + g_utf8_strlen(line.start, mark.start - line.start);
    return excerpt;
}

Excerpt excerpt_find(GBytes *source, const NclDiagnostic *problem)
{
    size_t size = 0;
    const char *text = source ? g_bytes_get_data(source, &size) : NULL;
    if (!text || !size || !problem->line || problem->offset > (gint64)size)
        return (Excerpt){0};
    Span file = {text, text + size};
    const char *at = problem->offset < 0 ? NULL : character_start(text + problem->offset, text);
    bool is_tag = at && *at == '<' && g_ascii_isalpha(at[1]);
    Span mark = is_tag ? find_in_tag((Span){at, at + MIN(file.end - at, MAX_SCANNED)}, problem)
                : at   ? (Span){at, g_utf8_next_char(at)}
                       : find_in_line(file, problem);

    Excerpt excerpt = show(file, mark);
    excerpt.line = excerpt.opening_line = problem->line;
    for (const char *each = at; each && each < mark.start; each++)
        excerpt.line += *each == '\n';
    if (excerpt.line != problem->line)
        excerpt.opening = show(file, (Span){at, at}).text;
    return excerpt;
}

void excerpt_clear(Excerpt *excerpt)
{
    g_free(excerpt->text);
    g_free(excerpt->opening);
}

void excerpt_append(GString *out, const Excerpt *excerpt)
{
    int digits = MAX(g_snprintf(NULL, 0, "%u", excerpt->line), 5);
    if (excerpt->opening)
        g_string_append_printf(out, "%*u | %s\n", digits, excerpt->opening_line, excerpt->opening);
    if (excerpt->text)
        g_string_append_printf(out, "%*u | %s\n", digits, excerpt->line, excerpt->text);
    if (!excerpt->width)
        return;
    g_autofree char *tail = g_strnfill(excerpt->width - 1, '~');
    g_string_append_printf(out, "%*s | %*s^%s\n", digits, "", excerpt->indent, "", tail);
}
