/*
 * roda-formatter: the daemon. `roda play` starts it on a bus that it names. With --session or
 * --system it is a service, which remembers its bases and has resident applications.
 */
#include <glib-unix.h>

#include "daemon/bus/formatter.h"
#include "daemon/config/configuration.h"
#include "daemon/service/journal/journal.h"
#include "daemon/service/notifier.h"
#include "daemon/service/state/tracker.h"
#include "daemon/supervisor/peer.h"
#include "daemon/supervisor/pool.h"
#include "protocol/screen-size.h"

enum {
    EXIT_FAULT = 1,
    EXIT_USAGE = 2,
    EXIT_NAME_TAKEN = 3,
    RUNNING = -1,
    /* Clients wait for the bases to be back, but not for a slow server. */
    LOADING_TIMEOUT_MS = 10000,
};

typedef struct {
    char *address;
    char *size;
    GStrv settings;
    gboolean headless, session, system;
} Options;

static void options_clear(Options *options)
{
    g_free(options->address);
    g_free(options->size);
    g_strfreev(options->settings);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

typedef struct {
    int status;
    Notifier *notifier;
    StateTracker *tracker; /* NULL unless this is a service */
    guint timeout;
} Daemon;

static void finish(void *data, int status)
{
    Daemon *daemon = data;
    if (daemon->status == RUNNING)
        daemon->status = status;
}

static gboolean on_signal(void *daemon)
{
    finish(daemon, 0);
    return G_SOURCE_CONTINUE;
}

static void on_bus_closed(void *data)
{
    Daemon *daemon = data;
    if (daemon->tracker && daemon->status == RUNNING)
        roda_print_error("the bus has closed its connection");
    finish(daemon, daemon->tracker ? EXIT_FAULT : 0);
}

static void on_changed(void *data)
{
    Daemon *daemon = data;
    if (daemon->tracker)
        state_tracker_note_change(daemon->tracker);
}

static void on_status(void *daemon, const char *status)
{
    notifier_set_status(((Daemon *)daemon)->notifier, status);
}

static void on_timeout(void *daemon)
{
    ((Daemon *)daemon)->timeout = 0;
}

static void bring_back(Daemon *daemon, Formatter *formatter)
{
    state_tracker_start(daemon->tracker, formatter_receiver(formatter), on_status, daemon);
    daemon->timeout = g_timeout_add_once(LOADING_TIMEOUT_MS, on_timeout, daemon);
    while (daemon->status == RUNNING && daemon->timeout && !state_tracker_is_ready(daemon->tracker))
        g_main_context_iteration(NULL, TRUE);
    g_clear_handle_id(&daemon->timeout, g_source_remove);
}

static void take_name(Daemon *daemon, RodaBus *bus)
{
    g_autoptr(GError) error = NULL;
    if (roda_bus_own_name(bus, RODA_FORMATTER_NAME, &error)) {
        notifier_ready(daemon->notifier);
        return;
    }
    bool is_taken = g_error_matches(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE);
    /* `roda play` then tries a bus of its own. */
    if (!is_taken || daemon->tracker)
        roda_print_error("%s", error->message);
    finish(daemon, is_taken ? EXIT_NAME_TAKEN : EXIT_FAULT);
}

static void serve(Daemon *daemon, const char *address, const FormatterSpec *spec)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(RodaBus) bus = NULL;
    g_autoptr(Formatter) formatter = formatter_new(spec, &error);
    if (!formatter || !(bus = roda_bus_open(address, &error))) {
        roda_print_error("%s", error->message);
        finish(daemon, EXIT_FAULT);
        return;
    }
    formatter_serve(formatter, bus);
    roda_bus_on_close(bus, on_bus_closed, daemon);
    if (daemon->tracker)
        bring_back(daemon, formatter);
    if (daemon->status == RUNNING)
        take_name(daemon, bus);

    while (daemon->status == RUNNING)
        g_main_context_iteration(NULL, TRUE);
    if (daemon->tracker)
        state_tracker_stop(daemon->tracker, daemon->status != EXIT_FAULT);
    g_clear_pointer(&daemon->notifier, notifier_free);
    roda_bus_flush(bus);
}

static int run(const Options *options, FormatterSpec *spec)
{
    Daemon daemon = {RUNNING};
    g_autoptr(GError) error = NULL;
    if ((options->session || options->system) && !(daemon.tracker = state_tracker_new(&error))) {
        roda_print_error("%s", error->message);
        return EXIT_NAME_TAKEN;
    }
    daemon.notifier = notifier_new();
    spec->finished = finish;
    spec->changed = on_changed;
    spec->data = &daemon;
    g_unix_signal_add(SIGTERM, on_signal, &daemon);
    g_unix_signal_add(SIGHUP, on_signal, &daemon);
    if (daemon.tracker)
        g_unix_signal_add(SIGINT, on_signal, &daemon);
    /* A warning must not kill the receiver because nobody reads standard error any more. */
    signal(SIGPIPE, SIG_IGN);

    peer_set_service_bus(options->address);
    serve(&daemon, options->address, spec);
    notifier_free(daemon.notifier);
    state_tracker_free(daemon.tracker);
    pool_finish();
    return daemon.status;
}

static bool refuse_usage(GError **error, const char *message)
{
    g_set_error_literal(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, message);
    return false;
}

static bool parse_options(Options *options, int argc, char **argv, GError **error)
{
    const GOptionEntry entries[] = {
        {"system", 0, 0, G_OPTION_ARG_NONE, &options->system, "Be the service of the system bus"},
        {"session", 0, 0, G_OPTION_ARG_NONE, &options->session,
         "Be the service of the session bus"},
        {"address", 0, 0, G_OPTION_ARG_FILENAME, &options->address,
         "Serve on this bus, and remember nothing", "ADDRESS"},
        {"size", 0, 0, G_OPTION_ARG_FILENAME, &options->size, "The screen", "WxH"},
        {"headless", 0, 0, G_OPTION_ARG_NONE, &options->headless, "Open no window or display"},
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->settings, "A settings variable",
         "NAME=VALUE"},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_summary(context, "The daemon of a Roda receiver.");
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return false;
    return (argc == 1 && (options->address != NULL) + options->session + options->system == 1) ||
           refuse_usage(error, "expected one of --system, --session and --address; see --help");
}

/* A mistake in the file is only a warning: a box with no picture is hard to put right. */
static void read_service_settings(Options *options)
{
    g_autofree char *path = NULL;
    g_autofree char *size = configuration_lookup("Service", "Size", &path);
    if (size && !roda_screen_size_parse(size, &(int){0}, &(int){0}))
        roda_report(path, "warning", "Size=%s is ignored: expected WxH, each from 1 to %d", size,
                    RODA_MAX_SCREEN_SIDE);
    else if (!options->size)
        options->size = g_steal_pointer(&size);

    g_clear_pointer(&path, g_free);
    g_autofree char *headless = configuration_lookup("Service", "Headless", &path);
    if (headless && !g_str_equal(headless, "true") && !g_str_equal(headless, "false"))
        roda_report(path, "warning", "Headless=%s is ignored: expected true or false", headless);
    options->headless |= g_strcmp0(headless, "true") == 0;
}

static bool configure(Options *options, FormatterSpec *spec, GError **error)
{
    if (options->system)
        configuration_set_default_network(RODA_NETWORK_PUBLIC);
    if (!options->address) {
        options->address = options->system ? roda_bus_system_address() : roda_bus_session_address();
        read_service_settings(options);
    }
    if (!options->address)
        return refuse_usage(error, "there is no session bus");
    *spec = (FormatterSpec){.headless = options->headless, .settings = options->settings};
    return roda_screen_size_parse(options->size, &spec->width, &spec->height) ||
           refuse_usage(error, "expected a valid --size; see --help");
}

int main(int argc, char **argv)
{
    g_auto(Options) options = {0};
    g_autoptr(GError) error = NULL;
    FormatterSpec spec;
    int status = EXIT_USAGE;
    journal_open();
    if (parse_options(&options, argc, argv, &error) && configure(&options, &spec, &error))
        status = run(&options, &spec);
    else
        roda_print_error("%s", error->message);
    journal_close();
    return status;
}
