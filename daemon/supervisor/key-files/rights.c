#include "daemon/supervisor/key-files/rights.h"

#include <string.h>

enum {
    DEFAULT_MEMORY_MIB = 2048,
    MIN_MEMORY_MIB = 16,
    MAX_MEMORY_MIB = 1 << 20,
};

static const NclKeyword network_uses[] = {
    {"streams", NETWORK_FOR_STREAMS}, {"false", NETWORK_NEVER}, {"true", NETWORK_ALWAYS}, {0}};
static const NclKeyword reaches[] = {
    {"content", READS_CONTENT}, {"styles", READS_STYLES}, {"application", READS_APPLICATION}, {0}};
static const NclKeyword store_uses[] = {{"write", false}, {"read", true}, {0}};

static char *value_of(GKeyFile *file, const char *key)
{
    char *value = g_key_file_get_value(file, KEY_FILE_GROUP, key, NULL);
    return value ? g_strstrip(value) : NULL;
}

static void refuse(GError **error, const char *key, const char *value, const char *expected)
{
    if (!*error)
        g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE, "%s=%s: expected %s",
                    key, value, expected);
}

int key_file_choice(GKeyFile *file, const char *key, const NclKeyword *choices, GError **error)
{
    int choice = 0;
    g_autofree char *value = value_of(file, key);
    if (value && !ncl_parse_keyword(value, choices, &choice)) {
        g_autofree char *expected = ncl_keywords_describe(choices);
        refuse(error, key, value, expected);
    }
    return choice;
}

static GStrv split(const char *list)
{
    g_auto(GStrv) items = g_strsplit(list ? list : "", ";", -1);
    g_autoptr(GStrvBuilder) kept = g_strv_builder_new();
    for (char **item = items; *item; item++)
        if (*g_strstrip(*item))
            g_strv_builder_add(kept, *item);
    return g_strv_builder_end(kept);
}

GStrv key_file_words(GKeyFile *file, const char *key, const char *otherwise)
{
    g_autofree char *value = value_of(file, key);
    g_autofree char *lowered = g_ascii_strdown(value ? value : otherwise, -1);
    return split(lowered);
}

static GStrv read_paths(GKeyFile *file, const char *key, bool may_be_abstract, GError **error)
{
    g_autofree char *value = value_of(file, key);
    GStrv paths = split(value);
    for (char **path = paths; *path; path++) {
        if (g_str_has_prefix(*path, "~/")) {
            g_autofree char *given = *path;
            *path = g_build_filename(g_get_home_dir(), given + 1, NULL);
        }
        if (**path != '/' && !(may_be_abstract && **path == '@'))
            refuse(error, key, *path, "a path that starts with / or ~/");
    }
    return paths;
}

static GStrv read_data_folders(GKeyFile *file, GError **error)
{
    g_autofree char *value = value_of(file, "Data");
    GStrv names = split(value);
    for (char **name = names; *name; name++)
        if (**name == '.' || strchr(*name, '/'))
            refuse(error, "Data", *name, "the name of one folder");
    return names;
}

static guint64 read_memory(GKeyFile *file, GError **error)
{
    guint64 mebibytes = DEFAULT_MEMORY_MIB;
    g_autofree char *value = value_of(file, "Memory");
    if (g_strcmp0(value, "unlimited") == 0)
        return 0;
    if (value &&
        !g_ascii_string_to_unsigned(value, 10, MIN_MEMORY_MIB, MAX_MEMORY_MIB, &mebibytes, NULL))
        refuse(error, "Memory", value, "a number of MiB, at least 16, or unlimited");
    return mebibytes << 20;
}

void rights_read(Rights *rights, GKeyFile *file, GError **error)
{
    rights->network = key_file_choice(file, "Network", network_uses, error);
    rights->reads = key_file_choice(file, "Reads", reaches, error);
    rights->takes_descriptors = key_file_choice(file, "TakesDescriptors", ncl_booleans, error);
    rights->only_reads_store = key_file_choice(file, "Store", store_uses, error);
    rights->sound = key_file_choice(file, "Sound", ncl_booleans, error);
    rights->sms = key_file_choice(file, "Sms", ncl_booleans, error);
    rights->cache = key_file_choice(file, "Cache", ncl_booleans, error);
    rights->namespaces = key_file_choice(file, "Namespaces", ncl_booleans, error);
    rights->siblings = key_file_words(file, "Siblings", "");
    rights->data = read_data_folders(file, error);
    rights->read_paths = read_paths(file, "ReadPaths", false, error);
    rights->write_paths = read_paths(file, "WritePaths", false, error);
    rights->devices = read_paths(file, "Devices", false, error);
    rights->sockets = read_paths(file, "Sockets", true, error);
    rights->memory = read_memory(file, error);
}

void rights_clear(Rights *rights)
{
    g_strfreev(rights->siblings);
    g_strfreev(rights->data);
    g_strfreev(rights->read_paths);
    g_strfreev(rights->write_paths);
    g_strfreev(rights->devices);
    g_strfreev(rights->sockets);
}
