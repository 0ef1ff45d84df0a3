/*
 * The video or the audio of a live stream, each with a pipeline of its own so that neither can
 * stop the other. PES payloads wait here until shortly before they are due, and are only then
 * stamped, with that moment: so the pipeline sees one unbroken timeline whatever the stream does.
 */
#pragma once

#include "players/video/live-clock.h"
#include "players/video/streams.h"

typedef struct {
    /* A sample's PTS is the moment at which it was due. */
    void (*picture)(void *data, GstSample *sample);
    /* All that came before live_track_finish() has been played. */
    void (*ended)(void *data);
    /* It goes on with a new pipeline. Only the first fault is reported. */
    void (*faulted)(void *data, const char *cause);
} LiveTrackEvents;

typedef struct LiveTrack LiveTrack;

/* Loads the decoder of a codec that tv.roda.Channel1 names. The clock must outlive the track.
 * `sound_socket` is as in StreamOptions. */
LiveTrack *live_track_new(const char *codec, int sound_socket, LiveClock *clock,
                          const LiveTrackEvents *events, void *data, GError **error);
void live_track_free(LiveTrack *track);

void live_track_add(LiveTrack *track, const Pes *pes);

/* The clock is about to go over to another timeline, so what waits is stamped now. */
void live_track_break(LiveTrack *track);

/* Hands on what is nearly due. Returns when to call again; G_MAXINT64 if nothing waits. */
gint64 live_track_release(LiveTrack *track, gint64 now);

/* The moment at which the last that has been handed on is due. */
gint64 live_track_last_due(const LiveTrack *track);

/* Nothing more will be added. */
void live_track_finish(LiveTrack *track);
bool live_track_has_ended(const LiveTrack *track);

void live_track_set_levels(LiveTrack *track, const AudioLevels *levels);
