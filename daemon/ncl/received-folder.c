#include "daemon/ncl/received-folder.h"

#include <stdlib.h>
#include <string.h>

#include "common/scheme.h"
#include "daemon/ncl/uri.h"

enum {
    MAX_MOUNTS = 20000
};

typedef struct {
    char *folder;
    char *sender;
    GHashTable *paths;  /* a place, as an absolute path -> the local path */
    GHashTable *places; /* the reverse */
} ReceivedFolder;

static GMutex lock;
static GSList *folders;

#define LOCKED() G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock)

static bool has_prefix(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    length -= length && folder[length - 1] == '/';
    return strncmp(path, folder, length) == 0 && (path[length] == '/' || !path[length]);
}

static ReceivedFolder *folder_holding(const char *path)
{
    for (GSList *each = path ? folders : NULL; each; each = each->next)
        if (has_prefix(path, ((ReceivedFolder *)each->data)->folder))
            return each->data;
    return NULL;
}

static char *path_of(const char *uri)
{
    g_autofree char *path = ncl_uri_to_path(uri);
    return path ? g_canonicalize_filename(path, "/") : NULL;
}

void ncl_received_folder_add(const char *folder, const char *sender)
{
    ReceivedFolder received = {g_strdup(folder), g_strdup(sender),
                               g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                               g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    LOCKED();
    folders = g_slist_prepend(folders, g_memdup2(&received, sizeof received));
}

void ncl_received_folder_remove(const char *folder)
{
    LOCKED();
    g_autofree ReceivedFolder *received = folder_holding(folder);
    if (!received)
        return;
    folders = g_slist_remove(folders, received);
    g_free(received->folder);
    g_free(received->sender);
    g_hash_table_unref(received->paths);
    g_hash_table_unref(received->places);
}

/* A reference as a path, with no scheme; NULL if it has one that names no file. */
static char *plain_reference(const char *reference, bool *is_absolute)
{
    static const char *const schemes[] = {"x-sbtvd", "x-sbtd", "x-isdtv", "file", NULL};
    const char *scheme = roda_uri_scheme(reference);
    bool is_drive = scheme && !scheme[1];
    if (scheme && !is_drive && !g_strv_contains(schemes, scheme))
        return NULL;
    *is_absolute = scheme || *reference == '/' || *reference == '\\';
    reference += scheme && !is_drive ? strlen(scheme) + 1 : 0;
    char *plain = g_uri_unescape_string(reference, NULL);
    return g_strdelimit(plain ? plain : g_strdup(reference), "\\", '/');
}

static char *place_below(const char *folder, const char *path)
{
    return g_canonicalize_filename(path + strspn(path, "/"), folder);
}

bool ncl_received_folder_mount(const char *folder, const char *reference, const char *path)
{
    bool is_absolute;
    g_autofree char *plain = plain_reference(reference, &is_absolute);
    LOCKED();
    ReceivedFolder *received = folder_holding(folder);
    if (!received || !plain)
        return true;
    g_autofree char *place = place_below("/", plain);
    const char *old = g_hash_table_lookup(received->paths, place);
    if (old)
        g_hash_table_remove(received->places, old);
    else if (g_hash_table_size(received->paths) >= MAX_MOUNTS)
        return false;
    g_hash_table_insert(received->paths, g_strdup(place), g_canonicalize_filename(path, "/"));
    g_hash_table_insert(received->places, g_canonicalize_filename(path, "/"), g_strdup(place));
    return true;
}

/* Replaces the longest leading part of an absolute path that the table has. */
static char *translate(GHashTable *table, const char *path)
{
    g_autoptr(GString) leading = g_string_new(path);
    for (;;) {
        const char *found = g_hash_table_lookup(table, leading->len ? leading->str : "/");
        if (found)
            return g_build_filename(found, path + leading->len, NULL);
        if (!leading->len)
            return NULL;
        g_string_truncate(leading, strrchr(leading->str, '/') - leading->str);
    }
}

char *ncl_received_folder_sender(const char *document)
{
    g_autofree char *path = path_of(document);
    LOCKED();
    const ReceivedFolder *received = folder_holding(path);
    return received ? g_strdup(received->sender) : NULL;
}

char *ncl_received_folder_map(const char *document, const char *reference)
{
    LOCKED();
    g_autofree char *own_path = folders ? path_of(document) : NULL;
    const ReceivedFolder *received = folder_holding(own_path);
    bool is_absolute;
    g_autofree char *plain = received ? plain_reference(reference, &is_absolute) : NULL;
    if (!plain)
        return NULL;
    /* A relative one may climb into another file system of the broadcaster's. */
    g_autofree char *own_place =
        is_absolute ? g_strdup("/") : translate(received->places, own_path);
    g_autofree char *folder = own_place ? g_path_get_dirname(own_place) : NULL;
    g_autofree char *place = folder ? place_below(folder, plain) : NULL;
    bool is_local = place && has_prefix(place, received->folder);
    g_autofree char *path = place && !is_local ? translate(received->paths, place) : NULL;
    return path ? g_filename_to_uri(path, NULL, NULL) : NULL;
}

/* With links followed as far as the path exists. */
static char *real_path(const char *path)
{
    g_autofree char *plain = g_canonicalize_filename(path, "/");
    g_autoptr(GString) leading = g_string_new(plain);
    for (; leading->len; g_string_truncate(leading, strrchr(leading->str, '/') - leading->str)) {
        g_autofree char *real = realpath(leading->str, NULL);
        if (real)
            return g_build_filename(real, plain + leading->len, NULL);
    }
    return g_steal_pointer(&plain);
}

bool ncl_path_is_inside(const char *path, const char *folder)
{
    g_autofree char *real = real_path(path);
    g_autofree char *real_folder = real_path(folder);
    return has_prefix(real, real_folder);
}

bool ncl_received_folder_admits(const char *document, const char *uri)
{
    LOCKED();
    g_autofree char *own_path = folders ? path_of(document) : NULL;
    const ReceivedFolder *received = folder_holding(own_path);
    g_autofree char *path = received ? ncl_uri_to_path(uri) : NULL;
    return !received || (path && ncl_path_is_inside(path, received->folder));
}
