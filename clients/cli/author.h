/*
 * The verbs that read documents themselves. They live in roda-author, so that `roda play` does
 * not pay for loading an XML parser; this hands it a command line that is already checked.
 */
#pragma once

#include "clients/cli/command.h"

/* These return only on failure. */
bool verb_check(const Command *command, GError **error);
bool verb_trace(const Command *command, GError **error);
bool verb_timeline(const Command *command, GError **error);
