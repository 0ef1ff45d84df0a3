/*
 * Keeps what is brought back at each start from crashing the formatter for ever.
 *
 * A crash does not say whose fault it was. So after a few in a row, one suspect is held back, the
 * newest first. If there is another crash all the same, that one is let go and the next is held.
 * Each is let go only once, so the crashes end even if several are guilty.
 */
#pragma once

#include <glib.h>

typedef struct {
    int count;           /* in a row */
    gint64 started;      /* this run, on the monotonic clock */
    GPtrArray *suspects; /* what is being loaded or presented, the newest last */
    GPtrArray *held;
    GPtrArray *cleared; /* held once, to no effect */
    char *guess;        /* the one that was held last, if it may still be let go */
} Crashes;

void crashes_init(Crashes *crashes, gint64 now);
void crashes_clear(Crashes *crashes);

/* Takes over from a run that did not end well, whose record is in `file`. */
void crashes_resume(Crashes *crashes, GKeyFile *file);
void crashes_write(const Crashes *crashes, GKeyFile *file);
