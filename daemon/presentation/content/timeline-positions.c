#include "daemon/presentation/content/timeline-positions.h"

#include <math.h>

#include "daemon/presentation/properties/properties.h"
#include "protocol/time-value.h"

enum {
    END_SLACK = 40 * 1000, /* ends within a frame of each other are the same end */
};

bool timeline_is_broadcast(const Media *media)
{
    const Content *content = media_played_content(media);
    return host_of(media->node)->display && content && content->traits.uri &&
           g_str_has_prefix(content->traits.uri, "ts:");
}

bool timeline_area_is_in_npt(const NclArea *area)
{
    return area->begin.unit == NCL_POINT_NPT || area->end.unit == NCL_POINT_NPT;
}

ContentFacts timeline_facts(const Media *media)
{
    const Content *content = media_played_content(media);
    return content && content->state == CONTENT_READY ? content->facts
                                                      : (ContentFacts){NCL_NO_TIME};
}

static bool counts_units(NclPoint point)
{
    return point.unit >= NCL_POINT_FRAME;
}

bool timeline_needs_facts(const Media *media)
{
    const Content *content = media_played_content(media);
    if (content && content->state == CONTENT_PREPARING && !media->provider)
        MEDIA_FOR_EACH_ANCHOR (anchor, media)
            if (counts_units(anchor->area->begin) || counts_units(anchor->area->end))
                return true;
    return false;
}

static gint64 position_of(NclPoint point, const Media *media, gint64 otherwise)
{
    if (!point.unit)
        return otherwise;
    if ((point.unit == NCL_POINT_CLOCK) != (media->source->content == NCL_CONTENT_CLOCK))
        return NCL_NO_TIME;
    if (!counts_units(point))
        return point.amount;
    ContentFacts facts = timeline_facts(media);
    bool in_frames =
        point.unit == NCL_POINT_FRAME || (point.unit == NCL_POINT_UNIT && facts.frame_rate > 0);
    double rate = in_frames ? facts.frame_rate : facts.sample_rate;
    double position = rate > 0 ? (double)point.amount * G_USEC_PER_SEC / rate : INFINITY;
    return position < RODA_TIME_MAX ? llround(position) : NCL_NO_TIME;
}

/* Labels, texts and clips are found by the player or the nested document, not in time. */
static bool is_temporal(const Media *media, const NclArea *area)
{
    const Content *content = media_played_content(media);
    if (area->begin.unit || area->end.unit)
        return true;
    return !area->label && !area->begin_text && !area->end_text && !area->clip &&
           !(content && content->traits.is_imperative);
}

void timeline_place_anchor(const Media *media, Anchor *anchor)
{
    const NclArea *area = anchor->area;
    anchor->end = position_of(area->end, media, NCL_NO_TIME);
    anchor->begin = position_of(area->begin, media, 0);
    if (!is_temporal(media, area) ||
        (timeline_area_is_in_npt(area) && timeline_is_broadcast(media)) ||
        anchor->end < anchor->begin)
        anchor->begin = anchor->end = NCL_NO_TIME;
}

void timeline_place_anchors(Media *media)
{
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        timeline_place_anchor(media, anchor);
}

gint64 timeline_main_begin(const Media *media)
{
    if (media->source->content == NCL_CONTENT_CLOCK)
        return presentation_of(media->node)->spec.wall_clock + now_of(media->node);
    const Anchor *anchor = media->main_anchor;
    return anchor && anchor->begin != NCL_NO_TIME ? anchor->begin : 0;
}

static bool freezes(const Media *media)
{
    return property_value(media->node, NCL_PROP_FREEZE).keyword;
}

/* Where the content stops moving: at its own end, or at that of the main anchor. */
static gint64 last_position(const Media *media, gint64 content_end)
{
    return media->main_anchor ? MIN(media->main_anchor->end, content_end) : content_end;
}

static gint64 end_given(const Media *media, gint64 origin, gint64 content_end)
{
    gint64 duration = property_value(media->node, NCL_PROP_EXPLICIT_DUR).time;
    gint64 explicit_end = duration == NCL_NO_TIME ? NCL_NO_TIME : origin + duration;
    if (freezes(media) && content_end != NCL_NO_TIME)
        return explicit_end;
    return last_position(media, duration == NCL_NO_TIME ? content_end : explicit_end);
}

gint64 timeline_planned_end(const Media *media)
{
    const Timeline *timeline = &media->timeline;
    bool has_ended = timeline->content_end != NCL_NO_TIME;
    return end_given(media, timeline->origin,
                     has_ended ? timeline->content_end : timeline_facts(media).duration);
}

bool timeline_outlasts(const Media *media, const Anchor *anchor)
{
    if (anchor == media->main_anchor || anchor->end == NCL_NO_TIME ||
        anchor->event.state == NCL_SLEEPING)
        return false;
    return anchor->end - END_SLACK > timeline_planned_end(media);
}

bool timeline_can_start(Media *media)
{
    if (!media->offset && !media->main_anchor)
        return true;
    timeline_place_anchors(media);
    gint64 origin = timeline_main_begin(media);
    gint64 end = end_given(media, origin, timeline_facts(media).duration);
    return media->offset ? origin + media->offset < end : origin <= end;
}

gint64 timeline_position(const Media *media)
{
    const Timeline *timeline = &media->timeline;
    if (!timeline->advancing || timeline->paused)
        return timeline->position;
    return MIN(timeline->position + now_of(media->node) - timeline->time, timeline->limit);
}

/* The end that a player reports counts, whatever length it gave at first. */
gint64 timeline_certain_content_end(const Media *media)
{
    const Timeline *timeline = &media->timeline;
    return timeline->follows_player || timeline->content_end != NCL_NO_TIME
               ? timeline->content_end
               : timeline_facts(media).duration;
}

gint64 timeline_certain_end(const Media *media)
{
    gint64 content_end = timeline_certain_content_end(media);
    /* Frozen content does not end with its main anchor, even before its length is known. */
    if (freezes(media) && media->timeline.follows_player)
        content_end = MIN(content_end, NCL_NO_TIME - 1);
    return end_given(media, media->timeline.origin, content_end);
}

gint64 timeline_content_stop(const Media *media)
{
    return media->timeline.content_over ? NCL_NO_TIME
                                        : last_position(media, timeline_certain_content_end(media));
}

bool timeline_is_blank(const Media *media)
{
    return media->timeline.content_over && !freezes(media);
}
