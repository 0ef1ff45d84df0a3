#include "mpeg/dsmcc/carousel.h"

#include "mpeg/dsmcc/download.h"
#include "mpeg/dsmcc/walk.h"
#include "mpeg/quota.h"

enum {
    MAX_DOWNLOADS = 2 * LIMIT_CAROUSELS
};

struct Carousels {
    const Multiplex *multiplex;
    Warnings *warnings;
    GPtrArray *list;
    GPtrArray *downloads;
    guint64 held;
};

static void carousel_free(void *data)
{
    Carousel *carousel = data;
    file_tree_unref(carousel->tree);
    g_bytes_unref(carousel->gateway_key);
    g_hash_table_unref(carousel->awaited);
    g_free(carousel);
}

Carousels *carousels_new(const Multiplex *multiplex, Warnings *warnings)
{
    Carousels *carousels = g_new(Carousels, 1);
    *carousels = (Carousels){multiplex, warnings, g_ptr_array_new_with_free_func(carousel_free),
                             g_ptr_array_new_with_free_func((GDestroyNotify)download_free)};
    return carousels;
}

void carousels_free(Carousels *carousels)
{
    if (!carousels)
        return;
    g_ptr_array_unref(carousels->list);
    g_ptr_array_unref(carousels->downloads);
    g_free(carousels);
}

const GPtrArray *carousels_list(const Carousels *carousels)
{
    return carousels->list;
}

void carousels_forget_pid(Carousels *carousels, guint16 pid)
{
    for (guint i = carousels->list->len; i-- > 0;)
        if (((Carousel *)carousels->list->pdata[i])->pid == pid)
            g_ptr_array_remove_index(carousels->list, i);
    for (guint i = carousels->downloads->len; i-- > 0;)
        if (((Download *)carousels->downloads->pdata[i])->pid == pid)
            g_ptr_array_remove_index(carousels->downloads, i);
}

void carousels_age(Carousels *carousels)
{
    for (guint i = 0; i < carousels->list->len; i++)
        ((Carousel *)carousels->list->pdata[i])->is_fresh = false;
}

static Carousel *find_carousel(const Carousels *carousels, guint16 pid, guint32 id)
{
    for (guint i = 0; i < carousels->list->len; i++) {
        Carousel *carousel = carousels->list->pdata[i];
        if (carousel->pid == pid && carousel->id == id)
            return carousel;
    }
    return NULL;
}

/* The PID that has the DSI of a carousel which is met on `pid`. */
static guint16 home_of(const Carousels *carousels, guint16 pid, guint32 id)
{
    const Service *service = multiplex_find_by_pid(carousels->multiplex, pid);
    if (!service || find_carousel(carousels, pid, id))
        return pid;
    guint16 home = pid;
    for (guint i = 0; i < service->pmt->streams->len; i++) {
        const PmtStream *stream = pmt_stream(service->pmt, i);
        if (stream->carousel_id == id) {
            if (stream->pid == pid)
                return pid;
            home = stream->pid;
        }
    }
    return home;
}

static Download *find_download(const Carousels *carousels, guint16 pid, guint32 id)
{
    for (guint i = 0; i < carousels->downloads->len; i++) {
        Download *download = carousels->downloads->pdata[i];
        if (download->pid == pid && download->id == id)
            return download;
    }
    return NULL;
}

static Download *ensure_download(Carousels *carousels, guint16 pid, guint32 id)
{
    guint16 home = home_of(carousels, pid, id);
    Download *download = find_download(carousels, home, id);
    if (!download && carousels->downloads->len < MAX_DOWNLOADS) {
        download = download_new(home, id, &carousels->held);
        g_ptr_array_add(carousels->downloads, download);
    }
    return download;
}

/* The download id should be the carousel's. Where it is not, the only one beside it is meant. */
static Download *download_of(const Carousels *carousels, const Carousel *carousel)
{
    Download *named = find_download(carousels, carousel->pid, carousel->id), *only = NULL;
    for (guint i = 0; !named && i < carousels->downloads->len; i++) {
        Download *download = carousels->downloads->pdata[i];
        if (download->pid != carousel->pid || find_carousel(carousels, download->pid, download->id))
            continue;
        if (only)
            return NULL;
        only = download;
    }
    return named ? named : only;
}

void carousels_warn_of_strays(const Carousels *carousels)
{
    for (guint i = 0; i < carousels->downloads->len; i++) {
        const Download *download = carousels->downloads->pdata[i];
        bool is_used = false;
        for (guint n = 0; n < carousels->list->len; n++)
            is_used |= download_of(carousels, carousels->list->pdata[n]) == download;
        if (!is_used)
            warnings_add(
                carousels->warnings,
                "modules of download %u are left out: no object carousel's DSI came with them",
                download->id);
    }
}

typedef struct {
    const Carousels *carousels;
    const Carousel *carousel;
} Search;

static Module *find_module(void *data, const BiopLocation *location)
{
    const Search *search = data;
    const Download *download =
        location->carousel == search->carousel->id
            ? download_of(search->carousels, search->carousel)
            : find_download(search->carousels,
                            home_of(search->carousels, search->carousel->pid, location->carousel),
                            location->carousel);
    return download ? download_find_module(download, location->module) : NULL;
}

FileTree *carousels_partial_tree(Carousels *carousels, Carousel *carousel)
{
    g_hash_table_remove_all(carousel->awaited);
    Walk walk = {carousel->id, find_module, &(Search){carousels, carousel}, carousels->warnings,
                 carousel->awaited};
    FileTree *tree = walk_carousel(&walk, &(BiopLocation){carousel->id, carousel->gateway_module,
                                                          reader_of_bytes(carousel->gateway_key)});
    carousel->is_current = walk.is_whole;
    return tree;
}

static void rebuild(Carousels *carousels, Carousel *carousel)
{
    g_autoptr(FileTree) tree = carousels_partial_tree(carousels, carousel);
    if (!carousel->is_current)
        return;
    if (!carousel->tree || tree->entries->len != carousel->tree->entries->len ||
        !file_tree_covers(tree, carousel->tree)) {
        carousel->versions++;
        carousel->is_fresh = true;
    }
    file_tree_unref(carousel->tree);
    carousel->tree = g_steal_pointer(&tree);
    download_prune(download_of(carousels, carousel), true);
}

/* Any carousel may hold objects of another's modules. */
static CarouselsChange rebuild_all(Carousels *carousels)
{
    for (guint i = 0; i < carousels->list->len; i++)
        rebuild(carousels, carousels->list->pdata[i]);
    return CAROUSELS_REBUILT;
}

static CarouselsChange push_dsi(Carousels *carousels, guint16 pid, Reader message)
{
    reader_skip(&message, DSMCC_SERVER_ID_SIZE);
    reader_counted(&message, 2); /* compatibility */
    Reader gateway_info = reader_counted(&message, 2);
    BiopLocation gateway;
    if (!biop_read_reference(&gateway_info, &gateway) || gateway.key.size == 0)
        return CAROUSELS_SAME;
    g_autoptr(GBytes) key = g_bytes_new(gateway.key.data, gateway.key.size);
    Carousel *carousel = find_carousel(carousels, pid, gateway.carousel);
    if (carousel) {
        if (carousel->gateway_module == gateway.module && g_bytes_equal(carousel->gateway_key, key))
            return CAROUSELS_SAME;
        Download *download = download_of(carousels, carousel);
        if (download)
            download->epoch++;
    } else if (carousels->list->len < LIMIT_CAROUSELS) {
        carousel = g_new(Carousel, 1);
        *carousel = (Carousel){pid, gateway.carousel, .awaited = g_hash_table_new(NULL, NULL)};
        g_ptr_array_add(carousels->list, carousel);
    } else {
        warnings_add(carousels->warnings, "carousels beyond the limit of %d are ignored",
                     LIMIT_CAROUSELS);
        return CAROUSELS_SAME;
    }
    carousel->gateway_module = gateway.module;
    g_bytes_unref(carousel->gateway_key);
    carousel->gateway_key = g_steal_pointer(&key);
    return rebuild_all(carousels);
}

static CarouselsChange push_dii(Carousels *carousels, guint16 pid, Reader message)
{
    Download *download = ensure_download(carousels, pid, reader_u32(&message));
    return download && download_describe(download, message) ? rebuild_all(carousels)
                                                            : CAROUSELS_SAME;
}

static void make_room(Carousels *carousels)
{
    for (guint i = 0; i < carousels->downloads->len; i++)
        download_prune(carousels->downloads->pdata[i], false);
    if (carousels->held >= LIMIT_HELD_SIZE)
        warnings_add(carousels->warnings,
                     "the carousels take more than the limit of 512 MiB together");
}

static CarouselsChange push_block(Carousels *carousels, guint16 pid, guint32 id, Reader message)
{
    guint16 module_id = reader_u16(&message);
    guint8 version = reader_u8(&message);
    reader_skip(&message, 1);
    guint16 number = reader_u16(&message);
    if (carousels->held >= LIMIT_HELD_SIZE)
        make_room(carousels);
    Download *download = message.failed ? NULL : ensure_download(carousels, pid, id);
    Module *module = download ? download_ensure_module(download, module_id) : NULL;
    BlockOutcome outcome =
        module ? module_add_block(module, version, number, message) : BLOCK_IGNORED;
    if (outcome == BLOCK_IGNORED)
        return CAROUSELS_SAME;
    if (outcome == BLOCK_CONFLICTS) {
        download_distrust(download);
        module_add_block(download_ensure_module(download, module_id), version, number, message);
        return rebuild_all(carousels);
    }
    CarouselsChange change = CAROUSELS_PROGRESSED;
    if (!module_is_complete(module) || module->epoch != download->epoch)
        return change;
    for (guint i = 0; i < carousels->list->len; i++) {
        Carousel *carousel = carousels->list->pdata[i];
        if (!g_hash_table_remove(carousel->awaited, module))
            continue;
        /* Now, so that the work is not all done at once while the programme waits. */
        module_open(module);
        if (g_hash_table_size(carousel->awaited) == 0) {
            rebuild(carousels, carousel);
            change = CAROUSELS_REBUILT;
        }
    }
    return change;
}

CarouselsChange carousels_push(Carousels *carousels, const Section *section)
{
    Reader header = section->body;
    if (reader_u16(&header) != (DSMCC_PROTOCOL << 8 | DSMCC_TYPE_DOWNLOAD))
        return CAROUSELS_SAME;
    guint16 type = reader_u16(&header);
    guint32 transaction = reader_u32(&header);
    reader_skip(&header, 1);
    guint8 adaptation_size = reader_u8(&header);
    size_t size = reader_u16(&header);
    Reader message = reader_take(&header, MIN(size, header.size));
    reader_skip(&message, adaptation_size);
    if (message.failed)
        return CAROUSELS_SAME;
    switch (type) {
    case DSMCC_MESSAGE_DSI:
        return push_dsi(carousels, section->pid, message);
    case DSMCC_MESSAGE_DII:
        return push_dii(carousels, section->pid, message);
    case DSMCC_MESSAGE_DDB:
        return push_block(carousels, section->pid, transaction, message);
    default:
        return CAROUSELS_SAME;
    }
}

void carousels_progress(const Carousels *carousels, const Carousel *carousel, guint64 *received,
                        guint64 *total)
{
    *received = *total = 0;
    const Download *download = download_of(carousels, carousel);
    if (download)
        download_progress(download, received, total);
    *total = MAX(*total, 1);
    *received = carousel->is_current ? *total : MIN(*received, *total - 1);
}
