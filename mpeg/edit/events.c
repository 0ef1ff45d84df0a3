#include "mpeg/edit/events.h"

#include "mpeg/ts/crc.h"

enum {
    MAX_SERIES = 1024,
    MAX_HELD_SIZE = 8 << 20,
    MAX_SEEN_EVENTS = 16384,
    NO_SERIES = PID_COUNT << 16,
    /* Versions wrap. So many ahead of the newest are cleared for their next use. */
    VERSIONS_CLEARED = 8,
    /* An older numbering of the same descriptors. */
    OLD_TAG_NPT_REFERENCE = 0x01,
    OLD_TAG_STREAM_EVENT = 0x04,
};

/* The tables that share a PID and a table_id_extension. */
typedef struct {
    guint key;
    Table tables[VERSION_COUNT];
    int newest;     /* the version of the latest news; -1 before any */
    guint32 losses; /* of the PID, when that was last heard */
} Series;

typedef struct {
    gint64 digest;
    guint series; /* its key; NO_SERIES for a timed event */
    guint8 version;
    guint64 heard;
    bool is_of_earlier_lap;
} SeenEvent;

struct Events {
    const EventListener *listener;
    void *data;
    Parts *parts;
    GHashTable *series;
    size_t held; /* at least the size of all their tables */
    GHashTable *seen_events;
    guint64 heard;               /* how many events there have been, repeats included */
    TimeBase bases[CONTENT_IDS]; /* a denominator of 0 marks an unknown one */
    int running;                 /* the content id of the latest one that is not paused, or -1 */
};

static void series_free(void *data)
{
    Series *series = data;
    for (int version = 0; version < VERSION_COUNT; version++)
        table_clear(&series->tables[version]);
    g_free(series);
}

Events *events_new(const EventListener *listener, void *data, Warnings *warnings)
{
    Events *events = g_new(Events, 1);
    *events =
        (Events){listener,
                 data,
                 parts_new(warnings),
                 g_hash_table_new_full(NULL, NULL, NULL, series_free),
                 .running = -1,
                 .seen_events = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free)};
    return events;
}

void events_free(Events *events)
{
    if (!events)
        return;
    parts_free(events->parts);
    g_hash_table_unref(events->series);
    g_hash_table_unref(events->seen_events);
    g_free(events);
}

static int versions_ahead(int from, int to)
{
    return (to - from) & (VERSION_COUNT - 1);
}

static gboolean is_about_to_wrap(void *key, void *value, void *data)
{
    const SeenEvent *seen = value;
    const Series *series = data;
    int ahead = versions_ahead(series->newest, seen->version);
    return seen->series == series->key && ahead >= 1 && ahead <= VERSIONS_CLEARED;
}

static gboolean is_long_unheard(void *key, void *value, void *data)
{
    return ((Events *)data)->heard - ((SeenEvent *)value)->heard >= MAX_SEEN_EVENTS / 2;
}

static gboolean is_of_earlier_lap(void *key, void *value, void *data)
{
    return ((SeenEvent *)value)->is_of_earlier_lap;
}

/* Whether this version's predecessor went missing. */
static bool advance(Events *events, Series *series, const Section *section)
{
    int ahead = series->newest < 0 ? 1 : versions_ahead(series->newest, section->version);
    if (ahead == 0 || ahead >= VERSION_COUNT / 2)
        return false;
    series->newest = section->version;
    g_hash_table_foreach_remove(events->seen_events, is_about_to_wrap, series);
    for (int i = 1; i <= VERSIONS_CLEARED; i++)
        table_clear(&series->tables[(section->version + i) % VERSION_COUNT]);
    return ahead > 1 && series->losses != section->losses;
}

static gint64 mix(gint64 digest, guint64 value)
{
    return (gint64)(((guint64)digest ^ value) * G_GUINT64_CONSTANT(0x9E3779B97F4A7C15) ^
                    (guint64)digest >> 29);
}

/* `duplicates` counts the digests of this table, in which a command may well stand twice. */
static bool is_news(Events *events, Series *series, const StreamEvent *event,
                    GHashTable *duplicates)
{
    gint64 digest = mix(0, (guint64)event->npt << 16 | event->id);
    digest = mix(digest, event->command ? event->command->tag : RODA_EDIT_COUNT);
    digest = mix(digest, event->data.size << 16 | event->origin.pid);
    digest = mix(digest, mpeg_crc(event->data.data, event->data.size));
    if (event->npt == 0)
        digest = mix(digest, event->origin.extension << 8 | event->origin.version);
    void *short_digest = GUINT_TO_POINTER((guint)digest);
    guint earlier = GPOINTER_TO_UINT(g_hash_table_lookup(duplicates, short_digest));
    g_hash_table_insert(duplicates, short_digest, GUINT_TO_POINTER(earlier + 1));
    digest = mix(digest, earlier);

    events->heard++;
    SeenEvent *seen = g_hash_table_lookup(events->seen_events, &digest);
    if (seen) {
        seen->heard = events->heard;
        return false;
    }
    if (g_hash_table_size(events->seen_events) == MAX_SEEN_EVENTS)
        g_hash_table_foreach_remove(events->seen_events, is_long_unheard, events);
    seen = g_new(SeenEvent, 1);
    *seen = (SeenEvent){digest, event->npt ? NO_SERIES : series->key, event->origin.version,
                        events->heard};
    g_hash_table_insert(events->seen_events, &seen->digest, seen);
    return true;
}

static bool next_event(Reader *descriptors, StreamEvent *event)
{
    for (guint8 tag; reader_next_descriptor(descriptors, &tag, &event->data);) {
        event->id = reader_u16(&event->data);
        event->npt = (gint64)(reader_number(&event->data, 8) % TICKS_WRAP);
        if ((tag == DSMCC_TAG_STREAM_EVENT || tag == OLD_TAG_STREAM_EVENT) && !event->data.failed)
            return true;
    }
    return false;
}

static void read_events(Events *events, Series *series, const Section *section, Reader descriptors)
{
    g_autoptr(GHashTable) duplicates = g_hash_table_new(NULL, NULL);
    StreamEvent event = {{section->pid, section->extension, section->version},
                         .content_id = events->running};
    while (next_event(&descriptors, &event)) {
        Part part, next;
        if (part_parse(&part, event.id, event.data)) {
            Reader ahead = descriptors;
            StreamEvent following;
            bool has_next =
                next_event(&ahead, &following) && part_parse(&next, following.id, following.data);
            event.command = parts_push(events->parts, &event.origin, &part, has_next ? &next : NULL,
                                       &event.data);
            if (!event.command)
                continue;
        }
        if (is_news(events, series, &event, duplicates)) {
            event.follows_loss = advance(events, series, section);
            events->listener->event(events->data, &event);
        }
        g_clear_pointer(&event.command, command_free);
    }
    parts_end_table(events->parts, &event.origin);
    if (series->newest == section->version)
        series->losses = section->losses;
}

static void read_time_base(Events *events, Reader body)
{
    TimeBase base = {reader_u8(&body) % CONTENT_IDS};
    base.stc = (gint64)(reader_number(&body, 5) % TICKS_WRAP);
    base.npt = (gint64)(reader_number(&body, 8) % TICKS_WRAP);
    base.numerator = (gint16)reader_u16(&body);
    base.denominator = reader_u16(&body);
    /* 0/0 leaves the rate unsaid, and 0/n is a pause. */
    if (base.denominator == 0)
        base.numerator = base.denominator = 1;
    TimeBase *known = &events->bases[base.content_id];
    if (body.failed ||
        (known->stc == base.stc && known->npt == base.npt && known->numerator == base.numerator &&
         known->denominator == base.denominator))
        return;
    *known = base;
    if (base.numerator != 0 || events->running == base.content_id)
        events->running = base.numerator != 0 ? base.content_id : -1;
    events->listener->time_base(events->data, known);
}

static Series *ensure_series(Events *events, const Section *section)
{
    void *key = GUINT_TO_POINTER((guint)section->pid << 16 | section->extension);
    Series *series = g_hash_table_lookup(events->series, key);
    if (events->held > MAX_HELD_SIZE ||
        (!series && g_hash_table_size(events->series) == MAX_SERIES)) {
        g_hash_table_remove_all(events->series);
        events->held = 0;
        series = NULL;
    }
    if (!series) {
        series = g_new(Series, 1);
        *series = (Series){GPOINTER_TO_UINT(key), .newest = -1};
        g_hash_table_insert(events->series, key, series);
    }
    return series;
}

void events_push(Events *events, const Section *section)
{
    Reader descriptors = section->body, body;
    for (guint8 tag; reader_next_descriptor(&descriptors, &tag, &body);)
        if (tag == DSMCC_TAG_NPT_REFERENCE || tag == OLD_TAG_NPT_REFERENCE)
            read_time_base(events, body);

    Series *series = ensure_series(events, section);
    if (section->last_number == 0 || section->number > section->last_number) {
        read_events(events, series, section, section->body);
        return;
    }
    Table *table = &series->tables[section->version];
    size_t size_before = table->size;
    bool is_completed = table_add(table, section);
    if (table->size != size_before)
        events->held += SECTION_MAX_SIZE;
    if (is_completed || (table_is_whole(table) && section->number == section->last_number)) {
        g_autoptr(GBytes) joined = table_join(table);
        read_events(events, series, section, reader_of_bytes(joined));
    }
}

void events_follow_jump(Events *events, bool went_back)
{
    for (int id = 0; id < CONTENT_IDS; id++)
        events->bases[id].denominator = 0;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, events->seen_events);
    for (SeenEvent *seen; went_back && g_hash_table_iter_next(&iterator, NULL, (void **)&seen);)
        seen->is_of_earlier_lap = true;
}

void events_forget_laps(Events *events)
{
    if (g_hash_table_foreach_remove(events->seen_events, is_of_earlier_lap, NULL) > 0)
        parts_clear(events->parts);
}
