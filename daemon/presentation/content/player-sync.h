/*
 * Keeping a device in time with its parent. Elsewhere a timeline follows its player; on a device
 * timelines run with the parent's clock, and the players follow them.
 */
#pragma once

#include "daemon/presentation/model/model.h"

typedef struct Pace Pace;

Pace *pace_new(Content *content);
void pace_free(Pace *pace);

/* A player's report of its position. One that is ahead waits, and one that is behind jumps. */
void pace_report(Pace *pace, gint64 position, gint64 time, bool advancing);

/*
 * Moves a nested document that is `lag` behind on to the next thing due in it, so that its links
 * run as they would have in time. Returns the lag that is left: call again once that has run.
 */
gint64 pace_skip(Media *holder, gint64 lag);
