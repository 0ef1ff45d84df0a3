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
    RememberedBase *base = data;
    g_free(base->id);
    g_free(base->location);
    g_free(base);
}

RememberedBase *memory_find_base(const Memory *memory, const char *id)
{
    for (guint i = 0; i < memory->bases->len; i++)
        if (g_str_equal(((RememberedBase *)memory->bases->pdata[i])->id, id))
            return memory->bases->pdata[i];
    return NULL;
}

RememberedBase *memory_add_base(Memory *memory, const char *id, const char *location)
{
    RememberedBase *base = memory_find_base(memory, id);
    if (!base) {
        base = g_new0(RememberedBase, 1);
        base->id = g_strdup(id);
        g_ptr_array_add(memory->bases, base);
    }
    g_free(base->location);
    base->location = g_strdup(location);
    return base;
}

void memory_set_channel(Memory *memory, const char *source, const char *service)
{
    g_free(memory->source);
    g_free(memory->service);
    memory->source = g_strdup(source);
    memory->service = g_strdup(service);
}

static char *escape(const char *text)
{
    return g_uri_escape_string(text, NULL, FALSE);
}

char *memory_name_document(const char *base, const char *document)
{
    g_autofree char *first = escape(base), *second = escape(document);
    return g_strconcat(first, "/", second, NULL);
}

GStrv memory_split_document(const char *name)
{
    const char *slash = strchr(name, '/');
    if (!slash)
        return NULL;
    g_autofree char *base = g_uri_unescape_segment(name, slash, NULL);
    g_autofree char *document = g_uri_unescape_string(slash + 1, NULL);
    return base && document ? g_strdupv((char *[]){base, document, NULL}) : NULL;
}

static void read_base(Memory *memory, GKeyFile *file, const char *group, const char *path)
{
    g_autofree char *id = g_uri_unescape_string(group + strlen(BASE_PREFIX), NULL);
    g_autofree char *uri = g_key_file_get_string(file, group, "Location", NULL);
    g_autofree char *location = uri ? g_filename_from_uri(uri, NULL, NULL) : NULL;
    if (id && *id && g_utf8_validate(id, -1, NULL) && location)
        memory_add_base(memory, id, location)->active =
            g_key_file_get_boolean(file, group, "Active", NULL);
    else
        roda_report(path, "warning", "[%s] is ignored: it needs an id and a file URI", group);
}

static void read_contents(Memory *memory, GKeyFile *file, const char *path)
{
    names_read(memory->presenting, file, GROUP, "Presenting");
    g_auto(GStrv) groups = g_key_file_get_groups(file, NULL);
    for (char **group = groups; *group; group++)
        if (g_str_has_prefix(*group, BASE_PREFIX))
            read_base(memory, file, *group, path);

    g_autofree char *escaped = g_key_file_get_string(file, CHANNEL_GROUP, "Source", NULL);
    memory->source = g_uri_unescape_string(escaped, NULL);
    memory->service = g_key_file_get_string(file, CHANNEL_GROUP, "Service", NULL);

    g_auto(GStrv) keys = g_key_file_get_keys(file, RESIDENTS_GROUP, NULL, NULL);
    for (char **key = keys; key && *key; key++) {
        g_autofree char *name = g_uri_unescape_string(*key, NULL);
        g_autofree char *id = g_key_file_get_string(file, RESIDENTS_GROUP, *key, NULL);
        if (name && id)
            g_hash_table_replace(memory->residents, g_steal_pointer(&name), g_steal_pointer(&id));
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
static bool read_copies(Memory *memory)
{
    g_autoptr(GKeyFile) lasting = g_key_file_new(), runtime = g_key_file_new();
    g_autoptr(GError) error = NULL;
    int version = load(lasting, memory->lasting_path, &error);
    if (version > FORMAT_VERSION)
        roda_report(memory->lasting_path, "warning",
                    "the file is neither read nor replaced: it has version %d of the format, and "
                    "this Roda knows only %d",
                    version, FORMAT_VERSION);
    else if (version)
        memory->lasting_text = g_key_file_to_data(lasting, NULL, NULL);
    else if (!g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOENT))
        set_aside(memory->lasting_path, error);

    if (load(runtime, memory->runtime_path, NULL) == FORMAT_VERSION) {
        read_contents(memory, runtime, memory->runtime_path);
        crashes_resume(&memory->crashes, runtime);
    } else if (version == FORMAT_VERSION) {
        read_contents(memory, lasting, memory->lasting_path);
    }
    return version <= FORMAT_VERSION;
}

static void write_lasting_copy(void *data, void *owner)
{
    const Memory *memory = owner;
    g_autoptr(GString) text = data;
    g_autoptr(GError) error = NULL;
    if (!disk_put_file(memory->lasting_path, text, &error))
        roda_print_warning("the open bases will not outlast this boot: %s", error->message);
}

/* A state folder that cannot be made is reported when something is first written there. */
static bool take_lock(Memory *memory, const char *folder, GError **error)
{
    g_mkdir_with_parents(folder, 0700);
    memory->lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (memory->lock < 0 || flock(memory->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return true;
    g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                "another receiver is keeping its state in %s", folder);
    return false;
}

Memory *memory_open(GError **error)
{
    g_autofree char *folder = g_build_filename(g_get_user_state_dir(), "roda", NULL);
    Memory *memory = g_new(Memory, 1);
    *memory = (Memory){
        .bases = g_ptr_array_new_with_free_func(base_free),
        .presenting = names_new(),
        .residents = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
        .lasting_path = g_build_filename(folder, "receiver.ini", NULL),
        .runtime_path = g_build_filename(g_get_user_runtime_dir(), "roda-receiver.ini", NULL),
    };
    crashes_init(&memory->crashes, g_get_monotonic_time());
    if (!take_lock(memory, folder, error)) {
        memory_close(memory, false);
        return NULL;
    }
    g_mkdir_with_parents(g_get_user_runtime_dir(), 0700);
    if (read_copies(memory))
        memory->writer = g_thread_pool_new(write_lasting_copy, memory, 1, FALSE, NULL);
    return memory;
}

static GKeyFile *describe(const Memory *memory)
{
    GKeyFile *file = g_key_file_new();
    g_key_file_set_integer(file, GROUP, "Version", FORMAT_VERSION);
    names_write(memory->presenting, file, GROUP, "Presenting");
    for (guint i = 0; i < memory->bases->len; i++) {
        const RememberedBase *base = memory->bases->pdata[i];
        g_autofree char *id = escape(base->id);
        g_autofree char *group = g_strconcat(BASE_PREFIX, id, NULL);
        g_autofree char *uri = g_filename_to_uri(base->location, NULL, NULL);
        g_key_file_set_string(file, group, "Location", uri);
        g_key_file_set_boolean(file, group, "Active", base->active);
    }
    if (memory->source) {
        g_autofree char *source = g_uri_escape_string(memory->source, ":/?=&@[]", FALSE);
        g_key_file_set_string(file, CHANNEL_GROUP, "Source", source);
    }
    if (memory->service)
        g_key_file_set_string(file, CHANNEL_GROUP, "Service", memory->service);
    g_autoptr(GList) names =
        g_list_sort(g_hash_table_get_keys(memory->residents), (GCompareFunc)g_strcmp0);
    for (const GList *name = names; name; name = name->next) {
        g_autofree char *key = escape(name->data);
        g_key_file_set_string(file, RESIDENTS_GROUP, key,
                              g_hash_table_lookup(memory->residents, name->data));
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

void memory_write(Memory *memory)
{
    g_autoptr(GKeyFile) file = describe(memory);
    if (memory->writer && has_changed(&memory->lasting_text, file))
        g_thread_pool_push(memory->writer, g_string_new(memory->lasting_text), NULL);

    crashes_write(&memory->crashes, file);
    if (!has_changed(&memory->runtime_text, file))
        return;
    g_autofree char *draft = g_strconcat(memory->runtime_path, ".new", NULL);
    bool is_written = g_file_set_contents_full(draft, memory->runtime_text, -1,
                                               G_FILE_SET_CONTENTS_NONE, 0600, NULL) &&
                      g_rename(draft, memory->runtime_path) == 0;
    if (!is_written && !memory->has_warned)
        roda_report(memory->runtime_path, "warning",
                    "the file cannot be written, so crashes are not counted");
    memory->has_warned |= !is_written;
}

void memory_close(Memory *memory, bool ended_well)
{
    if (!memory)
        return;
    if (memory->writer)
        g_thread_pool_free(memory->writer, FALSE, TRUE);
    if (ended_well)
        g_unlink(memory->runtime_path);
    if (memory->lock >= 0)
        close(memory->lock);
    crashes_clear(&memory->crashes);
    g_ptr_array_unref(memory->bases);
    g_ptr_array_unref(memory->presenting);
    g_hash_table_unref(memory->residents);
    memory_set_channel(memory, NULL, NULL);
    g_free(memory->lasting_path);
    g_free(memory->runtime_path);
    g_free(memory->lasting_text);
    g_free(memory->runtime_text);
    g_free(memory);
}
