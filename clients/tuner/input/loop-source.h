/* One source for the main loop that wakes for a descriptor, for a moment, or for both. */
#pragma once

#include <glib.h>

typedef struct LoopSource LoopSource;

/* It sleeps until it is first set. */
LoopSource *loop_source_new(void (*wake)(void *data), void *data);
void loop_source_free(LoopSource *loop_source);

/* Either may be -1. Call it with another descriptor before closing the one that it has. */
void loop_source_set(LoopSource *loop_source, int readable_fd, gint64 moment);
