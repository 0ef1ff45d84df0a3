/*
 * The state machine of an event (H.761 7.2.8). The host and the event's listeners hear of each
 * transition.
 */
#pragma once

#include "daemon/presentation/model/model.h"

bool event_allows(const Event *event, NclAction transition);

/* Makes the transition, and tells the host and the listeners, if the state allows it. */
bool event_transition(Event *event, NclAction transition, const char *detail);

/* The same with only the listeners told, for a transition that the host has just heard of. */
bool event_transition_unannounced(Event *event, NclAction transition);

/* The two halves of an allowed transition, for a caller that has work to do between them. */
void event_change_state(Event *event, NclAction transition);
void event_report(const Event *event, NclAction transition, bool to_host);

/* Tells of the transitions from `before` to the state that it has reached unheard. */
void event_report_change(const Event *event, NclState before, bool to_host);

void listener_attach(Listener *listener, Event *event, void (*notify)(Listener *, NclAction));
void listener_detach(Listener *listener);
