/*
 * Reports as journal entries, with fields that say what each is about. docs/service.md lists them.
 * A thread of its own talks to the journal, so one that is stalled loses entries and stops nothing.
 */
#pragma once

#include "common/report.h"

/* If standard error is the journal, all reports go there as entries from now on. */
void journal_open(void);

/* Writes what is waiting, and what children have left in their pipes. */
void journal_close(void);

/* From any thread. `program` is the child that printed the line, or NULL for this process. */
void journal_write(const RodaAbout *about, const char *program, const char *level,
                   const char *line);
