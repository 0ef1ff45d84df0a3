/* Brings the receiver back as it was, and from then on keeps the saved state up to date with it. */
#pragma once

#include "daemon/receiver/receiver.h"

typedef struct StateTracker StateTracker;

/* Fails with RODA_ERROR_UNAVAILABLE if another service keeps its state in the same place. */
StateTracker *state_tracker_new(GError **error);

/* `changed` gets a line for people whenever what the receiver is doing changes. */
void state_tracker_start(StateTracker *tracker, Receiver *receiver,
                         void (*changed)(void *data, const char *status), void *data);

/* Whether all has been loaded and told to start. */
bool state_tracker_is_ready(const StateTracker *tracker);

/* Call whenever a base, an application or the channel may have changed. It only reads them. */
void state_tracker_note_change(StateTracker *tracker);

/* The receiver is ending, so that what happens to its bases from now on is not remembered. */
void state_tracker_stop(StateTracker *tracker, bool ended_well);

/* Free the receiver first. */
void state_tracker_free(StateTracker *tracker);
