/*
 * What the service brings back when it starts, in two copies (docs/service.md has the format).
 *
 * The one in the runtime folder is written at once, so no crash can lose a change. It also holds
 * the record of crashes, and is removed by a run that ends well: finding it is how a crash is
 * known. The one in the state folder outlasts a power cut, and is flushed to the disk by another
 * thread.
 */
#pragma once

#include <stdbool.h>

#include "daemon/service/state/crashes.h"

typedef struct {
    char *id;
    char *location;
    bool active;
    bool was_opened; /* by this run, so that if it is not open now, it has been closed */
} SavedBase;

typedef struct {
    GPtrArray *bases;
    GPtrArray *presenting;  /* see saved_state_name_document(); in the order of their starts */
    GHashTable *residents;  /* the name of a declaration -> the id of its document */
    char *source, *service; /* of the channel; either may be NULL */
    Crashes crashes;

    char *lasting_path, *runtime_path;
    char *lasting_text, *runtime_text; /* as last written */
    GThreadPool *writer;               /* NULL if the lasting copy must be left alone */
    int lock;
    bool has_warned;
} SavedState;

/* Fails with RODA_ERROR_UNAVAILABLE if another service has it. Other problems are warnings. */
SavedState *saved_state_open(GError **error);
void saved_state_write(SavedState *saved);
void saved_state_close(SavedState *saved, bool ended_well);

SavedBase *saved_state_find_base(const SavedState *saved, const char *id);
SavedBase *saved_state_add_base(SavedState *saved, const char *id, const char *location);

void saved_state_set_channel(SavedState *saved, const char *source, const char *service);

/* "BASE/DOCUMENT", each escaped as in a URI. */
char *saved_state_name_document(const char *base, const char *document);

/* The two ids again; NULL if it is no such name. */
GStrv saved_state_split_document(const char *name);
