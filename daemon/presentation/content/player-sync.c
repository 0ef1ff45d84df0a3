#include "daemon/presentation/content/player-sync.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/timeline.h"
#include "protocol/player-timing.h"

enum {
    TOLERANCE = 25 * 1000,
    /* A jump aims this far ahead, to allow for the seek; twice as far if that was too little. */
    FIRST_LEAD = 120 * 1000,
    MAX_LEAD = 4 * G_USEC_PER_SEC,
    /* Before it is made to wait: a seek on resuming would leave it behind again. */
    LEAST_RUN = RODA_PLAYER_WAKING_TIME * 3 / 2,
};

struct Pace {
    Content *content;
    gint64 lead;
    gint64 ahead_since; /* NCL_NO_TIME unless it was ahead at its last report */
    Timer wait;
};

Pace *pace_new(Content *content)
{
    Pace *pace = g_new(Pace, 1);
    *pace = (Pace){content, FIRST_LEAD, NCL_NO_TIME};
    return pace;
}

void pace_free(Pace *pace)
{
    timer_cancel(&pace->wait);
    g_free(pace);
}

static bool is_moving(const Media *media)
{
    return media_is_presented(media) && !media->awaiting_content && !media->timeline.paused &&
           !media->timeline.content_over;
}

static void on_wait_over(void *data)
{
    Media *media = ((Pace *)data)->content->media;
    if (is_moving(media))
        content_instruct(media, NCL_RESUME, NULL, 0);
}

void pace_report(Pace *pace, gint64 position, gint64 time, bool advancing)
{
    Media *media = pace->content->media;
    gint64 duration = pace->content->facts.duration;
    /* A live stream has no positions that two receivers would share. */
    if (!advancing || !is_moving(media) || pace->wait.place || duration == NCL_NO_TIME)
        return;
    gint64 now = now_of(media->node);
    gint64 wanted = timeline_position(media);
    gint64 ahead = CLAMP(position, 0, duration) + now - CLAMP(time, now - MAX_LEAD, now) - wanted;
    pace->ahead_since = ahead > TOLERANCE ? MIN(pace->ahead_since, now) : NCL_NO_TIME;
    if (ahead > TOLERANCE) {
        if (now - pace->ahead_since < LEAST_RUN)
            return;
        pace->ahead_since = NCL_NO_TIME;
        content_instruct(media, NCL_PAUSE, NULL, 0);
        timer_set(&pace->wait, &presentation_of(media->node)->scheduler, now + ahead, on_wait_over,
                  pace);
    } else if (ahead >= -TOLERANCE) {
        pace->lead = FIRST_LEAD;
    } else if (wanted + pace->lead < duration) {
        content_instruct(media, NCL_STOP, NULL, 0);
        content_instruct(media, NCL_START, NULL, wanted + pace->lead);
        pace->lead = MIN(2 * pace->lead, MAX_LEAD);
    }
}

static bool is_inside(const Node *node, const Media *holder)
{
    const Media *above = node->app->holder;
    while (above && above != holder)
        above = above->node->app->holder;
    return above;
}

static GPtrArray *running_delays(const Media *holder)
{
    GPtrArray *delays = g_ptr_array_new();
    FOR_EACH (Node, context, &presentation_of(holder->node)->waiting_contexts)
        if (is_inside(context, holder))
            FOR_EACH (Delay, delay, &context->composite->delays)
                if (delay->timer.place)
                    g_ptr_array_add(delays, delay);
    return delays;
}

/* Its length, or the document in it, may bring something due that cannot be seen yet. */
static bool is_unknown(const Media *media)
{
    const Content *content = media->contents[CONTENT_MAIN];
    return content && content->state == CONTENT_PREPARING &&
           (content->pace || media->source->content == NCL_CONTENT_DOCUMENT);
}

gint64 pace_skip(Media *holder, gint64 lag)
{
    Presentation *presentation = presentation_of(holder->node);
    gint64 now = now_of(holder->node);
    gint64 step = lag;
    g_autoptr(GPtrArray) delays = running_delays(holder);
    for (guint i = 0; i < delays->len; i++)
        step = MIN(step, ((Delay *)delays->pdata[i])->timer.due - now);
    FOR_EACH (Media, media, &presentation->presented) {
        if (!is_inside(media->node, holder))
            continue;
        if (is_unknown(media))
            return lag;
        if (media->timeline.timer.place)
            step = MIN(step, media->timeline.timer.due - now);
    }
    if (step <= 0)
        return lag;

    for (guint i = 0; i < delays->len; i++) {
        Timer *timer = &((Delay *)delays->pdata[i])->timer;
        timer_set(timer, &presentation->scheduler, timer->due - step, timer->run, timer->data);
    }
    FOR_EACH (Media, media, &presentation->presented) {
        if (is_inside(media->node, holder) && media->source->content != NCL_CONTENT_CLOCK) {
            media->timeline.time -= step;
            timeline_replan(media);
        }
    }
    return lag - step;
}
