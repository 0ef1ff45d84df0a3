/* Dates are sent as the local wall clock reads, which is how ISDB-Tb has them. */
#include "tools/pack/guide.h"

#include <string.h>

#include "mpeg/si/text.h"

#define SERVICE_PERIOD MILLISECONDS(500)
#define SCHEDULE_PERIOD MILLISECONDS(2000)
#define CLOCK_PERIOD MILLISECONDS(1000)
#define COUNTRY_CODE "BRA"

enum {
    SERVICE_TELEVISION = 0x01,
    MAX_NAME_SIZE = 240,
    MAX_STREAM_NAME_SIZE = 20,
    MAX_SHORT_TEXT_SIZE = 150,
    EXTENDED_TEXT_SIZE = DESCRIPTOR_MAX_BODY - 6,
    STATUS_UNDEFINED = 0,
    STATUS_NOT_RUNNING = 1,
    STATUS_RUNNING = 4,
    /* A schedule is cut into segments of three hours, counted from midnight. */
    SEGMENT_LENGTH = 3 * 60 * 60,
    SECTIONS_PER_SEGMENT = 8,
    SEGMENTS_PER_TABLE = TABLE_MAX_SECTIONS / SECTIONS_PER_SEGMENT,
    EIT_MAX_EVENTS_SIZE = SECTION_MAX_BODY - 6,
};

typedef struct {
    const Programme *programme;
    gint64 date;
    const GPtrArray *events;
    Playout *playout;
} Guide;

static GBytes *sdt_section(const Programme *programme, const char *name, bool has_events)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    put_u16(out, programme->network_id);
    put_u8(out, 0xFF);
    put_u16(out, programme->service);
    put_u8(out, has_events ? 0xFF : 0xFC);
    Span descriptors = span_begin_loop(out, STATUS_RUNNING << 1);
    Span service = span_begin_descriptor(out, TAG_SERVICE);
    put_u8(out, SERVICE_TELEVISION);
    put_text(out, "Roda", MAX_NAME_SIZE);
    put_text(out, name, MAX_NAME_SIZE);
    span_end(out, service);
    span_end(out, descriptors);
    return section_new((SectionHead){TABLE_SDT, programme->stream_id}, out);
}

static void put_stream_information(GByteArray *out, const Programme *programme,
                                   const Options *options)
{
    Span descriptor = span_begin_descriptor(out, TAG_TS_INFORMATION);
    put_u8(out, MAX(options->channel, 1));
    guint length_at = out->len;
    put_text(out, options->name, MAX_STREAM_NAME_SIZE);
    out->data[length_at] = out->data[length_at] << 2 | 1; /* one type of transmission: */
    put_u8(out, 0x0F);                                    /* the fixed receivers' layer */
    put_u8(out, 1);
    put_u16(out, programme->service);
    span_end(out, descriptor);
}

static GBytes *nit_section(const Programme *programme, const Options *options)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    Span network = span_begin_loop(out, RESERVED_FLAGS);
    put_u8(out, TAG_NETWORK_NAME);
    put_text(out, options->name, MAX_NAME_SIZE);
    span_end(out, network);

    Span streams = span_begin_loop(out, RESERVED_FLAGS);
    put_u16(out, programme->stream_id);
    put_u16(out, programme->network_id);
    Span descriptors = span_begin_loop(out, RESERVED_FLAGS);
    Span list = span_begin_descriptor(out, TAG_SERVICE_LIST);
    put_u16(out, programme->service);
    put_u8(out, SERVICE_TELEVISION);
    span_end(out, list);
    put_stream_information(out, programme, options);
    span_end(out, descriptors);
    span_end(out, streams);
    return section_new((SectionHead){TABLE_NIT, programme->network_id}, out);
}

static void schedule_clock(const Programme *programme, gint64 date, Playout *playout)
{
    gint64 first = programme->start / CLOCK_PERIOD * CLOCK_PERIOD;
    for (gint64 time = first; time == first || time <= programme->end; time += CLOCK_PERIOD) {
        g_autoptr(GByteArray) out = g_byte_array_new();
        put_date(out, MAX(date + time / G_USEC_PER_SEC, 0));
        span_end(out, span_begin_loop(out, RESERVED_FLAGS));
        playout_add_table(playout, PID_TOT, sections_new(section_new_short(TABLE_TOT, out)), time,
                          CLOCK_PERIOD, time);
    }
}

void guide_schedule_service(const Programme *programme, const Options *options, bool has_events,
                            Playout *playout)
{
    if (programme->packets[PID_SDT] == 0)
        playout_add_table(playout, PID_SDT,
                          sections_new(sdt_section(programme, options->name, has_events)),
                          programme->start, SERVICE_PERIOD, FOR_EVER);
    if (programme->packets[PID_NIT] == 0)
        playout_add_table(playout, PID_NIT, sections_new(nit_section(programme, options)),
                          programme->start, SERVICE_PERIOD, FOR_EVER);
    if (programme->packets[PID_TOT] == 0)
        schedule_clock(programme, options->date, playout);
}

static void put_extended_description(GByteArray *out, const char *text)
{
    g_autoptr(GArray) numbers_at = g_array_new(FALSE, FALSE, sizeof(guint));
    while (*text) {
        Span descriptor = span_begin_descriptor(out, TAG_EXTENDED_EVENT);
        g_array_append_val(numbers_at, out->len);
        put_u8(out, 0);
        put_data(out, LANGUAGE_CODE, 3);
        put_u8(out, 0); /* no items */
        text = put_text(out, text, EXTENDED_TEXT_SIZE);
        span_end(out, descriptor);
    }
    for (guint i = 0; i < numbers_at->len; i++)
        out->data[g_array_index(numbers_at, guint, i)] = i << 4 | (numbers_at->len - 1);
}

static const Step *event_at(const Guide *guide, guint index)
{
    return guide->events->pdata[index];
}

static gint64 date_of(const Guide *guide, guint index)
{
    return guide->date + event_at(guide, index)->time / G_USEC_PER_SEC;
}

static void put_event(GByteArray *out, const Guide *guide, guint index, guint8 status)
{
    const Step *step = event_at(guide, index);
    put_u16(out, index + 1);
    put_date(out, date_of(guide, index));
    put_duration(out, step->event.length / G_USEC_PER_SEC);
    Span descriptors = span_begin_loop(out, status << 1);
    Span summary = span_begin_descriptor(out, TAG_SHORT_EVENT);
    put_data(out, LANGUAGE_CODE, 3);
    put_text(out, step->event.name, MAX_SHORT_TEXT_SIZE);
    bool is_cut = *put_text(out, step->event.description, MAX_SHORT_TEXT_SIZE);
    span_end(out, summary);
    if (is_cut)
        put_extended_description(out, step->event.description);
    if (step->event.rating) {
        Span rating = span_begin_descriptor(out, TAG_PARENTAL_RATING);
        put_data(out, COUNTRY_CODE, 3);
        put_u8(out, step->event.rating);
        span_end(out, rating);
    }
    span_end(out, descriptors);
}

static GBytes *eit_section(const Guide *guide, SectionHead head, guint8 segment_last,
                           guint8 last_table, const GByteArray *events)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    put_u16(out, guide->programme->stream_id);
    put_u16(out, guide->programme->network_id);
    put_u8(out, segment_last);
    put_u8(out, last_table);
    put_data(out, events->data, events->len);
    head.extension = guide->programme->service;
    return section_new(head, out);
}

/* `next` is the first event that has not begun. */
static void schedule_pair(const Guide *guide, guint next, bool has_present, gint64 time,
                          guint version)
{
    GPtrArray *sections = sections_new(NULL);
    for (guint8 number = 0; number < 2; number++) {
        g_autoptr(GByteArray) event = g_byte_array_new();
        if (number == 0 && has_present)
            put_event(event, guide, next - 1, STATUS_RUNNING);
        if (number == 1 && next < guide->events->len)
            put_event(event, guide, next, STATUS_NOT_RUNNING);
        SectionHead head = {TABLE_EIT_PRESENT, 0, version, number, 1};
        g_ptr_array_add(sections, eit_section(guide, head, 1, TABLE_EIT_PRESENT, event));
    }
    playout_add_table(guide->playout, PID_EIT, sections, time > 0 ? time : guide->programme->start,
                      SERVICE_PERIOD, FOR_EVER);
}

static void schedule_present_and_following(const Guide *guide)
{
    guint version = 0;
    gint64 free_from = 0;
    for (guint i = 0; i <= guide->events->len; i++) {
        const Step *step = i < guide->events->len ? event_at(guide, i) : NULL;
        if (!step || step->time > free_from)
            schedule_pair(guide, i, false, free_from, version++);
        if (!step || (i > 0 && step->time > guide->programme->end))
            break;
        schedule_pair(guide, i + 1, true, step->time, version++);
        free_from = step->time + step->event.length;
    }
}

static guint segment_of(const Guide *guide, guint index)
{
    return (date_of(guide, index) - guide->date / SECONDS_PER_DAY * SECONDS_PER_DAY) /
           SEGMENT_LENGTH;
}

/* The events of each section of a segment, from `*index` on. An empty segment has one section. */
static GPtrArray *fill_segment(const Guide *guide, guint segment, guint *index)
{
    GPtrArray *parts = g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref);
    g_ptr_array_add(parts, g_byte_array_new());
    for (; *index < guide->events->len && segment_of(guide, *index) == segment; ++*index) {
        g_autoptr(GByteArray) event = g_byte_array_new();
        put_event(event, guide, *index, STATUS_UNDEFINED);
        GByteArray *part = parts->pdata[parts->len - 1];
        if (part->len + event->len > EIT_MAX_EVENTS_SIZE)
            g_ptr_array_add(parts, g_steal_pointer(&event));
        else
            put_data(part, event->data, event->len);
    }
    return parts;
}

/* Sends the segments from `first` to `last` as one table. */
static void schedule_eit_table(const Guide *guide, const GPtrArray *segments, guint first,
                               guint last)
{
    guint8 last_table = TABLE_EIT_SCHEDULE_FIRST + (segments->len - 1) / SEGMENTS_PER_TABLE;
    SectionHead head = {TABLE_EIT_SCHEDULE_FIRST + first / SEGMENTS_PER_TABLE};
    head.last_number =
        (last - first) * SECTIONS_PER_SEGMENT + ((GPtrArray *)segments->pdata[last])->len - 1;
    GPtrArray *sections = sections_new(NULL);
    for (guint segment = first; segment <= last; segment++) {
        const GPtrArray *parts = segments->pdata[segment];
        guint8 base = (segment - first) * SECTIONS_PER_SEGMENT;
        for (guint i = 0; i < parts->len; i++) {
            head.number = base + i;
            g_ptr_array_add(sections, eit_section(guide, head, base + parts->len - 1, last_table,
                                                  parts->pdata[i]));
        }
    }
    playout_add_table(guide->playout, PID_EIT, sections, guide->programme->start, SCHEDULE_PERIOD,
                      FOR_EVER);
}

void guide_schedule_events(const Programme *programme, const Options *options, const Script *script,
                           const GPtrArray *events, Playout *playout)
{
    Guide guide = {programme, options->date, events, playout};
    for (guint i = 1; i < events->len; i++) {
        const Step *earlier = event_at(&guide, i - 1), *step = event_at(&guide, i);
        if (step->time < earlier->time + earlier->event.length)
            script_fault(script, step, "the event begins before that of line %u has ended",
                         earlier->line);
    }
    g_autoptr(GPtrArray) segments =
        g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    for (guint index = 0; index < events->len;) {
        GPtrArray *parts = fill_segment(&guide, segments->len, &index);
        g_ptr_array_add(segments, parts);
        if (parts->len > SECTIONS_PER_SEGMENT || index > G_MAXUINT16) {
            script_fault(script, event_at(&guide, index - 1),
                         "the guide holds 32 KB for each three hours, and %d events in all",
                         G_MAXUINT16);
            return;
        }
    }
    schedule_present_and_following(&guide);
    for (guint first = 0; first < segments->len; first += SEGMENTS_PER_TABLE)
        schedule_eit_table(&guide, segments, first,
                           MIN(first + SEGMENTS_PER_TABLE, segments->len) - 1);
}
