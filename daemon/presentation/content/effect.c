#include "daemon/presentation/content/effect.h"

#include "daemon/presentation/content/timeline-positions.h"
#include "daemon/presentation/properties/properties.h"

static const NclTransition *transition_of(const Media *media, NclPropertyId id)
{
    const NclElement *origin;
    if (!host_of(media->node)->display)
        return NULL;
    const char *list = property_find(media->node, id, now_of(media->node), &origin).text;
    return list ? ncl_choose_transition(origin->document, list) : NULL;
}

/* The stretch of positions of the transition in or out; `transition` is NULL if there is none. */
static Effect effect_span(const Media *media, bool out)
{
    const NclTransition *transition =
        transition_of(media, out ? NCL_PROP_TRANS_OUT : NCL_PROP_TRANS_IN);
    gint64 end = transition && out ? timeline_planned_end(media) : 0;
    if (!transition || !transition->duration || end == NCL_NO_TIME)
        return (Effect){0};
    return (Effect){transition,
                    out,
                    transition->start_progress,
                    transition->end_progress,
                    out ? end - transition->duration : media->timeline.entry,
                    transition->duration};
}

Effect effect_under_way(const Media *media)
{
    const Timeline *timeline = &media->timeline;
    gint64 position = timeline_position(media);
    Effect effect = effect_span(media, true);
    if (!effect.transition || position < effect.start)
        effect = effect_span(media, false);
    gint64 elapsed = CLAMP(position - effect.start, 0, effect.duration);
    if (!effect.transition || (!effect.out && elapsed == effect.duration))
        return (Effect){0};

    effect.from += (effect.to - effect.from) * (double)elapsed / (double)effect.duration;
    effect.start = now_of(media->node);
    effect.duration -= elapsed;
    if (timeline->paused || !timeline->advancing)
        effect.to = effect.from;
    return effect;
}

gint64 effect_next_edge(const Media *media)
{
    Effect in = effect_span(media, false), out = effect_span(media, true);
    gint64 edges[] = {in.transition ? in.start + in.duration : NCL_NO_TIME,
                      out.transition ? out.start : NCL_NO_TIME};
    gint64 next = NCL_NO_TIME;
    for (size_t i = 0; i < G_N_ELEMENTS(edges); i++)
        if (edges[i] > media->timeline.passed)
            next = MIN(next, edges[i]);
    return next;
}
