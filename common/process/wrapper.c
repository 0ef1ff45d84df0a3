/*
 * Reads a shell script well enough to find the program that it wraps. The script is the
 * integrator's, and so trusted. What is not understood becomes a name that no file has.
 */
#include "common/process/private.h"

#include <string.h>

#define UNKNOWN "?"
#define SUBSTITUTION "\\$(\\((?:[^()]|(?1))*+\\))|`[^`]*`"
#define VARIABLE "\\$(?|\\{(\\w+)[^}]*\\}|(\\w+))"
#define SEPARATOR "(?:^|\\s)#[^\\n]*|[\\n;]|&&|\\|\\|"

static const char *const preambles[] = {"exec", "export", "then", "else", "do", NULL};

/* One that mentions the script is some way of writing $(dirname "$0"). */
static gboolean substitute(const GMatchInfo *match, GString *out, void *unused)
{
    g_autofree char *text = g_match_info_fetch(match, 0);
    g_string_append(out, strstr(text, "$0") || strstr(text, "BASH_SOURCE") ? "${0}" : UNKNOWN);
    return FALSE;
}

static gboolean expand(const GMatchInfo *match, GString *out, void *variables)
{
    g_autofree char *name = g_match_info_fetch(match, 1);
    const char *value = g_hash_table_lookup(variables, name);
    value = value ? value : g_getenv(name);
    /* ${LIST:+:$LIST} is how a list is added to. */
    g_autofree char *text = g_match_info_fetch(match, 0);
    g_string_append_printf(out, "%s%s", strstr(text, "+:") ? ":" : "", value ? value : UNKNOWN);
    return FALSE;
}

static char *replace(const char *pattern, const char *text, GRegexEvalCallback with, void *data)
{
    g_autoptr(GRegex) regex =
        strpbrk(text, "$`") ? g_regex_new(pattern, G_REGEX_RAW, 0, NULL) : NULL;
    char *result = regex ? g_regex_replace_eval(regex, text, -1, 0, 0, with, data, NULL) : NULL;
    return result ? result : g_strdup(text);
}

static GStrv read_command(char **words, GHashTable *variables)
{
    g_autoptr(GStrvBuilder) command = g_strv_builder_new();
    while (*words && g_strv_contains(preambles, *words))
        words++;
    for (char **each = words; *each; each++) {
        g_autofree char *word = replace(VARIABLE, *each, expand, variables);
        const char *equals = strchr(word, '='), *folder = g_hash_table_lookup(variables, "PWD");
        g_autofree char *path = folder && *word == '.' && strchr(word, '/')
                                    ? g_build_filename(folder, word, NULL)
                                    : NULL;
        if (!g_str_equal(word, "exec"))
            g_strv_builder_add(command, path ? path : word);
        if (equals)
            g_hash_table_insert(variables, g_strndup(word, equals - word), g_strdup(equals + 1));
        else if (each > words && g_str_equal(*words, "cd"))
            g_hash_table_insert(variables, g_strdup("PWD"), g_strdup(path ? path : word));
    }
    return g_strv_builder_end(command);
}

GPtrArray *wrapper_commands(const char *script, const char *folder)
{
    GPtrArray *commands = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    g_autoptr(GHashTable) variables =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_hash_table_insert(variables, g_strdup("0"), g_strdup(folder));
    g_autoptr(GString) joined = g_string_new(script);
    g_string_replace(joined, "\\\n", " ", 0);
    g_autofree char *plain = replace(SUBSTITUTION, joined->str, substitute, NULL);
    g_auto(GStrv) lines = g_regex_split_simple(SEPARATOR, plain, G_REGEX_RAW, 0);
    for (char **line = lines; line && *line; line++) {
        g_auto(GStrv) words = NULL;
        if (g_shell_parse_argv(*line, NULL, &words, NULL))
            g_ptr_array_add(commands, read_command(words, variables));
    }
    return commands;
}
