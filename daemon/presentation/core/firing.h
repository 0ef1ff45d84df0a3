/*
 * A firing is a link whose condition is met and whose actions have yet to run. Firings wait here
 * for the cascade, which has a limit on its actions so that a cycle of links ends.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Queues the actions of a link whose condition is met. */
void firing_queue(Link *link, const NclElement *chain);

/* Drops the queued actions of a link that is going. */
void firing_drop_all(const Link *link);

/* Counts one action. False, with a warning at `origin`, once the cascade looks endless. */
bool firing_count_action(Presentation *presentation, const NclElement *origin);

/* Whether a link of this context has actions that have yet to run. */
bool firing_is_pending_in(const Node *context);
