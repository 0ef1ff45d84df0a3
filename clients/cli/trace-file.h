/* Where `play --trace` and `monitor` write. A slow reader delays nothing: lines wait for it in
 * memory. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct TraceFile TraceFile;

/* "-" is standard output. `closed` is called if the reader leaves or a write fails. */
TraceFile *trace_file_open(const char *name, void (*closed)(void *data), void *data,
                           GError **error);

/* Takes the arguments of Formatter1.Transition. */
void trace_file_add_transition(TraceFile *trace, GVariant *arguments);
void trace_file_add_line(TraceFile *trace, const char *line);

/*
 * Writes what is left; unless `may_wait`, only while the reader keeps up. Fails, having said why,
 * if any write has. A reader that left is no failure.
 */
bool trace_file_finish(TraceFile *trace, bool may_wait);

void trace_file_free(TraceFile *trace);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TraceFile, trace_file_free)
