#include "clients/tuner/channel.h"

#include <fcntl.h>

#include "protocol/bus/interfaces.h"

/* A message may have 1 MiB, and D-Bus takes up to twice the room of a GVariant. */
enum {
    MAX_LIST_SIZE = 480 << 10
};

struct Channel {
    RodaProxy *proxy;
    Warnings *warnings;
    const ChannelListener *listener;
    void *data;
    GHashTable *states; /* the last arguments sent, by method or topic */
    bool is_ready;
    int unanswered_applications;
};

static void on_feed(void *data, GVariant *arguments)
{
    Channel *channel = data;
    int fd;
    g_autoptr(GVariant) list = NULL;
    g_variant_get(arguments, "(h@aq)", &fd, &list);
    size_t count;
    const guint16 *pids = g_variant_get_fixed_array(list, &count, sizeof *pids);
    int own = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (own >= 0)
        channel->listener->feed(channel->data, own, pids, count);
}

Channel *channel_new(RodaBus *bus, Warnings *warnings, const ChannelListener *listener, void *data)
{
    static const RodaSignal signals[] = {{"Feed", on_feed}, {0}};
    Channel *channel = g_new(Channel, 1);
    *channel = (Channel){
        roda_proxy_new(bus, NULL, RODA_CHANNEL_PATH, &roda_channel1, signals, channel), warnings,
        listener, data,
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_variant_unref)};
    return channel;
}

void channel_free(Channel *channel)
{
    if (!channel)
        return;
    roda_proxy_free(channel->proxy);
    g_hash_table_unref(channel->states);
    g_free(channel);
}

static void on_reply(void *data, GVariant *results, const GError *error)
{
    if (error && !g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY))
        warnings_add(((Channel *)data)->warnings, "%s", error->message);
}

static void on_services_reply(void *data, GVariant *results, const GError *error)
{
    Channel *channel = data;
    on_reply(channel, results, error);
    if (!channel->is_ready) {
        channel->is_ready = true;
        channel->listener->ready(channel->data);
    }
}

static void on_applications_reply(void *data, GVariant *results, const GError *error)
{
    Channel *channel = data;
    on_reply(channel, results, error);
    if (--channel->unanswered_applications == 0)
        channel->listener->settled(channel->data);
}

void channel_call(Channel *channel, const char *method, GVariant *arguments)
{
    roda_proxy_call(channel->proxy, method, arguments, RODA_NO_TIMEOUT, on_reply, channel);
}

/* `key` is static. True if it was sent. */
static bool set(Channel *channel, const char *key, const char *method, GVariant *floating,
                RodaReplyFunc done)
{
    g_autoptr(GVariant) arguments = g_variant_ref_sink(floating);
    GVariant *before = g_hash_table_lookup(channel->states, key);
    g_variant_get_data(arguments); /* which makes it small, and quick to compare */
    if (before && g_variant_equal(before, arguments))
        return false;
    g_hash_table_insert(channel->states, (char *)key, g_variant_ref(arguments));
    roda_proxy_call(channel->proxy, method, arguments, RODA_NO_TIMEOUT, done, channel);
    return true;
}

/* As many of the first records as a message holds. */
static GVariant *cut_to_size(GVariant *floating)
{
    g_autoptr(GVariant) records = g_variant_ref_sink(floating);
    GVariantBuilder kept = G_VARIANT_BUILDER_INIT(g_variant_get_type(records));
    size_t size = 0;
    for (size_t i = 0; i < g_variant_n_children(records); i++) {
        g_autoptr(GVariant) record = g_variant_get_child_value(records, i);
        if ((size += g_variant_get_size(record)) > MAX_LIST_SIZE)
            break;
        g_variant_builder_add_value(&kept, record);
    }
    return g_variant_builder_end(&kept);
}

void channel_set_services(Channel *channel, GVariant *description, GVariant *services)
{
    set(channel, "SetServices", "SetServices",
        g_variant_new("(@a{sv}@aa{sv})", description, cut_to_size(services)), on_services_reply);
}

void channel_set_applications(Channel *channel, GVariant *applications)
{
    channel->unanswered_applications +=
        set(channel, "SetApplications", "SetApplications", g_variant_new_tuple(&applications, 1),
            on_applications_reply);
}

void channel_set_loading(Channel *channel, GVariant *carousels)
{
    set(channel, "SetLoading", "SetLoading", g_variant_new_tuple(&carousels, 1), on_reply);
}

void channel_set_information(Channel *channel, const char *topic, GVariant *records)
{
    set(channel, topic, "SetInformation", g_variant_new("(s@aa{sv})", topic, cut_to_size(records)),
        on_reply);
}

void channel_set_signal(Channel *channel, const char *state, const char *cause)
{
    set(channel, "SetSignal", "SetSignal", g_variant_new("(s@s)", state, roda_text_value(cause)),
        on_reply);
}

bool channel_is_settled(const Channel *channel)
{
    return channel->unanswered_applications == 0;
}
