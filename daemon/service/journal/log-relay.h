/*
 * Carries what children print into the journal, a line at a time. The document and the player come
 * from the pipe that a line arrives on. A child can choose only among the objects it was given.
 */
#pragma once

#include "common/report.h"

/* Takes the reading end of a child's standard error, and keeps it until every writer has gone. */
void log_relay_add(int fd, GPid pid, const char *program);

void log_relay_attribute(const RodaAbout *about);

/* Passes on what has been printed, and closes every pipe. */
void log_relay_finish(void);
