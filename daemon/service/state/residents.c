#include "daemon/service/state/residents.h"

#include "common/paths.h"
#include "common/report.h"
#include "common/scheme.h"
#include "daemon/config/configuration.h"

#define GROUP "Application"
#define EXTENSION ".application"

enum {
    FORMAT_VERSION = 1
};

static void resident_free(void *data)
{
    Resident *resident = data;
    g_free(resident->name);
    g_free(resident->path);
    g_free(resident->source);
    g_free(resident->port);
    g_free(resident);
}

static bool read_flag(GKeyFile *file, const char *key, bool *flag, GError **error)
{
    g_autoptr(GError) cause = NULL;
    if (g_key_file_has_key(file, GROUP, key, NULL))
        *flag = g_key_file_get_boolean(file, GROUP, key, &cause);
    if (cause)
        g_set_error(error, cause->domain, cause->code, "%s must be true or false", key);
    return !cause;
}

/* NULL if it is missing or empty. */
static char *read_text(GKeyFile *file, const char *key)
{
    g_autofree char *text = g_key_file_get_value(file, GROUP, key, NULL);
    return text && *g_strstrip(text) ? g_steal_pointer(&text) : NULL;
}

static bool has_known_version(GKeyFile *file, GError **error)
{
    int version = g_key_file_get_integer(file, GROUP, "Version", NULL);
    if (version > FORMAT_VERSION)
        g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE,
                    "it has version %d of the format; this Roda knows only %d", version,
                    FORMAT_VERSION);
    else if (version < FORMAT_VERSION)
        g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE,
                    "it needs Version=%d under [" GROUP "]", FORMAT_VERSION);
    return version == FORMAT_VERSION;
}

/* NULL with no error for one that is disabled. */
static Resident *read_declaration(const char *name, const char *path, GError **error)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    bool is_enabled = true, starts = true;
    if (!configuration_read(file, path, error) || !has_known_version(file, error) ||
        !read_flag(file, "Enabled", &is_enabled, error) || !is_enabled ||
        !read_flag(file, "Start", &starts, error))
        return NULL;
    g_autofree char *source = read_text(file, "Source");
    if (!source) {
        g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_KEY_NOT_FOUND, "it has no Source");
        return NULL;
    }
    g_autofree char *folder = g_path_get_dirname(path);
    Resident *resident = g_new(Resident, 1);
    *resident = (Resident){g_strdup(name), g_strdup(path),
                           roda_uri_scheme(source) ? g_strdup(source)
                                                   : g_canonicalize_filename(source, folder),
                           read_text(file, "Port"), starts};
    return resident;
}

/* Of two files with one name, the first that is found wins. */
static void list_folder(GHashTable *paths, const char *folder)
{
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    for (const char *entry; entries && (entry = g_dir_read_name(entries));) {
        if (*entry == '.' || !g_str_has_suffix(entry, EXTENSION))
            continue;
        g_autofree char *name = g_strndup(entry, strlen(entry) - strlen(EXTENSION));
        if (!g_hash_table_contains(paths, name))
            g_hash_table_insert(paths, g_steal_pointer(&name),
                                g_build_filename(folder, entry, NULL));
    }
}

GPtrArray *residents_load(void)
{
    g_autoptr(GHashTable) paths = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_auto(GStrv) folders = configuration_paths("resident");
    g_autofree char *shipped = roda_path_of_data("resident");
    for (char **folder = folders; *folder; folder++)
        list_folder(paths, *folder);
    list_folder(paths, shipped);

    GPtrArray *residents = g_ptr_array_new_with_free_func(resident_free);
    g_autoptr(GList) names = g_list_sort(g_hash_table_get_keys(paths), (GCompareFunc)g_strcmp0);
    for (const GList *name = names; name; name = name->next) {
        const char *path = g_hash_table_lookup(paths, name->data);
        g_autoptr(GError) error = NULL;
        Resident *resident = read_declaration(name->data, path, &error);
        if (resident)
            g_ptr_array_add(residents, resident);
        else if (error)
            roda_report(path, "warning", "the application is ignored: %s", error->message);
    }
    return residents;
}
