/* A script's messages, on standard error under its object's id, at a bounded rate. */
#pragma once

#include <glib.h>

typedef struct Log Log;

Log *log_new(const char *name);
/* Writes out a last line that was never ended. */
void log_free(Log *log);

void log_line(Log *log, const char *level, const char *format, ...) G_GNUC_PRINTF(3, 4);
void log_warn_once(Log *log, const char *message);

/* What the script prints. Each line becomes a message. */
void log_write(Log *log, const char *bytes, size_t length);
