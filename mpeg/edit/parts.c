/*
 * The final flag cannot be trusted: Ginga.ar sets "more" on whole commands. So a command is over
 * when what has come parses as a whole one, unless a part of full size says that more follows, or
 * the next part is there to see.
 */
#include "mpeg/edit/parts.h"

#include "mpeg/ts/crc.h"
#include "mpeg/ts/numbers.h"

enum {
    FRAMING_SIZE = 3,
    MAX_ASSEMBLIES = 256
};

typedef struct {
    gint64 key;
    GByteArray *payload;
    bool is_from_start, is_split, is_done;
    /* Of its latest part. */
    EventOrigin origin;
    guint8 sequence;
    guint32 crc;
    int versions_heard; /* after that part's, with none missing */
} Assembly;

struct Parts {
    Warnings *warnings;
    GHashTable *assemblies;
};

bool part_parse(Part *part, guint16 event_id, Reader private_data)
{
    /* Writers differ on whether the length counts itself, the tag, the numbering and the FCS. */
    size_t length = reader_u8(&private_data);
    if (private_data.size <= FRAMING_SIZE || length + FRAMING_SIZE < private_data.size ||
        length > private_data.size + 1 || private_data.data[0] >= RODA_EDIT_COUNT)
        return false;
    RodaEditTag tag = reader_u8(&private_data);
    guint8 numbering = reader_u8(&private_data);
    *part = (Part){event_id, tag, numbering >> 1, numbering & 1,
                   reader_take(&private_data, private_data.size - 1)};
    return true;
}

static void assembly_free(void *data)
{
    Assembly *assembly = data;
    g_byte_array_unref(assembly->payload);
    g_free(assembly);
}

Parts *parts_new(Warnings *warnings)
{
    Parts *parts = g_new(Parts, 1);
    *parts =
        (Parts){warnings, g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, assembly_free)};
    return parts;
}

void parts_free(Parts *parts)
{
    if (!parts)
        return;
    g_hash_table_unref(parts->assemblies);
    g_free(parts);
}

void parts_clear(Parts *parts)
{
    g_hash_table_remove_all(parts->assemblies);
}

static Assembly *ensure_assembly(Parts *parts, guint16 pid, const Part *part)
{
    gint64 key = (gint64)pid << 24 | part->event_id << 8 | part->tag;
    Assembly *assembly = g_hash_table_lookup(parts->assemblies, &key);
    if (assembly)
        return assembly;
    if (g_hash_table_size(parts->assemblies) == MAX_ASSEMBLIES)
        parts_clear(parts);
    assembly = g_new(Assembly, 1);
    *assembly = (Assembly){key, g_byte_array_new(), .is_done = true};
    g_hash_table_insert(parts->assemblies, &assembly->key, assembly);
    return assembly;
}

static int versions_on(const Assembly *assembly, const EventOrigin *origin)
{
    return (origin->version - assembly->origin.version) & (VERSION_COUNT - 1);
}

void parts_end_table(Parts *parts, const EventOrigin *origin)
{
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, parts->assemblies);
    for (Assembly *assembly; g_hash_table_iter_next(&iterator, NULL, (void **)&assembly);)
        assembly->versions_heard += assembly->origin.pid == origin->pid &&
                                    assembly->origin.extension == origin->extension &&
                                    versions_on(assembly, origin) == assembly->versions_heard + 1;
}

/* Commands with other tags may come between two parts. */
static bool continues(const Assembly *assembly, const EventOrigin *origin, const Part *part)
{
    return !assembly->is_done && part->sequence == assembly->sequence + 1 &&
           (origin->extension != assembly->origin.extension ||
            versions_on(assembly, origin) <= assembly->versions_heard + 1);
}

static bool is_last(const Command *command, const Part *part, const Part *next)
{
    bool is_full = part->payload.size >= COMMAND_PART_MAX_SIZE;
    if (next && next->event_id == part->event_id && next->tag == part->tag &&
        next->sequence == part->sequence + 1) {
        g_autoptr(Command) by_itself = is_full ? NULL : command_parse(next->tag, next->payload);
        return by_itself;
    }
    const Reference *last =
        command->references->len == 0
            ? NULL
            : &g_array_index(command->references, Reference, command->references->len - 1);
    bool is_cut_pair = last && !last->xml && last->lacks_id;
    return !part->says_more || (!is_full && !is_cut_pair);
}

Command *parts_push(Parts *parts, const EventOrigin *origin, const Part *part, const Part *next,
                    Reader *payload)
{
    Assembly *assembly = ensure_assembly(parts, origin->pid, part);
    guint32 crc = mpeg_crc(part->payload.data, part->payload.size);
    if (assembly->is_split && part->sequence == assembly->sequence && crc == assembly->crc &&
        origin->extension == assembly->origin.extension &&
        origin->version == assembly->origin.version)
        return NULL;
    assembly->is_split = continues(assembly, origin, part);
    if (!assembly->is_split) {
        g_byte_array_set_size(assembly->payload, 0);
        assembly->is_from_start = part->sequence == 0;
    }
    g_byte_array_append(assembly->payload, part->payload.data, part->payload.size);
    assembly->origin = *origin;
    assembly->sequence = part->sequence;
    assembly->crc = crc;
    assembly->versions_heard = 0;

    *payload = (Reader){assembly->payload->data, assembly->payload->len};
    g_autoptr(Command) command = command_parse(part->tag, *payload);
    assembly->is_done = command && is_last(command, part, next);
    if (!command && assembly->is_from_start && !part->says_more &&
        part->payload.size < COMMAND_PART_MAX_SIZE) {
        g_autofree char *text = reader_dup(*payload);
        warnings_add(
            parts->warnings,
            "%s in event %u lacks a parameter, or leaves a quote or an element open: %.200s",
            roda_edit_commands[part->tag].name, part->event_id, text);
    }
    return assembly->is_done ? g_steal_pointer(&command) : NULL;
}
