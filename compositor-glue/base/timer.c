#include "compositor-glue/base/timer.h"

struct Timer {
    GSource source;
    void (*expired)(void *data);
    void *data;
};

static gboolean dispatch(GSource *source, GSourceFunc callback, void *data)
{
    Timer *timer = (Timer *)source;
    timer_set(timer, NEVER);
    timer->expired(timer->data);
    return G_SOURCE_CONTINUE;
}

Timer *timer_new(int priority, void (*expired)(void *data), void *data)
{
    static GSourceFuncs functions = {.dispatch = dispatch};
    Timer *timer = (Timer *)g_source_new(&functions, sizeof(Timer));
    timer->expired = expired;
    timer->data = data;
    g_source_set_priority(&timer->source, priority);
    g_source_attach(&timer->source, NULL);
    return timer;
}

void timer_set(Timer *timer, gint64 moment)
{
    g_source_set_ready_time(&timer->source, moment == NEVER ? -1 : MAX(moment, 0));
}

void timer_free(Timer *timer)
{
    if (!timer)
        return;
    g_source_destroy(&timer->source);
    g_source_unref(&timer->source);
}
