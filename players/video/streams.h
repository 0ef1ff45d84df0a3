/* The part of a pipeline that grows as its content is found out: decoders and outputs. */
#pragma once

#include "players/video/audio.h"

/* What becomes of the sound. Each is the fallback for a failure of the one before. */
typedef enum {
    SOUND_PLAYED,
    SOUND_SILENT, /* decoded and timed, but sent to no device */
    SOUND_LEFT_OUT,
} Sound;

typedef struct {
    bool probe; /* find the decoders, but do not load them */
    Sound sound;
    AudioLevels levels;
    int sound_socket; /* in place of the sound device; -1 for none */
} StreamOptions;

typedef struct Streams Streams;

/*
 * Decodes what `source` gives (see source_add). An application message on the pipeline's bus
 * says that there is a picture to take, or that all the streams may now be known.
 */
Streams *streams_new(GstBin *pipeline, GstElement *source, bool counts_sessions,
                     const StreamOptions *options);
/* Only once the pipeline has stopped. */
void streams_free(Streams *streams);

/* Whether every stream has its output, and any video has given a picture. */
bool streams_are_flowing(Streams *streams);

/* All but the duration. Fails if there is neither sound nor picture. */
bool streams_describe(Streams *streams, RodaContent *content);

/* What the first stream that cannot be played is, such as "video/x-h266"; NULL if there is none. */
const char *streams_unplayable(Streams *streams);

/* The newest picture, if it has not been taken yet. `dropped` counts those that never were. */
GstSample *streams_take_picture(Streams *streams, guint *dropped);

/* Whether positions are right only after a seek, even to 0. */
bool streams_need_first_seek(Streams *streams);

/*
 * Has everything before `position` decoded but not played. Returns where to seek to: earlier, if
 * the demuxer cannot find the key frame before a position by itself.
 */
gint64 streams_begin_at(Streams *streams, gint64 position);

void streams_set_levels(Streams *streams, const AudioLevels *levels);

/* Whether an error of that element spares the rest; if so, gives what must become of the sound. */
bool streams_can_survive(Streams *streams, GstObject *failed, Sound *sound);
