#include "mpeg/edit/structures.h"

#include "mpeg/quota.h"
#include "mpeg/si/text.h"

enum {
    MAX_STRUCTURES = 4096,
    MAX_METADATA_SIZE = 1 << 20,
    MAPPING_OF_EVENTS = 1,
    FRAGMENT_IS_LAST = 1,
    FRAGMENT_IS_FIRST = 2,
};

typedef struct {
    StructureName name;
    GBytes *whole;
    Table table;           /* from NCL sections */
    GByteArray *fragments; /* from metadata sections; NULL between series */
    Section previous;      /* the header of the last fragment */
} Structure;

struct Structures {
    Warnings *warnings;
    GTree *by_name;
    GHashTable *events;
    guint64 held;
};

static int compare_names(const void *a, const void *b, void *data)
{
    const StructureName *one = a, *other = b;
    return (one->pid - other->pid) * 0x10000 + ((int)one->type - (int)other->type) * 0x100 +
           one->id - other->id;
}

static void structure_free(void *data)
{
    Structure *structure = data;
    g_bytes_unref(structure->whole);
    table_clear(&structure->table);
    g_clear_pointer(&structure->fragments, g_byte_array_unref);
    g_free(structure);
}

static size_t size_of(const Structure *structure)
{
    return structure->table.size + (structure->whole ? g_bytes_get_size(structure->whole) : 0) +
           (structure->fragments ? structure->fragments->len : 0);
}

Structures *structures_new(Warnings *warnings)
{
    Structures *structures = g_new(Structures, 1);
    *structures = (Structures){warnings, g_tree_new_full(compare_names, NULL, NULL, structure_free),
                               g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    return structures;
}

void structures_free(Structures *structures)
{
    if (!structures)
        return;
    g_tree_unref(structures->by_name);
    g_hash_table_unref(structures->events);
    g_free(structures);
}

static void read_event_maps(Structures *structures)
{
    g_hash_table_remove_all(structures->events);
    for (GTreeNode *node = g_tree_node_first(structures->by_name); node;
         node = g_tree_node_next(node)) {
        const Structure *structure = g_tree_node_value(node);
        if (structure->name.type != STRUCTURE_EVENT_MAP || !structure->whole)
            continue;
        Reader map = reader_of_bytes(structure->whole);
        if (reader_u8(&map) != MAPPING_OF_EVENTS)
            continue;
        while (map.size > 0) {
            guint8 id = reader_u8(&map);
            Reader name = reader_counted(&map, 1);
            if (!map.failed)
                g_hash_table_insert(structures->events, GUINT_TO_POINTER(id),
                                    text_decode_plain(name));
        }
    }
}

static StructuresChange add_section(Structure *structure, const Section *section)
{
    guint missing = structure->table.missing;
    bool is_completed = table_add(&structure->table, section);
    if (is_completed || !table_is_whole(&structure->table))
        g_clear_pointer(&structure->whole, g_bytes_unref);
    if (!is_completed)
        return structure->table.missing == missing ? STRUCTURES_SAME : STRUCTURES_PROGRESSED;
    structure->whole = table_join(&structure->table);
    return STRUCTURES_COMPLETED;
}

static bool follows(const Section *previous, const Section *section)
{
    return section->version == previous->version &&
           (section->last_number == 0 ? section->losses == previous->losses
                                      : section->number == previous->number + 1);
}

static StructuresChange add_fragment(Structure *structure, const Section *section)
{
    if (section->crc == structure->previous.crc && section->last_number > 0)
        return STRUCTURES_SAME;
    bool is_first = section->fragment & FRAGMENT_IS_FIRST;
    if (is_first || !follows(&structure->previous, section) ||
        (structure->fragments && structure->fragments->len > MAX_METADATA_SIZE))
        g_clear_pointer(&structure->fragments, g_byte_array_unref);
    if (section->version != structure->previous.version)
        g_clear_pointer(&structure->whole, g_bytes_unref);
    structure->previous = *section;
    if (is_first)
        structure->fragments = g_byte_array_new();
    if (!structure->fragments)
        return STRUCTURES_SAME;
    g_byte_array_append(structure->fragments, section->body.data, section->body.size);
    if (!(section->fragment & FRAGMENT_IS_LAST))
        return STRUCTURES_SAME;
    g_autoptr(GBytes) before = structure->whole;
    structure->whole = g_byte_array_free_to_bytes(g_steal_pointer(&structure->fragments));
    return before && g_bytes_equal(before, structure->whole) ? STRUCTURES_SAME
                                                             : STRUCTURES_COMPLETED;
}

StructuresChange structures_push(Structures *structures, const Section *section)
{
    Section inner = *section;
    bool is_fragment = section->table_id == TABLE_METADATA;
    StructureName name = {section->pid, is_fragment ? STRUCTURE_METADATA : reader_u8(&inner.body)};
    name.id = reader_u8(&inner.body);
    if (inner.body.failed || name.type < STRUCTURE_METADATA || name.type > STRUCTURE_EVENT_MAP)
        return STRUCTURES_SAME;
    Structure *structure = g_tree_lookup(structures->by_name, &name);
    if (structures->held > LIMIT_CAROUSEL_SIZE ||
        (!structure && g_tree_nnodes(structures->by_name) == MAX_STRUCTURES)) {
        warnings_add(structures->warnings,
                     "the NCL sections are beyond their limits, and are dropped");
        g_tree_remove_all(structures->by_name);
        structures->held = 0;
        structure = NULL;
    }
    if (!structure) {
        structure = g_new(Structure, 1);
        *structure = (Structure){name};
        g_tree_insert(structures->by_name, &structure->name, structure);
    }
    structures->held -= size_of(structure);
    StructuresChange change =
        is_fragment ? add_fragment(structure, &inner) : add_section(structure, &inner);
    structures->held += size_of(structure);
    if (change == STRUCTURES_COMPLETED && name.type == STRUCTURE_EVENT_MAP)
        read_event_maps(structures);
    return change;
}

void structures_forget_pid(Structures *structures, guint16 pid)
{
    for (GTreeNode *node;
         (node = g_tree_lower_bound(structures->by_name, &(StructureName){pid}));) {
        Structure *structure = g_tree_node_value(node);
        if (structure->name.pid != pid)
            break;
        structures->held -= size_of(structure);
        g_tree_remove(structures->by_name, &structure->name);
    }
    read_event_maps(structures);
}

GBytes *structures_find(const Structures *structures, StructureName name)
{
    const Structure *structure = g_tree_lookup(structures->by_name, &name);
    return structure ? structure->whole : NULL;
}

GArray *structures_list(const Structures *structures)
{
    GArray *names = g_array_new(false, false, sizeof(StructureName));
    for (GTreeNode *node = g_tree_node_first(structures->by_name); node;
         node = g_tree_node_next(node)) {
        const Structure *structure = g_tree_node_value(node);
        if (structure->whole)
            g_array_append_val(names, structure->name);
    }
    return names;
}

GHashTable *structures_events(const Structures *structures)
{
    return structures->events;
}

void structures_progress(const Structures *structures, guint64 *received, guint64 *total)
{
    *received = *total = 0;
    for (GTreeNode *node = g_tree_node_first(structures->by_name); node;
         node = g_tree_node_next(node)) {
        const Table *table = &((Structure *)g_tree_node_value(node))->table;
        *received += table->size;
        *total += table->size + (guint64)table->missing * SECTION_MAX_SIZE;
    }
}
