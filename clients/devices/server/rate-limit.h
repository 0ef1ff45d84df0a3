/* A limit on how often something may happen: so many a second, with a burst. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Zeroed, it is full. */
typedef struct {
    gint64 full_at;
} RateLimit;

static inline bool rate_limit_take(RateLimit *limit, int per_second, int burst)
{
    gint64 now = g_get_monotonic_time();
    gint64 cost = G_USEC_PER_SEC / per_second;
    gint64 full_at = MAX(limit->full_at, now) + cost;
    if (full_at - now > cost * burst)
        return false;
    limit->full_at = full_at;
    return true;
}
