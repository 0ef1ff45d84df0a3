#include "mpeg/edit/command.h"

#include <string.h>

#include "mpeg/si/text.h"

#define BLANKS " \t\r\n"

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, BLANKS);
}

static bool is_quote(char character)
{
    return character == '"' || character == '\'';
}

static bool ends_field(const char *text)
{
    text = skip_blanks(text);
    return !*text || *text == ',';
}

/* What follows the tag that starts at `text`; NULL if it is not closed. */
static const char *skip_tag(const char *text)
{
    for (; text && *text; text++) {
        if (*text == '>')
            return text + 1;
        if (is_quote(*text) && !(text = strchr(text + 1, *text)))
            break;
    }
    return NULL;
}

/* What follows the element that `text` starts with; NULL if it is not closed. */
static const char *skip_xml(const char *text)
{
    static const char *const brackets[][2] = {
        {"<!--", "-->"}, {"<![CDATA[", "]]>"}, {"<?", "?>"}, {"<!", ">"}};
    int depth = 0;
    while (text && (text = strchr(text, '<'))) {
        size_t kind = 0;
        while (kind < G_N_ELEMENTS(brackets) && !g_str_has_prefix(text, brackets[kind][0]))
            kind++;
        if (kind < G_N_ELEMENTS(brackets)) {
            text = strstr(text, brackets[kind][1]);
            continue;
        }
        bool closes = text[1] == '/';
        text = skip_tag(text);
        if (text && (depth += closes ? -1 : text[-2] != '/') <= 0)
            return text;
    }
    return NULL;
}

/* Takes one field, and the comma after it; `*rest` is NULL after the last. */
static char *take_field(const char **rest)
{
    const char *start = skip_blanks(*rest);
    char quote = is_quote(*start) ? *start++ : '\0';
    const char *end = *skip_blanks(start) == '<' ? skip_xml(start) : start;
    if (end && quote) {
        end = strchr(end, quote);
        while (end && !ends_field(end + 1))
            end = strchr(end + 1, quote);
    } else if (end) {
        end += strcspn(end, ",");
    }
    if (!end)
        return NULL;
    const char *comma = strchr(end, ',');
    *rest = comma ? comma + 1 : NULL;
    char *field = g_strndup(start, end - start);
    return quote ? field : g_strchomp(field);
}

/* The last parameter may hold anything. NULL for a quote that is never closed. */
static char *take_rest(const char **rest)
{
    g_autofree char *text = g_strstrip(g_strdup(g_steal_pointer(rest)));
    size_t length = strlen(text);
    if (!is_quote(*text))
        return g_steal_pointer(&text);
    if (length >= 2 && text[length - 1] == *text)
        return g_strndup(text + 1, length - 2);
    return strchr(text + 1, *text) ? g_steal_pointer(&text) : NULL;
}

static bool is_null(const char *field)
{
    return !*field || g_ascii_strcasecmp(field, "null") == 0;
}

bool command_read_number(const char *text, guint64 *value)
{
    bool is_hex = g_ascii_strncasecmp(text, "0x", 2) == 0;
    return g_ascii_string_to_unsigned(is_hex ? text + 2 : text, is_hex ? 16 : 10, 0, G_MAXUINT64,
                                      value, NULL);
}

/* Adds the numbers of "1.2.3", "0x1, 0x2" or "7" to the id. False if it is not such a field. */
static bool extend_id(Reference *reference, const char *field)
{
    Reference extended = *reference;
    g_auto(GStrv) numbers = g_strsplit_set(field, ".,", ID_OF_OBJECT + 1);
    for (char **number = numbers; *number; number++) {
        if (extended.id_length == ID_OF_OBJECT ||
            !command_read_number(g_strstrip(*number), &extended.id[extended.id_length++]))
            return false;
    }
    *reference = extended;
    return *field;
}

static bool take_references(GArray *references, const char *rest)
{
    Reference *open = NULL; /* the pair whose id may still follow */
    while (rest && *skip_blanks(rest)) {
        g_autofree char *field = take_field(&rest);
        if (!field)
            return false;
        if (open && (extend_id(open, field) || (open->lacks_id && is_null(field)))) {
            open->lacks_id = false;
            continue;
        }
        Reference reference = {.lacks_id = true};
        if (*skip_blanks(field) == '<')
            reference.xml = g_steal_pointer(&field);
        else if (!is_null(field))
            reference.uri = g_steal_pointer(&field);
        g_array_append_val(references, reference);
        open = &g_array_index(references, Reference, references->len - 1);
    }
    return true;
}

static void reference_clear(void *data)
{
    Reference *reference = data;
    g_free(reference->xml);
    g_free(reference->uri);
}

Command *command_parse(RodaEditTag tag, Reader payload)
{
    g_autoptr(Command) command = g_new(Command, 1);
    *command = (Command){tag, g_ptr_array_new_with_free_func(g_free),
                         g_array_new(false, false, sizeof(Reference))};
    g_array_set_clear_func(command->references, reference_clear);
    const RodaEditCommand *syntax = &roda_edit_commands[tag];
    g_autofree char *text = text_decode_plain(payload);
    const char *rest = text;
    for (const char *const *parameter = syntax->parameters; *parameter && rest; parameter++) {
        if (g_str_equal(*parameter, "uri") || g_str_has_prefix(*parameter, "xml")) {
            if (!take_references(command->references, rest))
                return NULL;
            break;
        }
        g_autofree char *word = parameter[1] ? take_field(&rest) : take_rest(&rest);
        bool is_value = g_str_equal(*parameter, "value");
        if (!word || (!is_value && strpbrk(word, "<>\"")))
            return NULL;
        g_ptr_array_add(command->words, g_strdup(!is_value && is_null(word) ? "null" : word));
    }
    int count = (int)command->words->len + (command->references->len > 0);
    return count >= syntax->required ? g_steal_pointer(&command) : NULL;
}

void command_free(Command *command)
{
    if (!command)
        return;
    g_ptr_array_unref(command->words);
    g_array_unref(command->references);
    g_free(command);
}

char *command_describe(const Command *command)
{
    GString *text = g_string_new(roda_edit_commands[command->tag].name);
    for (guint i = 0; i < command->words->len; i++)
        g_string_append_printf(text, "%s%s", i ? ", " : "(", (char *)command->words->pdata[i]);
    for (guint i = 0; i < command->references->len; i++) {
        const Reference *reference = &g_array_index(command->references, Reference, i);
        const char *first = reference->xml ? reference->xml : reference->uri;
        g_string_append_printf(text, ", %s", first ? first : "null");
        for (int n = 0; n < reference->id_length; n++)
            g_string_append_printf(text, "%s%" G_GUINT64_FORMAT, n ? "." : ", ", reference->id[n]);
        if (reference->id_length == 0 && !reference->lacks_id)
            g_string_append(text, ", null");
    }
    return g_string_free(g_string_append_c(text, ')'), false);
}
