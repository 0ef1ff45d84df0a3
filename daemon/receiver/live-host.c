#include "daemon/receiver/live-host.h"

#include "common/report.h"
#include "daemon/devices/devices.h"
#include "daemon/playback/playback.h"

enum {
    /* How long the start waits for content: less for a server than for a player's own loading. */
    NETWORK_PATIENCE_MS = 1000,
    PLAYER_PATIENCE_MS = 8000,
    FRAME_PATIENCE_MS = 5000,
};

typedef enum {
    SHOW_PREPARING,
    SHOW_AWAITING_FRAME,
    SHOW_RUNNING,
    SHOW_ENDED,
} Phase;

struct Show {
    ShowSpec spec;
    char *port;
    Playbacks *playbacks;
    Presentation *presentation;
    Phase phase;
    gint64 opened;
    gint64 time_zero; /* 0 until it is known */
    guint64 last_serial;
    guint64 first_frame;
    GSource *alarm;
};

static gint64 catch_up(void *data)
{
    Show *show = data;
    presentation_advance(show->presentation,
                         show->time_zero ? g_get_monotonic_time() - show->time_zero : 0);
    return show->time_zero;
}

static void set_alarm(Show *show)
{
    gint64 due = presentation_next_due(show->presentation);
    if (show->phase == SHOW_PREPARING && presentation_is_prepared(show->presentation))
        g_source_set_ready_time(show->alarm, 0);
    else if (show->phase == SHOW_RUNNING)
        g_source_set_ready_time(show->alarm, due == NCL_NO_TIME ? -1 : show->time_zero + due);
}

static void on_settled(void *data)
{
    Show *show = data;
    guint64 serial = stage_commit(show->spec.stage);
    show->last_serial = serial ? serial : show->last_serial;
    playbacks_dispatch(show->playbacks);
    /* Releasing a playback counts as its answer. */
    stage_commit(show->spec.stage);
    set_alarm(show);
    if (show->phase == SHOW_RUNNING && !presentation_is_running(show->presentation)) {
        show->phase = SHOW_ENDED;
        g_source_set_ready_time(show->alarm, -1);
        show->spec.events->ended(show->spec.data);
    }
    show->spec.events->progressed(show->spec.data);
}

static void begin_clock(Show *show, gint64 moment)
{
    show->phase = SHOW_RUNNING;
    show->time_zero = CLAMP(moment, show->opened, g_get_monotonic_time());
    show->spec.events->started(show->spec.data, show->time_zero);
    devices_note_started(show->spec.devices, show, show->time_zero);
    playbacks_let_run(show->playbacks);
    playbacks_dispatch(show->playbacks);
    presentation_look_ahead(show->presentation);
}

static void wake_after(Show *show, gint64 since, int milliseconds)
{
    g_source_set_ready_time(show->alarm, since + milliseconds * G_TIME_SPAN_MILLISECOND);
}

static bool is_held_back(const Show *show)
{
    return g_get_monotonic_time() < show->opened + show->spec.delay;
}

static void start_when_prepared(Show *show)
{
    if (is_held_back(show)) {
        wake_after(show, show->opened + show->spec.delay, 0);
        return;
    }
    gint64 waited = (g_get_monotonic_time() - show->opened) / G_TIME_SPAN_MILLISECOND;
    int patience =
        playbacks_are_downloading(show->playbacks) ? NETWORK_PATIENCE_MS : PLAYER_PATIENCE_MS;
    if (!presentation_is_prepared(show->presentation) && waited < patience) {
        wake_after(show, show->opened,
                   waited < NETWORK_PATIENCE_MS ? NETWORK_PATIENCE_MS : patience);
        return;
    }
    show->phase = SHOW_AWAITING_FRAME;
    show->last_serial = 0;
    presentation_start(show->presentation, show->port, show->spec.offset);
    catch_up(show);
    show->first_frame = show->last_serial;
    wake_after(show, g_get_monotonic_time(), show->first_frame ? FRAME_PATIENCE_MS : 0);
}

void show_note_frame(Show *show, guint64 serial, gint64 moment)
{
    if (show->phase == SHOW_AWAITING_FRAME && serial >= show->first_frame)
        begin_clock(show, moment);
}

static gboolean on_alarm(void *data)
{
    Show *show = data;
    g_source_set_ready_time(show->alarm, -1);
    if (show->phase == SHOW_PREPARING) {
        start_when_prepared(show);
    } else if (show->phase == SHOW_AWAITING_FRAME) {
        begin_clock(show, g_get_monotonic_time());
    } else {
        catch_up(show);
        set_alarm(show);
    }
    return G_SOURCE_CONTINUE;
}

static gboolean dispatch_alarm(GSource *source, GSourceFunc callback, void *data)
{
    return callback(data);
}

static bool inspect(void *show, const ContentSource *source, ContentTraits *traits, GError **error)
{
    return playbacks_inspect(((Show *)show)->playbacks, source, traits, error);
}

static Playback *prepare(void *data, const ContentRequest *request, GError **error)
{
    Show *show = data;
    if (request->device_class)
        return devices_prepare(show->spec.devices, show->playbacks, request, error);
    return playbacks_prepare(show->playbacks, request, error);
}

static LayerState rank(const Show *show, const LayerState *state)
{
    LayerState ranked = *state;
    ranked.order += show->spec.rank << 40;
    return ranked;
}

static void place(Playback *playback, const LayerState *state, int width, int height)
{
    const Show *show = playbacks_spec(playback->owner)->data;
    LayerState ranked = rank(show, state);
    devices_place(playback, &ranked, width, height, show->time_zero);
}

static Layer *add_layer(void *show)
{
    return stage_add_layer(((Show *)show)->spec.stage);
}

static void update_layer(void *data, Layer *layer, const LayerState *state)
{
    const Show *show = data;
    LayerState ranked = rank(show, state);
    if (state->device_class && !state->parent)
        ranked.parent = devices_passive_screen(show->spec.devices);
    ranked.parent = ranked.parent ? ranked.parent : show->spec.parent;
    playback_adjust_layer(state->surface, &ranked);
    stage_update_layer(layer, &ranked, playback_surface(state->surface), show->time_zero);
}

static void on_transition(void *data, const RodaEventLine *event)
{
    Show *show = data;
    show->spec.events->transition(show->spec.data, event);
}

static void on_setting_changed(void *data, const char *name)
{
    Show *show = data;
    show->spec.events->setting_changed(show->spec.data, name);
}

static int input_class(void *show)
{
    return devices_input_class(((Show *)show)->spec.devices);
}

static bool on_edit_requested(void *data, const EditRequest *request)
{
    Show *show = data;
    if (devices_is_following(show->spec.devices, show)) {
        roda_print_warning("a script on a second screen cannot edit, so %s is ignored",
                           request->command);
        return true;
    }
    return show->spec.events->edit_requested(show->spec.data, request);
}

Show *show_new(NclDocument *document, NclDiagnostics *diagnostics, const ShowSpec *spec)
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
    static const DisplayPort display = {add_layer, update_layer, stage_remove_layer};
    static GSourceFuncs alarm_functions = {.dispatch = dispatch_alarm};

    Show *show = g_new0(Show, 1);
    show->spec = *spec;
    show->port = g_strdup(spec->port);
    show->opened = g_get_monotonic_time();
    show->alarm = g_source_new(&alarm_functions, sizeof(GSource));
    g_source_set_callback(show->alarm, on_alarm, show, NULL);
    g_source_set_ready_time(show->alarm, 0);
    g_source_attach(show->alarm, NULL);
    show->playbacks = playbacks_new(&(PlaybacksSpec){
        spec->registry, spec->stage, diagnostics, script_home_new(document, spec->ceiling),
        document->options, catch_up, on_settled, on_edit_requested, show, spec->broadcast});
    show->presentation = presentation_new(
        document, &(PresentationSpec){{&players, &display, on_transition, on_settled, show,
                                       on_setting_changed, input_class},
                                      spec->settings,
                                      diagnostics,
                                      spec->width,
                                      spec->height,
                                      g_get_real_time()});
    devices_add_show(spec->devices, show);
    presentation_prepare(show->presentation, show->port);
    return show;
}

void show_free(Show *show)
{
    if (!show)
        return;
    g_source_destroy(show->alarm);
    g_source_unref(show->alarm);
    devices_remove_show(show->spec.devices, show);
    presentation_free(show->presentation);
    playbacks_free(show->playbacks);
    stage_commit(show->spec.stage);
    g_free(show->port);
    g_free(show);
}

bool show_has_ended(const Show *show)
{
    return show->phase == SHOW_ENDED;
}

guint show_count_undrawn(const Show *show)
{
    if (is_held_back(show))
        return 0;
    return (show->phase < SHOW_RUNNING) +
           playbacks_count_undrawn(show->playbacks, show->phase == SHOW_PREPARING);
}

const Presentation *show_peek(const Show *show)
{
    return show->presentation;
}

Presentation *show_presentation(Show *show)
{
    catch_up(show);
    return show->presentation;
}
