#include "mpeg/dsmcc/module.h"

#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "mpeg/quota.h"
#include "mpeg/ts/crc.h"
#include "mpeg/ts/numbers.h"

enum {
    /* What a module, a block or an object is taken to cost besides its bytes. */
    OVERHEAD = 192,
    INFLATE_STEP = 64 << 10,
    ZLIB_OR_GZIP = MAX_WBITS + 32,
};

/* Its CRC outlives its bytes, to tell a repeat from another block under the same name. */
typedef struct {
    guint32 crc, size;
    guint8 *bytes;
} Block;

static void block_free(void *data)
{
    Block *block = data;
    g_free(block->bytes);
    g_free(block);
}

static void hold(Module *module, gint64 bytes)
{
    module->held += bytes;
    *module->all_held += bytes;
}

Module *module_new(guint64 *all_held)
{
    Module *module = g_new0(Module, 1);
    module->all_held = all_held;
    hold(module, OVERHEAD);
    return module;
}

static void clear_blocks(Module *module, BlockSet *set)
{
    if (!set->blocks)
        return;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, set->blocks);
    for (Block *block; g_hash_table_iter_next(&iterator, NULL, (void **)&block);)
        hold(module, -(gint64)(OVERHEAD + (block->bytes ? block->size : 0)));
    g_clear_pointer(&set->blocks, g_hash_table_unref);
}

void module_empty(Module *module)
{
    g_clear_pointer(&module->described.blocks, g_hash_table_unref);
    g_clear_pointer(&module->early.blocks, g_hash_table_unref);
    g_clear_pointer(&module->objects, g_hash_table_unref);
    g_clear_pointer(&module->content, g_bytes_unref);
    module->fault = NULL;
    module->received = 0;
    hold(module, OVERHEAD - (gint64)module->held);
}

void module_free(Module *module)
{
    if (!module)
        return;
    module_empty(module);
    hold(module, -OVERHEAD);
    g_free(module);
}

/* How many of the module's bytes a block of this size brings; 0 if it does not fit there. */
static guint32 share_of(const ModuleDescription *description, guint16 number, size_t size)
{
    guint64 start = (guint64)number * description->block_size;
    if (start >= description->size || size > description->block_size ||
        description->size > LIMIT_MODULE_SIZE)
        return 0;
    guint32 share = MIN(description->size - start, description->block_size);
    return size >= share ? share : 0;
}

BlockOutcome module_add_block(Module *module, guint8 version, guint16 number, Reader data)
{
    bool is_described = module->is_described && version == module->description.version;
    BlockSet *set = is_described ? &module->described : &module->early;
    if (set->version != version)
        clear_blocks(module, set);
    set->version = version;
    guint32 crc = mpeg_crc(data.data, data.size);
    const Block *held =
        set->blocks ? g_hash_table_lookup(set->blocks, GUINT_TO_POINTER(number)) : NULL;
    if (held)
        return held->crc == crc && held->size == data.size ? BLOCK_IGNORED : BLOCK_CONFLICTS;
    guint32 share = is_described ? share_of(&module->description, number, data.size) : 0;
    if ((is_described && share == 0) || data.size == 0 || *module->all_held >= LIMIT_HELD_SIZE)
        return BLOCK_IGNORED;

    if (!set->blocks)
        set->blocks = g_hash_table_new_full(NULL, NULL, NULL, block_free);
    Block *block = g_new(Block, 1);
    *block = (Block){crc, data.size, g_memdup2(data.data, data.size)};
    g_hash_table_insert(set->blocks, GUINT_TO_POINTER(number), block);
    hold(module, OVERHEAD + (gint64)data.size);
    module->received += share;
    return BLOCK_KEPT;
}

bool module_is_described_as(const Module *module, const ModuleDescription *description)
{
    return module->is_described && module->description.version == description->version &&
           module->description.size == description->size &&
           module->description.block_size == description->block_size;
}

void module_describe(Module *module, const ModuleDescription *description)
{
    g_autoptr(GHashTable) early = g_steal_pointer(&module->early.blocks);
    module_empty(module);
    module->is_described = true;
    module->description = *description;
    if (!early || module->early.version != description->version)
        return;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, early);
    void *number;
    for (Block *block; g_hash_table_iter_next(&iterator, &number, (void **)&block);)
        module_add_block(module, description->version, GPOINTER_TO_UINT(number),
                         (Reader){block->bytes, block->size});
}

static GBytes *join_blocks(Module *module)
{
    const ModuleDescription *description = &module->description;
    guint8 *bytes = g_malloc(description->size);
    for (guint32 at = 0, number = 0; at < description->size; number++) {
        Block *block = g_hash_table_lookup(module->described.blocks, GUINT_TO_POINTER(number));
        guint32 share = share_of(description, number, block->size);
        memcpy(bytes + at, block->bytes, share);
        at += share;
        g_clear_pointer(&block->bytes, g_free);
        hold(module, -(gint64)block->size);
    }
    return g_bytes_new_take(bytes, description->size);
}

static GBytes *decompress(Reader packed, const char **fault)
{
    z_stream stream = {.next_in = packed.data, .avail_in = packed.size};
    g_autofree guint8 *bytes = NULL;
    int status = inflateInit2(&stream, ZLIB_OR_GZIP);
    for (size_t room = 0; status == Z_OK && stream.total_out <= LIMIT_MODULE_SIZE;) {
        if (stream.total_out == room) {
            room = MIN(room * 2 + INFLATE_STEP, LIMIT_MODULE_SIZE + 1);
            bytes = g_realloc(bytes, room);
        }
        stream.next_out = bytes + stream.total_out;
        stream.avail_out = room - stream.total_out;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    size_t size = stream.total_out;
    inflateEnd(&stream);
    if (size > LIMIT_MODULE_SIZE)
        *fault = "decompresses to more than the limit of 64 MiB";
    else if (status != Z_STREAM_END)
        *fault = "holds neither objects nor whole compressed data";
    else
        return g_bytes_new_take(g_realloc(g_steal_pointer(&bytes), size), size);
    return NULL;
}

static guint object_hash(const void *data)
{
    const BiopObject *object = data;
    return mpeg_crc(object->key.data, object->key.size);
}

static gboolean object_equal(const void *a, const void *b)
{
    const Reader *one = &((const BiopObject *)a)->key, *other = &((const BiopObject *)b)->key;
    return one->size == other->size && memcmp(one->data, other->data, one->size) == 0;
}

static bool starts_with_object(Reader bytes)
{
    return reader_u32(&bytes) == BIOP_MAGIC;
}

static GHashTable *list_objects(Reader content, const char **fault)
{
    g_autoptr(GHashTable) objects = g_hash_table_new_full(object_hash, object_equal, g_free, NULL);
    /* Whatever follows the last object is padding. */
    for (int count = 0; starts_with_object(content); count++) {
        BiopObject object;
        if (count == LIMIT_OBJECTS || !biop_read_object(&content, &object)) {
            *fault = count == LIMIT_OBJECTS ? "holds more objects than the limit"
                                            : "holds a malformed object";
            return NULL;
        }
        g_hash_table_add(objects, g_memdup2(&object, sizeof object));
    }
    return g_steal_pointer(&objects);
}

bool module_open(Module *module)
{
    if (module->objects || module->fault)
        return module->objects;
    g_autoptr(GBytes) content = join_blocks(module);
    /* The bytes tell whether they are compressed, whichever descriptor a multiplexer uses. */
    if (module->description.size > 0 && !starts_with_object(reader_of_bytes(content))) {
        g_autoptr(GBytes) packed = content;
        content = decompress(reader_of_bytes(packed), &module->fault);
    }
    if (content && *module->all_held + g_bytes_get_size(content) > LIMIT_HELD_SIZE)
        module->fault = "does not fit in the 512 MiB that all carousels may take";
    else if (content)
        module->objects = list_objects(reader_of_bytes(content), &module->fault);
    if (!module->objects)
        return false;
    hold(module,
         (gint64)g_bytes_get_size(content) + (gint64)g_hash_table_size(module->objects) * OVERHEAD);
    module->content = g_steal_pointer(&content);
    return true;
}

const BiopObject *module_find(const Module *module, Reader key)
{
    return g_hash_table_lookup(module->objects, &(BiopObject){.key = key});
}
