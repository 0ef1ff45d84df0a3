/*
 * Whether the worker threads still get on. A large picture may rightly take seconds, so it is not
 * their results that are awaited, but a beat from within the work.
 */
#pragma once

#include <stdbool.h>

/* Work has been queued. The thread that takes it up calls the next two around it. */
void pulse_expect(void);
void pulse_begin(void);
void pulse_end(void);

/* This thread has got further. It is cheap, and does nothing outside such work. */
void pulse_beat(void);

/*
 * True if there is no work. Otherwise `alive` is called from the main loop once every thread that
 * is at work has beaten or, with none at work, once one has begun.
 */
bool pulse_take(void (*alive)(void));
