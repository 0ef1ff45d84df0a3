#include "daemon/presentation/model/scheduler.h"

void scheduler_init(Scheduler *scheduler)
{
    *scheduler = (Scheduler){.timers = g_sequence_new(NULL)};
}

void scheduler_clear(Scheduler *scheduler)
{
    g_clear_pointer(&scheduler->timers, g_sequence_free);
}

static Timer *first_timer(const Scheduler *scheduler)
{
    GSequenceIter *first = g_sequence_get_begin_iter(scheduler->timers);
    return g_sequence_iter_is_end(first) ? NULL : g_sequence_get(first);
}

gint64 scheduler_next_due(const Scheduler *scheduler)
{
    const Timer *timer = first_timer(scheduler);
    return timer ? timer->due : G_MAXINT64;
}

void scheduler_run_next(Scheduler *scheduler)
{
    Timer *timer = first_timer(scheduler);
    if (!timer)
        return;
    timer_cancel(timer);
    scheduler->now = MAX(scheduler->now, timer->due);
    timer->run(timer->data);
}

static int compare_timers(const void *left, const void *right, void *unused)
{
    const Timer *a = left, *b = right;
    if (a->due != b->due)
        return a->due < b->due ? -1 : 1;
    return (a->serial > b->serial) - (a->serial < b->serial);
}

void timer_set(Timer *timer, Scheduler *scheduler, gint64 due, void (*run)(void *), void *data)
{
    timer_cancel(timer);
    if (due == G_MAXINT64)
        return;
    *timer = (Timer){MAX(due, scheduler->now), ++scheduler->serial, NULL, run, data};
    timer->place = g_sequence_insert_sorted(scheduler->timers, timer, compare_timers, NULL);
}

void timer_cancel(Timer *timer)
{
    g_clear_pointer(&timer->place, g_sequence_remove);
}
