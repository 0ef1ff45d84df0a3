/*
 * roda-player-image. Each object has one job, which is run whenever the frame on the screen is no
 * longer the right one: for a new box, fit or key, or for an animation's next frame.
 *
 * Formats that decode in this process, and alike for any box, start at once, while the compositor
 * may still be starting; the others wait for the first `draw`.
 */
#include <fcntl.h>

#include "players/image/job.h"
#include "players/shared/images/external.h"
#include "players/shared/images/pixels.h"
#include "players/shared/images/progress.h"

typedef struct {
    RodaObject *object; /* NULL once released, until the job is back */
    ImageJob job;
    bool working;
    bool redraw_wanted; /* by a `draw` that came meanwhile */
    bool shown;         /* the screen has what `job` describes */

    bool playing;
    gint64 time;  /* into the animation, while it is not playing */
    gint64 epoch; /* the moment of its time 0, while it is */
    guint timer;
} Image;

static GHashTable *unconfirmed; /* a set of RodaObject */

static void update(Image *image);

static void image_free(Image *image)
{
    image_job_clear(&image->job);
    g_free(image);
}

static gint64 animation_time(const Image *image)
{
    return image->playing ? g_get_monotonic_time() - image->epoch : image->time;
}

static gboolean on_frame_due(void *data)
{
    Image *image = data;
    image->timer = 0;
    update(image);
    return G_SOURCE_REMOVE;
}

static void run_job(Image *image)
{
    image->working = true;
    image_job_run(&image->job);
}

static bool looks_right(const Image *image, const ImageLook *look)
{
    const ImageJob *job = &image->job;
    RodaPlacement shown = image_job_place(job, &job->look);
    RodaPlacement wanted = image_job_place(job, look);
    return size_equal(shown.scaled, wanted.scaled) && size_equal(shown.frame, wanted.frame) &&
           job->look.chroma_key == look->chroma_key;
}

static ImageLook current_look(const Image *image)
{
    const RodaProperties *properties = roda_object_properties(image->object);
    return (ImageLook){roda_object_box(image->object), properties->fit, properties->chroma_key};
}

/* Runs the job if the screen is out of date, and otherwise waits for the next frame, if any. */
static void update(Image *image)
{
    ImageJob *job = &image->job;
    ImageLook look = current_look(image);
    gint64 time = animation_time(image);
    bool frame_is_due =
        job->gif && (time < job->time || (job->next_time >= 0 && time >= job->next_time));
    g_clear_handle_id(&image->timer, g_source_remove);
    if (image->shown && looks_right(image, &look) && !frame_is_due) {
        if (image->playing && job->next_time >= 0)
            image->timer = g_timeout_add((job->next_time - time + 999) / 1000, on_frame_due, image);
        return;
    }
    job->look = look;
    job->time = time;
    job->uncut = false;
    if (job->gif)
        job->frame = roda_object_take_frame(image->object, image_job_place(job, &look).frame);
    run_job(image);
}

static void on_job_done(void *data)
{
    Image *image = data;
    ImageJob *job = &image->job;
    image->working = false;
    if (!image->object) {
        image_free(image);
        return;
    }
    if (job->error) {
        roda_object_fail(image->object, "%s", job->error->message);
        return;
    }
    if (!job->uncut) {
        roda_object_show(image->object, g_steal_pointer(&job->frame));
        image->shown = true;
        update(image);
    }
    /* An animation that cannot keep up is always working, and must not hold for ever. */
    if (!image->working || !image->redraw_wanted)
        roda_object_unhold(image->object);
    image->redraw_wanted = false;
}

static void *image_prepare(RodaObject *object)
{
    const RodaRequest *request = roda_object_request(object);
    g_autoptr(GError) error = NULL;
    int fd = roda_object_file(object);
    if (fd < 0)
        return NULL;
    const ImageFormat *format = image_sniff(fd, &error);
    /* The job may outlive the object, and so needs a descriptor of its own. */
    if (!format || (fd = fcntl(fd, F_DUPFD_CLOEXEC, 0)) < 0) {
        roda_object_fail(object, "%s", error ? error->message : "too many files are open");
        return NULL;
    }
    Image *image = g_new0(Image, 1);
    image->object = object;
    image->job = (ImageJob){
        .fd = fd,
        .uri = g_strdup(request->downloaded ? "" : request->uri),
        .format = format,
        .look.box = {1, 1}, /* the cheapest way for a probe to learn that it decodes */
        .uncut = true,
        .probe = request->probe,
        .next_time = -1,
        .done = on_job_done,
        .data = image,
    };
    if (!(format->scalable || format->external) || request->probe) {
        roda_object_hold(object);
        run_job(image);
    }
    return image;
}

static void image_release(void *self)
{
    Image *image = self;
    g_clear_handle_id(&image->timer, g_source_remove);
    g_hash_table_remove(unconfirmed, image->object);
    image->object = NULL;
    image->job.abandoned = true;
    if (!image->working)
        image_free(image);
}

static void image_draw(void *self)
{
    Image *image = self;
    if (image->working)
        image->redraw_wanted = true;
    else
        update(image);
    if (image->working)
        roda_object_hold(image->object);
}

static void image_act(void *self, RodaAction action, const char *anchor, gint64 offset)
{
    Image *image = self;
    if (image->job.format->decode)
        return;
    image->time = action == RODA_ACTION_START ? offset : animation_time(image);
    image->playing = action == RODA_ACTION_START || action == RODA_ACTION_RESUME;
    image->epoch = g_get_monotonic_time() - image->time;
    roda_object_redraw(image->object);
}

static void confirm_all(void)
{
    GHashTableIter objects;
    g_hash_table_iter_init(&objects, unconfirmed);
    for (RodaObject *object; g_hash_table_iter_next(&objects, (void **)&object, NULL);)
        roda_object_confirm(object);
    g_hash_table_remove_all(unconfirmed);
}

/* The workers are everyone's, and one may be stuck on an object that has been released. */
static void image_check(void *self)
{
    Image *image = self;
    g_hash_table_add(unconfirmed, image->object);
    if (progress_check(confirm_all))
        confirm_all();
}

int main(void)
{
    static const RodaPlayer player = {
        .prepare = image_prepare,
        .release = image_release,
        .draw = image_draw,
        .act = image_act,
        .check = image_check,
    };
    unconfirmed = g_hash_table_new(NULL, NULL);
    int status = roda_player_run(&player);
    image_end_renderers();
    return status;
}
