#include "clients/devices/wire.h"

#include <string.h>

enum {
    MAX_DEPTH = 12,
    MAX_TYPE_LENGTH = 128,
    MAX_VALUES = 2000000,
};

char *wire_join_words(const char *const *words)
{
    GString *line = g_string_new(NULL);
    for (size_t i = 0; words[i]; i++) {
        if (i)
            g_string_append_c(line, ' ');
        g_string_append_uri_escaped(line, words[i], NULL, TRUE);
    }
    return g_string_free(line, FALSE);
}

GStrv wire_split_words(const char *line, size_t length)
{
    if (!length || memchr(line, '\0', length))
        return NULL;
    g_autofree char *text = g_strndup(line, length);
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    for (char **word = words; *word; word++) {
        g_autofree char *plain = g_uri_unescape_string(*word, NULL);
        if (!plain || !g_utf8_validate(plain, -1, NULL))
            return NULL;
        g_free(*word);
        *word = g_steal_pointer(&plain);
    }
    return g_steal_pointer(&words);
}

static GVariant *little_endian(GVariant *value)
{
    return G_BYTE_ORDER == G_LITTLE_ENDIAN ? g_variant_ref(value) : g_variant_byteswap(value);
}

GBytes *wire_write_commands(GVariant *commands)
{
    g_autoptr(GVariant) ordered = little_endian(commands);
    return g_variant_get_data_as_bytes(ordered);
}

/* libdbus ends the process when it is given a type that D-Bus does not have. */
static bool is_plain_type(const char *type)
{
    size_t length = strlen(type);
    int containers = 0;
    for (size_t i = 0; i < length; i++) {
        containers += strchr("a({", type[i]) != NULL;
        if (type[i] == '{' && (i == 0 || type[i - 1] != 'a'))
            return false;
    }
    return length <= MAX_TYPE_LENGTH && containers <= MAX_DEPTH && !strstr(type, "()") &&
           strspn(type, "biuxtdsva(){}") == length;
}

static bool is_plain(GVariant *value, int depth, int *budget)
{
    if (!g_variant_is_container(value))
        return true;
    bool is_boxed = g_variant_is_of_type(value, G_VARIANT_TYPE_VARIANT);
    for (size_t i = 0, count = g_variant_n_children(value); i < count; i++) {
        g_autoptr(GVariant) child = g_variant_get_child_value(value, i);
        if (depth >= MAX_DEPTH || --*budget < 0 ||
            (is_boxed && !is_plain_type(g_variant_get_type_string(child))) ||
            !is_plain(child, depth + 1, budget))
            return false;
    }
    return true;
}

GVariant *wire_read_commands(const void *bytes, size_t length)
{
    g_autoptr(GBytes) aligned = g_bytes_new(bytes, length);
    g_autoptr(GVariant) given =
        g_variant_ref_sink(g_variant_new_from_bytes(G_VARIANT_TYPE("a(suv)"), aligned, FALSE));
    int budget = MAX_VALUES;
    return g_variant_is_normal_form(given) && is_plain(given, 0, &budget) ? little_endian(given)
                                                                          : NULL;
}
