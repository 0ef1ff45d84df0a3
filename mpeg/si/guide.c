#include "mpeg/si/guide.h"

#include "mpeg/quota.h"
#include "mpeg/si/event-record.h"
#include "mpeg/si/text.h"

enum {
    PAGE_OVERHEAD = 128
};

typedef struct {
    guint16 service;
    guint8 table_id, number, version;
    guint32 crc;
    GBytes *body;
} Page;

struct Guide {
    GTree *pages; /* by page_key() */
    size_t size;
};

typedef enum {
    STAGE_CURRENT,
    STAGE_NEXT,
    STAGE_SCHEDULE
} Stage;

typedef struct {
    guint16 id, network;
    Stage stage;
    gint64 start, duration;
    guint8 running_status;
    Reader descriptors;
    Reader scheduled; /* the schedule's descriptors for a present or following programme */
} Programme;

static void *page_key(guint16 service, guint8 table_id, guint8 number)
{
    return GUINT_TO_POINTER((guint)service << 16 | table_id << 8 | number);
}

static int compare_keys(const void *a, const void *b, void *data)
{
    return (GPOINTER_TO_UINT(a) > GPOINTER_TO_UINT(b)) -
           (GPOINTER_TO_UINT(a) < GPOINTER_TO_UINT(b));
}

static void page_free(void *data)
{
    Page *page = data;
    g_bytes_unref(page->body);
    g_free(page);
}

Guide *guide_new(void)
{
    Guide *guide = g_new0(Guide, 1);
    guide->pages = g_tree_new_full(compare_keys, NULL, NULL, page_free);
    return guide;
}

void guide_free(Guide *guide)
{
    if (!guide)
        return;
    g_tree_unref(guide->pages);
    g_free(guide);
}

/* Drops what this section replaces, which includes every section of another version. */
static void make_way(Guide *guide, const Section *section)
{
    for (int number = 0; number < TABLE_MAX_SECTIONS; number++) {
        void *key = page_key(section->extension, section->table_id, number);
        const Page *page = g_tree_lookup(guide->pages, key);
        if (page && (number == section->number || page->version != section->version)) {
            guide->size -= g_bytes_get_size(page->body) + PAGE_OVERHEAD;
            g_tree_remove(guide->pages, key);
        }
    }
}

bool guide_push(Guide *guide, const Section *section)
{
    void *key = page_key(section->extension, section->table_id, section->number);
    const Page *held = g_tree_lookup(guide->pages, key);
    if (held && held->crc == section->crc)
        return false;
    make_way(guide, section);
    if (guide->size >= LIMIT_GUIDE_SIZE && section->table_id != TABLE_EIT_PRESENT)
        return false;
    if (guide->size >= (size_t)2 * LIMIT_GUIDE_SIZE) {
        g_tree_remove_all(guide->pages);
        guide->size = 0;
    }
    Page *page = g_new(Page, 1);
    *page = (Page){section->extension, section->table_id,
                   section->number,    section->version,
                   section->crc,       g_bytes_new(section->body.data, section->body.size)};
    g_tree_insert(guide->pages, key, page);
    guide->size += section->body.size + PAGE_OVERHEAD;
    return true;
}

bool guide_has_present(const Guide *guide, guint16 service)
{
    return g_tree_lookup(guide->pages, page_key(service, TABLE_EIT_PRESENT, 0));
}

GArray *guide_services(const Guide *guide)
{
    GArray *services = g_array_new(false, false, sizeof(guint16));
    for (GTreeNode *node = g_tree_node_first(guide->pages); node;) {
        const Page *page = g_tree_node_value(node);
        g_array_append_val(services, page->service);
        node = g_tree_upper_bound(guide->pages, page_key(page->service, 0xFF, 0xFF));
    }
    return services;
}

/* `places` gives, for an event's id, one more than its index in `programmes`. */
static void read_page(const Page *page, GArray *programmes, GHashTable *places)
{
    Reader body = reader_of_bytes(page->body);
    reader_skip(&body, 2);
    guint16 network = reader_u16(&body);
    reader_skip(&body, 2);
    Stage stage =
        page->table_id == TABLE_EIT_PRESENT ? MIN(page->number, STAGE_SCHEDULE) : STAGE_SCHEDULE;
    for (; body.size > 0; stage = MIN(stage + 1, STAGE_SCHEDULE)) {
        Programme programme = {reader_u16(&body), network, stage};
        programme.start = time_read_date(&body);
        programme.duration = time_read_duration(&body, 3);
        guint16 flags = reader_u16(&body);
        programme.running_status = flags >> 13;
        programme.descriptors = reader_take(&body, flags & 0x0FFF);
        if (body.failed)
            return;
        guint place = GPOINTER_TO_UINT(g_hash_table_lookup(places, GUINT_TO_POINTER(programme.id)));
        Programme *known = place ? &g_array_index(programmes, Programme, place - 1) : NULL;
        /* Some guides use an id again for another showing. */
        if (known && (known->stage != STAGE_SCHEDULE || known->start == programme.start)) {
            known->scheduled = programme.descriptors;
        } else {
            g_array_append_val(programmes, programme);
            g_hash_table_insert(places, GUINT_TO_POINTER(programme.id),
                                GUINT_TO_POINTER(programmes->len));
        }
    }
}

static int compare_programmes(const void *a, const void *b)
{
    const Programme *one = a, *other = b;
    if (one->stage != other->stage)
        return one->stage < other->stage ? -1 : 1;
    return (one->start > other->start) - (one->start < other->start);
}

static GVariant *describe(const Programme *programme, const GuideQuery *query)
{
    g_autoptr(GByteArray) descriptors = g_byte_array_new();
    g_byte_array_append(descriptors, programme->descriptors.data, programme->descriptors.size);
    Reader scheduled = programme->scheduled, body, unused;
    for (guint8 tag; reader_next_descriptor(&scheduled, &tag, &body);)
        if (!reader_find_descriptor(programme->descriptors, tag, &unused))
            g_byte_array_append(descriptors, body.data - 2, body.size + 2);

    GVariantDict record = G_VARIANT_DICT_INIT(NULL);
    event_record_describe(&record, (Reader){descriptors->data, descriptors->len});
    record_set_number(&record, "eventId", programme->id);
    record_set_number(&record, "originalNetworkId", programme->network);
    record_set_number(&record, "runningStatus", programme->running_status);
    gint64 start = programme->start + query->time_offset;
    if (programme->start >= 0)
        g_variant_dict_insert(&record, "startTime", "x", start);
    if (programme->start >= 0 && programme->duration >= 0)
        g_variant_dict_insert(&record, "endTime", "x", start + programme->duration);
    if (programme->stage != STAGE_SCHEDULE)
        g_variant_dict_insert(&record, "stage", "s",
                              programme->stage == STAGE_CURRENT ? "current" : "next");
    if (programme->stage == STAGE_CURRENT && query->has_application)
        g_variant_dict_insert(&record, "hasInteractivity", "b", true);
    return g_variant_dict_end(&record);
}

GVariant *guide_records(const Guide *guide, const GuideQuery *query)
{
    g_autoptr(GArray) programmes = g_array_new(false, false, sizeof(Programme));
    g_autoptr(GHashTable) places = g_hash_table_new(NULL, NULL);
    for (GTreeNode *node = g_tree_lower_bound(guide->pages, page_key(query->service, 0, 0));
         node && ((Page *)g_tree_node_value(node))->service == query->service;
         node = g_tree_node_next(node))
        read_page(g_tree_node_value(node), programmes, places);
    g_array_sort(programmes, compare_programmes);

    GVariantBuilder records = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (guint i = 0; i < MIN(programmes->len, query->max_events); i++)
        g_variant_builder_add_value(&records,
                                    describe(&g_array_index(programmes, Programme, i), query));
    return g_variant_builder_end(&records);
}
