/*
 * Landlock's rules name inodes, so that is how files are compared here: a link leads where the
 * kernel would follow it, and a file that has been replaced is another file.
 */
#include "daemon/supervisor/sandbox/grant.h"

#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/scheme.h"
#include "daemon/config/configuration.h"
#include "daemon/ncl/uri.h"
#include "daemon/supervisor/sandbox/content-scan.h"
#include "daemon/supervisor/sandbox/sandbox.h"

enum {
    /* Each waits in the formatter until the player has read its Prepare. */
    MAX_DESCRIPTORS_AT_ONCE = 200
};

struct Need {
    char *uri;
    char *style, *root; /* URIs */
    char *store, *data; /* paths */
    char *application;
    NclDocument *document;
    bool foresees_sharing;
};

struct Grant {
    const PlayerInfo *player;
    bool has_network;
    char *store;
    GHashTable *readable; /* identity -> path */
    Sandbox *sandbox;     /* once there is a process */
    GPtrArray *writable;  /* folders, made when the process starts */
    char *application;
    int promised; /* descriptors, since the last was asked for */
};

Need *need_new(const char *uri, GVariant *properties, GVariantDict *home, NclDocument *document)
{
    Need *need = g_new(Need, 1);
    *need = (Need){g_strdup(uri), .document = document ? ncl_document_main(document) : NULL};
    if (properties)
        g_variant_lookup(properties, "style", "s", &need->style);
    if (home) {
        g_variant_dict_lookup(home, "root", "s", &need->root);
        g_variant_dict_lookup(home, "store", "^ay", &need->store);
        g_variant_dict_lookup(home, "data", "^ay", &need->data);
        g_variant_dict_lookup(home, "document", "s", &need->application);
    }
    return need;
}

void need_foresee_sharing(Need *need)
{
    need->foresees_sharing = true;
}

void need_free(Need *need)
{
    if (!need)
        return;
    g_free(need->uri);
    g_free(need->style);
    g_free(need->root);
    g_free(need->store);
    g_free(need->data);
    g_free(need->application);
    g_free(need);
}

/* NULL if there is no such file. */
static char *identity_of(const char *path)
{
    struct stat status;
    return stat(path, &status) < 0
               ? NULL
               : g_strdup_printf("%jx:%jx", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
}

/* What does not exist cannot be granted, so no other process would do better. */
static bool can_read(const Grant *grant, const char *path)
{
    g_autofree char *place = path ? realpath(path, NULL) : NULL;
    if (!place)
        return true;
    for (char *end = place + strlen(place); end; end = strrchr(place, '/')) {
        *end = '\0';
        g_autofree char *identity = identity_of(*place ? place : "/");
        if (identity && g_hash_table_contains(grant->readable, identity))
            return true;
    }
    return false;
}

static void add_readable(Grant *grant, const char *path)
{
    char *identity = path ? identity_of(path) : NULL;
    if (identity)
        g_hash_table_insert(grant->readable, identity, g_strdup(path));
}

/* The folder of local content that is of a kind that names other files; else NULL. */
static char *folder_of(const PlayerInfo *player, const char *uri)
{
    g_autofree char *extension = ncl_uri_extension(uri);
    bool names_others = g_strv_contains((const char *const *)player->rights.siblings, extension);
    g_autofree char *path = names_others ? ncl_uri_to_path(uri) : NULL;
    return path ? g_path_get_dirname(path) : NULL;
}

static void add_content(void *grant, const char *uri)
{
    g_autofree char *folder = folder_of(((Grant *)grant)->player, uri);
    g_autofree char *path = ncl_uri_to_path(uri);
    add_readable(grant, folder);
    add_readable(grant, path);
}

/* Content that runs code reads its style sheet below the root, or not at all. */
static char *style_of(const PlayerInfo *player, const Need *need)
{
    g_autofree char *path =
        need->style && !player->is_imperative ? ncl_uri_to_path(need->style) : NULL;
    return path && g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_steal_pointer(&path) : NULL;
}

static char *root_of(const PlayerInfo *player, const Need *need)
{
    bool reads_it = player->is_imperative || player->rights.reads == READS_APPLICATION ||
                    (player->rights.reads == READS_STYLES && need->document &&
                     scan_finds_settable_style(need->document));
    return reads_it && need->root ? ncl_uri_to_path(need->root) : NULL;
}

static bool needs_network(const PlayerInfo *player, const Need *need)
{
    const char *scheme = roda_uri_scheme(need->uri);
    /* The formatter hands a channel's stream over, as it does what it has downloaded. */
    bool is_stream = scheme && !g_str_equal(scheme, "file") && !g_str_equal(scheme, "ts") &&
                     !registry_needs_download(player, need->uri);
    return configuration_network() != RODA_NETWORK_OFF &&
           (player->rights.network == NETWORK_ALWAYS ||
            (player->rights.network == NETWORK_FOR_STREAMS && is_stream));
}

static void add_store(Grant *grant, const Need *need)
{
    const PlayerInfo *player = grant->player;
    grant->store = g_strdup(need->store);
    if (need->store && *need->store && !player->rights.only_reads_store) {
        g_ptr_array_add(grant->writable, g_strdup(need->store));
    } else if (need->store && *need->store) {
        /* A rule needs a folder that exists, and a script may start after the page has. */
        if (need->document && scan_finds_writer(player->registry, need->document))
            g_mkdir_with_parents(need->store, 0700);
        add_readable(grant, need->store);
    }
    for (char **name = player->rights.data; need->data && *need->data && *name; name++)
        g_ptr_array_add(grant->writable, g_build_filename(need->data, *name, NULL));
}

static ScanScope scope_of(const Grant *grant, const Need *need, bool is_in_root)
{
    if (grant->player->per_object && !need->foresees_sharing)
        return SCAN_REUSING;
    /* Relative paths lead below the root, unless there are links, as this content may show. */
    return is_in_root ? SCAN_ABSOLUTE : SCAN_ALL;
}

Grant *grant_new(const PlayerInfo *player, const Need *need)
{
    Grant *grant = g_new(Grant, 1);
    *grant = (Grant){
        .player = player,
        .has_network = needs_network(player, need),
        .readable = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
        .writable = g_ptr_array_new_with_free_func(g_free),
        .application = g_strdup(need->application),
    };
    g_autofree char *root = root_of(player, need);
    g_autofree char *content = ncl_uri_to_path(need->uri);
    g_autofree char *style = style_of(player, need);
    add_readable(grant, root);
    bool is_in_root = root && can_read(grant, content) && can_read(grant, style);
    add_content(grant, need->uri);
    add_readable(grant, style);
    if (player->is_imperative)
        add_store(grant, need);
    if (need->document && !(player->is_imperative && player->per_object))
        scan_content(player, need->document, scope_of(grant, need, is_in_root), add_content, grant);
    return grant;
}

void grant_free(Grant *grant)
{
    if (!grant)
        return;
    sandbox_free(grant->sandbox);
    g_hash_table_unref(grant->readable);
    g_ptr_array_unref(grant->writable);
    g_free(grant->store);
    g_free(grant->application);
    g_free(grant);
}

static bool covers_all_but_content(const Grant *grant, const Need *need)
{
    const PlayerInfo *player = grant->player;
    g_autofree char *folder = folder_of(player, need->uri);
    g_autofree char *style = style_of(player, need);
    g_autofree char *root = player->is_imperative ? root_of(player, need) : NULL;
    return can_read(grant, folder) && can_read(grant, style) && can_read(grant, root) &&
           (grant->has_network || !needs_network(player, need)) &&
           (!player->is_imperative || g_strcmp0(grant->store, need->store) == 0);
}

bool grant_covers(const Grant *grant, const Need *need)
{
    g_autofree char *content = ncl_uri_to_path(need->uri);
    return can_read(grant, content) && covers_all_but_content(grant, need);
}

/* Content that names its siblings finds them by its own path. */
static bool takes_descriptor(const PlayerInfo *player, const char *uri)
{
    g_autofree char *folder = folder_of(player, uri);
    return player->rights.takes_descriptors && !folder;
}

bool grant_admits(Grant *grant, const Need *need)
{
    if (grant_covers(grant, need))
        return true;
    bool admits = takes_descriptor(grant->player, need->uri) &&
                  grant->promised < MAX_DESCRIPTORS_AT_ONCE && covers_all_but_content(grant, need);
    grant->promised += admits;
    return admits;
}

int grant_open_content(Grant *grant, const char *uri)
{
    grant->promised = 0;
    g_autofree char *path = takes_descriptor(grant->player, uri) ? ncl_uri_to_path(uri) : NULL;
    if (!path || can_read(grant, path) || !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return -1;
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
}

RodaChild *grant_spawn(Grant *grant, const RodaChildSpec *spec, RodaChildExitFunc exited,
                       void *data, GError **error)
{
    g_autoptr(GList) readable = g_hash_table_get_values(grant->readable);
    sandbox_free(grant->sandbox);
    grant->sandbox = sandbox_new(&(SandboxSpec){
        .player = grant->player,
        .has_network = grant->has_network,
        .readable = readable,
        .writable = grant->writable,
        .store = grant->store,
        .application = grant->application,
    });
    return sandbox_spawn(grant->sandbox, spec, exited, data, error);
}
