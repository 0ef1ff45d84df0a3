/*
 * One of the parent's objects on an active device does as the parent instructs, at the parent's
 * time.
 */
#pragma once

#include "daemon/presentation/host/follower-events.h"

void followed_set_properties(Followed *followed, GVariant *properties);
/* The state's times are this presentation's, and its box is on a screen of that size. */
void followed_set_place(Followed *followed, const LayerState *state, bool is_blank, int width,
                        int height);

/* In these two, the parent's object was at `position` at `time`. */
void followed_start(Followed *followed, guint32 run, gint64 position, gint64 time);
void followed_hold(Followed *followed, bool paused, gint64 position, gint64 time);

void followed_end(Followed *followed, NclAction action);
void followed_instruct_anchor(Followed *followed, guint32 run, const char *id, NclAction action);
void followed_key(Followed *followed, const char *key, bool pressed);

/* The rest is for the follower, and not for the host. */

/* The words of a Devices1.Report. */
void followed_report(const Followed *followed, const char *kind, ...) G_GNUC_NULL_TERMINATED;
void followed_fail(Followed *followed, const char *cause);

/* At the end of each cascade: keeps it in time, and reports on its content. */
void followed_settle(Followed *followed);
