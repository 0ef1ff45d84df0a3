/* One picture of an image object, made on a worker thread. */
#pragma once

#include <stdatomic.h>

#include "players/shared/images/format.h"
#include "players/shared/images/gif.h"

/* How a picture is to look. */
typedef struct {
    RodaSize box;
    RodaFit fit;
    guint32 chroma_key;
} ImageLook;

/* The worker has all but `abandoned` to itself from image_job_run() until it calls `done`. */
typedef struct {
    int fd;
    char *uri;
    const ImageFormat *format;
    ImageLook look;
    gint64 time; /* into an animation */
    bool uncut;  /* the box is not known yet: leave the picture as it was decoded */
    bool probe;  /* without this, an `uncut` run does nothing once such pictures take much memory */
    atomic_bool abandoned; /* for good: `done` still comes, perhaps with no result */

    Gif *gif;
    RodaFrame *decoded; /* left by an `uncut` run for the next */
    RodaSize natural;
    RodaFrame *frame; /* the result; beforehand, a frame of the right size to reuse, or NULL */
    gint64 next_time; /* of the animation's next frame, or -1 */
    GError *error;

    void (*done)(void *data);
    void *data;
} ImageJob;

/* `done` is called from the main loop. A job can be run again and again. */
void image_job_run(ImageJob *job);

RodaPlacement image_job_place(const ImageJob *job, const ImageLook *look);

/* Frees what the job holds. */
void image_job_clear(ImageJob *job);
