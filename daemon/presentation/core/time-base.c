#include "daemon/presentation/core/time-base.h"

#include <math.h>

#include "daemon/presentation/content/timeline-positions.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/properties/properties.h"
#include "protocol/time-value.h"

#define CONTENT_ID "contentId"
#define STANDBY "standby"

enum {
    JUMP = 500 * 1000, /* less than this is a correction of the clock */
    MAX_CONTENT_ID = 127,
};

static gint64 begin_of(const Anchor *anchor)
{
    return anchor->area->begin.unit == NCL_POINT_NPT ? anchor->area->begin.amount : 0;
}

static gint64 end_of(const Anchor *anchor)
{
    return anchor->area->end.unit == NCL_POINT_NPT ? anchor->area->end.amount : NCL_NO_TIME;
}

/* Its other edge may be in seconds, which count from the object's start. */
static gint64 position_of(NclPoint point, gint64 otherwise)
{
    return point.unit == NCL_POINT_TIME ? point.amount : otherwise;
}

static bool is_to_come(const Media *media, const Anchor *anchor, gint64 npt)
{
    return npt < begin_of(anchor) || timeline_position(media) < position_of(anchor->area->begin, 0);
}

static bool is_over(const Media *media, const Anchor *anchor, gint64 npt)
{
    return npt >= end_of(anchor) ||
           timeline_position(media) >= position_of(anchor->area->end, NCL_NO_TIME);
}

/* The document's time at the next such edge. */
static gint64 next_edge_in_seconds(const Media *media)
{
    gint64 position = timeline_position(media), next = NCL_NO_TIME;
    MEDIA_FOR_EACH_ANCHOR (anchor, media) {
        gint64 edge = position_of(anchor->area->begin, position_of(anchor->area->end, 0));
        if (timeline_area_is_in_npt(anchor->area) && edge > position && media->timeline.advancing)
            next = MIN(next, now_of(media->node) + edge - position);
    }
    return next;
}

static gint64 npt_now(const Media *media)
{
    const Npt *npt = &media->npt;
    return npt->base.npt + llround((double)(now_of(media->node) - npt->time) * npt->base.rate);
}

static gint64 next_edge(const Media *media)
{
    gint64 next = NCL_NO_TIME;
    MEDIA_FOR_EACH_ANCHOR (anchor, media) {
        gint64 edge = begin_of(anchor) > media->npt.passed ? begin_of(anchor) : end_of(anchor);
        if (timeline_area_is_in_npt(anchor->area) && edge > media->npt.passed)
            next = MIN(next, edge);
    }
    return next;
}

/*
 * Puts each area in its state at `npt`: first those that end. A viewer joins a broadcast wherever
 * it is, so an area that is entered late starts like any other.
 */
static void enter(Media *media, gint64 npt, bool is_edge)
{
    media->npt.passed = npt;
    const Anchor *main = media->main_anchor;
    if (main && timeline_area_is_in_npt(main->area) && is_over(media, main, npt)) {
        media_end(media, &(Instruction){NCL_STOP});
        return;
    }
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        if (timeline_area_is_in_npt(anchor->area) && anchor != main &&
            (is_to_come(media, anchor, npt) || is_over(media, anchor, npt)))
            event_transition(&anchor->event, NCL_STOP, NULL);
    MEDIA_FOR_EACH_ANCHOR (anchor, media) {
        bool is_instant = is_edge && npt == begin_of(anchor) && npt == end_of(anchor);
        if (!timeline_area_is_in_npt(anchor->area) || is_to_come(media, anchor, npt) ||
            (is_over(media, anchor, npt) && !is_instant))
            continue;
        event_transition(&anchor->event, NCL_START, NULL);
        if (is_instant)
            event_transition(&anchor->event, NCL_STOP, NULL);
    }
}

static void on_due(void *data);

static void on_edge_in_seconds(void *data)
{
    ((Media *)data)->npt.is_entered = false;
    on_due(data);
}

static void arm(Media *media)
{
    Npt *npt = &media->npt;
    gint64 now = now_of(media->node);
    gint64 edge = next_edge(media);
    gint64 due = NCL_NO_TIME, other = next_edge_in_seconds(media);
    if (!npt->is_known || media->timeline.paused)
        other = NCL_NO_TIME;
    else if (!npt->is_entered || edge <= npt_now(media))
        due = now;
    else if (edge != NCL_NO_TIME && npt->base.rate > 0)
        due = now +
              llround(MIN((double)(edge - npt_now(media)) / npt->base.rate, (double)RODA_TIME_MAX));
    timer_set(&npt->timer, &presentation_of(media->node)->scheduler, MIN(due, other),
              other < due ? on_edge_in_seconds : on_due, media);
}

/* One edge at a time, so that the links of each run before the next. */
static void on_due(void *data)
{
    Media *media = data;
    presentation_of(media->node)->current = (Firing){.chain = media->node->chain};
    bool was_entered = media->npt.is_entered;
    gint64 edge = next_edge(media);
    media->npt.is_entered = true;
    gint64 npt = npt_now(media), passed = media->npt.passed;
    if (!was_entered)
        enter(media, npt > passed - JUMP ? MAX(npt, passed) : npt, false);
    else if (edge != NCL_NO_TIME)
        enter(media, edge, true);
    if (media_is_presented(media))
        arm(media);
}

static void assign(Media *media, const char *name, const char *value)
{
    g_autofree char *old = property_text(media->node, name);
    if (g_strcmp0(old, value) == 0)
        return;
    Property *property = property_of(media->node, name);
    if (property_is_declared(media->node, name))
        attribution_instruct(property, NCL_START,
                             &(Assignment){value, .origin = media->node->element});
    else
        attribution_preset(property, value);
}

/* The one that the author names, or else the one that is on the air. */
static void bind(Media *media, const TimeBase *current)
{
    g_autofree char *written = property_text(media->node, CONTENT_ID);
    guint64 id = current ? current->id : 0;
    bool is_written = g_ascii_string_to_unsigned(written, 10, 0, MAX_CONTENT_ID, &id, NULL);
    if (!is_written && (!current || current->id == TIME_BASE_UNNAMED))
        return;
    media->npt.is_bound = true;
    media->npt.is_entered = false;
    media->npt.base.id = (int)id;
    g_autofree char *text = g_strdup_printf("%d", (int)id);
    assign(media, CONTENT_ID, text);
}

static void follow(Media *media, const TimeBase *bases, guint count, gint64 time)
{
    Npt *npt = &media->npt;
    const TimeBase *current = NULL, *own = NULL;
    for (guint i = 0; i < count; i++)
        current = bases[i].is_current ? &bases[i] : current;
    if (!npt->is_bound)
        bind(media, current);
    /* Where the stream signals no time base, any id means the only one there is. */
    int id = npt->is_bound ? npt->base.id : TIME_BASE_UNNAMED;
    for (guint i = 0; i < count; i++)
        if (bases[i].id == id || (bases[i].id == TIME_BASE_UNNAMED && !npt->was_signalled))
            own = &bases[i];
    if (own) {
        gint64 expected = npt_now(media);
        npt->was_signalled |= own->id != TIME_BASE_UNNAMED;
        npt->base = *own;
        npt->base.id = id;
        npt->time = time;
        npt->is_entered &= npt->is_known && ABS(npt_now(media) - expected) < JUMP &&
                           npt_now(media) > npt->passed - JUMP;
    }
    npt->is_known = own;
    bool is_interrupted =
        npt->is_bound && current && current != own && current->id != TIME_BASE_UNNAMED;
    assign(media, STANDBY, is_interrupted ? "true" : "false");
    arm(media);
}

void time_base_report(Media *media, const TimeBase *bases, guint count, gint64 time)
{
    follow(media, bases, count, time);
    if (media->node->app->has_mirrors)
        FOR_EACH (Media, viewer, &presentation_of(media->node)->presented)
            if (viewer->provider == media)
                follow(viewer, bases, count, time);
}

void time_base_start(Media *media)
{
    if (!timeline_is_broadcast(media))
        return;
    /* What the last run was told does not choose this one's time base. */
    Property *id = property_existing(media->node, CONTENT_ID);
    if (id && media->npt.is_bound)
        property_forget(id);
    media->npt = (Npt){0};
    const Media *provider = media->provider;
    if (provider && provider->npt.is_known) {
        TimeBase shared = provider->npt.base;
        shared.npt = npt_now(provider);
        shared.is_current = true;
        follow(media, &shared, 1, now_of(media->node));
    }
}

void time_base_stop(Media *media)
{
    timer_cancel(&media->npt.timer);
    media->npt.is_known = false;
}

void time_base_enter_again(Media *media)
{
    if (!media->npt.is_known)
        return;
    media->npt.is_entered = false;
    arm(media);
}
