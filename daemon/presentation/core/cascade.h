/*
 * A cascade is all that follows from one stimulus at one instant.
 *
 * A transition only evaluates conditions, so links that share a trigger see the same state. Their
 * actions wait on an explicit stack, and what each action triggers runs before the next action.
 * Focus and the states of contexts are inferred when the stack is empty.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Starts a new cascade, whose count of actions is 0. */
void cascade_begin(Presentation *presentation);

/* Runs firings and infers states until there are none left. */
void cascade_run(Presentation *presentation);
