/* Every wait of the program is this one, so none is without a limit. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Runs the main context until `is_over` says so or the time is up. Returns what it said last. */
bool wait_until(bool (*is_over)(void *data), void *data, gint64 longest);
