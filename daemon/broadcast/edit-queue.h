/*
 * All that a broadcast does to its bases, one thing after another: first whatever the signalled
 * applications need, then its editing commands as they come or fall due.
 */
#pragma once

#include "daemon/broadcast/applications.h"
#include "daemon/broadcast/time-bases.h"

typedef struct Director Director;

/* It does nothing until director_begin(). `progressed` says that it may have become idle. */
Director *director_new(const ChannelRights *rights, TimeBases *time_bases,
                       void (*progressed)(void *data), void *data);
void director_free(Director *director);

void director_begin(Director *director);

/* These two answer the call of Channel1 with that name. */
void director_set_applications(Director *director, RodaCall *call, GVariant *arguments);
void director_edit(Director *director, RodaCall *call, GVariant *arguments);

/* A new tuner will take the commands that are still being repeated on the air for new ones. */
void director_expect_repeats(Director *director);

/* Whether nothing is left to do now. Commands for a later NPT do not count. */
bool director_is_idle(const Director *director);

bool director_has_had_commands(const Director *director);

const Applications *director_applications(const Director *director);
