#include "clients/tuner/time-bases.h"

enum {
    MAX_UNTOLD = 2 * CONTENT_IDS,
    /* Ticks. */
    PCR_INTERVAL = TICKS_PER_SECOND / 10,
    LEAST_SPLICE = TICKS_PER_SECOND,
};

static const TimeBase *nth(const GArray *untold, guint place)
{
    return &g_array_index(untold, TimeBase, place);
}

/* If not, it may announce a change that is still to come. */
static bool holds_already(const TimeBase *base, const Clock *clock)
{
    return clock->is_known && ticks_between(clock->latest.stc, base->stc) <= PCR_INTERVAL;
}

static bool replaces(const TimeBase *base, const TimeBase *earlier, const Clock *clock)
{
    return base->content_id == earlier->content_id &&
           (base->stc == earlier->stc ||
            (holds_already(base, clock) && holds_already(earlier, clock)));
}

void time_bases_add(GArray *untold, const TimeBase *base, const Clock *clock)
{
    for (guint i = untold->len; i-- > 0;)
        if (replaces(base, nth(untold, i), clock))
            g_array_remove_index(untold, i);
    if (untold->len == MAX_UNTOLD)
        g_array_remove_index(untold, 0);
    /* The first that the formatter hears is on the air for it, so one that runs goes in front. */
    guint place = untold->len;
    while (base->numerator != 0 && place > 0 && nth(untold, place - 1)->numerator == 0 &&
           nth(untold, place - 1)->content_id != base->content_id)
        place--;
    g_array_insert_vals(untold, place, base, 1);
}

static gint64 distance(gint64 one, gint64 other)
{
    return ABS(ticks_between(one, other));
}

void time_bases_follow_jump(GArray *untold, gint64 from, gint64 to)
{
    for (guint i = distance(from, to) > LEAST_SPLICE ? untold->len : 0; i-- > 0;)
        if (distance(nth(untold, i)->stc, from) < distance(nth(untold, i)->stc, to))
            g_array_remove_index(untold, i);
}

void time_bases_send(GArray *untold, Channel *channel)
{
    for (guint i = 0; i < untold->len; i++) {
        const TimeBase *base = nth(untold, i);
        channel_call(channel, "SetTimeBase",
                     g_variant_new("(ytxd)", base->content_id, base->stc,
                                   ticks_to_microseconds(base->npt),
                                   (double)base->numerator / base->denominator));
    }
    g_array_set_size(untold, 0);
}
