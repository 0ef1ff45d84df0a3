/*
 * Editing commands that scripts have asked for. Even an immediate one runs from the main loop,
 * because it may end the very player that asked.
 */
#pragma once

#include "daemon/bases/bases.h"

typedef struct {
    const char *command;
    const char *const *arguments;
    gint64 delay;
    const char *script; /* the object's id, for messages */
    const char *root;
    const char *store;
} EditRequest;

typedef struct ScriptEdit ScriptEdit;

/* Those of one run of an application. Each starts when the one before it has finished. */
typedef struct {
    GQueue waiting; /* in the order that they are due */
    ScriptEdit *under_way;
    guint timer;
} ScriptEdits;

/* False if too many are waiting. */
bool script_edits_add(ScriptEdits *edits, Bases *bases, const Application *application,
                      const EditRequest *request);

void script_edits_cancel(ScriptEdits *edits);
