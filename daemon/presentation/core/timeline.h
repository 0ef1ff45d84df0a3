/*
 * Runs what is due as a presented object moves through its content: temporal anchors,
 * explicitDur, the natural end, and the edges of transitions. It sets one timer, for the next.
 *
 * Where the player reports positions, the timeline runs only a little ahead of the last report,
 * so a stall delays everything on it.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* In two parts, between which the player is started. */
void timeline_start(Media *media);
void timeline_run_first_cues(Media *media);

void timeline_stop(Media *media);
void timeline_hold(Media *media, bool paused);

/* An anchor arrives in mid-run (H.761 8.1.8), or is about to go. */
void timeline_add_anchor(Media *media, Anchor *anchor);
void timeline_remove_anchor(Media *media, const Anchor *anchor);

/* explicitDur, a transition or the facts of the content have changed. */
void timeline_replan(Media *media);

void timeline_report(Media *media, gint64 position, gint64 time, bool advancing);
void timeline_content_ended(Media *media);

/* A mirror now plays the content itself, from `position`. */
void timeline_take_over(Media *media, gint64 position);
