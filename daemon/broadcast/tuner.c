#include "daemon/broadcast/tuner.h"

#include <errno.h>
#include <signal.h>
#include <sys/stat.h>

#include "common/paths.h"
#include "common/report.h"
#include "daemon/supervisor/peer.h"
#include "protocol/bus/interfaces.h"

struct Tuner {
    char *source, *service, *folder;
    const TunerEvents *events;
    void *data;
    RodaExport *export;

    char *client;
    RodaClients *clients;

    Peer *process;
    guint launches;
    gint64 playing_since;
    bool is_retired;
    Backoff backoff;
    guint restart_timer;
};

/* The tuner serves nothing, but its bus library answers this from its main loop. */
static const RodaInterface bus_peer = {
    .name = "org.freedesktop.DBus.Peer",
    .members = (const RodaMember[]){{RODA_MEMBER_METHOD, "Ping", "", ""}, {0}},
};

static void on_call(void *data, RodaCall *call, GVariant *arguments)
{
    Tuner *tuner = data;
    if (tuner->client && g_strcmp0(roda_call_sender(call), tuner->client) != 0) {
        roda_call_fail(call, RODA_ERROR_NOT_ALLOWED, "only the attached tuner may call this");
        return;
    }
    if (tuner->process)
        peer_note_life(tuner->process);
    tuner->events->called(tuner->data, call, arguments);
}

static void serve(Tuner *tuner, RodaBus *bus)
{
    static const RodaMethod methods[] = {{NULL, on_call}};
    tuner->export = roda_export_new(bus, RODA_CHANNEL_PATH, &roda_channel1, methods, tuner);
}

static bool launch(Tuner *tuner, GError **error);

static void on_restart_due(void *data)
{
    Tuner *tuner = data;
    g_autoptr(GError) error = NULL;
    tuner->restart_timer = 0;
    if (launch(tuner, &error))
        tuner->events->restarted(tuner->data);
    else
        tuner->events->lost(tuner->data, error->message);
}

static void on_process_lost(void *data, const char *fate)
{
    Tuner *tuner = data;
    g_autofree char *cause = g_strconcat("the tuner ", fate, NULL);
    backoff_note_loss(&tuner->backoff, peer_blame(tuner->process), g_get_monotonic_time());
    g_clear_pointer(&tuner->export, roda_export_free);
    g_clear_pointer(&tuner->process, peer_free);
    if (tuner->is_retired)
        return;
    if (backoff_is_spent(&tuner->backoff)) {
        tuner->events->lost(tuner->data, cause);
        return;
    }
    roda_print_warning("%s, and is started again", cause);
    tuner->restart_timer =
        g_timeout_add_once(backoff_delay_ms(&tuner->backoff), on_restart_due, tuner);
}

static GStrv command_of(const Tuner *tuner, const char *program, const char *folder)
{
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    g_autofree char *service = g_strconcat("--service=", tuner->service, NULL);
    g_autofree char *skip =
        g_strdup_printf("--skip=%" G_GINT64_FORMAT,
                        (g_get_monotonic_time() - tuner->playing_since) / G_TIME_SPAN_MILLISECOND);
    g_strv_builder_add_many(words, program, "receive", tuner->source, folder, NULL);
    if (tuner->service)
        g_strv_builder_add(words, service);
    if (tuner->playing_since && g_path_is_absolute(tuner->source))
        g_strv_builder_add(words, skip);
    return g_strv_builder_end(words);
}

static bool launch(Tuner *tuner, GError **error)
{
    g_autofree char *program = roda_path_of_program("roda-tuner");
    g_autofree char *folder = g_strdup_printf("%s/%u", tuner->folder, ++tuner->launches);
    bool is_installed = g_file_test(program, G_FILE_TEST_IS_EXECUTABLE);
    if (!is_installed || mkdir(folder, 0700) != 0) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "cannot start the tuner: %s",
                    is_installed ? g_strerror(errno) : "this Roda was built without it");
        return false;
    }
    g_auto(GStrv) command = command_of(tuner, program, folder);
    tuner->process = peer_start(&(PeerSpec){.argv = (const char *const *)command,
                                            .path = "/",
                                            .interface = &bus_peer,
                                            .wayland_fd = -1,
                                            .death_signal = SIGKILL,
                                            .lost = on_process_lost,
                                            .data = tuner},
                                error);
    if (tuner->process) {
        serve(tuner, peer_bus(tuner->process));
        backoff_note_up(&tuner->backoff, g_get_monotonic_time());
    }
    return tuner->process;
}

static void on_client_left(void *data)
{
    Tuner *tuner = data;
    tuner->events->lost(tuner->data, NULL);
}

Tuner *tuner_new(const TunerSpec *spec, const char *folder, const TunerEvents *events, void *data,
                 GError **error)
{
    Tuner *tuner = g_new(Tuner, 1);
    *tuner = (Tuner){
        g_strdup(spec->source),          g_strdup(spec->service), g_strdup(folder), events, data,
        .client = g_strdup(spec->client)};
    if (spec->bus) {
        serve(tuner, spec->bus);
        tuner->clients = roda_clients_new(spec->bus, on_client_left, tuner);
        roda_clients_add(tuner->clients, spec->client);
    } else if (!launch(tuner, error)) {
        g_clear_pointer(&tuner, tuner_free);
    }
    return tuner;
}

void tuner_retire(Tuner *tuner)
{
    tuner->is_retired = true;
    g_clear_handle_id(&tuner->restart_timer, g_source_remove);
}

void tuner_free(Tuner *tuner)
{
    if (!tuner)
        return;
    g_clear_handle_id(&tuner->restart_timer, g_source_remove);
    roda_export_free(tuner->export);
    if (tuner->clients)
        roda_clients_free(tuner->clients);
    /* It has nothing to save, and the next may need its port or its device at once. */
    if (tuner->process)
        peer_cut_off(tuner->process, BLAME_NONE, "is no longer needed");
    peer_free(tuner->process);
    g_free(tuner->source);
    g_free(tuner->service);
    g_free(tuner->folder);
    g_free(tuner->client);
    g_free(tuner);
}

void tuner_emit(Tuner *tuner, const char *signal, GVariant *arguments)
{
    g_autoptr(GVariant) kept = g_variant_ref_sink(arguments);
    if (tuner->export)
        roda_export_emit(tuner->export, signal, kept);
}

void tuner_note_playing(Tuner *tuner)
{
    if (!tuner->playing_since)
        tuner->playing_since = g_get_monotonic_time();
}

GPid tuner_pid(const Tuner *tuner)
{
    return tuner->process ? peer_pid(tuner->process) : 0;
}
