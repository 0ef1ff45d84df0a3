#include "compositor-glue/base/timer.h"

struct Alarm {
    GSource source;
    void (*ring)(void *data);
    void *data;
};

static gboolean dispatch(GSource *source, GSourceFunc callback, void *data)
{
    Alarm *alarm = (Alarm *)source;
    alarm_set(alarm, NEVER);
    alarm->ring(alarm->data);
    return G_SOURCE_CONTINUE;
}

Alarm *alarm_new(int priority, void (*ring)(void *data), void *data)
{
    static GSourceFuncs functions = {.dispatch = dispatch};
    Alarm *alarm = (Alarm *)g_source_new(&functions, sizeof(Alarm));
    alarm->ring = ring;
    alarm->data = data;
    g_source_set_priority(&alarm->source, priority);
    g_source_attach(&alarm->source, NULL);
    return alarm;
}

void alarm_set(Alarm *alarm, gint64 moment)
{
    g_source_set_ready_time(&alarm->source, moment == NEVER ? -1 : MAX(moment, 0));
}

void alarm_free(Alarm *alarm)
{
    if (!alarm)
        return;
    g_source_destroy(&alarm->source);
    g_source_unref(&alarm->source);
}
