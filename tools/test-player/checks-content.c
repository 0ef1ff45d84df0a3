/* Other content than the main sample, and other ways to be given it. */
#include <fcntl.h>
#include <unistd.h>

#include "tools/test-player/checks.h"

static void check_probe(Tester *tester)
{
    if (tester->player->is_imperative)
        tester_skip(tester, "content that runs code is never probed");
    Object object = {tester, object_main_sample(tester)};
    g_autoptr(Need) need = object_need(tester, object.sample);
    g_autofree char *uri = g_filename_to_uri(object.sample->path, NULL, NULL);
    tester_start_player(tester, need, false);
    object_read_description(&object,
                            tester_send(tester, "Probe", g_variant_new("(sa{sv})", uri, NULL)));
    tester_end_player(tester);
}

static void present_briefly(Object *object, Message *preparing)
{
    object_finish_prepare(object, preparing);
    object_start(object, 0);
    object_expect_picture(object, "after Start");
    object_release(object);
}

static void check_formats(Tester *tester)
{
    const GPtrArray *samples = tester->samples->list;
    if (samples->len < 2)
        tester_skip(tester, "there is only one sample for this player");
    for (guint i = 1; i < samples->len && tester_goes_on(tester); i++) {
        Object object = object_new(tester, samples->pdata[i]);
        present_briefly(&object, object_send_prepare(&object, NULL, NULL));
        if (!tester_goes_on(tester)) {
            g_autofree char *cause = tester->cause;
            tester->cause = g_strdup_printf("%s: %s", strrchr(object.sample->path, '/') + 1, cause);
        }
    }
}

/* The main sample, but at another path with the same extension. */
static Sample stand_in(const Tester *tester, const char *name)
{
    Sample sample = *object_main_sample(tester);
    const char *extension = strrchr(strrchr(sample.path, '/'), '.');
    sample.path = g_strconcat(tester->samples->folder, "/", name, extension, NULL);
    return sample;
}

static void expect_unavailable(Tester *tester, const Sample *sample, const char *subject)
{
    Object object = object_new(tester, sample);
    tester_expect_refusal(tester, object_send_prepare(&object, NULL, NULL), RODA_ERROR_UNAVAILABLE,
                          subject);
    tester_expect_refusal(tester, object_send_start(&object, 0), RODA_ERROR_INVALID_ARGS,
                          "of an object that was refused");
}

static void check_missing(Tester *tester)
{
    Sample sample = stand_in(tester, "missing");
    expect_unavailable(tester, &sample, "of a file that does not exist");
    g_free(sample.path);
}

static void check_undecodable(Tester *tester)
{
    Sample sample = stand_in(tester, "undecodable");
    g_autoptr(GError) error = NULL;
    if (sample.kind != SAMPLE_PICTURE && sample.kind != SAMPLE_FILM && sample.kind != SAMPLE_SOUND)
        tester_skip(tester, "any bytes may be content of this kind");
    else if (!g_file_set_contents(sample.path, "This is no picture and no sound.\n", -1, &error))
        tester_skip(tester, "%s", error->message);
    else
        expect_unavailable(tester, &sample, "of a file that cannot be decoded");
    g_free(sample.path);
}

static void check_downloaded(Tester *tester)
{
    const Sample *sample = object_main_sample(tester);
    g_autofree char *name = g_uri_escape_string(strrchr(sample->path, '/') + 1, NULL, FALSE);
    g_autofree char *uri = g_strconcat("http://sample.invalid/", name, NULL);
    if (!registry_needs_download(tester->player, uri) || tester->player->is_imperative) {
        tester_skip(tester, "this player is not given its content that way");
        return;
    }
    Object object = object_new(tester, sample);
    int fd = open(sample->path, O_RDONLY | O_CLOEXEC);
    present_briefly(
        &object, object_send_prepare(&object, uri, g_variant_new_parsed("{'content': <%h>}", fd)));
    close(fd);
}

static void check_pipelined(Tester *tester)
{
    Object object = object_new(tester, object_main_sample(tester));
    Message *preparing =
        object_send_prepare(&object, NULL, g_variant_new_parsed("{'of-a-later-version': <1>}"));
    Message *starting = object_send_start(&object, 0);
    Message *pausing = object_send(&object, "Pause");
    object_finish_prepare(&object, preparing);
    tester_expect_success(tester, starting);
    tester_expect_success(tester, pausing);
    object_expect_picture(&object, "after Prepare, Start and Pause");
    object_release(&object);
}

static void check_several(Tester *tester)
{
    if (tester->player->per_object && tester->player->command) {
        tester_skip(tester, "each object has a process of its own");
        return;
    }
    Object first = object_new(tester, object_main_sample(tester));
    object_finish_prepare(&first, object_send_prepare(&first, NULL, NULL));
    Object second = object_new(tester, first.sample);
    object_finish_prepare(&second, object_send_prepare(&second, NULL, NULL));
    object_start(&first, 0);
    object_start(&second, 0);
    object_release(&first);
    object_expect_picture(&second, "once another object has been released");
    object_act(&second, "Stop");
    object_release(&second);
}

const Check content_checks[] = {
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
