/*
 * Where an object is in its content, where its anchors lie, and where it will end. core/timeline.h
 * acts on these positions as they come.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* With no display there is no broadcast, and NPT is then just the position in the content. */
bool timeline_is_broadcast(const Media *media);
bool timeline_area_is_in_npt(const NclArea *area);

/* Those of the content that it plays; no duration until that is prepared. */
ContentFacts timeline_facts(const Media *media);

/* Whether anchors in frames or samples make the start wait until the content is prepared. */
bool timeline_needs_facts(const Media *media);

/* False if the start's offset or anchor lies beyond the end (H.761 8.1.1). */
bool timeline_can_start(Media *media);

/* These work out the `begin` and `end` of anchors. */
void timeline_place_anchor(const Media *media, Anchor *anchor);
void timeline_place_anchors(Media *media);

/* Where the main event of an object that starts now begins. */
gint64 timeline_main_begin(const Media *media);

gint64 timeline_position(const Media *media);

/* Where the object will end by itself, or NCL_NO_TIME. */
gint64 timeline_planned_end(const Media *media);

/* The ends of the content and of the object that no report can move; else NCL_NO_TIME. */
gint64 timeline_certain_content_end(const Media *media);
gint64 timeline_certain_end(const Media *media);

/* Where the content will stop moving; NCL_NO_TIME if that is past or not certain. */
gint64 timeline_content_stop(const Media *media);

/* Whether the anchor would end after that, and so ends with no transition (8.1.2, 8.1.10). */
bool timeline_outlasts(const Media *media, const Anchor *anchor);

/* Whether the content is over and not frozen, while explicitDur keeps the object going. */
bool timeline_is_blank(const Media *media);
