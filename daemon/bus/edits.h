/* Editing commands that arrive as calls on the bus, where they are the receiver's owner's. */
#pragma once

#include "daemon/bases/bases.h"

typedef struct {
    Bases *bases;
    /* A command has been carried out. */
    void (*edited)(void *data);
    void *data;
} BusEditor;

/* The ids that an object's path has already given; from the first NULL on, the call gives them. */
typedef struct {
    const char *base, *document, *node;
} BusEditScope;

/* Each of these answers the call, now or later. The editor must outlive the bases. */

/* For Edit, whose arguments are a command and a list. */
void bus_edit_by_name(const BusEditor *editor, RodaCall *call, const BusEditScope *scope,
                      GVariant *arguments);

/*
 * For a typed method, whose arguments are strings. It is named after its command, perhaps without
 * the `noun` that its object stands for: "Stop" on a "Document" is stopDocument.
 */
void bus_edit_by_method(const BusEditor *editor, RodaCall *call, const char *noun,
                        const BusEditScope *scope, GVariant *arguments);

void bus_edit_reload(const BusEditor *editor, RodaCall *call, const BusEditScope *scope);
