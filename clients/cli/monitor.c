#include "clients/cli/monitor.h"

#include <glib-unix.h>

#include "clients/cli/buses.h"
#include "clients/cli/remote.h"
#include "clients/cli/trace-file.h"
#include "clients/cli/tune.h"
#include "common/report.h"
#include "protocol/bus/interfaces.h"
#include "protocol/escape.h"

typedef struct {
    TraceFile *out;
    bool players;
    ChannelNews news;
    bool ended, interrupted;
} Monitor;

static void on_transition(void *data, GVariant *arguments)
{
    trace_file_add_transition(((Monitor *)data)->out, arguments);
}

static void on_player_message(void *data, GVariant *arguments)
{
    Monitor *monitor = data;
    /* Another client may have asked for them. */
    if (!monitor->players)
        return;
    guint32 pid, serial;
    const char *direction, *kind, *member, *text;
    g_variant_get(arguments, "(u&s&su&s&s)", &pid, &direction, &kind, &serial, &member, &text);
    g_autofree char *number = serial ? g_strdup_printf(" %u", serial) : g_strdup("");
    g_autofree char *message = g_strdup_printf("# %s player %u: %s%s%s%s %s", direction, pid, kind,
                                               number, *member ? " " : "", member, text);
    g_autoptr(GString) line = g_string_new(NULL);
    roda_append_escaped(line, message);
    trace_file_add_line(monitor->out, line->str);
}

static void on_channel_changed(void *data, GVariant *arguments)
{
    g_autoptr(GVariant) channel = g_variant_get_child_value(arguments, 0);
    channel_news_tell(&((Monitor *)data)->news, channel);
}

static void on_closed(void *data)
{
    ((Monitor *)data)->ended = true;
}

static gboolean on_interrupt(void *data)
{
    ((Monitor *)data)->interrupted = true;
    return G_SOURCE_CONTINUE;
}

static bool follow(Monitor *monitor, Remote *remote, GError **error)
{
    static const RodaSignal signals[] = {{"Transition", on_transition},
                                         {"PlayerMessage", on_player_message},
                                         {"ChannelChanged", on_channel_changed},
                                         {0}};
    g_autoptr(RodaProxy) formatter = roda_proxy_new(remote->bus, remote->owner, RODA_FORMATTER_PATH,
                                                    &roda_formatter1, signals, monitor);
    /* Its reply also shows that the subscription is in place. */
    g_autoptr(GVariant) reply =
        roda_proxy_call_wait(formatter, "MonitorPlayers", g_variant_new("(b)", monitor->players),
                             CALL_TIMEOUT_MS, error);
    if (!reply)
        return false;

    guint interrupt = g_unix_signal_add(SIGINT, on_interrupt, monitor);
    guint terminate = g_unix_signal_add(SIGTERM, on_interrupt, monitor);
    roda_print_note("monitoring the receiver at %s", remote->address);
    while (!monitor->ended && !monitor->interrupted)
        g_main_context_iteration(NULL, TRUE);
    g_source_remove(interrupt);
    g_source_remove(terminate);
    return trace_file_finish(monitor->out, !monitor->interrupted);
}

bool verb_monitor(const Command *command, GError **error)
{
    Monitor monitor = {.players = command->players};
    g_auto(Remote) remote = {0};
    if (!remote_open(&remote, command->address, error))
        return false;
    signal(SIGPIPE, SIG_IGN);
    g_autoptr(TraceFile) out = monitor.out = trace_file_open("-", on_closed, &monitor, error);
    if (!out)
        return false;
    roda_bus_on_close(remote.bus, on_closed, &monitor);
    RodaClients *watched = roda_clients_new(remote.bus, on_closed, &monitor);
    roda_clients_add(watched, remote.owner);
    bool followed = follow(&monitor, &remote, error);
    roda_clients_free(watched);
    channel_news_clear(&monitor.news);
    return followed;
}
