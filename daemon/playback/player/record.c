#include "daemon/playback/player/record.h"

#include "daemon/ncl/property.h"

enum {
    MAX_LEAD = 600 * 1000,   /* over the last report, as Player1.Position says */
    LAST_FRAME = 100 * 1000, /* how far before its end content is sought, if it has no rate */
    MAX_KEYS = 2000,         /* past these, the way back to a scrolled place is forgotten */
    MAX_OWN_PROPERTIES = 1000,
    MAX_OWN_VALUE_BYTES = 4096,
};

typedef struct {
    char *id;
    GVariant *area;
    NclState state;
} Event;

struct Record {
    GHashTable *properties; /* name -> GVariant */
    GHashTable *settings;
    GQueue events;
    GHashTable *event_links; /* id -> its link in `events` */
    GPtrArray *keys;         /* of interned names; NULL if they do not matter */
    ContentFacts facts;
    NclState state;
    bool whole_runs; /* it was started as a whole, not only by anchors */
    bool has_ended;
    gint64 position;
    gint64 moment; /* of `position`, if that is advancing; else 0 */
    bool is_reported;
};

static void event_free(void *data)
{
    Event *event = data;
    g_free(event->id);
    g_variant_unref(event->area);
    g_free(event);
}

Record *record_new(const PlayerInfo *player, GVariant *properties, gint64 offset)
{
    Record *record = g_new(Record, 1);
    *record = (Record){
        .properties =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_variant_unref),
        .settings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
        .event_links = g_hash_table_new(g_str_hash, g_str_equal),
        .keys = player->keys == KEYS_WHEN_SCROLLING ? g_ptr_array_new() : NULL,
        .facts.duration = NCL_NO_TIME,
        .state = NCL_SLEEPING,
        .position = offset,
        .is_reported = player->reports_position,
    };
    record_properties(record, properties);
    return record;
}

void record_free(Record *record)
{
    if (!record)
        return;
    g_hash_table_unref(record->properties);
    g_hash_table_unref(record->settings);
    g_hash_table_unref(record->event_links);
    g_queue_clear_full(&record->events, event_free);
    g_clear_pointer(&record->keys, g_ptr_array_unref);
    g_free(record);
}

void record_facts(Record *record, const ContentFacts *facts)
{
    record->facts = *facts;
}

/* A player whose reports have stopped has stopped too, soon after the last. */
gint64 record_halt(Record *record)
{
    gint64 elapsed = record->moment ? g_get_monotonic_time() - record->moment : 0;
    if (elapsed > 0 && (!record->is_reported || elapsed <= MAX_LEAD))
        record->position += elapsed;
    record->moment = 0;
    return record->position;
}

/* Content that reports is believed instead. */
static void run_clock(Record *record)
{
    if (!record->moment && !record->is_reported)
        record->moment = g_get_monotonic_time();
}

static NclState state_after(NclState state, NclAction action)
{
    if (action == NCL_START)
        return NCL_OCCURRING;
    if (action == NCL_STOP || action == NCL_ABORT || state == NCL_SLEEPING)
        return NCL_SLEEPING;
    return action == NCL_PAUSE ? NCL_PAUSED : NCL_OCCURRING;
}

static void move_whole(Record *record, NclAction action)
{
    record->state = state_after(record->state, action);
    if (record->state == NCL_OCCURRING)
        run_clock(record);
    else
        record_halt(record);
    if (record->state != NCL_SLEEPING)
        return;
    record->whole_runs = false;
    for (GList *each = record->events.head; each; each = each->next)
        ((Event *)each->data)->state = NCL_SLEEPING;
}

static void move_anchor(Record *record, const char *anchor, NclAction action)
{
    const GList *link = g_hash_table_lookup(record->event_links, anchor);
    if (!link)
        return;
    Event *event = link->data;
    event->state = state_after(event->state, action);
    if (action == NCL_START)
        move_whole(record, action);
}

void record_instruction(Record *record, NclAction action, const char *anchor, gint64 offset)
{
    if (*anchor) {
        move_anchor(record, anchor, action);
        return;
    }
    if (action == NCL_START) {
        record->whole_runs = true;
        record->has_ended = false;
        record->position = offset;
        record->moment = 0;
        if (record->keys)
            g_ptr_array_set_size(record->keys, 0);
    }
    move_whole(record, action);
}

void record_properties(Record *record, GVariant *properties)
{
    GVariantIter entries;
    g_variant_iter_init(&entries, properties);
    char *name;
    for (GVariant *value; g_variant_iter_next(&entries, "{sv}", &name, &value);)
        g_hash_table_replace(record->properties, name, value);
}

void record_settings(Record *record, GVariant *variables)
{
    GVariantIter entries;
    g_variant_iter_init(&entries, variables);
    for (char *name, *value; g_variant_iter_next(&entries, "{ss}", &name, &value);)
        g_hash_table_replace(record->settings, name, value);
}

void record_event(Record *record, const char *anchor, GVariant *area)
{
    GList *old = g_hash_table_lookup(record->event_links, anchor);
    if (old) {
        g_hash_table_remove(record->event_links, anchor);
        event_free(old->data);
        g_queue_delete_link(&record->events, old);
    }
    if (!area)
        return;
    Event *event = g_new(Event, 1);
    *event = (Event){g_strdup(anchor), g_variant_ref(area), NCL_SLEEPING};
    g_queue_push_tail(&record->events, event);
    g_hash_table_insert(record->event_links, event->id, record->events.tail);
}

void record_key_press(Record *record, const char *key)
{
    if (record->keys && record->keys->len < MAX_KEYS && g_str_has_prefix(key, "CURSOR_"))
        g_ptr_array_add(record->keys, (char *)g_intern_string(key));
}

void record_position(Record *record, gint64 position, gint64 moment, bool advancing)
{
    record->position = position;
    record->moment = advancing ? MAX(moment, 1) : 0;
}

void record_end(Record *record)
{
    move_whole(record, NCL_STOP);
    record->has_ended = true;
}

void record_transition(Record *record, NclEventType type, const char *name, NclAction transition,
                       const char *value)
{
    /* While the whole runs, a new process starts such anchors by itself. */
    if (type == NCL_PRESENTATION && *name && (transition != NCL_START || !record->whole_runs))
        move_anchor(record, name, transition);
    /* The others have types, and come back by way of SetProperties if they concern the player. */
    bool is_custom = type == NCL_ATTRIBUTION && ncl_property_lookup(name) == NCL_PROP_CUSTOM;
    if (is_custom && transition == NCL_START &&
        strlen(name) + strlen(value) <= MAX_OWN_VALUE_BYTES &&
        (g_hash_table_size(record->properties) < MAX_OWN_PROPERTIES ||
         g_hash_table_contains(record->properties, name)))
        g_hash_table_replace(record->properties, g_strdup(name),
                             g_variant_ref_sink(g_variant_new_string(value)));
}

static GVariant *dictionary_of(GHashTable *table, const char *type, const char *entry)
{
    GVariantBuilder builder = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE(type));
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, table);
    for (void *name, *value; g_hash_table_iter_next(&iter, &name, &value);)
        g_variant_builder_add(&builder, entry, name, value);
    return g_variant_builder_end(&builder);
}

GVariant *record_current_properties(const Record *record)
{
    return dictionary_of(record->properties, "a{sv}", "{sv}");
}

/* There is no picture at the very end, and content that has ended may still be showing its last. */
gint64 record_offset(const Record *record)
{
    const ContentFacts *facts = &record->facts;
    if (!record->is_reported)
        return record->position;
    gint64 frame =
        facts->frame_rate >= 1 ? (gint64)(G_USEC_PER_SEC / facts->frame_rate) : LAST_FRAME;
    gint64 end = record->has_ended ? MIN(record->position, facts->duration) : facts->duration;
    return CLAMP(record->position, 0, MAX(end - frame, 0));
}

void record_make_instruction(NclAction action, const char *anchor, gint64 offset,
                             RecordCallFunc call, void *data)
{
    static const char *const methods[] = {[NCL_START] = "Start",
                                          [NCL_STOP] = "Stop",
                                          [NCL_ABORT] = "Abort",
                                          [NCL_PAUSE] = "Pause",
                                          [NCL_RESUME] = "Resume"};
    call(data, methods[action],
         action == NCL_START ? g_variant_new("(sx)", anchor, offset)
                             : g_variant_new("(s)", anchor));
}

void record_replay(Record *record, RecordCallFunc call, void *data)
{
    for (GList *each = record->events.head; each; each = each->next) {
        const Event *event = each->data;
        call(data, "AddEvent", g_variant_new("(s@a{sv})", event->id, event->area));
    }
    if (g_hash_table_size(record->settings))
        call(data, "SetSettings",
             g_variant_new("(@a{ss})", dictionary_of(record->settings, "a{ss}", "{ss}")));
    if (record->whole_runs)
        record_make_instruction(NCL_START, "", record_offset(record), call, data);
    for (GList *each = record->events.head; each; each = each->next) {
        const Event *event = each->data;
        if (event->state != NCL_SLEEPING)
            record_make_instruction(NCL_START, event->id, 0, call, data);
        if (event->state == NCL_PAUSED)
            record_make_instruction(NCL_PAUSE, event->id, 0, call, data);
    }
    for (guint i = 0; record->keys && i < 2 * record->keys->len; i++)
        call(data, "Key", g_variant_new("(sb)", record->keys->pdata[i / 2], i % 2 == 0));
    if (record->state == NCL_PAUSED)
        record_make_instruction(NCL_PAUSE, "", 0, call, data);
    else if (record->state == NCL_OCCURRING)
        run_clock(record);
}
