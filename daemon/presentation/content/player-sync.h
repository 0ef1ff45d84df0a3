/*
 * Keeps a device in time with its parent. Elsewhere a timeline follows its player; on a device
 * timelines run with the parent's clock, and the players follow them.
 */
#pragma once

#include "daemon/presentation/model/model.h"

typedef struct PlayerSync PlayerSync;

PlayerSync *player_sync_new(Content *content);
void player_sync_free(PlayerSync *sync);

/* A player's report of its position. One that is ahead waits, and one that is behind jumps. */
void player_sync_report(PlayerSync *sync, gint64 position, gint64 time, bool advancing);
