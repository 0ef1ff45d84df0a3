#include "daemon/service/state/saved-state.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <sys/file.h>

#include "common/report.h"
#include "daemon/bases/storage-disk.h"
#include "daemon/ncl/files.h"
#include "daemon/service/state/names.h"
#include "protocol/bus/bus.h"

#define GROUP "Receiver"
#define BASE_PREFIX "Base "
#define CHANNEL_GROUP "Channel"
#define RESIDENTS_GROUP "Residents"

enum {
    FORMAT_VERSION = 1,
    MAX_FILE_BYTES = 4 << 20,
};

static void base_free(void *data)
{
    SavedBase *base = data;
    g_free(base->id);
    g_free(base->location);
    g_free(base);
}

SavedBase *saved_state_find_base(const SavedState *saved, const char *id)
{
    for (guint i = 0; i < saved->bases->len; i++)
        if (g_str_equal(((SavedBase *)saved->bases->pdata[i])->id, id))
            return saved->bases->pdata[i];
    return NULL;
}

SavedBase *saved_state_add_base(SavedState *saved, const char *id, const char *location)
{
    SavedBase *base = saved_state_find_base(saved, id);
    if (!base) {
        base = g_new0(SavedBase, 1);
        base->id = g_strdup(id);
        g_ptr_array_add(saved->bases, base);
    }
    g_free(base->location);
    base->location = g_strdup(location);
    return base;
}

void saved_state_set_channel(SavedState *saved, const char *source, const char *service)
{
    g_free(saved->source);
    g_free(saved->service);
    saved->source = g_strdup(source);
    saved->service = g_strdup(service);
}

static char *escape(const char *text)
{
    return g_uri_escape_string(text, NULL, FALSE);
}

char *saved_state_name_document(const char *base, const char *document)
{
    g_autofree char *first = escape(base), *second = escape(document);
    return g_strconcat(first, "/", second, NULL);
}

GStrv saved_state_split_document(const char *name)
{
    const char *slash = strchr(name, '/');
    if (!slash)
        return NULL;
    g_autofree char *base = g_uri_unescape_segment(name, slash, NULL);
    g_autofree char *document = g_uri_unescape_string(slash + 1, NULL);
    return base && document ? g_strdupv((char *[]){base, document, NULL}) : NULL;
}

static void read_base(SavedState *saved, GKeyFile *file, const char *group, const char *path)
{
    g_autofree char *id = g_uri_unescape_string(group + strlen(BASE_PREFIX), NULL);
    g_autofree char *uri = g_key_file_get_string(file, group, "Location", NULL);
    g_autofree char *location = uri ? g_filename_from_uri(uri, NULL, NULL) : NULL;
    if (id && *id && g_utf8_validate(id, -1, NULL) && location)
        saved_state_add_base(saved, id, location)->active =
            g_key_file_get_boolean(file, group, "Active", NULL);
    else
        roda_report(path, "warning", "[%s] is ignored: it needs an id and a file URI", group);
}

static void read_contents(SavedState *saved, GKeyFile *file, const char *path)
{
    names_read(saved->presenting, file, GROUP, "Presenting");
    g_auto(GStrv) groups = g_key_file_get_groups(file, NULL);
    for (char **group = groups; *group; group++)
        if (g_str_has_prefix(*group, BASE_PREFIX))
            read_base(saved, file, *group, path);

    g_autofree char *escaped = g_key_file_get_string(file, CHANNEL_GROUP, "Source", NULL);
    saved->source = g_uri_unescape_string(escaped, NULL);
    saved->service = g_key_file_get_string(file, CHANNEL_GROUP, "Service", NULL);

    g_auto(GStrv) keys = g_key_file_get_keys(file, RESIDENTS_GROUP, NULL, NULL);
    for (char **key = keys; key && *key; key++) {
        g_autofree char *name = g_uri_unescape_string(*key, NULL);
        g_autofree char *id = g_key_file_get_string(file, RESIDENTS_GROUP, *key, NULL);
        if (name && id)
            g_hash_table_replace(saved->residents, g_steal_pointer(&name), g_steal_pointer(&id));
    }
}

/* Its version, or 0 with an error. */
static int load(GKeyFile *file, const char *path, GError **error)
{
    g_autoptr(GBytes) bytes = ncl_read_file(path, MAX_FILE_BYTES, error);
    if (!bytes || !g_key_file_load_from_bytes(file, bytes, G_KEY_FILE_NONE, error))
        return 0;
    int version = g_key_file_get_integer(file, GROUP, "Version", NULL);
    if (version < 1)
        storage_fail(error, "it has no valid Version");
    return MAX(version, 0);
}

static void set_aside(const char *path, const GError *cause)
{
    g_autofree char *aside = g_strconcat(path, ".damaged", NULL);
    bool is_moved = g_rename(path, aside) == 0;
    roda_report(path, "warning", "the file is ignored%s%s: %s", is_moved ? ", and is now " : "",
                is_moved ? aside : "", cause->message);
}

/* Returns whether the lasting copy may be replaced. */
static bool read_copies(SavedState *saved)
{
    g_autoptr(GKeyFile) lasting = g_key_file_new(), runtime = g_key_file_new();
    g_autoptr(GError) error = NULL;
    int version = load(lasting, saved->lasting_path, &error);
    if (version > FORMAT_VERSION)
        roda_report(saved->lasting_path, "warning",
                    "the file is neither read nor replaced: it has version %d of the format, and "
                    "this Roda knows only %d",
                    version, FORMAT_VERSION);
    else if (version)
        saved->lasting_text = g_key_file_to_data(lasting, NULL, NULL);
    else if (!g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOENT))
        set_aside(saved->lasting_path, error);

    if (load(runtime, saved->runtime_path, NULL) == FORMAT_VERSION) {
        read_contents(saved, runtime, saved->runtime_path);
        crashes_resume(&saved->crashes, runtime);
    } else if (version == FORMAT_VERSION) {
        read_contents(saved, lasting, saved->lasting_path);
    }
    return version <= FORMAT_VERSION;
}

static void write_lasting_copy(void *data, void *owner)
{
    const SavedState *saved = owner;
    g_autoptr(GString) text = data;
    g_autoptr(GError) error = NULL;
    if (!disk_put_file(saved->lasting_path, text, &error))
        roda_print_warning("the open bases will not outlast this boot: %s", error->message);
}

/* A state folder that cannot be made is reported when something is first written there. */
static bool take_lock(SavedState *saved, const char *folder, GError **error)
{
    g_mkdir_with_parents(folder, 0700);
    saved->lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (saved->lock < 0 || flock(saved->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return true;
    g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                "another receiver is keeping its state in %s", folder);
    return false;
}

SavedState *saved_state_open(GError **error)
{
    g_autofree char *folder = g_build_filename(g_get_user_state_dir(), "roda", NULL);
    SavedState *saved = g_new(SavedState, 1);
    *saved = (SavedState){
        .bases = g_ptr_array_new_with_free_func(base_free),
        .presenting = names_new(),
        .residents = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
        .lasting_path = g_build_filename(folder, "receiver.ini", NULL),
        .runtime_path = g_build_filename(g_get_user_runtime_dir(), "roda-receiver.ini", NULL),
    };
    crashes_init(&saved->crashes, g_get_monotonic_time());
    if (!take_lock(saved, folder, error)) {
        saved_state_close(saved, false);
        return NULL;
    }
    g_mkdir_with_parents(g_get_user_runtime_dir(), 0700);
    if (read_copies(saved))
        saved->writer = g_thread_pool_new(write_lasting_copy, saved, 1, FALSE, NULL);
    return saved;
}

static GKeyFile *describe(const SavedState *saved)
{
    GKeyFile *file = g_key_file_new();
    g_key_file_set_integer(file, GROUP, "Version", FORMAT_VERSION);
    names_write(saved->presenting, file, GROUP, "Presenting");
    for (guint i = 0; i < saved->bases->len; i++) {
        const SavedBase *base = saved->bases->pdata[i];
        g_autofree char *id = escape(base->id);
        g_autofree char *group = g_strconcat(BASE_PREFIX, id, NULL);
        g_autofree char *uri = g_filename_to_uri(base->location, NULL, NULL);
        g_key_file_set_string(file, group, "Location", uri);
        g_key_file_set_boolean(file, group, "Active", base->active);
    }
    if (saved->source) {
        g_autofree char *source = g_uri_escape_string(saved->source, ":/?=&@[]", FALSE);
        g_key_file_set_string(file, CHANNEL_GROUP, "Source", source);
    }
    if (saved->service)
        g_key_file_set_string(file, CHANNEL_GROUP, "Service", saved->service);
    g_autoptr(GList) names =
        g_list_sort(g_hash_table_get_keys(saved->residents), (GCompareFunc)g_strcmp0);
    for (const GList *name = names; name; name = name->next) {
        g_autofree char *key = escape(name->data);
        g_key_file_set_string(file, RESIDENTS_GROUP, key,
                              g_hash_table_lookup(saved->residents, name->data));
    }
    return file;
}

/* Whether the text of `file` is news, which is then kept in `*text`. */
static bool has_changed(char **text, GKeyFile *file)
{
    g_autofree char *old = *text;
    *text = g_key_file_to_data(file, NULL, NULL);
    return g_strcmp0(old, *text) != 0;
}

void saved_state_write(SavedState *saved)
{
    g_autoptr(GKeyFile) file = describe(saved);
    if (saved->writer && has_changed(&saved->lasting_text, file))
        g_thread_pool_push(saved->writer, g_string_new(saved->lasting_text), NULL);

    crashes_write(&saved->crashes, file);
    if (!has_changed(&saved->runtime_text, file))
        return;
    g_autofree char *draft = g_strconcat(saved->runtime_path, ".new", NULL);
    bool is_written = g_file_set_contents_full(draft, saved->runtime_text, -1,
                                               G_FILE_SET_CONTENTS_NONE, 0600, NULL) &&
                      g_rename(draft, saved->runtime_path) == 0;
    if (!is_written && !saved->has_warned)
        roda_report(saved->runtime_path, "warning",
                    "the file cannot be written, so crashes are not counted");
    saved->has_warned |= !is_written;
}

void saved_state_close(SavedState *saved, bool ended_well)
{
    if (!saved)
        return;
    if (saved->writer)
        g_thread_pool_free(saved->writer, FALSE, TRUE);
    if (ended_well)
        g_unlink(saved->runtime_path);
    if (saved->lock >= 0)
        close(saved->lock);
    crashes_clear(&saved->crashes);
    g_ptr_array_unref(saved->bases);
    g_ptr_array_unref(saved->presenting);
    g_hash_table_unref(saved->residents);
    saved_state_set_channel(saved, NULL, NULL);
    g_free(saved->lasting_path);
    g_free(saved->runtime_path);
    g_free(saved->lasting_text);
    g_free(saved->runtime_text);
    g_free(saved);
}
