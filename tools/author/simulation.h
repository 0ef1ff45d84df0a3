/* A run of a document on a virtual clock, with no display, and players that only know lengths. */
#pragma once

#include "protocol/event-line.h"
#include "tools/author/request.h"

typedef struct {
    void (*on_event)(void *data, const RodaEventLine *event);
    /* Before its events. `holder` is the <media> that it is nested in, or NULL. May be NULL. */
    void (*on_document)(void *data, const NclDocument *document, const NclElement *holder);
    void *data;
    /* If it does not know an event's node, it is shown the edited document. May be NULL. */
    bool (*knows)(void *data, const char *node);
} Observer;

/*
 * Runs the request's first source until its quit step, until nothing more is due and no edit
 * remains, or for one hour, and returns the time then. Returns -1 if it does not load. Diagnostics
 * and refused edits go to stderr.
 */
gint64 simulate(const Request *request, const Observer *observer);
