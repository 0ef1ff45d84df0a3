#include "daemon/presentation/devices/catch-up.h"

#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/timeline.h"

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
           (content->sync || media->source->content == NCL_CONTENT_DOCUMENT);
}

gint64 catch_up_step(Media *holder, gint64 lag)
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
