#include "daemon/presentation/core/timeline.h"

#include <math.h>

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/content/effect.h"
#include "daemon/presentation/content/mirror.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/core/time-base.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/scene/scene.h"
#include "protocol/time-value.h"

enum {
    MAX_LEAD = 600 * 1000,  /* over the last report, as Player1.Position says */
    END_SLACK = 40 * 1000,  /* ends within a frame of each other are the same end */
    EARLY_END = 500 * 1000, /* content that ends this far short of its length was cut off */
};

typedef struct {
    gint64 position;
    Anchor *anchor;
    NclAction transition;
} Cue;

static const Content *content_of(const Media *media)
{
    return (media->provider ? media->provider : media)->contents[CONTENT_MAIN];
}

static ContentFacts facts_of(const Media *media)
{
    const Content *content = content_of(media);
    return content && content->state == CONTENT_READY ? content->facts
                                                      : (ContentFacts){NCL_NO_TIME};
}

static bool counts_units(NclPoint point)
{
    return point.unit >= NCL_POINT_FRAME;
}

bool timeline_needs_facts(const Media *media)
{
    const Content *content = content_of(media);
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
    ContentFacts facts = facts_of(media);
    bool in_frames =
        point.unit == NCL_POINT_FRAME || (point.unit == NCL_POINT_UNIT && facts.frame_rate > 0);
    double rate = in_frames ? facts.frame_rate : facts.sample_rate;
    double position = rate > 0 ? (double)point.amount * G_USEC_PER_SEC / rate : INFINITY;
    return position < RODA_TIME_MAX ? llround(position) : NCL_NO_TIME;
}

/* Labels, texts and clips are found by the player or the nested document, not in time. */
static bool is_temporal(const Media *media, const NclArea *area)
{
    const Content *content = content_of(media);
    if (area->begin.unit || area->end.unit)
        return true;
    return !area->label && !area->begin_text && !area->end_text && !area->clip &&
           !(content && content->traits.is_imperative);
}

static void place_anchor(const Media *media, Anchor *anchor)
{
    const NclArea *area = anchor->area;
    anchor->end = position_of(area->end, media, NCL_NO_TIME);
    anchor->begin = position_of(area->begin, media, 0);
    if (!is_temporal(media, area) || time_base_places(media, area) || anchor->end < anchor->begin)
        anchor->begin = anchor->end = NCL_NO_TIME;
}

static void place_anchors(Media *media)
{
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        place_anchor(media, anchor);
}

static gint64 main_begin(const Media *media)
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
                     has_ended ? timeline->content_end : facts_of(media).duration);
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
    place_anchors(media);
    gint64 origin = main_begin(media);
    gint64 end = end_given(media, origin, facts_of(media).duration);
    return media->offset ? origin + media->offset < end : origin <= end;
}

gint64 timeline_position(const Media *media)
{
    const Timeline *timeline = &media->timeline;
    if (!timeline->advancing || timeline->paused)
        return timeline->position;
    return MIN(timeline->position + now_of(media->node) - timeline->time, timeline->horizon);
}

/* A player that reports is believed about its end, whatever length it gave at first. */
static gint64 certain_content_end(const Media *media)
{
    const Timeline *timeline = &media->timeline;
    return timeline->follows_player || timeline->content_end != NCL_NO_TIME
               ? timeline->content_end
               : facts_of(media).duration;
}

static gint64 certain_end(const Media *media)
{
    gint64 content_end = certain_content_end(media);
    /* Frozen content does not end with its main anchor, even before its length is known. */
    if (freezes(media) && media->timeline.follows_player)
        content_end = MIN(content_end, NCL_NO_TIME - 1);
    return end_given(media, media->timeline.origin, content_end);
}

static gint64 standstill(const Media *media)
{
    return media->timeline.content_over ? NCL_NO_TIME
                                        : last_position(media, certain_content_end(media));
}

static gint64 next_position(const Media *media)
{
    const Timeline *timeline = &media->timeline;
    gint64 next = MIN(certain_end(media), MIN(standstill(media), effect_next_edge(media)));
    if (timeline->cues && timeline->next_cue < timeline->cues->len)
        next = MIN(next, g_array_index(timeline->cues, Cue, timeline->next_cue).position);
    return next;
}

static void on_due(void *data);

static void arm(Media *media)
{
    Timeline *timeline = &media->timeline;
    gint64 next = next_position(media);
    gint64 due = NCL_NO_TIME;
    bool waits = timeline->paused || media->awaiting_content || next == NCL_NO_TIME;
    if (!waits && next <= timeline->position)
        due = now_of(media->node);
    else if (!waits && timeline->advancing && next <= timeline->horizon)
        due = timeline->time + next - timeline->position;
    timer_set(&timeline->timer, &presentation_of(media->node)->scheduler, due, on_due, media);
}

static void run_cues(Media *media, gint64 position)
{
    Timeline *timeline = &media->timeline;
    timeline->passed = MAX(timeline->passed, position);
    for (; timeline->cues && timeline->next_cue < timeline->cues->len; timeline->next_cue++) {
        const Cue *cue = &g_array_index(timeline->cues, Cue, timeline->next_cue);
        if (cue->position > position)
            break;
        if (event_transition(&cue->anchor->event, cue->transition, NULL) && media->in_scripts.data)
            content_instruct(media, cue->transition, cue->anchor, 0);
    }
}

static void run_free(Media *media, gint64 position)
{
    Timeline *timeline = &media->timeline;
    timeline->position = position;
    timeline->time = now_of(media->node);
    timeline->horizon = NCL_NO_TIME;
    timeline->advancing = true;
    timeline->follows_player = false;
}

static void on_due(void *data)
{
    Media *media = data;
    Timeline *timeline = &media->timeline;
    Presentation *presentation = presentation_of(media->node);
    presentation->current = (Firing){.chain = media->node->chain};
    gint64 position = next_position(media);
    if (position >= standstill(media)) {
        /* Only a main anchor stops the content short, and then its frame must stay. */
        if (position < certain_content_end(media))
            content_instruct(media, NCL_PAUSE, NULL, 0);
        timeline->content_end = position;
        timeline->content_over = true;
        run_free(media, MAX(position, timeline_position(media)));
        scene_touch(media);
    }
    if (position >= certain_end(media)) {
        media_end(media, &(Instruction){NCL_STOP});
        return;
    }
    if (position >= effect_next_edge(media))
        scene_touch(media);
    run_cues(media, position);
    arm(media);
}

/* At one position, what was under way ends before anything begins. */
static int compare_cues(const void *left, const void *right)
{
    const Cue *a = left, *b = right;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    int ranks[2];
    for (int i = 0; i < 2; i++) {
        const Cue *cue = i ? b : a;
        ranks[i] = cue->transition == NCL_START ? 1 : cue->anchor->begin == cue->position ? 2 : 0;
    }
    return ranks[0] - ranks[1];
}

/* H.761 8.1.1: what a late entry does to the anchors that it skips. */
static void enter_anchor(Media *media, Anchor *anchor, gint64 entry)
{
    Timeline *timeline = &media->timeline;
    bool is_skipped = anchor->begin < entry;
    /* One that cannot be placed in time still occurs for as long as it is the main event. */
    if (anchor == media->main_anchor && anchor->begin == NCL_NO_TIME)
        anchor->begin = entry;
    if (anchor->begin == NCL_NO_TIME)
        return;
    if (is_skipped && anchor->end <= entry) {
        anchor->event.occurrences += anchor->end > timeline->origin;
        return;
    }
    timeline->cues = timeline->cues ? timeline->cues : g_array_new(FALSE, FALSE, sizeof(Cue));
    if (is_skipped)
        anchor->event.state = timeline->paused ? NCL_PAUSED : NCL_OCCURRING;
    else
        g_array_append_vals(timeline->cues, &(Cue){anchor->begin, anchor, NCL_START}, 1);
    anchor->paused_with_whole = is_skipped && timeline->paused;
    if (anchor->end != NCL_NO_TIME)
        g_array_append_vals(timeline->cues, &(Cue){anchor->end, anchor, NCL_STOP}, 1);
}

static void await_report(Media *media)
{
    const Content *content = content_of(media);
    Timeline *timeline = &media->timeline;
    timeline->follows_player =
        content && content->traits.reports_position && !time_base_is_followed(media);
    timeline->advancing = !timeline->follows_player;
}

void timeline_start(Media *media)
{
    Timeline *timeline = &media->timeline;
    place_anchors(media);
    timeline->origin = main_begin(media);
    timeline->entry =
        media->provider ? timeline_position(media->provider) : timeline->origin + media->offset;
    timeline->passed = timeline->entry;
    run_free(media, timeline->entry);
    if (!media->provider)
        await_report(media);

    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        enter_anchor(media, anchor, timeline->entry);
    if (timeline->cues)
        g_array_sort(timeline->cues, compare_cues);
    time_base_start(media);
}

void timeline_run_first_cues(Media *media)
{
    Timeline *timeline = &media->timeline;
    if (!timeline->paused && timeline->entry < certain_end(media))
        run_cues(media, timeline->entry);
    arm(media);
}

void timeline_add_anchor(Media *media, Anchor *anchor)
{
    Timeline *timeline = &media->timeline;
    place_anchor(media, anchor);
    enter_anchor(media, anchor, timeline_position(media));
    if (timeline->cues) {
        g_array_remove_range(timeline->cues, 0, timeline->next_cue);
        timeline->next_cue = 0;
        g_array_sort(timeline->cues, compare_cues);
    }
    arm(media);
    time_base_enter_again(media);
}

void timeline_remove_anchor(Media *media, const Anchor *anchor)
{
    Timeline *timeline = &media->timeline;
    for (guint i = timeline->cues ? timeline->cues->len : 0; i > timeline->next_cue; i--)
        if (g_array_index(timeline->cues, Cue, i - 1).anchor == anchor)
            g_array_remove_index(timeline->cues, i - 1);
    if (media->main_anchor == anchor)
        media->main_anchor = NULL;
    timeline_replan(media);
}

void timeline_stop(Media *media)
{
    timer_cancel(&media->timeline.timer);
    time_base_stop(media);
    g_clear_pointer(&media->timeline.cues, g_array_unref);
}

static void follow_provider(Media *viewer)
{
    const Timeline *provider = &viewer->provider->timeline;
    if (viewer->timeline.paused || viewer->timeline.content_over)
        return;
    run_free(viewer, timeline_position(viewer->provider));
    viewer->timeline.advancing = provider->advancing && !provider->paused;
    viewer->timeline.horizon = provider->horizon;
    arm(viewer);
}

void timeline_hold(Media *media, bool paused)
{
    Timeline *timeline = &media->timeline;
    timeline->position = timeline_position(media);
    timeline->time = now_of(media->node);
    timeline->paused = paused;
    timeline->advancing &= !timeline->follows_player;
    arm(media);
    time_base_enter_again(media);
    mirror_for_each_viewer(media, follow_provider);
}

void timeline_replan(Media *media)
{
    if (media_is_presented(media))
        arm(media);
}

void timeline_take_over(Media *media, gint64 position)
{
    run_free(media, position);
    await_report(media);
    arm(media);
}

void timeline_report(Media *media, gint64 position, gint64 time, bool advancing)
{
    Timeline *timeline = &media->timeline;
    if (!timeline->follows_player || timeline->paused || media->awaiting_content)
        return;
    if (advancing != timeline->advancing)
        scene_touch(media);
    timeline->position = CLAMP(position, 0, RODA_TIME_MAX);
    timeline->time = CLAMP(time, now_of(media->node) - MAX_LEAD, now_of(media->node) + MAX_LEAD);
    timeline->horizon = timeline->position + MAX_LEAD;
    timeline->advancing = advancing;
    arm(media);
    mirror_for_each_viewer(media, follow_provider);
}

void timeline_content_ended(Media *media)
{
    Timeline *timeline = &media->timeline;
    if (timeline->content_over || timeline->content_end != NCL_NO_TIME || media->awaiting_content)
        return;
    gint64 position = timeline_position(media);
    gint64 duration = facts_of(media).duration;
    timeline->content_end = duration - EARLY_END <= position ? duration : position;
    run_free(media, timeline->content_end);
    arm(media);
    mirror_for_each_viewer(media, timeline_content_ended);
}

bool timeline_is_blank(const Media *media)
{
    return media->timeline.content_over && !freezes(media);
}
