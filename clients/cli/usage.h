/* How `roda` tells of wrong usage and of other failures, and how wide its help is. */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum {
    EXIT_USAGE = 2,
    HELP_COLUMNS = 78,
};

/* On standard error. A bad document's message is already lines of diagnostics. */
void print_failure(const GError *error);

/* Sets a G_OPTION_ERROR, which ends the program with EXIT_USAGE. Returns false. */
bool usage_error(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
