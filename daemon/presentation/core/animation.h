/*
 * An attribution with a duration (H.761 7.2.13). Its value is a function of time, so nothing
 * ticks for what the compositor can move by itself: only for steps, and for values that a player
 * or a variable must be given. A value that is not a number or colour changes at the end.
 */
#pragma once

#include "daemon/presentation/model/model.h"

Animation *animation_new(Property *property, const NclParts *goal, const char *text, NclPace pace);

/* With no transition, leaving the values that it drove undefined: only for tearing down. */
void animation_free(Animation *animation);

/* Stops it where it is, or aborts it back to where it began. This frees it. */
void animation_end(Animation *animation, NclAction action);

/* Its event was paused or resumed. */
void animation_update_hold(Animation *animation);
