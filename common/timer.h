/* One-shot timers on the monotonic clock, for a moment that often changes. */
#pragma once

#include <glib.h>

#define RODA_NEVER G_MAXINT64

typedef struct RodaTimer RodaTimer;

/* It is not set at first, nor when `expired` is called. */
RodaTimer *roda_timer_new(int priority, void (*expired)(void *data), void *data);

/* Replaces the moment that was set. One in the past means the next turn of the loop. */
void roda_timer_set(RodaTimer *timer, gint64 moment);
/* May be called from `expired`. */
void roda_timer_free(RodaTimer *timer);
