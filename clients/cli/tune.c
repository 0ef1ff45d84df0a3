#include "clients/cli/tune.h"

#include "clients/cli/buses.h"
#include "clients/cli/document.h"
#include "clients/cli/remote.h"
#include "clients/cli/source.h"
#include "common/report.h"
#include "common/scheme.h"

enum {
    TUNE_TIMEOUT_MS = 60000,
    /* A load that is quicker than this is not worth a word. */
    QUIET_LOADING = 500 * 1000,
    QUIET_WAIT_MS = 3000,
};

GVariant *tune_arguments(const Command *command)
{
    g_auto(GVariantDict) options = G_VARIANT_DICT_INIT(NULL);
    add_dialect_options(command, &options);
    if (command->service)
        g_variant_dict_insert(&options, "service", "s", command->service);
    g_autofree char *source = source_for_bus(command->operands[0]);
    return g_variant_new("(s@a{sv})", source, g_variant_dict_end(&options));
}

bool channel_only_delivers(GVariant *channel)
{
    gboolean has_programme;
    return g_variant_lookup(channel, "programme", "b", &has_programme) && !has_programme;
}

bool channel_has_autostart(GVariant *channel, const char *state)
{
    g_autoptr(GVariant) all =
        g_variant_lookup_value(channel, "applications", G_VARIANT_TYPE("aa{sv}"));
    for (size_t i = 0; all && i < g_variant_n_children(all); i++) {
        g_autoptr(GVariant) application = g_variant_get_child_value(all, i);
        const char *own_control = "", *own_state = "";
        g_variant_lookup(application, "control", "&s", &own_control);
        g_variant_lookup(application, "state", "&s", &own_state);
        if (g_str_equal(own_control, "autostart") && g_str_equal(own_state, state))
            return true;
    }
    return false;
}

static bool read_loading(GVariant *channel, guint64 *received, guint64 *total)
{
    return g_variant_lookup(channel, "received", "t", received) &&
           g_variant_lookup(channel, "total", "t", total) && *received < *total;
}

char *channel_describe_loading(GVariant *channel)
{
    guint64 received, total;
    if (!read_loading(channel, &received, &total))
        return NULL;
    g_autofree char *size = g_format_size(total);
    return g_strdup_printf("%d%% of %s", (int)(received * 100 / total), size);
}

static void tell_loading(ChannelNews *news, GVariant *channel)
{
    guint64 received, total;
    gint64 now = g_get_monotonic_time();
    if (!read_loading(channel, &received, &total)) {
        if (news->tenths && g_variant_n_children(channel))
            roda_print_note("loading the broadcast's files: 100%%");
        news->tenths = 0;
        news->began = 0;
        return;
    }
    news->began = news->began ? news->began : now;
    int tenths = 1 + (int)(received * 10 / total);
    if (tenths == news->tenths || now - news->began < QUIET_LOADING)
        return;
    g_autofree char *progress = channel_describe_loading(channel);
    roda_print_note("loading the broadcast's files: %s", progress);
    news->tenths = tenths;
}

static void tell_silence(void *news)
{
    ((ChannelNews *)news)->silence_timer = 0;
    roda_print_note("there is no signal yet");
}

void channel_news_clear(ChannelNews *news)
{
    g_clear_handle_id(&news->silence_timer, g_source_remove);
}

void channel_news_tell(ChannelNews *news, GVariant *channel)
{
    const char *signal = "", *source = "";
    g_variant_lookup(channel, "signal", "&s", &signal);
    g_variant_lookup(channel, "source", "&s", &source);
    channel_news_clear(news);
    if (g_str_equal(signal, "waiting") && source_scheme_is_live(roda_uri_scheme(source)))
        news->silence_timer = g_timeout_add_once(QUIET_WAIT_MS, tell_silence, news);
    bool is_lost = g_str_equal(signal, "lost");
    if (is_lost && !news->is_lost)
        roda_print_note("the signal is lost");
    else if (news->is_lost && g_str_equal(signal, "receiving"))
        roda_print_note("the signal is back");
    news->is_lost = is_lost;
    tell_loading(news, channel);
}

bool verb_tune(const Command *command, GError **error)
{
    g_auto(Remote) remote = {0};
    g_autoptr(GVariant) reply =
        remote_open(&remote, command->address, error)
            ? roda_proxy_call_wait(remote.formatter, "Tune", tune_arguments(command),
                                   TUNE_TIMEOUT_MS, error)
            : NULL;
    return reply;
}
