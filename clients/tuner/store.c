#include "clients/tuner/store.h"

#include "common/process/scratch.h"
#include "mpeg/folder.h"
#include "mpeg/quota.h"

enum {
    DISK_BLOCK_SIZE = 4096
};

struct Store {
    char *folder;
    Warnings *warnings;
    GPtrArray *snapshots; /* oldest first */
    guint made;
};

static void snapshot_free(void *data)
{
    Snapshot *snapshot = data;
    file_tree_unref(snapshot->tree);
    g_free(snapshot->path);
    g_free(snapshot);
}

Store *store_new(const char *folder, Warnings *warnings)
{
    Store *store = g_new(Store, 1);
    *store = (Store){g_strdup(folder), warnings, g_ptr_array_new_with_free_func(snapshot_free)};
    return store;
}

void store_free(Store *store)
{
    if (!store)
        return;
    g_ptr_array_unref(store->snapshots);
    g_free(store->folder);
    g_free(store);
}

bool store_extend(Store *store, Snapshot *snapshot, const FileTree *tree)
{
    snapshot->size =
        MAX(snapshot->size, tree->size + (tree->entries->len + 1ULL) * DISK_BLOCK_SIZE);
    g_autoptr(GError) error = NULL;
    if (!folder_write(store->folder, path_name(snapshot->path), tree, FOLDER_ADD, &error))
        warnings_add(store->warnings, "%s", error->message);
    return !error;
}

Snapshot *store_put_files(Store *store, const FileTree *tree)
{
    Snapshot *snapshot = g_new0(Snapshot, 1);
    snapshot->path = g_strdup_printf("%s/%u", store->folder, ++store->made);
    if (!store_extend(store, snapshot, tree)) {
        roda_remove_tree(snapshot->path);
        snapshot_free(snapshot);
        return NULL;
    }
    g_ptr_array_add(store->snapshots, snapshot);
    return snapshot;
}

static bool is_latest_of(const Snapshot *snapshot, const Carousel *carousel)
{
    return snapshot->tree && snapshot->pid == carousel->pid && snapshot->carousel == carousel->id;
}

Snapshot *store_put_carousel(Store *store, const Carousel *carousel)
{
    Snapshot *snapshot = NULL;
    for (guint i = 0; !snapshot && i < store->snapshots->len; i++)
        if (is_latest_of(store->snapshots->pdata[i], carousel))
            snapshot = store->snapshots->pdata[i];
    g_autoptr(FileTree) before = snapshot ? g_steal_pointer(&snapshot->tree) : NULL;
    if (!before || !file_tree_covers(carousel->tree, before))
        snapshot = store_put_files(store, carousel->tree);
    else if (carousel->tree->entries->len > before->entries->len &&
             !store_extend(store, snapshot, carousel->tree))
        snapshot = NULL;
    if (snapshot) {
        snapshot->tree = file_tree_ref(carousel->tree);
        snapshot->pid = carousel->pid;
        snapshot->carousel = carousel->id;
    }
    return snapshot;
}

static bool is_on_air(const Snapshot *snapshot, const GPtrArray *carousels)
{
    for (guint i = 0; i < carousels->len; i++)
        if (is_latest_of(snapshot, carousels->pdata[i]))
            return true;
    return false;
}

void store_sweep(Store *store, const Carousels *carousels)
{
    guint64 pinned = 0;
    for (guint i = store->snapshots->len; i-- > 0;) {
        Snapshot *snapshot = store->snapshots->pdata[i];
        if (snapshot->users > 0 || is_on_air(snapshot, carousels_list(carousels)))
            continue;
        g_clear_pointer(&snapshot->tree, file_tree_unref);
        bool fits = pinned < LIMIT_CAROUSEL_SIZE;
        pinned += snapshot->is_pinned ? snapshot->size : 0;
        if (!snapshot->is_pinned || !fits) {
            roda_remove_tree(snapshot->path);
            g_ptr_array_remove_index(store->snapshots, i);
        }
    }
}
