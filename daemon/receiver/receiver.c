#include "daemon/receiver/receiver.h"

#include "common/process/scratch.h"
#include "common/report.h"
#include "daemon/bases/load-job.h"
#include "daemon/config/configuration.h"
#include "daemon/ncl/variables.h"
#include "daemon/playback/playback.h"
#include "daemon/playback/script-edits.h"
#include "daemon/receiver/live-host.h"

enum {
    DRAWING_TIMEOUT_MS = 8000,
    MAX_LOADS = 32,
};

struct Receiver {
    ReceiverSpec spec;
    Display *display;
    Registry *registry;
    Settings *settings;
    Bases *bases;
    Devices *devices;
    Following *following;
    Broadcast *broadcast;
    Overlays *overlays;
    GPtrArray *runs;
    GPtrArray *loads;
    GQueue screenshots;   /* of RodaCall, waiting for players to draw */
    GQueue set_variables; /* of Notice */
    guint drawing_timer;
    guint least_undrawn;
    guint deferred_work;
    bool is_ending;
    guint64 starts;
};

/* An application being presented. */
typedef struct {
    Receiver *receiver;
    Application *application;
    LiveHost *host;
    EditDoneFunc started;
    void *started_data;
    ScriptEdits script_edits;
} Run;

typedef struct {
    Receiver *receiver;
    LoadJob *job;
    char *ceiling;
    PresentedFunc done;
    void *data;
} Load;

/* A variable that one document set, which the others have yet to hear of. */
typedef struct {
    char *name;
    const Run *origin;
} Notice;

static bool on_edit_requested(void *data, const EditRequest *request)
{
    Run *run = data;
    return script_edits_add(&run->script_edits, run->receiver->bases, run->application, request);
}

static void take_screenshots(Receiver *receiver)
{
    g_clear_handle_id(&receiver->drawing_timer, g_source_remove);
    for (RodaCall *call; (call = g_queue_pop_head(&receiver->screenshots));)
        display_screenshot(receiver->display, call);
}

static void stop_waiting_for_players(void *data)
{
    ((Receiver *)data)->drawing_timer = 0;
    roda_print_warning("a screenshot may be incomplete: a player has drawn nothing for %d s",
                       DRAWING_TIMEOUT_MS / 1000);
    take_screenshots(data);
}

/* The wait begins again whenever there is less left to draw. */
static void consider_screenshots(void *data)
{
    Receiver *receiver = data;
    guint undrawn = 0;
    if (receiver->screenshots.length)
        undrawn =
            broadcast_is_undrawn(receiver->broadcast) + overlays_count_undrawn(receiver->overlays);
    for (guint i = 0; receiver->screenshots.length && i < receiver->runs->len; i++) {
        const LiveHost *host = ((Run *)receiver->runs->pdata[i])->host;
        undrawn += host ? live_host_count_undrawn(host) : 1;
    }
    if (!undrawn) {
        take_screenshots(receiver);
    } else if (!receiver->drawing_timer || undrawn < receiver->least_undrawn) {
        receiver->least_undrawn = undrawn;
        g_clear_handle_id(&receiver->drawing_timer, g_source_remove);
        receiver->drawing_timer =
            g_timeout_add_once(DRAWING_TIMEOUT_MS, stop_waiting_for_players, receiver);
    }
}

static void halt(void *data, Application *application)
{
    Receiver *receiver = data;
    Run *run = application->run;
    g_autoptr(GError) error = g_error_new(RODA_ERROR, RODA_ERROR_WRONG_STATE,
                                          "the document was stopped before it could start");
    bool was_announced = live_host_has_ended(run->host);
    g_ptr_array_remove(receiver->runs, run);
    if (run->started)
        run->started(run->started_data, error);
    script_edits_cancel(&run->script_edits);
    live_host_free(run->host);
    g_free(run);
    application->run = NULL;
    if (!was_announced && !receiver->is_ending)
        receiver->spec.events->ended(receiver->spec.data, application);
    bases_note_ended(receiver->bases, application);
    consider_screenshots(receiver);
}

static Presentation *presentation_of_run(void *data, Application *application)
{
    LiveHost *host = ((Run *)application->run)->host;
    Presentation *presentation = live_host_presentation(host);
    if (!live_host_has_ended(host))
        return presentation;
    halt(data, application);
    return NULL;
}

static void tell_of_variable(Receiver *receiver, const char *name, const Run *origin)
{
    for (guint i = 0; i < receiver->runs->len; i++)
        if (receiver->runs->pdata[i] != origin)
            presentation_note_setting(
                live_host_presentation(((Run *)receiver->runs->pdata[i])->host), name);
}

static void notice_free(void *notice)
{
    g_free(((Notice *)notice)->name);
    g_free(notice);
}

/* What cannot be done from inside a presentation's own callback. */
static void do_deferred_work(void *data)
{
    Receiver *receiver = data;
    receiver->deferred_work = 0;
    for (guint i = receiver->runs->len; i > 0; i--) {
        Run *run = receiver->runs->pdata[i - 1];
        if (live_host_has_ended(run->host))
            halt(receiver, run->application);
    }
    for (guint left = receiver->set_variables.length; left; left--) {
        Notice *notice = g_queue_pop_head(&receiver->set_variables);
        tell_of_variable(receiver, notice->name, notice->origin);
        notice_free(notice);
    }
}

static void defer_work(Receiver *receiver)
{
    if (!receiver->deferred_work)
        receiver->deferred_work = g_idle_add_once(do_deferred_work, receiver);
}

static void on_setting_changed(void *data, const char *name)
{
    Run *run = data;
    Receiver *receiver = run->receiver;
    receiver->spec.events->setting_changed(receiver->spec.data, name,
                                           settings_get(receiver->settings, name));
    /* Documents that answer each other's changes must not multiply them. */
    for (GList *each = receiver->set_variables.head; each; each = each->next)
        if (((Notice *)each->data)->origin == run &&
            g_str_equal(((Notice *)each->data)->name, name))
            return;
    if (receiver->runs->len > 1) {
        g_queue_push_tail(&receiver->set_variables,
                          g_memdup2(&(Notice){g_strdup(name), run}, sizeof(Notice)));
        defer_work(receiver);
    }
}

static void on_started(void *data, gint64 time_zero)
{
    Run *run = data;
    run->receiver->spec.events->started(run->receiver->spec.data, run->application, time_zero);
    EditDoneFunc started = g_steal_pointer(&run->started);
    if (started)
        started(run->started_data, NULL);
}

static void on_transition(void *data, const RodaEventLine *event)
{
    Run *run = data;
    run->receiver->spec.events->transition(run->receiver->spec.data, run->application, event);
}

static void on_ended(void *data)
{
    Run *run = data;
    run->receiver->spec.events->ended(run->receiver->spec.data, run->application);
    defer_work(run->receiver);
}

static void on_progress(void *run)
{
    Receiver *receiver = ((Run *)run)->receiver;
    consider_screenshots(receiver);
    receiver->spec.events->changed(receiver->spec.data);
}

/* What is the same for every document. */
static LiveHostSpec host_spec(Receiver *receiver)
{
    return (LiveHostSpec){receiver->display,
                          receiver->registry,
                          receiver->settings,
                          receiver->spec.width,
                          receiver->spec.height,
                          .data = receiver,
                          .devices = receiver->devices,
                          .following = receiver->following,
                          .broadcast = receiver->broadcast};
}

static void on_bases_changed(void *data)
{
    Receiver *receiver = data;
    receiver->spec.events->changed(receiver->spec.data);
    broadcast_note_change(receiver->broadcast);
}

static void start(void *data, Application *application, const char *port, gint64 offset,
                  EditDoneFunc done, void *done_data)
{
    static const LiveHostEvents events = {on_started,  on_transition,      on_ended,
                                          on_progress, on_setting_changed, on_edit_requested};
    Receiver *receiver = data;
    Run *run = g_new(Run, 1);
    *run = (Run){receiver, application, NULL, done, done_data};
    g_ptr_array_add(receiver->runs, run);
    LiveHostSpec spec = host_spec(receiver);
    spec.events = &events;
    spec.data = run;
    spec.ceiling = application->ceiling;
    spec.port = port;
    spec.offset = offset;
    spec.rank = ++receiver->starts;
    spec.delay = application->start_delay;
    run->host = live_host_new(application->live, application->diagnostics, &spec);
    application->run = run;
    on_bases_changed(receiver);
}

static void load_free(void *data)
{
    Load *load = data;
    g_autoptr(GError) error =
        g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE, "the receiver is ending");
    if (load->done)
        load->done(load->data, NULL, error);
    load_job_free(load->job);
    g_free(load->ceiling);
    g_free(load);
}

static void on_loaded(void *data, NclDocument *document, NclDiagnostics *diagnostics)
{
    Load *load = data;
    Receiver *receiver = load->receiver;
    g_autoptr(GError) error = NULL;
    Application *application = NULL;
    if (document) {
        application = bases_adopt(receiver->bases, document, diagnostics, load->ceiling, &error);
    } else {
        g_autofree char *report = ncl_diagnostics_text(diagnostics);
        error = g_error_new_literal(RODA_ERROR, RODA_ERROR_BAD_DOCUMENT, g_strchomp(report));
        ncl_diagnostics_free(diagnostics);
    }
    load->done(load->data, application ? application->id : NULL, error);
    load->done = NULL;
    g_ptr_array_remove(receiver->loads, load);
    if (application)
        start(receiver, application, NULL, 0, NULL, NULL);
}

void receiver_present(Receiver *receiver, const char *uri, const NclOptions *options,
                      const char *ceiling, PresentedFunc done, void *data)
{
    g_autoptr(GError) error = NULL;
    Load *load = g_new(Load, 1);
    *load = (Load){receiver, NULL, g_strdup(ceiling), NULL, data};
    if (receiver->loads->len >= MAX_LOADS)
        error = g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                            "%d documents are being loaded already", MAX_LOADS);
    else
        load->job = load_job_start(uri, &(NclLoadSpec){*options}, on_loaded, load, &error);
    if (error) {
        done(data, NULL, error);
        load_free(load);
        return;
    }
    load->done = done;
    g_ptr_array_add(receiver->loads, load);
}

static Presentation *presentation_at(const Receiver *receiver, guint index)
{
    return live_host_presentation(((Run *)receiver->runs->pdata[index])->host);
}

void receiver_catch_up(Receiver *receiver)
{
    for (guint i = 0; i < receiver->runs->len; i++)
        presentation_at(receiver, i);
}

void receiver_note_devices(Receiver *receiver)
{
    for (guint i = 0; i < receiver->runs->len; i++)
        presentation_note_devices(presentation_at(receiver, i));
    overlays_note_devices(receiver->overlays);
    display_commit(receiver->display);
}

void receiver_key(Receiver *receiver, const char *key, bool pressed)
{
    for (guint i = 0; i < receiver->runs->len; i++)
        presentation_key(presentation_at(receiver, i), key, pressed);
}

void receiver_pointer(Receiver *receiver, PointerAction action, int x, int y)
{
    for (guint i = 0; i < receiver->runs->len; i++)
        presentation_pointer(presentation_at(receiver, i), action, x, y);
}

void receiver_screenshot(Receiver *receiver, RodaCall *call)
{
    receiver_catch_up(receiver);
    g_queue_push_tail(&receiver->screenshots, call);
    consider_screenshots(receiver);
}

static void announce_setting(void *data, const char *name)
{
    Receiver *receiver = data;
    receiver->spec.events->setting_changed(receiver->spec.data, name,
                                           settings_get(receiver->settings, name));
    tell_of_variable(receiver, name, NULL);
}

void receiver_set_setting(Receiver *receiver, const char *name, const char *value)
{
    g_autofree char *variable = ncl_variable_canonical(name);
    receiver_catch_up(receiver);
    settings_set(receiver->settings, variable, value);
    announce_setting(receiver, variable);
    broadcast_note_change(receiver->broadcast);
}

Bases *receiver_bases(Receiver *receiver)
{
    return receiver->bases;
}

Following *receiver_following(Receiver *receiver)
{
    return receiver->following;
}

Devices *receiver_devices(Receiver *receiver)
{
    return receiver->devices;
}

Broadcast *receiver_broadcast(Receiver *receiver)
{
    return receiver->broadcast;
}

Overlays *receiver_overlays(Receiver *receiver)
{
    return receiver->overlays;
}

const Settings *receiver_settings(const Receiver *receiver)
{
    return receiver->settings;
}

const Presentation *receiver_presentation(const Application *application)
{
    const Run *run = application->run;
    return run && !live_host_has_ended(run->host) ? live_host_peek(run->host) : NULL;
}

GPid receiver_pid_of(const ObjectStatus *object)
{
    return playback_pid(object->playback);
}

static void on_key(void *receiver, const char *key, bool pressed)
{
    receiver_key(receiver, key, pressed);
}

static void on_pointer(void *receiver, PointerAction action, int x, int y)
{
    receiver_pointer(receiver, action, x, y);
}

static void on_presented(void *data, guint64 serial, gint64 moment)
{
    const GPtrArray *runs = ((Receiver *)data)->runs;
    for (guint i = 0; i < runs->len; i++)
        live_host_note_frame(((Run *)runs->pdata[i])->host, serial, moment);
    overlays_note_frame(((Receiver *)data)->overlays, serial, moment);
}

static void on_display_closed(void *data, const char *fate)
{
    Receiver *receiver = data;
    if (fate)
        roda_print_error("the compositor %s", fate);
    receiver->spec.events->finished(receiver->spec.data, fate ? 1 : 0);
}

static bool read_npt(void *data, int id, gint64 *npt)
{
    const Programme *programme = broadcast_programme(((Receiver *)data)->broadcast);
    return time_bases_read(programme_time_bases(programme), id, npt);
}

static NptCue *await_npt(void *data, int id, gint64 npt, NptReachedFunc reached, void *reached_data)
{
    const Programme *programme = broadcast_programme(((Receiver *)data)->broadcast);
    return programme_is_on_air(programme)
               ? time_bases_await(programme_time_bases(programme), id, npt, reached, reached_data)
               : NULL;
}

static void on_channel_changed(void *data, GVariant *description)
{
    const ReceiverSpec *spec = &((Receiver *)data)->spec;
    spec->events->channel_changed(spec->data, description);
}

Receiver *receiver_new(const ReceiverSpec *spec, GError **error)
{
    static const DisplayEvents events = {on_key, on_pointer, on_presented, on_display_closed};
    Receiver *receiver = g_new0(Receiver, 1);
    receiver->spec = *spec;
    receiver->display =
        display_new(spec->width, spec->height, spec->headless, &events, receiver, error);
    if (!receiver->display) {
        g_free(receiver);
        return NULL;
    }
    receiver->runs = g_ptr_array_new();
    receiver->loads = g_ptr_array_new_with_free_func(load_free);
    receiver->registry = registry_load();
    receiver->settings = configuration_settings(spec->width, spec->height, spec->settings);
    receiver->devices = devices_new(
        &(DevicesSpec){receiver->display, receiver->registry, spec->width, spec->height});
    receiver->following = following_new();
    receiver->bases = bases_new(&(BasesHost){start, presentation_of_run, halt, on_bases_changed,
                                             receiver, read_npt, await_npt, npt_cue_free});
    receiver->broadcast = broadcast_new(&(BroadcastSpec){
        receiver->display, receiver->registry, receiver->settings, receiver->bases, spec->width,
        spec->height, announce_setting, on_channel_changed, consider_screenshots, receiver});
    LiveHostSpec screen = host_spec(receiver);
    receiver->overlays = overlays_new(&screen, consider_screenshots);
    return receiver;
}

void receiver_free(Receiver *receiver)
{
    if (!receiver)
        return;
    receiver->is_ending = true;
    take_screenshots(receiver);
    g_ptr_array_unref(receiver->loads);
    overlays_free(receiver->overlays);
    broadcast_stop(receiver->broadcast);
    bases_free(receiver->bases);
    broadcast_free(receiver->broadcast);
    scratch_finish();
    g_clear_handle_id(&receiver->deferred_work, g_source_remove);
    g_queue_clear_full(&receiver->set_variables, notice_free);
    g_ptr_array_unref(receiver->runs);
    following_free(receiver->following);
    devices_free(receiver->devices);
    display_free(receiver->display);
    registry_free(receiver->registry);
    settings_free(receiver->settings);
    g_free(receiver);
}
