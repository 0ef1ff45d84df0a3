#include "daemon/presentation/events/event.h"

#define FROM(state) (1 << (state))

static const struct {
    unsigned from;
    NclState to;
} machine[] = {
    [NCL_START] = {FROM(NCL_SLEEPING), NCL_OCCURRING},
    [NCL_STOP] = {FROM(NCL_OCCURRING) | FROM(NCL_PAUSED), NCL_SLEEPING},
    [NCL_ABORT] = {FROM(NCL_OCCURRING) | FROM(NCL_PAUSED), NCL_SLEEPING},
    [NCL_PAUSE] = {FROM(NCL_OCCURRING), NCL_PAUSED},
    [NCL_RESUME] = {FROM(NCL_PAUSED), NCL_OCCURRING},
};

bool event_allows(const Event *event, NclAction transition)
{
    return transition < G_N_ELEMENTS(machine) && machine[transition].from & FROM(event->state);
}

void event_change_state(Event *event, NclAction transition)
{
    event->previous_state = event->state;
    event->state = machine[transition].to;
    event->occurrences += transition == NCL_STOP;
    if (transition == NCL_ABORT)
        event->repetitions = 0;
    presentation_of(event->node)->look_ahead_is_due = true;
}

static void announce(const Event *event, NclAction transition, const char *detail)
{
    const PresentationHost *host = host_of(event->node);

    RodaEventLine line = {
        .time = now_of(event->node),
        .node = node_id(event->node),
        .type = ncl_keyword_name(ncl_event_types, event->type),
        .anchor = event->anchor,
        .transition = ncl_keyword_name(ncl_transitions, transition),
        .detail = detail,
    };
    host->transition(host->data, &line);
}

static void notify_listeners(const Event *event, NclAction transition)
{
    FOR_EACH (Listener, listener, &event->listeners)
        listener->notify(listener, transition);
}

bool event_transition(Event *event, NclAction transition, const char *detail)
{
    if (!event_allows(event, transition))
        return false;
    announce(event, transition, detail);
    return event_transition_unannounced(event, transition);
}

bool event_transition_unannounced(Event *event, NclAction transition)
{
    if (!event_allows(event, transition))
        return false;
    event_change_state(event, transition);
    notify_listeners(event, transition);
    return true;
}

void event_report(const Event *event, NclAction transition, bool to_host)
{
    if (to_host)
        announce(event, transition, NULL);
    notify_listeners(event, transition);
}

void event_report_change(const Event *event, NclState before, bool to_host)
{
    NclAction steps[2];
    int count = 0;
    if (event->state == before)
        return;
    if (event->state == NCL_SLEEPING)
        steps[count++] = NCL_STOP;
    else if (before != NCL_OCCURRING)
        steps[count++] = before == NCL_SLEEPING ? NCL_START : NCL_RESUME;
    if (event->state == NCL_PAUSED)
        steps[count++] = NCL_PAUSE;
    for (int i = 0; i < count; i++)
        event_report(event, steps[i], to_host);
}

void listener_attach(Listener *listener, Event *event, void (*notify)(Listener *, NclAction))
{
    listener->event = event;
    listener->notify = notify;
    queue_enter(&event->listeners, &listener->link, listener);
}

void listener_detach(Listener *listener)
{
    if (listener->event)
        queue_leave(&listener->event->listeners, &listener->link);
    listener->event = NULL;
}
