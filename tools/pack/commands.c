#include "tools/pack/commands.h"

#include <libxml/parser.h>
#include <string.h>

#include "daemon/ncl/encoding.h"
#include "daemon/ncl/files.h"
#include "tools/pack/fault.h"
#include "tools/pack/folder.h"

enum {
    MAX_XML_FILE_SIZE = 1 << 20,
};

typedef struct {
    const Script *script;
    const Carousel *carousel;
    GString *text;
    bool names_files;
} Payload;

/* There are no escapes. The last parameter runs to the end, so it may hold anything. */
static bool put_word(GString *text, const char *word, bool is_last, GError **error)
{
    if (*word && !strpbrk(word, ",\"'<{} \t\n")) {
        g_string_append(text, word);
        return true;
    }
    char quote = strchr(word, '"') ? '\'' : '"';
    if (strchr(word, quote) && !is_last)
        return fail(error, "%s has both kinds of quote, as only the last argument may", word);
    g_string_append_printf(text, "%c%s%c", quote, word, quote);
    return true;
}

static void keep_first_error(void *data, xmlErrorPtr fault)
{
    GError **error = data;
    g_autofree char *message = g_strchomp(g_strdup(fault->message));
    if (fault->level == XML_ERR_FATAL && !*error)
        (void)fail(error, "the XML is not well-formed at its line %d: %s", fault->line, message);
}

static bool put_xml(GString *text, const char *xml, GError **error)
{
    g_autoptr(GString) bare = g_string_new(xml);
    ncl_blank_declaration(bare);
    xmlSetStructuredErrorFunc(error, keep_first_error);
    xmlFreeDoc(xmlReadMemory(bare->str, (int)bare->len, NULL, "UTF-8", XML_PARSE_NONET));
    xmlSetStructuredErrorFunc(NULL, NULL);
    g_string_append(text, g_strstrip(bare->str));
    return !*error;
}

static bool put_xml_file(Payload *payload, const char *name, GError **error)
{
    g_autofree char *path = script_locate(payload->script, name);
    g_autoptr(GError) cause = NULL;
    g_autoptr(GBytes) bytes = ncl_read_file(path, MAX_XML_FILE_SIZE, &cause);
    if (!bytes)
        return fail(error, "%s is not in the carousel, and cannot be sent inline: %s", path,
                    cause->code == G_FILE_ERROR_NOMEM ? "it is too large" : cause->message);
    g_autoptr(GString) xml = ncl_decode(bytes, path, payload->script->diagnostics);
    if (!xml)
        return fail(error, "%s is not text", path);
    if (!put_xml(payload->text, xml->str, error))
        g_prefix_error(error, "%s: ", path);
    return !*error;
}

/* An argument that stands for XML: the XML itself, a URL, or the name of a file. */
static bool put_content(Payload *payload, const char *argument, GError **error)
{
    if (is_inline_xml(argument))
        return put_xml(payload->text, argument, error);
    if (g_uri_peek_scheme(argument)) {
        bool good = put_word(payload->text, argument, false, error);
        g_string_append(payload->text, ",null");
        return good;
    }
    g_autofree char *path = folder_normalise(argument);
    ObjectReference file;
    if (!path || !carousel_find_file(payload->carousel, path, &file))
        return put_xml_file(payload, argument, error);
    g_autofree char *escaped = g_uri_escape_string(path, "/", FALSE);
    g_string_append_printf(payload->text, BROADCAST_SCHEME ":///%s,%d.%u.%u", escaped, CAROUSEL_ID,
                           file.module, file.key);
    payload->names_files = true;
    return true;
}

static bool put_arguments(Payload *payload, const Step *step, GError **error)
{
    const char *const *parameter = roda_edit_commands[step->edit.tag].parameters;
    for (char *const *argument = step->edit.arguments; *argument; argument++) {
        if (argument > step->edit.arguments)
            g_string_append_c(payload->text, ',');
        /* Pairs that are spelt out in full go as they are. */
        bool has_no_id = !argument[1] || (g_str_equal(argument[1], "null") && !argument[2]);
        if (*parameter &&
            (g_str_has_prefix(*parameter, "xml") || (g_str_equal(*parameter, "uri") && has_no_id)))
            return put_content(payload, *argument, error);
        bool is_last = *parameter && !parameter[1] && !argument[1];
        if (!put_word(payload->text, *argument, is_last, error))
            return false;
        parameter += *parameter != NULL;
    }
    return true;
}

bool commands_add_step(Batch *batch, const Step *step, const Script *script,
                       const Carousel *carousel, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    Payload payload = {script, carousel, text};
    if (!put_arguments(&payload, step, error))
        return false;
    if (text->len > COMMAND_MAX_SIZE)
        return fail(error,
                    "the command has %zu bytes, and stream events carry %d; put its XML in a file "
                    "of the carousel",
                    text->len, COMMAND_MAX_SIZE);
    batch->names_files |= payload.names_files;
    return batch_add(batch, step->edit.tag, (Reader){(const guint8 *)text->str, text->len}) ||
           fail(error, "the commands of one moment do not fit in a table; spread them out");
}
