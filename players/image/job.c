/*
 * Decodes, keys and reduces a picture away from the main loop, so that a large or slow image
 * delays no other object. Formats that go to the renderer have threads of their own for the same
 * reason. Only the reduced frame is kept: a new box or key means decoding the file again.
 *
 * Jobs that want the same picture while it is queued or being made form a batch, which makes it
 * once. Nothing is cached beyond that.
 */
#include "players/image/job.h"

#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

#include "players/shared/images/pixels.h"
#include "players/shared/images/progress.h"

enum {
    THREADS_PER_POOL = 4,
    MAX_UNCUT_PIXELS = 8 << 20,
};

typedef struct {
    char *key; /* NULL if no other job may join */
    GPtrArray *jobs;
} Batch;

static GMutex batches_lock; /* also for the jobs of each open batch */
static GHashTable *open_batches;
static atomic_size_t uncut_pixels; /* in the `decoded` of all jobs */

RodaPlacement image_job_place(const ImageJob *job, const ImageLook *look)
{
    return roda_place(job->natural, look->box, look->fit, job->format->vector);
}

static size_t pixel_count(const RodaFrame *frame)
{
    return frame ? (size_t)frame->size.width * frame->size.height : 0;
}

static RodaFrame *take_decoded(ImageJob *job)
{
    uncut_pixels -= pixel_count(job->decoded);
    return g_steal_pointer(&job->decoded);
}

static RodaFrame *copy_frame(const RodaFrame *frame, GError **error)
{
    RodaFrame *copy = roda_frame_new(frame->size, error);
    if (copy)
        pixels_shrink(frame, frame->size, copy);
    return copy;
}

/* The whole picture: the job's own `decoded`, or the canvas of its GIF. */
static const RodaFrame *decode(ImageJob *job)
{
    if (job->format->decode) {
        ImageRequest request = {job->fd, job->uri, job->look.box, job->look.fit};
        if (!job->decoded) {
            job->decoded = job->format->decode(&request, &job->natural, &job->error);
            uncut_pixels += pixel_count(job->decoded);
        }
        return job->decoded;
    }
    if (!job->gif && !(job->gif = gif_new(job->fd, &job->error)))
        return NULL;
    job->next_time = gif_go_to(job->gif, job->time);
    job->natural = gif_picture(job->gif)->size;
    return gif_picture(job->gif);
}

static void make_frame(ImageJob *job)
{
    if (job->uncut && !job->probe && uncut_pixels >= MAX_UNCUT_PIXELS)
        return;
    const RodaFrame *picture = decode(job);
    if (!picture || job->uncut)
        return;
    g_autoptr(RodaFrame) own = take_decoded(job);
    if (job->look.chroma_key >> 24) {
        if (!own && !(own = copy_frame(picture, &job->error)))
            return;
        /* Before reducing, which would blend the key into its neighbours. */
        roda_frame_key_out(own, job->look.chroma_key, job->format->lossy);
        picture = own;
    }
    RodaPlacement place = image_job_place(job, &job->look);
    bool as_it_is = job->format->vector || (size_equal(picture->size, place.scaled) &&
                                            size_equal(picture->size, place.frame));
    if (own && as_it_is && !job->frame)
        job->frame = g_steal_pointer(&own);
    else if (job->frame || (job->frame = roda_frame_new(place.frame, &job->error)))
        pixels_shrink(picture, place.scaled, job->frame);
}

static gboolean on_done(void *data)
{
    ImageJob *job = data;
    job->done(job->data);
    return G_SOURCE_REMOVE;
}

static void share_result(const ImageJob *maker, ImageJob *job)
{
    job->natural = maker->natural;
    if (maker->error)
        job->error = g_error_copy(maker->error);
    else
        job->frame = copy_frame(maker->frame, &job->error);
}

static gboolean is_wanted(const void *job, const void *unused)
{
    return !((const ImageJob *)job)->abandoned;
}

static void work(void *data, void *unused)
{
    g_autofree Batch *batch = data;
    g_autofree char *key = batch->key;
    g_autoptr(GPtrArray) jobs = batch->jobs;
    ImageJob *maker = NULL;
    guint first;
    g_mutex_lock(&batches_lock);
    if (g_ptr_array_find_with_equal_func(jobs, NULL, is_wanted, &first)) {
        maker = jobs->pdata[first];
        g_mutex_unlock(&batches_lock);
        make_frame(maker);
        g_mutex_lock(&batches_lock);
    }
    if (key)
        g_hash_table_remove(open_batches, key);
    g_mutex_unlock(&batches_lock);

    /* Backwards, so that the maker is handed back only when the others have their copies. */
    for (guint i = jobs->len; i-- > 0;) {
        ImageJob *job = jobs->pdata[i];
        if (maker && i > first && !job->abandoned)
            share_result(maker, job);
        g_idle_add_full(G_PRIORITY_DEFAULT, on_done, job, NULL);
    }
}

/* Not for formats that go to the renderer, which has time limits of its own. */
static void work_with_progress(void *batch, void *unused)
{
    progress_begin();
    work(batch, NULL);
    progress_end();
}

/* All that the result depends on, or NULL for a job that has state of its own. */
static char *batch_key(const ImageJob *job)
{
    struct stat file;
    if (job->uncut || job->decoded || !job->format->decode || fstat(job->fd, &file) != 0)
        return NULL;
    const ImageLook *look = &job->look;
    return g_strdup_printf("%ju %ju %jd.%ld %dx%d %d %x %s", (uintmax_t)file.st_dev,
                           (uintmax_t)file.st_ino, (intmax_t)file.st_mtim.tv_sec,
                           file.st_mtim.tv_nsec, look->box.width, look->box.height, look->fit,
                           look->chroma_key, job->uri);
}

void image_job_run(ImageJob *job)
{
    static GThreadPool *pools[2];
    bool external = job->format->external;
    GThreadPool **pool = &pools[external];
    if (!*pool)
        *pool = g_thread_pool_new(external ? work : work_with_progress, NULL, THREADS_PER_POOL,
                                  FALSE, NULL);
    if (!open_batches)
        open_batches = g_hash_table_new(g_str_hash, g_str_equal);

    g_autofree char *key = batch_key(job);
    g_mutex_lock(&batches_lock);
    Batch *batch = key ? g_hash_table_lookup(open_batches, key) : NULL;
    if (!batch) {
        batch = g_new(Batch, 1);
        *batch = (Batch){g_steal_pointer(&key), g_ptr_array_new()};
        if (batch->key)
            g_hash_table_insert(open_batches, batch->key, batch);
        if (!external)
            progress_expect();
        g_thread_pool_push(*pool, batch, NULL);
    }
    g_ptr_array_add(batch->jobs, job);
    g_mutex_unlock(&batches_lock);
}

void image_job_clear(ImageJob *job)
{
    gif_free(job->gif);
    roda_frame_free(take_decoded(job));
    roda_frame_free(job->frame);
    g_clear_error(&job->error);
    g_free(job->uri);
    close(job->fd);
}
