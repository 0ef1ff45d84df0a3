#include "daemon/presentation/core/timeline.h"

#include "daemon/presentation/content/effect.h"
#include "daemon/presentation/content/mirror.h"
#include "daemon/presentation/content/player-calls.h"
#include "daemon/presentation/content/timeline-positions.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/core/time-base.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/model/dirty.h"
#include "protocol/time-value.h"

enum {
    MAX_LEAD = 600 * 1000,  /* over the last report, as Player1.Position says */
    EARLY_END = 500 * 1000, /* content that ends this far short of its length was cut off */
};

typedef struct {
    gint64 position;
    Anchor *anchor;
    NclAction transition;
} Cue;

static gint64 next_position(const Media *media)
{
    const Timeline *timeline = &media->timeline;
    gint64 next = MIN(timeline_certain_end(media),
                      MIN(timeline_content_stop(media), effect_next_edge(media)));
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
    else if (!waits && timeline->advancing && next <= timeline->limit)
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
    timeline->limit = NCL_NO_TIME;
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
    if (position >= timeline_content_stop(media)) {
        /* Only a main anchor stops the content short, and then its frame must stay. */
        if (position < timeline_certain_content_end(media))
            content_instruct(media, NCL_PAUSE, NULL, 0);
        timeline->content_end = position;
        timeline->content_over = true;
        run_free(media, MAX(position, timeline_position(media)));
        dirty_mark(media);
    }
    if (position >= timeline_certain_end(media)) {
        media_end(media, &(Instruction){NCL_STOP});
        return;
    }
    if (position >= effect_next_edge(media))
        dirty_mark(media);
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
    const Content *content = media_played_content(media);
    Timeline *timeline = &media->timeline;
    timeline->follows_player =
        content && content->traits.reports_position && !timeline_is_broadcast(media);
    timeline->advancing = !timeline->follows_player;
}

void timeline_start(Media *media)
{
    Timeline *timeline = &media->timeline;
    timeline_place_anchors(media);
    timeline->origin = timeline_main_begin(media);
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
    if (!timeline->paused && timeline->entry < timeline_certain_end(media))
        run_cues(media, timeline->entry);
    arm(media);
}

void timeline_add_anchor(Media *media, Anchor *anchor)
{
    Timeline *timeline = &media->timeline;
    timeline_place_anchor(media, anchor);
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
    viewer->timeline.limit = provider->limit;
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
        dirty_mark(media);
    timeline->position = CLAMP(position, 0, RODA_TIME_MAX);
    timeline->time = CLAMP(time, now_of(media->node) - MAX_LEAD, now_of(media->node) + MAX_LEAD);
    timeline->limit = timeline->position + MAX_LEAD;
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
    gint64 duration = timeline_facts(media).duration;
    timeline->content_end = duration - EARLY_END <= position ? duration : position;
    run_free(media, timeline->content_end);
    arm(media);
    mirror_for_each_viewer(media, timeline_content_ended);
}
