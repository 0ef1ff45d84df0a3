/* One GStreamer pipeline, seen from the main loop. */
#pragma once

#include "players/video/source.h"
#include "players/video/streams.h"

/* The pipeline may be freed from `ready`, `ended` and `failed`. */
typedef struct {
    /* It stands at the position asked for, and any picture there has been given. */
    void (*ready)(void *data, const RodaContent *content);
    void (*picture)(void *data, GstSample *sample);
    /* That many more pictures came too late to be shown. */
    void (*dropped)(void *data, guint count);
    void (*ended)(void *data);
    /* With a `fallback`, a new pipeline that treats the sound like that should do better. */
    void (*failed)(void *data, const char *cause, const Sound *fallback);
} PipelineEvents;

typedef struct Pipeline Pipeline;

/* A file then waits at `position`. A stream from the network cannot wait, and plays on. */
Pipeline *pipeline_new(const Source *source, gint64 position, const StreamOptions *options,
                       const PipelineEvents *events, void *data, GError **error);
void pipeline_free(Pipeline *pipeline);

/*
 * These two are for a file that is ready. A seek pauses it, and ends with `ready` unless refused.
 */
bool pipeline_seek(Pipeline *pipeline, gint64 position);
void pipeline_set_playing(Pipeline *pipeline, bool playing);

/* Leaves `position` as it is if it is not known. A stream's has no particular origin. */
bool pipeline_get_position(Pipeline *pipeline, gint64 *position);

Streams *pipeline_streams(Pipeline *pipeline);
