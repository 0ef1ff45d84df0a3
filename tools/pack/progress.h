/* How far a long job has got, on standard error. A short one shows nothing. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    const char *verb, *file;
    bool is_long; /* known to be, or has turned out so */
    gint64 began;
    int shown; /* per cent */
} Progress;

Progress progress_begin(const char *verb, const char *file, bool is_long);
void progress_set(Progress *progress, gint64 done, gint64 total);

/* On a terminal, wipes the line. */
void progress_clear(Progress *progress);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Progress, progress_clear)
