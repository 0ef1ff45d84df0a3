#include "players/xhtml/content.h"

#include <gio/gio.h>

enum {
    DECLARATION_BYTES = 1024
};

/* Each of these may be text in a legacy encoding. Other types are guessed by GIO. */
static const char *const text_types[][2] = {
    {".html", "text/html"},
    {".htm", "text/html"},
    {".xhtml", "application/xhtml+xml"},
    {".xht", "application/xhtml+xml"},
    {".css", "text/css"},
    {".js", "text/javascript"},
    {".mjs", "text/javascript"},
    {".txt", "text/plain"},
};

static const char *text_type_of(const char *name)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(text_types); i++)
        if (g_str_has_suffix(lower, text_types[i][0]))
            return text_types[i][1];
    return NULL;
}

/*
 * Applications often declare one of UTF-8 and Latin-1 and use the other, so the bytes decide
 * between those two. A byte-order mark outranks this, and another declared encoding is believed.
 */
static char *label_text(const char *type, GBytes *content)
{
    size_t length;
    const char *text = g_bytes_get_data(content, &length);
    if (!length || g_utf8_validate_len(text, length, NULL))
        return g_strconcat(type, "; charset=utf-8", NULL);
    g_autofree char *start = g_utf8_make_valid(text, MIN(length, DECLARATION_BYTES));
    return g_regex_match_simple("(charset|encoding)[\\s=\"']++(?!utf-?8)", start, G_REGEX_CASELESS,
                                0)
               ? g_strdup(type)
               : g_strconcat(type, "; charset=windows-1252", NULL);
}

char *content_type_of(const char *name, GBytes *content, bool is_page)
{
    const char *type = text_type_of(name);
    if (type || is_page)
        return label_text(type ? type : "text/html", content);
    size_t length;
    const guchar *bytes = g_bytes_get_data(content, &length);
    return g_content_type_guess(name, bytes, length, NULL);
}

static gboolean spell_as_html(const GMatchInfo *match, GString *result, void *data)
{
    g_autofree char *name = g_match_info_fetch(match, 1);
    g_autofree char *attributes = g_match_info_fetch(match, 2);
    if (name && *name)
        g_string_append_printf(result, "<%s%s></%s>", name, attributes, name);
    return FALSE;
}

/*
 * An HTML parser takes "</br>" for a second break and "<script/>" for a mere start. An XML parser
 * would refuse a page for its smallest fault. So those two spellings are changed, and no more.
 * The text of a script is passed over: a "</script>" put there would end it.
 */
GBytes *content_respell(const char *type, GBytes *content)
{
    static const char pattern[] =
        "</br>|<(a|button|canvas|div|iframe|label|object|p|script|select|span|style|textarea|title)"
        "((?:\\s++[\\w:-]++\\s*+=\\s*+(?:\"[^\"]*+\"|'[^']*+'))*+)\\s*+/>"
        "|(?i:<script\\b[^<]*+(?:<(?!/script)[^<]*+)*+)(*SKIP)(*FAIL)";
    size_t length;
    const char *text = g_bytes_get_data(content, &length);
    if (!length || !g_str_has_prefix(type, "text/html") || memchr(text, '\0', length) ||
        !g_strstr_len(text, MIN(length, DECLARATION_BYTES), "http://www.w3.org/1999/xhtml"))
        return g_bytes_ref(content);
    g_autoptr(GRegex) spellings = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    char *respelled =
        g_regex_replace_eval(spellings, text, (gssize)length, 0, 0, spell_as_html, NULL, NULL);
    return respelled ? g_bytes_new_take(respelled, strlen(respelled)) : g_bytes_ref(content);
}
