/* A file that appears whole or not at all. A pipe or a device is written to as it is. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct Output Output;

/* "-" is standard output. There is one output at a time. */
Output *output_open(const char *path, GError **error);

/* Discards what was not committed. So does a signal that ends the program. */
void output_free(Output *output);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Output, output_free)

/* A failure is kept for output_commit(). */
void output_write(Output *output, const guint8 *bytes, size_t size);
bool output_has_failed(const Output *output);

bool output_commit(Output *output, GError **error);
