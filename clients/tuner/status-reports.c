#include "clients/tuner/status-reports.h"

#include "mpeg/si/record.h"
#include "mpeg/si/service-records.h"

enum {
    MAX_GUIDE_EVENTS = 2000,
    /* Microseconds. */
    LOADING_INTERVAL = 200000,
    REST = 200000,
    MAX_DELAY = 2 * G_USEC_PER_SEC,
    /* The SDT and the present event come at least every two seconds. */
    TABLE_TIMEOUT = 2500000,
};

/* True, once, when it is time to send. */
static bool is_time_to_send(PendingReport *report, bool has_changed, gint64 rest, gint64 max_delay,
                            const StatusChanges *news)
{
    if (has_changed)
        *report = (PendingReport){true, report->is_due ? report->since : news->now, news->now};
    if (!report->is_due || (!news->is_flush && news->now - report->changed < rest &&
                            news->now - report->since < max_delay))
        return false;
    report->is_due = false;
    return true;
}

static void add_progress(GVariantBuilder *list, guint32 id, guint64 received, guint64 total)
{
    g_variant_builder_add_parsed(list, "{'id': <%u>, 'received': <%t>, 'total': <%t>}", id,
                                 received, total);
}

static GVariant *list_progress(const Decoder *decoder)
{
    GVariantBuilder list = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    const GPtrArray *carousels = carousels_list(decoder->carousels);
    guint64 received, total;
    for (guint i = 0; i < carousels->len; i++) {
        const Carousel *carousel = carousels->pdata[i];
        carousels_progress(decoder->carousels, carousel, &received, &total);
        add_progress(&list, carousel->id, received, total);
    }
    structures_progress(decoder->structures, &received, &total);
    if (total > 0)
        add_progress(&list, 0, received, total);
    return g_variant_builder_end(&list);
}

void status_reports_send(StatusReports *reports, Channel *channel, const StatusChanges *news)
{
    const Decoder *decoder = news->decoder;
    const Multiplex *multiplex = decoder->multiplex;
    if (is_time_to_send(&reports->loading, news->changes & CHANGED_LOADING, LOADING_INTERVAL,
                        news->changes & CHANGED_FILES ? 0 : LOADING_INTERVAL, news))
        channel_set_loading(channel, list_progress(decoder));

    /* A script that is waiting takes the first answer, so that should be complete. */
    bool lacks_names = !multiplex->has_sdt && news->now < TABLE_TIMEOUT;
    gint64 rest = lacks_names ? TABLE_TIMEOUT : REST;
    if (is_time_to_send(&reports->services, news->changes & CHANGED_SERVICES, rest,
                        MAX(rest, MAX_DELAY), news)) {
        channel_set_information(channel, "services", service_records_information(multiplex));
        channel_set_information(channel, "mosaic",
                                service_records_mosaic(multiplex, decoder->chosen_service));
    }

    reports->has_guide |= (news->changes & CHANGED_GUIDE) != 0;
    bool guide_changed = news->changes & CHANGED_GUIDE ||
                         (reports->has_guide && news->has_application != reports->has_application);
    reports->has_application = news->has_application;
    bool lacks_present =
        news->now < TABLE_TIMEOUT && !guide_has_present(decoder->guide, decoder->chosen_service);
    rest = lacks_present ? TABLE_TIMEOUT : REST;
    if (is_time_to_send(&reports->guide, guide_changed, rest, MAX(rest, MAX_DELAY), news))
        channel_set_information(
            channel, "epg",
            guide_records(decoder->guide,
                          &(GuideQuery){decoder->chosen_service, multiplex->time_offset,
                                        news->has_application, MAX_GUIDE_EVENTS}));

    if (news->changes & CHANGED_TIME)
        channel_set_information(channel, "time",
                                g_variant_new_parsed("[{'time': <%x>, 'moment': <%t>}]",
                                                     multiplex->time + multiplex->time_offset,
                                                     (guint64)news->time_moment));
}
