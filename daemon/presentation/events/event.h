/* Event state machines, and how a node's state carries up to its parents (H.761 7.2.8, 8.5). */
#pragma once

#include "daemon/presentation/model/model.h"

bool event_allows(const Event *event, NclAction transition);

/* Makes the transition, and tells the host and the listeners, if the state allows it. */
bool event_transition(Event *event, NclAction transition, const char *detail);

/* The same with only the listeners told, for a transition that the host has just heard of. */
bool event_transition_unannounced(Event *event, NclAction transition);

/* For a node's whole-content event. A `quiet` one is announced to nobody, but parents follow. */
bool node_transition(Node *node, NclAction transition, bool quiet);

/* Tells of the transitions from `before` to the state that it has reached unheard. */
void event_report_change(const Event *event, NclState before, bool to_host);

void listener_attach(Listener *listener, Event *event, void (*notify)(Listener *, NclAction));
void listener_detach(Listener *listener);
