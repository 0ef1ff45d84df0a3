#include "common/timer.h"

struct RodaTimer {
    GSource source;
    void (*expired)(void *data);
    void *data;
};

static gboolean dispatch(GSource *source, GSourceFunc callback, void *data)
{
    RodaTimer *timer = (RodaTimer *)source;
    roda_timer_set(timer, RODA_NEVER);
    timer->expired(timer->data);
    return G_SOURCE_CONTINUE;
}

RodaTimer *roda_timer_new(int priority, void (*expired)(void *data), void *data)
{
    static GSourceFuncs functions = {.dispatch = dispatch};
    RodaTimer *timer = (RodaTimer *)g_source_new(&functions, sizeof(RodaTimer));
    timer->expired = expired;
    timer->data = data;
    g_source_set_priority(&timer->source, priority);
    g_source_attach(&timer->source, NULL);
    return timer;
}

void roda_timer_set(RodaTimer *timer, gint64 moment)
{
    g_source_set_ready_time(&timer->source, moment == RODA_NEVER ? -1 : MAX(moment, 0));
}

void roda_timer_free(RodaTimer *timer)
{
    if (!timer)
        return;
    g_source_destroy(&timer->source);
    g_source_unref(&timer->source);
}
