/* A link in a running context: its triggers, what they have seen so far, and its actions. */
#pragma once

#include "daemon/presentation/model/model.h"

/* The element must have a plan, and every node of the App must have been built. */
Link *link_add(Node *context, const NclLink *element);
void link_remove(Link *link);

/* Stops listening, because its plan or its events are about to change. */
void link_detach(Link *link);

/* Adds the link, or follows its new plan, keeping what it has seen and is waiting to do. */
void link_renew(Node *context, const NclLink *element);

void link_run_step(Link *link, int index);

/* The link that a listener triggers, and on which transition; NULL if it is no link's. */
Link *link_of_listener(const Listener *listener, NclAction *transition);

/* The step of a link that a delay will run; NULL if it does something else. */
struct Delay;
const NclStep *link_step_of_delay(const struct Delay *delay);

/* The instruction that a step on a presentation event gives. */
Instruction link_instruction(const NclStep *step);
