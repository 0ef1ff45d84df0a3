#include "tools/test-player/samples.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/process/scratch.h"

typedef struct {
    const char *file;
    SampleKind kind;
    const char *types[4]; /* a wildcard is only with the commonest format of its family */
} BuiltinSample;

static const BuiltinSample builtin_samples[] = {
    {"film.mp4", SAMPLE_FILM, {"video/mp4", "video/*"}},
    {"film.webm", SAMPLE_FILM, {"video/webm"}},
    {"film.mpg", SAMPLE_FILM, {"video/mpeg"}},
    {"silence.wav", SAMPLE_SOUND, {"audio/wav", "audio/x-wav", "audio/*"}},
    {"silence.mp3", SAMPLE_SOUND, {"audio/mpeg", "audio/mp3"}},
    {"silence.m4a", SAMPLE_SOUND, {"audio/mp4"}},
    {"silence.ogg", SAMPLE_SOUND, {"audio/ogg", "application/ogg"}},
    {"red.png", SAMPLE_PICTURE, {"image/png", "image/*"}},
    {"red.jpg", SAMPLE_PICTURE, {"image/jpeg"}},
    {"red.gif", SAMPLE_PICTURE, {"image/gif"}},
    {"red.bmp", SAMPLE_PICTURE, {"image/bmp"}},
    {"red.svg", SAMPLE_PICTURE, {"image/svg+xml"}},
    {"words.txt", SAMPLE_TEXT, {"text/plain", "text/*"}},
    {"words.srt", SAMPLE_SUBTITLES, {"application/x-subrip", "text/srt"}},
    {"page.html", SAMPLE_PAGE, {"text/html", "application/xhtml+xml"}},
    {"script.lua",
     SAMPLE_SCRIPT,
     {"application/x-ginga-nclua", "application/x-ncl-nclua", "application/x-nclua"}},
};

static bool lists(GStrv list, const char *item)
{
    return g_strv_contains((const char *const *)list, item);
}

/* These three give the type that a document would have for the sample, or NULL. */
typedef const char *(*ClaimFunc)(const PlayerInfo *player, const BuiltinSample *item);

static const char *claim_by_type(const PlayerInfo *player, const BuiltinSample *item)
{
    for (const char *const *type = item->types; *type; type++)
        if (lists(player->media_types, *type))
            return strchr(*type, '*') ? item->types[0] : *type;
    return NULL;
}

static const char *claim_by_extension(const PlayerInfo *player, const BuiltinSample *item)
{
    return lists(player->extensions, strrchr(item->file, '.') + 1) ? "" : NULL;
}

static const char *claim_as_fallback(const PlayerInfo *player, const BuiltinSample *item)
{
    return player->is_fallback && item == builtin_samples ? "" : NULL;
}

static void sample_free(void *data)
{
    Sample *sample = data;
    g_free(sample->path);
    g_free(sample);
}

static void add(Samples *samples, Sample sample)
{
    g_ptr_array_add(samples->list, g_memdup2(&sample, sizeof sample));
}

static bool unpack(Samples *samples, const BuiltinSample *item, const char *type, GError **error)
{
    g_autofree char *name = g_strconcat("/tv/roda/samples/", item->file, NULL);
    g_autoptr(GBytes) bytes = g_resources_lookup_data(name, G_RESOURCE_LOOKUP_FLAGS_NONE, error);
    char *path = g_build_filename(samples->folder, item->file, NULL);
    add(samples, (Sample){item->kind, path, type});
    return bytes &&
           g_file_set_contents_full(path, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes),
                                    G_FILE_SET_CONTENTS_NONE, 0644, error);
}

static bool unpack_claimed(Samples *samples, const PlayerInfo *player, GError **error)
{
    static const ClaimFunc claims[] = {claim_by_type, claim_by_extension, claim_as_fallback};
    for (size_t way = 0; way < G_N_ELEMENTS(claims) && !samples->list->len; way++) {
        for (size_t i = 0; i < G_N_ELEMENTS(builtin_samples); i++) {
            const char *type = claims[way](player, &builtin_samples[i]);
            if (type && !unpack(samples, &builtin_samples[i], type, error))
                return false;
        }
    }
    return true;
}

static bool take_content(Samples *samples, const char *content, GError **error)
{
    bool can_read = access(content, R_OK) == 0;
    if (!can_read || !g_file_test(content, G_FILE_TEST_IS_REGULAR)) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "cannot read %s: %s", content,
                    can_read ? "it is not a regular file" : g_strerror(errno));
        return false;
    }
    add(samples, (Sample){SAMPLE_UNKNOWN, g_canonicalize_filename(content, NULL), ""});
    return true;
}

Samples *samples_new(const PlayerInfo *player, const char *content, GError **error)
{
    g_autofree char *folder = g_dir_make_tmp("roda-test-player-XXXXXX", error);
    if (!folder)
        return NULL;
    /* A player with a bus name may run as another user. */
    chmod(folder, 0755);
    g_autoptr(Samples) samples = g_new(Samples, 1);
    *samples = (Samples){g_canonicalize_filename(folder, NULL),
                         g_ptr_array_new_with_free_func(sample_free)};
    bool ready =
        content ? take_content(samples, content, error) : unpack_claimed(samples, player, error);
    return ready ? g_steal_pointer(&samples) : NULL;
}

void samples_free(Samples *samples)
{
    if (!samples)
        return;
    roda_remove_tree(samples->folder);
    g_free(samples->folder);
    g_ptr_array_unref(samples->list);
    g_free(samples);
}
