#include "daemon/receiver/live-host.h"

#include "common/report.h"
#include "common/timer.h"
#include "daemon/broadcast/stream-playback.h"
#include "daemon/devices/passive-sound.h"
#include "daemon/devices/remote.h"
#include "daemon/playback/nested.h"
#include "daemon/playback/player/player-playback.h"

enum {
    /* How long the start waits for content: less for a server than for a player's own loading. */
    NETWORK_TIMEOUT_MS = 1000,
    PLAYER_TIMEOUT_MS = 8000,
    FRAME_TIMEOUT_MS = 5000,
};

typedef enum {
    PHASE_PREPARING,
    PHASE_AWAITING_FRAME,
    PHASE_RUNNING,
    PHASE_ENDED,
} Phase;

struct LiveHost {
    LiveHostSpec spec;
    char *port;
    Playbacks *playbacks;
    Players *players;
    Presentation *presentation;
    Phase phase;
    gint64 opened;
    gint64 time_zero; /* 0 until it is known */
    guint64 last_serial;
    guint64 first_frame;
    RodaTimer *timer;
};

static gint64 catch_up(void *data)
{
    LiveHost *host = data;
    presentation_advance(host->presentation,
                         host->time_zero ? g_get_monotonic_time() - host->time_zero : 0);
    return host->time_zero;
}

static void set_timer(LiveHost *host)
{
    gint64 due = presentation_next_due(host->presentation);
    if (host->phase == PHASE_PREPARING && presentation_is_prepared(host->presentation))
        roda_timer_set(host->timer, 0);
    else if (host->phase == PHASE_RUNNING)
        roda_timer_set(host->timer, due == NCL_NO_TIME ? RODA_NEVER : host->time_zero + due);
}

static void dispatch_calls(LiveHost *host)
{
    playbacks_dispatch(host->playbacks);
    players_start_downloads(host->players);
}

static void on_settled(void *data)
{
    LiveHost *host = data;
    guint64 serial = display_commit(host->spec.display);
    host->last_serial = serial ? serial : host->last_serial;
    dispatch_calls(host);
    /* Releasing a playback counts as its answer. */
    display_commit(host->spec.display);
    set_timer(host);
    if (host->phase == PHASE_RUNNING && !presentation_is_running(host->presentation)) {
        host->phase = PHASE_ENDED;
        roda_timer_set(host->timer, RODA_NEVER);
        host->spec.events->ended(host->spec.data);
    }
    host->spec.events->progressed(host->spec.data);
}

static void begin_clock(LiveHost *host, gint64 moment)
{
    host->phase = PHASE_RUNNING;
    host->time_zero = CLAMP(moment, host->opened, g_get_monotonic_time());
    host->spec.events->started(host->spec.data, host->time_zero);
    following_note_started(host->spec.following, host->presentation, host->time_zero);
    playbacks_let_run(host->playbacks);
    dispatch_calls(host);
    presentation_look_ahead(host->presentation);
}

static void wake_after(LiveHost *host, gint64 since, int milliseconds)
{
    roda_timer_set(host->timer, since + milliseconds * G_TIME_SPAN_MILLISECOND);
}

static bool is_held_back(const LiveHost *host)
{
    return g_get_monotonic_time() < host->opened + host->spec.delay;
}

static void start_when_prepared(LiveHost *host)
{
    if (is_held_back(host)) {
        wake_after(host, host->opened + host->spec.delay, 0);
        return;
    }
    gint64 waited = (g_get_monotonic_time() - host->opened) / G_TIME_SPAN_MILLISECOND;
    int timeout =
        playbacks_are_downloading(host->playbacks) ? NETWORK_TIMEOUT_MS : PLAYER_TIMEOUT_MS;
    if (!presentation_is_prepared(host->presentation) && waited < timeout) {
        wake_after(host, host->opened, waited < NETWORK_TIMEOUT_MS ? NETWORK_TIMEOUT_MS : timeout);
        return;
    }
    host->phase = PHASE_AWAITING_FRAME;
    host->last_serial = 0;
    presentation_start(host->presentation, host->port, host->spec.offset);
    catch_up(host);
    host->first_frame = host->last_serial;
    wake_after(host, g_get_monotonic_time(), host->first_frame ? FRAME_TIMEOUT_MS : 0);
}

void live_host_note_frame(LiveHost *host, guint64 serial, gint64 moment)
{
    if (host->phase == PHASE_AWAITING_FRAME && serial >= host->first_frame)
        begin_clock(host, moment);
}

static void on_timer(void *data)
{
    LiveHost *host = data;
    if (host->phase == PHASE_PREPARING) {
        start_when_prepared(host);
    } else if (host->phase == PHASE_AWAITING_FRAME) {
        begin_clock(host, g_get_monotonic_time());
    } else {
        catch_up(host);
        set_timer(host);
    }
}

static bool inspect(void *host, const ContentSource *source, ContentTraits *traits, GError **error)
{
    return playbacks_inspect(((LiveHost *)host)->playbacks, source, traits, error);
}

static Playback *prepare(void *data, const ContentRequest *request, GError **error)
{
    LiveHost *host = data;
    if (request->device_class >= DEVICE_FIRST_ACTIVE_CLASS)
        return remote_new(host->spec.devices, host->playbacks, request, error);
    if (request->source->is_document)
        return nested_playback_new(host->playbacks, request, error);
    if (stream_playback_takes(request))
        return stream_playback_new(host->playbacks, broadcast_programme(host->spec.broadcast),
                                   request, error);
    if (request->device_class == DEVICE_PASSIVE_CLASS && request->traits->reports_position)
        return passive_sound_playback_new(host->spec.devices, host->players, request, error);
    return player_playback_new(host->players, request, NULL, error);
}

static LayerState rank(const LiveHost *host, const LayerState *state)
{
    LayerState ranked = *state;
    ranked.order += host->spec.rank << 40;
    return ranked;
}

static void place(Playback *playback, const LayerState *state, int width, int height)
{
    const LiveHost *host = playbacks_spec(playback->owner)->data;
    LayerState ranked = rank(host, state);
    remote_place(playback, &ranked, width, height, host->time_zero);
}

static Layer *add_layer(void *host)
{
    return display_add_layer(((LiveHost *)host)->spec.display);
}

static void update_layer(void *data, Layer *layer, const LayerState *state)
{
    const LiveHost *host = data;
    LayerState ranked = rank(host, state);
    if (state->device_class && !state->parent)
        ranked.parent = devices_passive_screen(host->spec.devices);
    ranked.parent = ranked.parent ? ranked.parent : host->spec.parent;
    playback_adjust_layer(state->surface, &ranked);
    display_update_layer(layer, &ranked, playback_surface(state->surface), host->time_zero);
}

static void on_transition(void *data, const RodaEventLine *event)
{
    LiveHost *host = data;
    host->spec.events->transition(host->spec.data, event);
}

static void on_setting_changed(void *data, const char *name)
{
    LiveHost *host = data;
    host->spec.events->setting_changed(host->spec.data, name);
}

static int input_class(void *host)
{
    return devices_input_class(((LiveHost *)host)->spec.devices);
}

static bool on_edit_requested(void *data, const EditRequest *request)
{
    LiveHost *host = data;
    if (following_presentation(host->spec.following) == host->presentation) {
        roda_print_warning("a script on a second screen cannot edit, so %s is ignored",
                           request->command);
        return true;
    }
    return host->spec.events->edit_requested(host->spec.data, request);
}

LiveHost *live_host_new(NclDocument *document, NclDiagnostics *diagnostics,
                        const LiveHostSpec *spec)
{
    static const PlayerPort players = {inspect,
                                       prepare,
                                       playback_instruct,
                                       playback_set_properties,
                                       playback_add_event,
                                       playback_remove_event,
                                       playback_key,
                                       playback_pointer,
                                       playback_set_settings,
                                       playback_release,
                                       place};
    static const DisplayPort layers = {add_layer, update_layer, display_remove_layer};

    LiveHost *host = g_new0(LiveHost, 1);
    host->spec = *spec;
    host->port = g_strdup(spec->port);
    host->opened = g_get_monotonic_time();
    host->timer = roda_timer_new(G_PRIORITY_DEFAULT, on_timer, host);
    roda_timer_set(host->timer, 0);
    ServiceInformation *tuned = broadcast_information(spec->broadcast);
    host->playbacks = playbacks_new(&(PlaybacksSpec){
        spec->registry, spec->display, diagnostics, script_home_new(document, spec->ceiling, tuned),
        document->options, catch_up, on_settled, on_edit_requested, host});
    host->players = players_new(host->playbacks, tuned);
    host->presentation = presentation_new(
        document, &(PresentationSpec){{&players, &layers, on_transition, on_settled, host,
                                       on_setting_changed, input_class},
                                      spec->settings,
                                      diagnostics,
                                      spec->width,
                                      spec->height,
                                      g_get_real_time()});
    following_consider(spec->following, host->presentation);
    presentation_prepare(host->presentation, host->port);
    return host;
}

void live_host_free(LiveHost *host)
{
    if (!host)
        return;
    roda_timer_free(host->timer);
    following_forget(host->spec.following, host->presentation);
    presentation_free(host->presentation);
    playbacks_free(host->playbacks);
    players_free(host->players);
    display_commit(host->spec.display);
    g_free(host->port);
    g_free(host);
}

bool live_host_has_ended(const LiveHost *host)
{
    return host->phase == PHASE_ENDED;
}

guint live_host_count_undrawn(const LiveHost *host)
{
    if (is_held_back(host))
        return 0;
    return (host->phase < PHASE_RUNNING) +
           playbacks_count_undrawn(host->playbacks, host->phase == PHASE_PREPARING);
}

const Presentation *live_host_peek(const LiveHost *host)
{
    return host->presentation;
}

Presentation *live_host_presentation(LiveHost *host)
{
    catch_up(host);
    return host->presentation;
}
