#include "mpeg/dsmcc/download-writer.h"

#include <zlib.h>

enum {
    BLOCK_SIZE = 4066, /* what fills a section */
    /* A receiver that joins in mid-cycle waits no longer than this to learn of the modules. */
    BLOCKS_PER_CONTROL_SECTION = 8,
    SAMPLE_SIZE = 64 << 10,
};

/* NULL unless that saves a thirty-second. */
static GBytes *try_compress(const guint8 *data, size_t size)
{
    uLongf length = size - size / 32;
    g_autofree guint8 *out = g_malloc(length);
    if (compress(out, &length, data, size) != Z_OK)
        return NULL;
    return g_bytes_new_take(g_steal_pointer(&out), length);
}

/* Most large files are compressed already, and to find that out in full takes seconds. */
static bool is_worth_compressing(const GByteArray *content)
{
    if (content->len <= 4 * SAMPLE_SIZE)
        return true;
    g_autoptr(GBytes) sample = try_compress(content->data + content->len / 2, SAMPLE_SIZE);
    return sample;
}

static Span begin_message(GByteArray *out, guint16 message, guint32 id)
{
    put_u8(out, DSMCC_PROTOCOL);
    put_u8(out, DSMCC_TYPE_DOWNLOAD);
    put_u16(out, message);
    put_u32(out, id);
    put_u16(out, 0xFF00); /* no adaptation */
    return span_begin(out, 2);
}

void outgoing_module_set_content(OutgoingModule *module, const GByteArray *content,
                                 bool may_compress)
{
    g_autoptr(GBytes) compressed = may_compress && is_worth_compressing(content)
                                       ? try_compress(content->data, content->len)
                                       : NULL;
    Reader rest = compressed ? reader_of_bytes(compressed) : (Reader){content->data, content->len};
    module->version += module->blocks != NULL;
    module->size = rest.size;
    module->original_size = compressed ? content->len : 0;
    module->is_new = true;
    g_clear_pointer(&module->blocks, g_ptr_array_unref);
    module->blocks = sections_new(NULL);

    guint8 last_number = MIN((module->size - 1) / BLOCK_SIZE, TABLE_MAX_SECTIONS - 1);
    for (guint number = 0; rest.size > 0; number++) {
        Reader block = reader_take(&rest, MIN(rest.size, BLOCK_SIZE));
        g_autoptr(GByteArray) out = g_byte_array_new();
        Span message = begin_message(out, DSMCC_MESSAGE_DDB, CAROUSEL_ID);
        put_u16(out, module->id);
        put_u8(out, module->version);
        put_u8(out, 0xFF);
        put_u16(out, number);
        put_data(out, block.data, block.size);
        span_end(out, message);
        SectionHead head = {TABLE_DSMCC_DATA, module->id, module->version, number, last_number};
        g_ptr_array_add(module->blocks, section_new(head, out));
    }
}

static GBytes *control_section(guint32 transaction, GByteArray *out, Span message)
{
    span_end(out, message);
    return section_new((SectionHead){TABLE_DSMCC_CONTROL, transaction & 0xFFFF}, out);
}

static GBytes *server_initiate(ObjectReference gateway, guint version, ComponentTags tags)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    guint32 transaction = transaction_of_server(version);
    Span message = begin_message(out, DSMCC_MESSAGE_DSI, transaction);
    for (int i = 0; i < DSMCC_SERVER_ID_SIZE; i++)
        put_u8(out, 0xFF);
    put_u16(out, 0); /* no compatibility descriptor */
    Span gateway_info = span_begin(out, 2);
    biop_put_reference(out, gateway, tags);
    put_u32(out, 0); /* no taps, service contexts or user information */
    span_end(out, gateway_info);
    return control_section(transaction, out, message);
}

static void put_module(GByteArray *out, const OutgoingModule *module, ComponentTags tags)
{
    put_u16(out, module->id);
    put_u32(out, module->size);
    put_u8(out, module->version);
    Span info = span_begin(out, 1);
    biop_put_module_info(out, tags);
    Span user_info = span_begin(out, 1);
    if (module->original_size) {
        Span descriptor = span_begin_descriptor(out, DSMCC_TAG_COMPRESSED_MODULE);
        put_u8(out, 0x78); /* the first byte of zlib's header */
        put_u32(out, module->original_size);
        span_end(out, descriptor);
    }
    span_end(out, user_info);
    span_end(out, info);
}

static guint group_of(const OutgoingModule *module)
{
    return module->id / MODULES_PER_GROUP;
}

static GBytes *info_indication(OutgoingModule *const *modules, guint count, guint version,
                               ComponentTags tags)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    guint32 transaction = transaction_of_group(group_of(modules[0]), version);
    Span message = begin_message(out, DSMCC_MESSAGE_DII, transaction);
    put_u32(out, CAROUSEL_ID);
    put_u16(out, BLOCK_SIZE);
    put_u16(out, 0);       /* windowSize, ackPeriod */
    put_number(out, 0, 8); /* tCDownloadWindow, tCDownloadScenario */
    put_u16(out, 0);       /* no compatibility descriptor */
    put_u16(out, count);
    for (guint i = 0; i < count; i++)
        put_module(out, modules[i], tags);
    put_u16(out, 0); /* no private data */
    return control_section(transaction, out, message);
}

static void add_blocks(GPtrArray *blocks, const GPtrArray *modules, bool is_new)
{
    for (guint i = 0; i < modules->len; i++) {
        const OutgoingModule *module = modules->pdata[i];
        if (module->is_new == is_new)
            g_ptr_array_extend(blocks, module->blocks, NULL, NULL);
    }
}

GPtrArray *download_cycle(const GPtrArray *modules, ObjectReference gateway, guint version,
                          ComponentTags tags)
{
    g_autoptr(GPtrArray) control = sections_new(server_initiate(gateway, version, tags));
    OutgoingModule *const *all = (OutgoingModule *const *)modules->pdata;
    for (guint first = 0, end = 0; first < modules->len; first = end) {
        while (end < modules->len && group_of(all[end]) == group_of(all[first]))
            end++;
        g_ptr_array_add(control, info_indication(all + first, end - first, version, tags));
    }

    /* What has changed goes first: it is all that a receiver needs of an update. */
    g_autoptr(GPtrArray) blocks = g_ptr_array_new();
    add_blocks(blocks, modules, true);
    add_blocks(blocks, modules, false);

    GPtrArray *cycle = sections_new(NULL);
    for (guint i = 0; i < blocks->len; i++) {
        if (i % (BLOCKS_PER_CONTROL_SECTION * control->len) == 0)
            for (guint j = 0; j < control->len; j++)
                g_ptr_array_add(cycle, g_bytes_ref(control->pdata[j]));
        g_ptr_array_add(cycle, g_bytes_ref(blocks->pdata[i]));
    }
    return cycle;
}
