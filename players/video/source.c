/*
 * The three kinds of source, each built by hand. GStreamer is never given a URI to find a handler
 * for, so the player opens nothing but what is listed here.
 */
#include "players/video/source.h"

#include <gst/rtp/rtp.h>

#include "common/network-guard.h"
#include "players/video/elements.h"
#include "players/video/interleaving.h"

enum {
    JITTER_MS = 200,
    TCP_FALLBACK_AFTER = 3 * G_USEC_PER_SEC,
};

static bool has_scheme(const char *uri, const char *scheme)
{
    return g_strcmp0(g_uri_peek_scheme(uri), scheme) == 0;
}

bool source_uri_is_stream(const char *uri)
{
    return has_scheme(uri, "rtsp") || has_scheme(uri, "rtp");
}

bool source_counts_sessions(const Source *source)
{
    return has_scheme(source->uri, "rtsp");
}

/* By way of /proc, since fdsrc cannot be pulled from and demuxers then cannot seek exactly. */
static GstElement *add_file(int fd, GstBin *pipeline, GError **error)
{
    g_autofree char *location = g_strdup_printf("/proc/self/fd/%d", fd);
    GstElement *file = element_add(pipeline, "filesrc", error);
    if (file)
        g_object_set(file, "location", location, NULL);
    return file;
}

static char *refusal; /* atomic */

static gboolean on_connection_event(GSignalInvocationHint *hint, guint count, const GValue *values,
                                    void *data)
{
    static _Thread_local RodaNetworkGuard guard;
    GSocketClientEvent event = g_value_get_enum(&values[1]);
    guard.policy = RODA_NETWORK_PUBLIC;
    roda_network_guard_handle(&guard, event, g_value_get_object(&values[3]));
    if (event == G_SOCKET_CLIENT_COMPLETE) {
        g_autoptr(GError) error = NULL;
        roda_network_guard_explain(&guard, &error);
        g_free(g_atomic_pointer_exchange(&refusal, error ? g_strdup(error->message) : NULL));
        guard = (RodaNetworkGuard){0};
    }
    return TRUE;
}

/*
 * rtspsrc follows redirects by itself and offers no say in them, so the rule is put on every
 * GSocketClient of the process. That serves one document, whose streams all have one policy.
 */
static void keep_connections_public(void)
{
    static gulong hook;
    if (hook)
        return;
    g_type_class_ref(G_TYPE_SOCKET_CLIENT);
    hook = g_signal_add_emission_hook(g_signal_lookup("event", G_TYPE_SOCKET_CLIENT), 0,
                                      on_connection_event, NULL, NULL);
}

char *source_take_refusal(void)
{
    return g_atomic_pointer_exchange(&refusal, NULL);
}

static GstElement *add_rtsp(const Source *source, gint64 offset, GstBin *pipeline, GError **error)
{
    GstElement *rtsp = element_add(pipeline, "rtspsrc", error);
    if (!rtsp)
        return NULL;
    g_object_set(rtsp, "location", source->uri, "latency", JITTER_MS, "timeout",
                 (guint64)TCP_FALLBACK_AFTER, NULL);
    if (source->network == RODA_NETWORK_PUBLIC) {
        keep_connections_public();
        interleaving_require(rtsp);
    }
    if (offset > 0)
        gst_element_send_event(rtsp, element_seek_event(offset));
    return rtsp;
}

/* With no session description, only the static payload types of RFC 3551 can be understood. */
static GstCaps *on_payload_type(GstElement *sessions, guint session, guint type, void *data)
{
    const GstRTPPayloadInfo *payload = gst_rtp_payload_info_for_pt(type);
    if (payload)
        return gst_caps_new_simple("application/x-rtp", "payload", G_TYPE_INT, type, "media",
                                   G_TYPE_STRING, payload->media, "clock-rate", G_TYPE_INT,
                                   payload->clock_rate, "encoding-name", G_TYPE_STRING,
                                   payload->encoding_name, NULL);
    GST_ELEMENT_ERROR(sessions, STREAM, FORMAT,
                      ("RTP payload type %u is not a static one, and needs rtsp:", type), (NULL));
    return NULL;
}

/* The host's first address that the policy allows. */
static char *resolve(const char *host, RodaNetworkPolicy policy, GError **error)
{
    RodaNetworkGuard guard = {policy};
    g_autoptr(GResolver) resolver = g_resolver_get_default();
    g_autolist(GInetAddress) addresses = g_resolver_lookup_by_name(resolver, host, NULL, error);
    for (GList *each = addresses; each; each = each->next) {
        g_autoptr(GSocketAddress) address = g_inet_socket_address_new(each->data, 0);
        if (roda_network_guard_admits(&guard, address))
            return g_inet_address_to_string(each->data);
    }
    roda_network_guard_explain(&guard, error);
    return NULL;
}

static GstElement *add_rtp(const Source *source, GstBin *pipeline, GError **error)
{
    g_autofree char *host = NULL;
    int port;
    if (!g_uri_split_network(source->uri, G_URI_FLAGS_NONE, NULL, &host, &port, NULL) || port < 1) {
        g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
                    "it is not of the form rtp://address:port");
        return NULL;
    }
    g_autofree char *address = resolve(host, source->network, error);
    if (!address)
        return NULL;
    GstElement *socket = element_add(pipeline, "udpsrc", error);
    GstElement *sessions = element_add(pipeline, "rtpbin", error);
    if (*error)
        return NULL;
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple("application/x-rtp");
    g_object_set(socket, "address", address, "port", port, "caps", caps, NULL);
    g_object_set(sessions, "latency", JITTER_MS, NULL);
    g_signal_connect(sessions, "request-pt-map", G_CALLBACK(on_payload_type), NULL);
    gst_element_link_pads(socket, "src", sessions, "recv_rtp_sink_0");
    return sessions;
}

GstElement *source_add(const Source *source, gint64 offset, GstBin *pipeline, GError **error)
{
    if (source->fd >= 0)
        return add_file(source->fd, pipeline, error);
    if (!roda_network_guard_begin(&(RodaNetworkGuard){source->network}, error))
        return NULL;
    return has_scheme(source->uri, "rtsp") ? add_rtsp(source, offset, pipeline, error)
                                           : add_rtp(source, pipeline, error);
}
