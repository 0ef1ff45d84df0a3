/*
 * A cascade is all that follows from one stimulus at one instant.
 *
 * A transition only evaluates conditions, so links that share a trigger see the same state. Their
 * actions wait on an explicit stack, and what each action triggers runs before the next action.
 * Focus and the states of contexts are inferred when the stack is empty.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Starts a new cascade, with a fresh allowance of actions. */
void cascade_begin(Presentation *presentation);

/* Queues the actions of a link whose condition is met. */
void cascade_fire(Link *link, const NclElement *chain);

/* Drops the queued actions of a link that is going. */
void cascade_forget(const Link *link);

/* Counts one action. False, with a warning at `culprit`, once the cascade looks endless. */
bool cascade_spend(Presentation *presentation, const NclElement *culprit);

/* Whether a link of this context has actions that have yet to run. */
bool cascade_has_firings_in(const Node *context);

void cascade_run(Presentation *presentation);

/* Runs the cascade, then brings content and layers up to date and tells the host. */
void cascade_finish(Presentation *presentation);
