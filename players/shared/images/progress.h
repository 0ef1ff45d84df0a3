/*
 * Whether the worker threads still make progress. A large picture may rightly take seconds, so it
 * is not their results that are awaited, but a report from within the work.
 */
#pragma once

#include <stdbool.h>

/* Work has been queued. The thread that takes it up calls the next two around it. */
void progress_expect(void);
void progress_begin(void);
void progress_end(void);

/* This thread has got further. It is cheap, and does nothing outside such work. */
void progress_report(void);

/*
 * True if there is no work. Otherwise `alive` is called from the main loop once every thread that
 * is at work has reported or, with none at work, once one has begun.
 */
bool progress_check(void (*alive)(void));
