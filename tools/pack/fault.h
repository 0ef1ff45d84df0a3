/* What the packer's error messages are made with. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Sets `error` to a fault in the input, and is false. */
#define fail(error, ...) (g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, __VA_ARGS__), false)

static inline double in_seconds(gint64 microseconds)
{
    return (double)microseconds / G_USEC_PER_SEC;
}
