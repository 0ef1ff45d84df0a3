#include "mpeg/dsmcc/download.h"

#include "mpeg/quota.h"

Download *download_new(guint16 pid, guint32 id, guint64 *all_held)
{
    Download *download = g_new(Download, 1);
    *download = (Download){
        pid, id, 1, g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)module_free), all_held};
    return download;
}

void download_free(Download *download)
{
    if (!download)
        return;
    g_hash_table_unref(download->modules);
    g_free(download);
}

Module *download_ensure_module(Download *download, guint16 id)
{
    Module *module = g_hash_table_lookup(download->modules, GUINT_TO_POINTER(id));
    if (!module && g_hash_table_size(download->modules) < LIMIT_MODULES) {
        module = module_new(download->all_held);
        g_hash_table_insert(download->modules, GUINT_TO_POINTER(id), module);
    }
    return module;
}

Module *download_find_module(const Download *download, guint16 id)
{
    Module *module = g_hash_table_lookup(download->modules, GUINT_TO_POINTER(id));
    return module && module->epoch == download->epoch ? module : NULL;
}

void download_distrust(Download *download)
{
    download->epoch++;
    g_hash_table_remove_all(download->modules);
}

typedef struct {
    guint16 id;
    ModuleDescription description;
} Listed;

static GArray *read_list(Reader message)
{
    g_autoptr(GArray) list = g_array_new(false, false, sizeof(Listed));
    guint16 block_size = reader_u16(&message);
    reader_skip(&message, 10);   /* windows and time-outs */
    reader_counted(&message, 2); /* compatibility */
    for (int count = reader_u16(&message); count > 0 && !message.failed; count--) {
        Listed listed = {reader_u16(&message), {.block_size = block_size}};
        listed.description.size = reader_u32(&message);
        listed.description.version = reader_u8(&message);
        reader_counted(&message, 1); /* module information */
        g_array_append_val(list, listed);
    }
    return message.failed || block_size == 0 ? NULL : g_steal_pointer(&list);
}

static void begin_epoch_if_changed(Download *download, const GArray *list)
{
    bool changed = false;
    for (guint i = 0; i < list->len; i++) {
        const Listed *listed = &g_array_index(list, Listed, i);
        const Module *module = g_hash_table_lookup(download->modules, GUINT_TO_POINTER(listed->id));
        if (!module || !module->is_described ||
            module_is_described_as(module, &listed->description))
            continue;
        if (module->description.version == listed->description.version) {
            download_distrust(download);
            return;
        }
        changed |= module->epoch == download->epoch;
    }
    download->epoch += changed;
}

bool download_describe(Download *download, Reader message)
{
    g_autoptr(GArray) list = read_list(message);
    if (!list)
        return false;
    begin_epoch_if_changed(download, list);
    if (g_hash_table_size(download->modules) == LIMIT_MODULES)
        download_prune(download, false);
    bool is_news = false;
    for (guint i = 0; i < list->len; i++) {
        const Listed *listed = &g_array_index(list, Listed, i);
        Module *module = download_ensure_module(download, listed->id);
        if (!module || module->epoch == download->epoch)
            continue;
        if (!module_is_described_as(module, &listed->description))
            module_describe(module, &listed->description);
        module->epoch = download->epoch;
        is_news = true;
    }
    return is_news;
}

void download_prune(Download *download, bool keep_early)
{
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, download->modules);
    for (Module *module; g_hash_table_iter_next(&iterator, NULL, (void **)&module);)
        if (module->epoch != download->epoch && (module->is_described || !keep_early))
            g_hash_table_iter_remove(&iterator);
}

void download_progress(const Download *download, guint64 *received, guint64 *total)
{
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, download->modules);
    for (Module *module; g_hash_table_iter_next(&iterator, NULL, (void **)&module);) {
        if (module->epoch == download->epoch) {
            *received += module->received;
            *total += module->description.size;
        }
    }
}
