#include "clients/tuner/store.h"

#include "common/process/scratch.h"
#include "mpeg/folder.h"
#include "mpeg/quota.h"

enum {
    DISK_BLOCK_SIZE = 4096
};

struct Store {
    char *folder;
    Notes *notes;
    GPtrArray *editions; /* oldest first */
    guint made;
};

static void edition_free(void *data)
{
    Edition *edition = data;
    file_tree_unref(edition->tree);
    g_free(edition->path);
    g_free(edition);
}

Store *store_new(const char *folder, Notes *notes)
{
    Store *store = g_new(Store, 1);
    *store = (Store){g_strdup(folder), notes, g_ptr_array_new_with_free_func(edition_free)};
    return store;
}

void store_free(Store *store)
{
    if (!store)
        return;
    g_ptr_array_unref(store->editions);
    g_free(store->folder);
    g_free(store);
}

bool store_extend(Store *store, Edition *edition, const FileTree *tree)
{
    edition->size = MAX(edition->size, tree->size + (tree->entries->len + 1ULL) * DISK_BLOCK_SIZE);
    g_autoptr(GError) error = NULL;
    if (!folder_write(store->folder, path_name(edition->path), tree, FOLDER_ADD, &error))
        notes_add(store->notes, "%s", error->message);
    return !error;
}

Edition *store_put_files(Store *store, const FileTree *tree)
{
    Edition *edition = g_new0(Edition, 1);
    edition->path = g_strdup_printf("%s/%u", store->folder, ++store->made);
    if (!store_extend(store, edition, tree)) {
        roda_remove_tree(edition->path);
        edition_free(edition);
        return NULL;
    }
    g_ptr_array_add(store->editions, edition);
    return edition;
}

static bool is_latest_of(const Edition *edition, const Carousel *carousel)
{
    return edition->tree && edition->pid == carousel->pid && edition->carousel == carousel->id;
}

Edition *store_put_carousel(Store *store, const Carousel *carousel)
{
    Edition *edition = NULL;
    for (guint i = 0; !edition && i < store->editions->len; i++)
        if (is_latest_of(store->editions->pdata[i], carousel))
            edition = store->editions->pdata[i];
    g_autoptr(FileTree) before = edition ? g_steal_pointer(&edition->tree) : NULL;
    if (!before || !file_tree_covers(carousel->tree, before))
        edition = store_put_files(store, carousel->tree);
    else if (carousel->tree->entries->len > before->entries->len &&
             !store_extend(store, edition, carousel->tree))
        edition = NULL;
    if (edition) {
        edition->tree = file_tree_ref(carousel->tree);
        edition->pid = carousel->pid;
        edition->carousel = carousel->id;
    }
    return edition;
}

static bool is_on_air(const Edition *edition, const GPtrArray *carousels)
{
    for (guint i = 0; i < carousels->len; i++)
        if (is_latest_of(edition, carousels->pdata[i]))
            return true;
    return false;
}

void store_sweep(Store *store, const Carousels *carousels)
{
    guint64 pinned = 0;
    for (guint i = store->editions->len; i-- > 0;) {
        Edition *edition = store->editions->pdata[i];
        if (edition->users > 0 || is_on_air(edition, carousels_list(carousels)))
            continue;
        g_clear_pointer(&edition->tree, file_tree_unref);
        bool fits = pinned < LIMIT_CAROUSEL_SIZE;
        pinned += edition->is_pinned ? edition->size : 0;
        if (!edition->is_pinned || !fits) {
            roda_remove_tree(edition->path);
            g_ptr_array_remove_index(store->editions, i);
        }
    }
}
