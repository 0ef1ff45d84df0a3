/* Other content than the main sample, and other ways to be given it. */
#include <fcntl.h>
#include <unistd.h>

#include "tools/test-player/points.h"

static void check_probe(Trial *trial)
{
    if (trial->player->is_imperative)
        trial_skip(trial, "content that runs code is never probed");
    Object object = {trial, object_main_sample(trial)};
    g_autoptr(Need) need = object_need(trial, object.sample);
    g_autofree char *uri = g_filename_to_uri(object.sample->path, NULL, NULL);
    trial_start_player(trial, need, false);
    object_read_description(&object,
                            trial_send(trial, "Probe", g_variant_new("(sa{sv})", uri, NULL)));
    trial_end_player(trial);
}

static void present_briefly(Object *object, Message *preparing)
{
    object_finish_prepare(object, preparing);
    object_start(object, 0);
    object_expect_picture(object, "after Start");
    object_release(object);
}

static void check_formats(Trial *trial)
{
    const GPtrArray *samples = trial->samples->list;
    if (samples->len < 2)
        trial_skip(trial, "there is only one sample for this player");
    for (guint i = 1; i < samples->len && trial_goes_on(trial); i++) {
        Object object = object_new(trial, samples->pdata[i]);
        present_briefly(&object, object_send_prepare(&object, NULL, NULL));
        if (!trial_goes_on(trial)) {
            g_autofree char *cause = trial->cause;
            trial->cause = g_strdup_printf("%s: %s", strrchr(object.sample->path, '/') + 1, cause);
        }
    }
}

/* The main sample, but at another path with the same extension. */
static Sample stand_in(const Trial *trial, const char *name)
{
    Sample sample = *object_main_sample(trial);
    const char *extension = strrchr(strrchr(sample.path, '/'), '.');
    sample.path = g_strconcat(trial->samples->folder, "/", name, extension, NULL);
    return sample;
}

static void expect_unavailable(Trial *trial, const Sample *sample, const char *subject)
{
    Object object = object_new(trial, sample);
    trial_expect_refusal(trial, object_send_prepare(&object, NULL, NULL), RODA_ERROR_UNAVAILABLE,
                         subject);
    trial_expect_refusal(trial, object_send_start(&object, 0), RODA_ERROR_INVALID_ARGS,
                         "of an object that was refused");
}

static void check_missing(Trial *trial)
{
    Sample sample = stand_in(trial, "missing");
    expect_unavailable(trial, &sample, "of a file that does not exist");
    g_free(sample.path);
}

static void check_undecodable(Trial *trial)
{
    Sample sample = stand_in(trial, "undecodable");
    g_autoptr(GError) error = NULL;
    if (sample.kind != SAMPLE_PICTURE && sample.kind != SAMPLE_FILM && sample.kind != SAMPLE_SOUND)
        trial_skip(trial, "any bytes may be content of this kind");
    else if (!g_file_set_contents(sample.path, "This is no picture and no sound.\n", -1, &error))
        trial_skip(trial, "%s", error->message);
    else
        expect_unavailable(trial, &sample, "of a file that cannot be decoded");
    g_free(sample.path);
}

static void check_downloaded(Trial *trial)
{
    const Sample *sample = object_main_sample(trial);
    g_autofree char *name = g_uri_escape_string(strrchr(sample->path, '/') + 1, NULL, FALSE);
    g_autofree char *uri = g_strconcat("http://sample.invalid/", name, NULL);
    if (!registry_needs_download(trial->player, uri) || trial->player->is_imperative) {
        trial_skip(trial, "this player is not given its content that way");
        return;
    }
    Object object = object_new(trial, sample);
    int fd = open(sample->path, O_RDONLY | O_CLOEXEC);
    present_briefly(
        &object, object_send_prepare(&object, uri, g_variant_new_parsed("{'content': <%h>}", fd)));
    close(fd);
}

static void check_pipelined(Trial *trial)
{
    Object object = object_new(trial, object_main_sample(trial));
    Message *preparing =
        object_send_prepare(&object, NULL, g_variant_new_parsed("{'of-a-later-version': <1>}"));
    Message *starting = object_send_start(&object, 0);
    Message *pausing = object_send(&object, "Pause");
    object_finish_prepare(&object, preparing);
    trial_expect_success(trial, starting);
    trial_expect_success(trial, pausing);
    object_expect_picture(&object, "after Prepare, Start and Pause");
    object_release(&object);
}

static void check_several(Trial *trial)
{
    if (trial->player->per_object && trial->player->command) {
        trial_skip(trial, "each object has a process of its own");
        return;
    }
    Object first = object_new(trial, object_main_sample(trial));
    object_finish_prepare(&first, object_send_prepare(&first, NULL, NULL));
    Object second = object_new(trial, first.sample);
    object_finish_prepare(&second, object_send_prepare(&second, NULL, NULL));
    object_start(&first, 0);
    object_start(&second, 0);
    object_release(&first);
    object_expect_picture(&second, "once another object has been released");
    object_act(&second, "Stop");
    object_release(&second);
}

const Point content_points[] = {
    {"formats", {"8.1.1"}, "start", "presents the other types that it claims", check_formats},
    {"missing",
     {"8.1.1", "8.2.1", "8.3.1"},
     "prepare",
     "refuses content that is not there",
     check_missing},
    {"undecodable",
     {"8.1.1"},
     "prepare",
     "refuses content that it cannot handle",
     check_undecodable},
    {"downloaded", {"Player1"}, "start", "reads content from a descriptor", check_downloaded},
    {"pipelined",
     {"Player1"},
     "pause",
     "takes calls that overtake the reply to Prepare",
     check_pipelined},
    {"several", {"Player1"}, "start", "keeps two objects apart", check_several},
    {"probe", {"Player1"}, "prepare", "describes the content with no compositor", check_probe},
    {0},
};
