/* Timers on a clock that moves only when told to. Those due together run in the order set. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    gint64 now;
    guint64 serial;
    GSequence *timers;
} Scheduler;

/* Embedded in its owner, and zeroed when idle. */
typedef struct {
    gint64 due;
    guint64 serial;
    GSequenceIter *place;
    void (*run)(void *data);
    void *data;
} Timer;

void scheduler_init(Scheduler *scheduler);
void scheduler_clear(Scheduler *scheduler);

/* G_MAXINT64 if no timer is set. */
gint64 scheduler_next_due(const Scheduler *scheduler);

/* Moves the clock to the first timer, and runs it. */
void scheduler_run_next(Scheduler *scheduler);

/* A time in the past means now; G_MAXINT64 cancels. */
void timer_set(Timer *timer, Scheduler *scheduler, gint64 due, void (*run)(void *), void *data);
void timer_cancel(Timer *timer);
