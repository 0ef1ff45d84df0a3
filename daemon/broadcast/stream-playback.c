/*
 * A broadcast cannot be held, so a paused object keeps its picture and is silent, and then rejoins
 * it. With nothing on the air the object shows nothing, and NPT counts from its start, so that a
 * document can be tried alone.
 */
#include "daemon/broadcast/stream-playback.h"

typedef struct {
    Playback base;
    Programme *programme;
    StreamView view;
    char *uri;
    Levels levels;
    Surface *still; /* which no client supplies, so a layer that claims it keeps its last picture */
    bool is_started, is_paused, is_visible;
    bool has_picture;    /* its layer had one before any pause */
    bool is_interrupted; /* its standby property */
    gint64 own_zero;     /* the moment of NPT 0, while nothing is on the air */
    guint report_idle;
    DisplayListener *listener;
} StreamPlayback;

static StreamPlayback *stream_of(const Playback *playback)
{
    return (StreamPlayback *)playback;
}

static GArray *list_time_bases(const StreamPlayback *stream, gint64 moment)
{
    bool runs = stream->is_started && playbacks_may_run(stream->base.owner);
    if (runs && programme_is_on_air(stream->programme))
        return time_bases_list(programme_time_bases(stream->programme), moment);
    TimeBase own = {TIME_BASE_UNNAMED, moment - stream->own_zero, 1, true};
    return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof own), &own, runs);
}

static gboolean report(void *data)
{
    g_autoptr(Playback) playback = playback_ref(data);
    stream_of(playback)->report_idle = 0;
    gint64 time_zero, moment = g_get_monotonic_time();
    Content *content = playback_catch_up(playback, &time_zero);
    if (content) {
        g_autoptr(GArray) bases = list_time_bases(stream_of(playback), moment);
        content_time_bases(content, (const TimeBase *)bases->data, bases->len,
                           time_zero ? moment - time_zero : 0);
    }
    return G_SOURCE_REMOVE;
}

/* Changes come in the middle of cascades, of this document or another. */
static void report_soon(StreamPlayback *stream)
{
    if (!stream->report_idle)
        stream->report_idle = g_idle_add_full(G_PRIORITY_HIGH, report, stream, NULL);
}

static void on_view_changed(StreamView *view)
{
    report_soon((StreamPlayback *)((char *)view - offsetof(StreamPlayback, view)));
}

/* Only the old compositor had the picture that was held, and a live one is better than none. */
static void on_display_restarted(void *data)
{
    ((StreamPlayback *)data)->has_picture = false;
    report_soon(data);
}

/* Content that interrupts its own, such as an advertisement, is not the object's to hold. */
static bool is_held(const StreamPlayback *stream)
{
    return stream->is_paused && !stream->is_interrupted;
}

/* A document that is paused and hidden is in stand-by, and gives the screen back (H.761 7.2.5). */
static void update(StreamPlayback *stream)
{
    stream->view.is_presenting = stream->is_started && (stream->is_visible || !stream->is_paused);
    stream->view.levels = stream->levels;
    if (is_held(stream))
        stream->view.levels.sound = 0;
    programme_update(stream->programme);
}

static void instruct(Playback *playback, NclAction action, const char *anchor, gint64 offset)
{
    StreamPlayback *stream = stream_of(playback);
    if (anchor)
        return;
    stream->is_started = action != NCL_STOP && action != NCL_ABORT;
    stream->is_paused = action == NCL_PAUSE;
    if (action == NCL_START) {
        stream->has_picture = false;
        /* Until time zero, this holds only the offset. */
        stream->own_zero =
            (playbacks_may_run(playback->owner) ? g_get_monotonic_time() : 0) - offset;
        report_soon(stream);
    }
    update(stream);
}

static void let_run(Playback *playback)
{
    stream_of(playback)->own_zero += g_get_monotonic_time();
    report_soon(stream_of(playback));
}

static void read_properties(StreamPlayback *stream, GVariant *properties)
{
    const char *standby;
    levels_read(&stream->levels, properties);
    if (g_variant_lookup(properties, "standby", "&s", &standby))
        stream->is_interrupted = g_str_equal(standby, "true");
}

static void set_properties(Playback *playback, GVariant *properties)
{
    read_properties(stream_of(playback), properties);
    update(stream_of(playback));
}

/* The surface stays as large as the screen, so that no change of box waits for the player. */
static void adjust_layer(Playback *playback, LayerState *state)
{
    StreamPlayback *stream = stream_of(playback);
    const Decoder *decoder = stream->view.decoder;
    state->surface_width = state->surface_height = 0;
    stream->is_visible = state->visible;
    if (!stream->is_paused)
        stream->has_picture = decoder && decoder_state(decoder) >= DECODER_PLAYING;
    update(stream);
}

static void release(Playback *playback)
{
    StreamPlayback *stream = stream_of(playback);
    g_clear_handle_id(&stream->report_idle, g_source_remove);
    g_clear_pointer(&stream->listener, display_listener_free);
    programme_remove_view(stream->programme, &stream->view);
    g_clear_pointer(&stream->uri, g_free);
    g_clear_pointer(&stream->still, surface_unref);
}

static Surface *surface(const Playback *playback)
{
    const StreamPlayback *stream = stream_of(playback);
    const StreamView *view = &stream->view;
    if (!view->decoder || !view->tracks.video.codec)
        return NULL;
    return is_held(stream) && stream->has_picture ? stream->still : decoder_surface(view->decoder);
}

static GPid pid(const Playback *playback)
{
    const Decoder *decoder = stream_of(playback)->view.decoder;
    return decoder ? decoder_pid(decoder) : 0;
}

bool stream_playback_takes(const ContentRequest *request)
{
    return g_str_has_prefix(request->traits->uri, "ts:");
}

Playback *stream_playback_new(Playbacks *owner, Programme *programme, const ContentRequest *request,
                              GError **error)
{
    static const PlaybackKind kind = {sizeof(StreamPlayback),
                                      .instruct = instruct,
                                      .set_properties = set_properties,
                                      .let_run = let_run,
                                      .release = release,
                                      .surface = surface,
                                      .pid = pid,
                                      .adjust_layer = adjust_layer};
    StreamPlayback *stream = playback_new(owner, &kind, request->content);
    stream->programme = programme;
    stream->uri = g_strdup(request->traits->uri);
    stream->view = (StreamView){stream->uri, on_view_changed};
    stream->levels = levels_unchanged;
    stream->still = surface_new(playbacks_spec(owner)->display, 0);
    stream->listener =
        display_listen(playbacks_spec(owner)->display, NULL, on_display_restarted, stream);
    read_properties(stream, request->properties);
    if (!programme_add_view(stream->programme, &stream->view, error)) {
        playback_release(&stream->base);
        return NULL;
    }
    content_prepared(request->content, &(ContentFacts){NCL_NO_TIME});
    return &stream->base;
}
