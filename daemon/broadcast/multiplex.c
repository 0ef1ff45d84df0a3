#include "daemon/broadcast/multiplex.h"

#include <string.h>

#include "daemon/ncl/value.h"
#include "protocol/bus/bus.h"

typedef enum {
    KIND_VIDEO,
    KIND_AUDIO,
    KIND_TEXT,
    KIND_COUNT,
} Kind;

enum {
    MAX_SERVICES = 1024,
    MAX_STREAMS = 256,
    NO_PCR_PID = 0x1fff,
};

typedef struct {
    Kind kind;
    int tag;
    Track track;
} Stream;

static const NclKeyword kinds[] = {
    {"video", KIND_VIDEO}, {"audio", KIND_AUDIO}, {"text", KIND_TEXT}, {0}};

/* Where a PMT gives no component tags, they are those that an SBTVD broadcast would have. */
static const int first_tags[KIND_COUNT] = {0x00, 0x10, 0x30};

static const char *const codecs[KIND_COUNT][6] = {
    [KIND_VIDEO] = {"h264", "h265", "mpeg-video", "mpeg4-video"},
    [KIND_AUDIO] = {"mpeg-audio", "aac-adts", "aac-latm", "ac3", "eac3"},
};

static const Tracks no_tracks = {.pcr_pid = NO_PID, .video.pid = NO_PID, .audio.pid = NO_PID};

static void service_free(void *data)
{
    Service *service = data;
    g_free(service->name);
    g_strfreev(service->countries);
    g_array_unref(service->streams);
    g_free(service);
}

void multiplex_free(Multiplex *multiplex)
{
    if (!multiplex)
        return;
    g_free(multiplex->name);
    g_ptr_array_unref(multiplex->services);
    g_free(multiplex);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Multiplex, multiplex_free)

static const char *known_codec(Kind kind, const char *name)
{
    const char *const *codec = codecs[kind];
    while (*codec && !g_str_equal(*codec, name))
        codec++;
    return *codec;
}

static bool add_stream(Service *service, GVariant *keys, int counts[KIND_COUNT], GError **error)
{
    static const RodaOption known[] = {
        {"pid", "q"}, {"tag", "y"}, {"kind", "s"}, {"codec", "s"}, {0}};
    guint16 pid;
    guint8 tag;
    int kind;
    const char *kind_name, *codec = "";
    if (!roda_options_check(keys, known, error))
        return false;
    if (!g_variant_lookup(keys, "pid", "q", &pid) ||
        !g_variant_lookup(keys, "kind", "&s", &kind_name) ||
        !ncl_parse_keyword(kind_name, kinds, &kind) || service->streams->len >= MAX_STREAMS)
        return true;
    g_variant_lookup(keys, "codec", "&s", &codec);
    Stream stream = {kind, first_tags[kind] + counts[kind]++, {pid, known_codec(kind, codec)}};
    if (g_variant_lookup(keys, "tag", "y", &tag))
        stream.tag = tag;
    g_array_append_val(service->streams, stream);
    return true;
}

static int compare_tags(const void *left, const void *right)
{
    return ((const Stream *)left)->tag - ((const Stream *)right)->tag;
}

static bool add_service(Multiplex *multiplex, GVariant *keys, GError **error)
{
    static const RodaOption known[] = {
        {"id", "q"},      {"name", "s"},         {"partial", "b"},     {"countries", "as"},
        {"pcr-pid", "q"}, {"streams", "aa{sv}"}, {"descriptors", "b"}, {0}};
    if (!roda_options_check(keys, known, error))
        return false;
    Service *service = g_new0(Service, 1);
    g_ptr_array_add(multiplex->services, service);
    service->streams = g_array_new(FALSE, FALSE, sizeof(Stream));
    gboolean is_partial = FALSE, has_descriptors = FALSE;
    guint16 pcr_pid = NO_PCR_PID;
    g_variant_lookup(keys, "id", "q", &service->id);
    g_variant_lookup(keys, "name", "s", &service->name);
    g_variant_lookup(keys, "partial", "b", &is_partial);
    g_variant_lookup(keys, "countries", "^as", &service->countries);
    g_variant_lookup(keys, "pcr-pid", "q", &pcr_pid);
    g_variant_lookup(keys, "descriptors", "b", &has_descriptors);
    service->is_partial = is_partial;
    service->has_descriptors = has_descriptors;
    service->pcr_pid = pcr_pid < NO_PCR_PID ? pcr_pid : NO_PID;

    int counts[KIND_COUNT] = {0};
    g_autoptr(GVariant) streams = g_variant_lookup_value(keys, "streams", NULL);
    service->has_pmt = streams;
    for (size_t i = 0; streams && i < g_variant_n_children(streams); i++) {
        g_autoptr(GVariant) stream = g_variant_get_child_value(streams, i);
        if (!add_stream(service, stream, counts, error))
            return false;
    }
    g_array_sort(service->streams, compare_tags);
    return true;
}

static const Service *find_service(const Multiplex *multiplex, guint64 id)
{
    for (guint i = 0; i < multiplex->services->len; i++)
        if (((const Service *)multiplex->services->pdata[i])->id == id)
            return multiplex->services->pdata[i];
    return NULL;
}

Multiplex *multiplex_new(GVariant *arguments, GError **error)
{
    static const RodaOption known[] = {
        {"id", "q"}, {"service", "q"}, {"number", "u"}, {"name", "s"}, {0}};
    g_autoptr(GVariant) channel = g_variant_get_child_value(arguments, 0);
    g_autoptr(GVariant) services = g_variant_get_child_value(arguments, 1);
    if (!roda_options_check(channel, known, error))
        return NULL;
    g_autoptr(Multiplex) multiplex = g_new0(Multiplex, 1);
    multiplex->services = g_ptr_array_new_with_free_func(service_free);
    guint16 tuned = 0;
    g_variant_lookup(channel, "id", "q", &multiplex->id);
    g_variant_lookup(channel, "service", "q", &tuned);
    g_variant_lookup(channel, "number", "u", &multiplex->number);
    g_variant_lookup(channel, "name", "s", &multiplex->name);
    for (size_t i = 0; i < MIN(g_variant_n_children(services), MAX_SERVICES); i++) {
        g_autoptr(GVariant) service = g_variant_get_child_value(services, i);
        if (!add_service(multiplex, service, error))
            return NULL;
    }
    multiplex->tuned = find_service(multiplex, tuned);
    if (!multiplex->tuned)
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "the service %u is not listed",
                    tuned);
    return multiplex->tuned ? g_steal_pointer(&multiplex) : NULL;
}

static bool is_available(const Service *service, const char *location)
{
    for (char **country = service->countries; country && *country && location; country++)
        if (g_ascii_strncasecmp(*country, location, strlen("BRA")) == 0)
            return true;
    return !service->countries || !location || !*location;
}

guint multiplex_count_services(const Multiplex *multiplex, const char *location, bool only_partial)
{
    guint count = 0;
    for (guint i = 0; i < multiplex->services->len; i++) {
        const Service *service = multiplex->services->pdata[i];
        count += is_available(service, location) && (service->is_partial || !only_partial);
    }
    return count;
}

static void take_stream(Tracks *tracks, const Stream *stream)
{
    if (stream && stream->track.codec)
        *(stream->kind == KIND_VIDEO ? &tracks->video : &tracks->audio) = stream->track;
}

/* By component tag, from 1. With 0, the primary one: the first that can be played. */
static const Stream *nth_stream(const Service *service, Kind kind, guint64 place)
{
    for (guint i = 0; i < service->streams->len; i++) {
        const Stream *stream = &g_array_index(service->streams, Stream, i);
        if (stream->kind == kind &&
            (place ? --place == 0 : stream->track.codec || kind == KIND_TEXT))
            return stream;
    }
    return NULL;
}

static Tracks tracks_of(const Service *service, bool is_whole)
{
    Tracks tracks = no_tracks;
    tracks.program = service->id;
    tracks.pcr_pid = service->pcr_pid;
    for (Kind kind = KIND_VIDEO; is_whole && kind <= KIND_AUDIO; kind++)
        take_stream(&tracks, nth_stream(service, kind, 0));
    return tracks;
}

Tracks multiplex_main_tracks(const Multiplex *multiplex)
{
    return multiplex ? tracks_of(multiplex->tuned, true) : no_tracks;
}

static bool parse_number(const char *text, guint64 *number)
{
    bool is_hexadecimal = g_ascii_strncasecmp(text, "0x", 2) == 0;
    return g_ascii_string_to_unsigned(text + (is_hexadecimal ? 2 : 0), is_hexadecimal ? 16 : 10, 0,
                                      G_MAXUINT16, number, NULL);
}

/* `name` is a component tag, or a word with perhaps an index: "16", "0x10", "audio", "audio(2)". */
static const Stream *find_stream(const Service *service, const char *name)
{
    guint64 number = 0;
    if (parse_number(name, &number)) {
        for (guint i = 0; i < service->streams->len; i++)
            if (g_array_index(service->streams, Stream, i).tag == (int)number)
                return &g_array_index(service->streams, Stream, i);
        return NULL;
    }
    g_auto(GStrv) words = g_strsplit_set(name, "()", 3);
    int kind;
    bool is_valid = words[0] && ncl_parse_keyword(words[0], kinds, &kind) &&
                    (!words[1] || (words[2] && !*words[2] && parse_number(words[1], &number)));
    return is_valid ? nth_stream(service, kind, number) : NULL;
}

static bool refuse(GError **error, const char *cause)
{
    g_set_error_literal(error, RODA_ERROR, RODA_ERROR_NOT_FOUND, cause);
    return false;
}

bool multiplex_select(const Multiplex *multiplex, const char *uri, Tracks *tracks, GError **error)
{
    const char *rest = uri + strlen("ts:");
    rest += strspn(rest, "/");
    g_autofree char *locator = g_ascii_strdown(rest, (gssize)strcspn(rest, "/?#"));
    g_auto(GStrv) parts = g_strsplit(locator, ".", 2);
    guint64 program = 0;
    bool has_program = parts[0] && parse_number(parts[0], &program);
    const char *component = has_program ? parts[1] : *locator ? locator : NULL;

    const Service *service = program ? find_service(multiplex, program) : multiplex->tuned;
    if (!service)
        return refuse(error, "the tuned channel has no such programme");
    *tracks = tracks_of(service, !component);
    if (!service->has_pmt && service != multiplex->tuned)
        return true;
    const Stream *stream = component ? find_stream(service, component) : NULL;
    if (component && !stream)
        return refuse(error, "the programme has no such stream");
    take_stream(tracks, stream);
    return !stream || stream->track.codec || stream->kind == KIND_TEXT ||
           refuse(error, "its coding is not one that can be played");
}

bool tracks_are_empty(const Tracks *tracks)
{
    return !tracks->video.codec && !tracks->audio.codec;
}

static bool track_includes(const Track *whole, const Track *part)
{
    return !part->codec || (whole->pid == part->pid && whole->codec == part->codec);
}

bool tracks_include(const Tracks *whole, const Tracks *part)
{
    return whole->pcr_pid == part->pcr_pid && track_includes(&whole->video, &part->video) &&
           track_includes(&whole->audio, &part->audio);
}

bool tracks_equal(const Tracks *a, const Tracks *b)
{
    return tracks_include(a, b) && tracks_include(b, a);
}
