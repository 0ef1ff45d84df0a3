/*
 * A presented object's position in its content, and what is due along it: temporal anchors,
 * explicitDur, the natural end, and the edges of transitions. It sets one timer, for the next.
 *
 * Where the player reports positions, the timeline runs only a little ahead of the last report,
 * so a stall delays everything on it.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Whether anchors in frames or samples make the start wait until the content is prepared. */
bool timeline_needs_facts(const Media *media);

/* False if the start's offset or anchor lies beyond the end (H.761 8.1.1). */
bool timeline_can_start(Media *media);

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

gint64 timeline_position(const Media *media);

/* Where the object will end by itself, or NCL_NO_TIME. */
gint64 timeline_planned_end(const Media *media);

/* Whether the anchor would end after that, and so ends with no transition (8.1.2, 8.1.10). */
bool timeline_outlasts(const Media *media, const Anchor *anchor);

/* Whether the content is over and not frozen, while explicitDur keeps the object going. */
bool timeline_is_blank(const Media *media);
