/*
 * Brings back what the saved state holds and what is declared, with the ordinary commands. It opens
 * the saved bases, adds the resident applications, starts documents, and tunes. Loads go one at a
 * time, so that a crash in one is that one's. What cannot be brought back is a warning.
 */
#pragma once

#include "daemon/receiver/receiver.h"
#include "daemon/service/state/saved-state.h"

/* The tuned channel, as a suspect of crashes.h. */
#define SUSPECT_CHANNEL "channel"

typedef struct Restore Restore;

/* `progressed` comes before and after each step. The first step is taken from the main context. */
Restore *restore_new(Receiver *receiver, SavedState *saved, void (*progressed)(void *data),
                     void *data);

/* Free the receiver first: it may still have a command of ours. */
void restore_free(Restore *restore);

/* The step under way, as a suspect of crashes.h; or NULL. */
const char *restore_current(const Restore *restore);

bool restore_is_opening(const Restore *restore, const char *base);
bool restore_is_done(const Restore *restore);
