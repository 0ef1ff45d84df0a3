/* From the endpoints of binds and ports to the nodes and events that they lead to. */
#pragma once

#include "daemon/presentation/model/model.h"

/* The node of an element, as seen from inside `composite`. NULL if it has none. */
Node *target_node(const Node *composite, const NclElement *element);

/* Follows ports as far as they go without a choice: a switchPort is not entered. */
Target target_of(const Node *composite, NclEndpoint endpoint);

/* What a port of the body leads to, or the body itself if `port` is NULL. */
Target target_of_entry(const App *app, const char *port);

/* Follows switchPorts too, by what each switch has selected or would select now. */
Target target_choose(Target target);

/* Goes from a switch as a whole to what it has selected or would select now. */
Target target_enter_switches(Target target);

/*
 * Visits all that a target may come to lead to. With `enter_switches` a switch as a whole stands
 * for its children, as its default port does (H.761 7.2.5).
 */
void target_for_each_alternative(Target target, bool enter_switches,
                                 void (*visit)(Target target, void *data), void *data);

/* The event of that type, made if need be; NULL if the target can have none. */
Event *target_event(Target target, NclEventType type, const char *key);

/* NULL unless `interface` is an area of the media. */
Anchor *target_anchor(Media *media, const NclElement *interface);
