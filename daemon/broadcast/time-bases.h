/*
 * The NPT time bases of the tuned service, as they stand for the picture on the screen.
 *
 * The tuner says what the stream's clock read when its bytes arrived, and the player what it reads
 * for the picture, a little later. Both are turned into programme time, which is that clock with
 * its jumps taken out. NPT references wait, in programme time, for the picture to reach them.
 */
#pragma once

#include "daemon/bases/bases.h"

typedef struct TimeBases TimeBases;

/* `changed` says that time_bases_list() no longer continues what it gave before. */
TimeBases *time_bases_new(void (*changed)(void *data), void *data);
/* Every cue must have run or been freed. */
void time_bases_free(TimeBases *bases);

/* For another channel. Cues go on waiting. */
void time_bases_reset(TimeBases *bases);

/* Every `stc` here is in microseconds. These two are Channel1's SetClock and SetTimeBase. */
void time_bases_set_clock(TimeBases *bases, gint64 stc, gint64 moment);
void time_bases_add_reference(TimeBases *bases, int id, gint64 stc, gint64 npt, double rate);

/* The main player's Position. */
void time_bases_set_picture(TimeBases *bases, gint64 stc, gint64 moment, bool advancing);
/* No more pictures are reported, so time goes on by the tuner's clock. */
void time_bases_lose_picture(TimeBases *bases);
/* Time stands still until the next time_bases_set_clock(), unless pictures still come. */
void time_bases_lose_signal(TimeBases *bases);

/* The channel's time zero, from which NPT counts if the stream signals none. */
void time_bases_begin(TimeBases *bases, gint64 moment);
/* After that: it is taken to signal none, unless it has or until it does. */
void time_bases_assume(TimeBases *bases);

/* Of TimeBase, as of that moment. */
GArray *time_bases_list(const TimeBases *bases, gint64 moment);

/* `id` may be TIME_BASE_UNNAMED, for the one that is on the air. False if there is none yet. */
bool time_bases_read(const TimeBases *bases, int id, gint64 *npt);

/* Calls `reached` from the main loop, having freed the cue. Cues run in order of NPT. */
NptCue *time_bases_await(TimeBases *bases, int id, gint64 npt, NptReachedFunc reached, void *data);
void npt_cue_free(NptCue *cue);
