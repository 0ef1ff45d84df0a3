#include "tools/unpack/listing.h"

#include <stdio.h>
#include <string.h>

#include "common/report.h"
#include "mpeg/si/service-records.h"
#include "protocol/escape.h"

enum {
    MAX_LINES = 100000
};

/* An event's name may come after the event, so its line is put together at the end. */
typedef struct {
    int event_id; /* -1 for any other line */
    char *text;
} Line;

struct Listing {
    GArray *applications, *events; /* of Line */
    TimeBase bases[CONTENT_IDS];
    bool is_cut;
};

void listing_print_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autoptr(GString) line = g_string_new(NULL);
    roda_append_escaped(line, text);
    puts(line->str);
}

char *listing_describe_pid(guint16 pid)
{
    return pid == PID_UNKNOWN ? g_strdup("") : g_strdup_printf(" on PID %u", pid);
}

/* Takes `text`. */
static void keep(Listing *listing, GArray *lines, int event_id, char *text)
{
    Line line = {event_id, text};
    listing->is_cut |= lines->len == MAX_LINES;
    if (lines->len == MAX_LINES)
        g_free(text);
    else
        g_array_append_val(lines, line);
}

static char *describe_application(const AitApplication *application)
{
    GString *text = g_string_new(NULL);
    const char *control = ait_control_name(application->control);
    g_string_printf(text, "  application %u.%u \"%s\": ", application->organization,
                    application->id, application->name);
    if (control)
        g_string_append(text, control);
    else
        g_string_append_printf(text, "control code %u", application->control);
    g_autofree char *path = g_build_filename(application->base_directory, application->entry, NULL);
    if (*path)
        g_string_append_printf(text, ", %s", path);
    if (application->component_tag >= 0)
        g_string_append_printf(text, ", component 0x%02x", application->component_tag);
    if (application->url)
        g_string_append_printf(text, ", from %s", application->url);
    return g_string_free(text, false);
}

static void on_ait(void *data, const Ait *ait)
{
    Listing *listing = data;
    g_autofree char *where = listing_describe_pid(ait->pid);
    keep(listing, listing->applications, -1,
         g_strdup_printf("AIT%s: version %u, type 0x%04x%s", where, ait->version, ait->type,
                         ait->type == AIT_TYPE_GINGA_NCL ? " (Ginga-NCL)" : ""));
    for (guint i = 0; i < ait->applications->len; i++)
        keep(listing, listing->applications, -1, describe_application(ait->applications->pdata[i]));
}

static char *describe_data(Reader data)
{
    g_autofree char *text = reader_dup(data);
    if (strlen(text) + 1 >= data.size && g_utf8_validate(text, -1, NULL))
        return g_strdup_printf("\"%s\"", text);
    GString *digits = g_string_new("bytes ");
    while (data.size > 0)
        g_string_append_printf(digits, "%02x", reader_u8(&data));
    return g_string_free(digits, false);
}

static double seconds(gint64 ticks)
{
    return (double)ticks / TICKS_PER_SECOND;
}

static void on_event(void *data, StreamEvent *event)
{
    Listing *listing = data;
    g_autofree char *where = listing_describe_pid(event->origin.pid);
    g_autofree char *when =
        event->npt ? g_strdup_printf("at NPT %.3f", seconds(event->npt)) : g_strdup("now");
    g_autofree char *what =
        event->command ? command_describe(event->command) : describe_data(event->data);
    keep(listing, listing->events, event->id,
         g_strdup_printf("%s: version %u, %s: %s", where, event->origin.version, when, what));
}

/* A descriptor that only restates a time base from a later point is not listed. */
static void on_time_base(void *data, const TimeBase *base)
{
    Listing *listing = data;
    TimeBase *known = &listing->bases[base->content_id];
    if (known->denominator == base->denominator && known->numerator == base->numerator) {
        gint64 passed = ticks_between(known->stc, base->stc) * base->numerator / base->denominator;
        if (ABS(known->npt + passed - base->npt) < TICKS_PER_SECOND / 100)
            return;
    }
    *known = *base;
    keep(listing, listing->events, -1,
         g_strdup_printf("time base %u: NPT %.3f at STC %.3f, rate %d/%u", base->content_id,
                         seconds(base->npt), seconds(base->stc), base->numerator,
                         base->denominator));
}

const DecoderListener listing_listener = {{on_event, on_time_base}, on_ait};

static void line_clear(void *data)
{
    g_free(((Line *)data)->text);
}

static GArray *lines_new(void)
{
    GArray *lines = g_array_new(false, false, sizeof(Line));
    g_array_set_clear_func(lines, line_clear);
    return lines;
}

Listing *listing_new(void)
{
    Listing *listing = g_new(Listing, 1);
    *listing = (Listing){lines_new(), lines_new()};
    return listing;
}

void listing_free(Listing *listing)
{
    if (!listing)
        return;
    g_array_unref(listing->applications);
    g_array_unref(listing->events);
    g_free(listing);
}

static void print_lines(const GArray *lines, const Decoder *decoder)
{
    for (guint i = 0; i < lines->len; i++) {
        const Line *line = &g_array_index(lines, Line, i);
        const char *name = line->event_id < 0 ? NULL : decoder_event_name(decoder, line->event_id);
        if (name)
            listing_print_line("event %d \"%s\"%s", line->event_id, name, line->text);
        else if (line->event_id >= 0)
            listing_print_line("event %d%s", line->event_id, line->text);
        else
            listing_print_line("%s", line->text);
    }
}

static char *format_date(gint64 time)
{
    g_autoptr(GDateTime) date = g_date_time_new_from_unix_utc(time);
    return g_date_time_format(date, "%F %T");
}

static const char *text_field(GVariant *record, const char *name)
{
    const char *text = "";
    g_variant_lookup(record, name, "&s", &text);
    return text;
}

static void print_service(const Multiplex *multiplex, GVariant *record)
{
    guint32 id = 0;
    gboolean is_one_seg = false;
    g_variant_lookup(record, "id", "u", &id);
    g_variant_lookup(record, "isPartialReception", "b", &is_one_seg);
    const char *provider = text_field(record, "providerName");
    listing_print_line("service %u \"%s\"%s%s%s", id, text_field(record, "serviceName"),
                       *provider ? " from " : "", provider, is_one_seg ? ", one-seg" : "");
    const Service *service = multiplex_find(multiplex, id);
    for (guint i = 0; service && service->pmt && i < service->pmt->streams->len; i++) {
        const PmtStream *stream = pmt_stream(service->pmt, i);
        g_autofree char *tag = stream->component_tag < 0
                                   ? g_strdup("")
                                   : g_strdup_printf(", component 0x%02x", stream->component_tag);
        listing_print_line("  PID %u: %s, type 0x%02x%s", stream->pid,
                           stream_kind_name(stream->kind), stream->type, tag);
    }
}

static void print_multiplex(const Multiplex *multiplex)
{
    if (multiplex->id >= 0)
        listing_print_line("transport stream %d", multiplex->id);
    if (multiplex->channel_number >= 0)
        listing_print_line("channel %d", multiplex->channel_number);
    if (multiplex->network_name)
        listing_print_line("network \"%s\"", multiplex->network_name);
    if (multiplex->time >= 0) {
        g_autofree char *date = format_date(multiplex->time + multiplex->time_offset);
        listing_print_line("time %s", date);
    }
    g_autoptr(GVariant) services = g_variant_ref_sink(service_records_information(multiplex));
    for (size_t i = 0; i < g_variant_n_children(services); i++) {
        g_autoptr(GVariant) record = g_variant_get_child_value(services, i);
        print_service(multiplex, record);
    }
}

static void print_programme(GVariant *record)
{
    guint32 id = 0;
    gint64 start, end;
    g_variant_lookup(record, "eventId", "u", &id);
    g_autofree char *from =
        g_variant_lookup(record, "startTime", "x", &start) ? format_date(start) : g_strdup("?");
    g_autofree char *to =
        g_variant_lookup(record, "endTime", "x", &end) ? format_date(end) : g_strdup("?");
    const char *stage = text_field(record, "stage");
    listing_print_line("  programme %u \"%s\": %s to %s%s%s", id, text_field(record, "name"), from,
                       to, *stage ? ", " : "", stage);
    static const char *const texts[] = {"shortDescription", "extendedDescription"};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        if (*text_field(record, texts[i]))
            listing_print_line("    %s", text_field(record, texts[i]));
}

static void print_guide(const Decoder *decoder)
{
    g_autoptr(GArray) services = guide_services(decoder->guide);
    for (guint i = 0; i < services->len; i++) {
        GuideQuery query = {g_array_index(services, guint16, i), decoder->multiplex->time_offset,
                            .max_events = MAX_LINES};
        g_autoptr(GVariant) records = g_variant_ref_sink(guide_records(decoder->guide, &query));
        listing_print_line("guide of service %u", query.service);
        for (size_t n = 0; n < g_variant_n_children(records); n++) {
            g_autoptr(GVariant) record = g_variant_get_child_value(records, n);
            print_programme(record);
        }
    }
}

void listing_print(const Listing *listing, const Decoder *decoder)
{
    print_multiplex(decoder->multiplex);
    print_lines(listing->applications, decoder);
    print_lines(listing->events, decoder);
    print_guide(decoder);
    if (listing->is_cut)
        roda_print_warning("only the first %d applications and events are listed", MAX_LINES);
}
