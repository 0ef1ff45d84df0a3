/*
 * The settings node's variables as one document sees them. Those in a group are the receiver's; the
 * rest, and the focus and key master, are the document's own.
 */
#pragma once

#include "daemon/presentation/model/model.h"

bool variable_is_own(const char *canonical_name);

/* NULL if it has no value. */
const char *variable_get(const App *app, const char *canonical_name);
const char *variable_get_by_any_name(const App *app, const char *name);
