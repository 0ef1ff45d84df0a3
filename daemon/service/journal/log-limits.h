/*
 * How much may be logged. Each source has an allowance that grows back with time, so one that
 * floods silences no other. The sources of a document share a larger one, so that many cannot add
 * up.
 */
#pragma once

#include <stdbool.h>

#include "common/report.h"

typedef struct {
    RodaAbout about;     /* its pid is no part of the identity: a restart earns nothing */
    const char *program; /* NULL for the formatter, whose allowances no child can spend */
} LogSource;

typedef struct LogLimits LogLimits;

LogLimits *log_limits_new(void);
void log_limits_free(LogLimits *limits);

/* Whether a message may be logged. If not, or if there is no room for it, it counts as dropped. */
bool log_limits_admit(LogLimits *limits, const LogSource *source, gint64 now, bool has_room);

/* Tells of each source that has had messages dropped. Its count starts again if `tell` succeeds. */
void log_limits_summarise(LogLimits *limits,
                          bool (*tell)(const LogSource *source, guint64 dropped));
