#include "mpeg/edit/metadata.h"

#include <string.h>

#include "common/scheme.h"
#include "mpeg/edit/command.h"
#include "mpeg/quota.h"
#include "mpeg/si/text.h"

enum {
    MAX_FILES = 4096
};

typedef struct {
    GArray *files;
    char *base;
} Parser;

/* The standards disagree on the namespace, so only local names count. */
static bool is_named(const char *element, const char *name)
{
    const char *colon = strchr(element, ':');
    return g_str_equal(colon ? colon + 1 : element, name);
}

static const char *attribute(const char **names, const char **values, const char *name)
{
    for (; *names; names++, values++)
        if (g_ascii_strcasecmp(*names, name) == 0)
            return *values;
    return NULL;
}

static bool read_byte(const char *text, guint64 *value)
{
    return text && command_read_number(text, value) && *value <= G_MAXUINT8;
}

static char *resolve(const char *base, const char *uri)
{
    if (!base || !*base || roda_uri_scheme(uri))
        return g_strdup(uri);
    return g_strconcat(base, g_str_has_suffix(base, "/") ? "" : "/", uri, NULL);
}

static void start_element(GMarkupParseContext *context, const char *element, const char **names,
                          const char **values, void *data, GError **error)
{
    Parser *parser = data;
    const char *uri = attribute(names, values, "uri");
    bool is_root = is_named(element, "pushedRoot"), is_base = is_named(element, "baseData");
    if (!is_root && !is_base && !is_named(element, "pushedData"))
        return;
    const char *tag = attribute(names, values, "component_tag");
    guint64 tag_value = 0, id = 0;
    if (!uri || strlen(uri) > LIMIT_PATH_LENGTH || (tag && !read_byte(tag, &tag_value)) ||
        (!is_base && !read_byte(attribute(names, values, "structureId"), &id))) {
        g_set_error(error, G_MARKUP_ERROR, G_MARKUP_ERROR_INVALID_CONTENT,
                    "<%s> has a bad uri, structureId or component_tag", element);
    } else if (is_base) {
        g_free(parser->base);
        parser->base = g_strdup(uri);
    } else if (parser->files->len == MAX_FILES) {
        g_set_error(error, G_MARKUP_ERROR, G_MARKUP_ERROR_INVALID_CONTENT,
                    "it lists more than %d files", MAX_FILES);
    } else {
        PushedFile file = {resolve(parser->base, uri), tag ? (int)tag_value : -1, id, is_root};
        g_array_append_val(parser->files, file);
    }
}

static void end_element(GMarkupParseContext *context, const char *element, void *data,
                        GError **error)
{
    if (is_named(element, "baseData"))
        g_clear_pointer(&((Parser *)data)->base, g_free);
}

static void check_root(GMarkupParseContext *context, const char *element, const char **names,
                       const char **values, void *data, GError **error)
{
    *(bool *)data = is_named(element, "metadata");
    g_set_error_literal(error, G_MARKUP_ERROR, G_MARKUP_ERROR_PARSE, "the rest is not needed");
}

bool metadata_is(const char *xml)
{
    static const GMarkupParser callbacks = {check_root};
    bool is_metadata = false;
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&callbacks, 0, &is_metadata, NULL);
    g_markup_parse_context_parse(context, xml, -1, NULL);
    return is_metadata;
}

static void pushed_file_clear(void *data)
{
    g_free(((PushedFile *)data)->uri);
}

GArray *metadata_parse(Reader xml, GError **error)
{
    static const GMarkupParser callbacks = {start_element, end_element};
    g_autoptr(GArray) files = g_array_new(false, false, sizeof(PushedFile));
    g_array_set_clear_func(files, pushed_file_clear);
    Parser parser = {files};
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&callbacks, G_MARKUP_PREFIX_ERROR_POSITION, &parser, NULL);
    g_autofree char *text = text_decode_plain(xml);
    const char *start = strchr(text, '<'); /* past any byte order mark */
    bool parsed = g_markup_parse_context_parse(context, start ? start : text, -1, error) &&
                  g_markup_parse_context_end_parse(context, error);
    g_free(parser.base);
    return parsed ? g_steal_pointer(&files) : NULL;
}
