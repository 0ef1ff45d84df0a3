/*
 * roda-player-video: audio and video, on GStreamer.
 *
 * A file keeps one pipeline, which waits prerolled. A stream from the network cannot wait, so it
 * has a pipeline only while it is prepared or plays. If the sound device or decoder fails, a new
 * pipeline without it takes over from the same position. A broadcast is another matter: see live.c.
 */
#define G_LOG_DOMAIN "roda-player-video"

#include "common/process/confinement.h"
#include "players/video/live.h"
#include "players/video/picture.h"
#include "players/video/pipeline.h"
#include "protocol/player-timing.h"

enum {
    REPORT_MS = 200,
    LAST_BUFFER_TIME = G_TIME_SPAN_SECOND,
};

typedef struct {
    RodaObject *object;
    Source source;
    StreamOptions options;
    Pipeline *pipeline;
    bool described;
    bool finite;
    gint64 duration;
    bool loading;
    bool playing;
    bool is_prerolled; /* what the pipeline has prerolled is right for a start at `position` */

    gint64 position;
    gint64 played_from;
    gint64 origin;      /* what a stream's pipeline calls position 0 */
    bool needs_origin;  /* because the stream has only just been started */
    gint64 measured_at; /* the moment of `position` */
    gint64 reading;     /* the pipeline's own position then, or -1 */
    bool advancing;
    bool is_stuck; /* a file plays, and nothing of it has moved since the last report */
    guint timer;

    GstSample *sample; /* the picture on the screen */
    bool has_surface;
    GByteArray *scratch;
    guint shown, dropped;
} Video;

static void load(Video *video);

static bool is_stream(const Video *video)
{
    return video->source.fd < 0;
}

static void apply_levels(Video *video)
{
    const RodaProperties *properties = roda_object_properties(video->object);
    bool muted = is_stream(video) && !video->playing;
    AudioLevels *levels = &video->options.levels;
    AudioLevels wanted = {muted ? 0 : properties->sound_level, properties->bass_level,
                          properties->treble_level, properties->balance_level};
    /* The first samples have already been through the old levels. */
    video->is_prerolled &= wanted.volume == levels->volume && wanted.bass == levels->bass &&
                           wanted.treble == levels->treble && wanted.balance == levels->balance;
    *levels = wanted;
    if (video->pipeline)
        streams_set_levels(pipeline_streams(video->pipeline), levels);
}

static void measure(Video *video)
{
    gint64 reading;
    video->reading = -1;
    video->measured_at = g_get_monotonic_time();
    if (!video->pipeline || !pipeline_get_position(video->pipeline, &reading))
        return;
    video->reading = reading;
    if (video->needs_origin)
        video->origin = reading - video->position;
    video->needs_origin = false;
    video->position = MAX(reading - video->origin, video->position);
}

static void report(Video *video, bool advancing)
{
    if (advancing || video->advancing)
        roda_object_report_position(video->object, video->position, advancing);
    video->advancing = advancing;
}

static void set_stuck(Video *video, bool is_stuck)
{
    video->is_stuck = is_stuck;
    if (!is_stuck)
        roda_object_confirm(video->object);
}

static void clear_timer(Video *video)
{
    g_clear_handle_id(&video->timer, g_source_remove);
    set_stuck(video, false);
}

/* GStreamer does not announce a stall; its position just stops at the last data that came. */
static gboolean on_report_due(void *data)
{
    Video *video = data;
    gint64 before = video->position;
    gint64 then = video->measured_at;
    gint64 reading = video->reading;
    measure(video);
    set_stuck(video, !is_stream(video) && reading >= 0 && reading == video->reading);
    report(video, 2 * (video->position - before) > video->measured_at - then);
    return G_SOURCE_CONTINUE;
}

static void run(Video *video)
{
    video->is_prerolled = false;
    video->needs_origin = is_stream(video);
    if (!is_stream(video))
        pipeline_set_playing(video->pipeline, true);
    measure(video);
    video->played_from = video->position;
    report(video, true);
    clear_timer(video);
    video->timer = g_timeout_add(REPORT_MS, on_report_due, video);
}

static void halt(Video *video)
{
    video->playing = false;
    clear_timer(video);
    if (video->pipeline && !is_stream(video))
        pipeline_set_playing(video->pipeline, false);
    measure(video);
    if (is_stream(video))
        g_clear_pointer(&video->pipeline, pipeline_free);
}

static void log_frame_counts(Video *video)
{
    if (video->shown > 1 || video->dropped)
        g_debug("%u frames shown, %u dropped", video->shown, video->dropped);
    video->shown = video->dropped = 0;
}

/* False if an earlier frame, which the compositor had not yet taken, is dropped for this one. */
static bool show(Video *video)
{
    RodaFrame *frame =
        video->sample ? picture_convert(video->sample, video->object, video->scratch) : NULL;
    return !frame || roda_object_show(video->object, frame);
}

static void video_draw(void *self)
{
    Video *video = self;
    video->has_surface = true;
    show(video);
}

static void on_picture(void *data, GstSample *sample)
{
    Video *video = data;
    bool repeats = video->sample && !video->loading &&
                   gst_sample_get_buffer(video->sample) == gst_sample_get_buffer(sample);
    /* A prerolled picture comes again when it is played, and a pause prerolls one too early. */
    if (repeats || (!video->playing && !video->loading))
        return;
    g_clear_pointer(&video->sample, gst_sample_unref);
    video->sample = gst_sample_ref(sample);
    video->shown++;
    set_stuck(video, false);
    if (video->has_surface && !show(video)) {
        video->shown--;
        video->dropped++;
    }
}

static void on_dropped(void *data, guint count)
{
    ((Video *)data)->dropped += count;
}

static gboolean on_start_overdue(void *data)
{
    Video *video = data;
    video->timer = 0;
    g_clear_pointer(&video->pipeline, pipeline_free);
    return G_SOURCE_REMOVE;
}

static void on_ready(void *data, const RodaContent *content)
{
    Video *video = data;
    if (!video->described) {
        const char *unplayable = streams_unplayable(pipeline_streams(video->pipeline));
        if (unplayable && !video->options.probe && video->options.sound != SOUND_LEFT_OUT)
            roda_object_warn(video->object, "%s cannot be played here, and is left out",
                             unplayable);
        roda_object_describe(video->object, content);
        video->finite = content->duration > 0;
        video->duration = content->duration;
        video->described = true;
    }
    video->loading = false;
    video->is_prerolled = true;
    if (video->playing)
        run(video);
    else if (is_stream(video)) /* The start usually follows at once, and need not connect again. */
        video->timer = g_timeout_add(REPORT_MS, on_start_overdue, video);
    roda_object_unhold(video->object);
}

static void on_ended(void *data)
{
    Video *video = data;
    if (!video->playing)
        return;
    halt(video);
    /* A successor looks for the last frame here, and the latest report may be far behind. */
    roda_object_report_position(video->object, video->position, false);
    video->advancing = false;
    log_frame_counts(video);
    roda_object_report_end(video->object);
}

static void on_failed(void *data, const char *cause, const Sound *fallback)
{
    Video *video = data;
    if (video->playing)
        measure(video);
    clear_timer(video);
    g_clear_pointer(&video->pipeline, pipeline_free);
    if (!fallback) {
        g_autofree char *refusal = source_take_refusal();
        roda_object_fail(video->object, "%s", refusal ? refusal : cause);
        return;
    }
    if (*fallback == SOUND_LEFT_OUT)
        roda_object_warn(video->object, "the sound is left out: %s", cause);
    video->options.sound = *fallback;
    report(video, false);
    load(video);
}

/* Makes a new pipeline, at `position`. */
static void load(Video *video)
{
    static const PipelineEvents events = {on_ready, on_picture, on_dropped, on_ended, on_failed};
    g_autoptr(GError) error = NULL;
    bool can_seek = !is_stream(video) || video->finite;
    pipeline_free(video->pipeline);
    video->pipeline = pipeline_new(&video->source, can_seek ? video->position : 0, &video->options,
                                   &events, video, &error);
    video->loading = true;
    if (!video->pipeline)
        roda_object_fail(video->object, "%s", error->message);
    else if (!is_stream(video) || !video->described)
        roda_object_hold(video->object);
}

static void start(Video *video, gint64 offset)
{
    bool in_place = video->pipeline && !video->loading &&
                    (is_stream(video) ? !video->finite || (video->is_prerolled && offset == 0)
                                      : video->is_prerolled && offset == video->position);
    clear_timer(video);
    video->position = offset;
    video->playing = true;
    apply_levels(video);
    if (in_place) {
        run(video);
    } else if (is_stream(video)) {
        roda_object_report_position(video->object, offset, false);
        load(video);
    } else if (pipeline_seek(video->pipeline, offset)) {
        video->loading = true;
        roda_object_hold(video->object);
    } else {
        load(video);
    }
}

/*
 * A GStreamer sink runs on through a pause that comes before it has woken from its preroll, or
 * after it has been handed the end. What it has used up is got back with a seek.
 */
static bool may_have_run_on(const Video *video)
{
    return video->finite && (video->position - video->played_from < RODA_PLAYER_WAKING_TIME ||
                             video->duration - video->position < LAST_BUFFER_TIME);
}

static void video_act(void *self, RodaAction action, const char *anchor, gint64 offset)
{
    Video *video = self;
    if (action == RODA_ACTION_START) {
        start(video, offset);
    } else if (action == RODA_ACTION_RESUME && !video->playing) {
        video->is_prerolled = !is_stream(video) && !may_have_run_on(video);
        start(video, video->position);
    } else if (action == RODA_ACTION_PAUSE) {
        halt(video);
        report(video, false);
    } else if (action != RODA_ACTION_RESUME) {
        halt(video);
        video->advancing = false;
        log_frame_counts(video);
    }
}

static void video_set_properties(void *self, GVariant *changed)
{
    apply_levels(self);
}

/* Only a hung thread or device stops a file. A stream may stall, and loading has a time limit. */
static void video_check(void *self)
{
    Video *video = self;
    if (!video->is_stuck)
        roda_object_confirm(video->object);
}

static void *video_prepare(RodaObject *object)
{
    const RodaRequest *request = roda_object_request(object);
    Source source = {-1, request->uri, request->network};
    if ((request->downloaded || !source_uri_is_stream(request->uri)) &&
        (source.fd = roda_object_file(object)) < 0)
        return NULL;
    Video *video = g_new(Video, 1);
    *video = (Video){
        .object = object,
        .source = source,
        .options.probe = request->probe,
        .options.sound_socket = request->sound,
        .position = request->probe ? 0 : request->offset,
        .scratch = g_byte_array_new(),
    };
    apply_levels(video);
    load(video);
    return video;
}

static void video_release(void *self)
{
    Video *video = self;
    log_frame_counts(video);
    clear_timer(video);
    g_clear_pointer(&video->sample, gst_sample_unref);
    pipeline_free(video->pipeline);
    g_byte_array_unref(video->scratch);
    g_free(video);
}

static const RodaPlayer video_player = {
    .prepare = video_prepare,
    .release = video_release,
    .draw = video_draw,
    .act = video_act,
    .set_properties = video_set_properties,
    .check = video_check,
};

/* An object of either player. */
typedef struct {
    const RodaPlayer *player;
    RodaObject *object;
    void *self;
} Chosen;

static void *prepare(RodaObject *object)
{
    g_autoptr(GError) error = NULL;
    if (!gst_init_check(NULL, NULL, &error)) {
        roda_object_fail(object, "%s", error->message);
        return NULL;
    }
    /* The registry names code to load, so it is written before any content has been read. */
    roda_confinement_seal_cache();
    bool is_broadcast = g_str_has_prefix(roda_object_request(object)->uri, "ts:");
    Chosen chosen = {is_broadcast ? &live_player : &video_player, object};
    chosen.self = chosen.player->prepare(object);
    return chosen.self ? g_memdup2(&chosen, sizeof chosen) : NULL;
}

static void release(void *data)
{
    g_autofree Chosen *chosen = data;
    chosen->player->release(chosen->self);
}

static void draw(void *data)
{
    const Chosen *chosen = data;
    chosen->player->draw(chosen->self);
}

static void act(void *data, RodaAction action, const char *anchor, gint64 offset)
{
    const Chosen *chosen = data;
    chosen->player->act(chosen->self, action, anchor, offset);
}

static void set_properties(void *data, GVariant *changed)
{
    const Chosen *chosen = data;
    chosen->player->set_properties(chosen->self, changed);
}

static void check(void *data)
{
    const Chosen *chosen = data;
    if (chosen->player->check)
        chosen->player->check(chosen->self);
    else
        roda_object_confirm(chosen->object);
}

int main(void)
{
    static const RodaPlayer player = {prepare, release, draw, act, set_properties, .check = check};
    /* Behind a proxy, the address that is really reached could not be judged. */
    g_setenv("GIO_USE_PROXY_RESOLVER", "dummy", TRUE);
    return roda_player_run(&player);
}
