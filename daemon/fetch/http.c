/*
 * Redirects are followed here rather than by libsoup, to count them and to check each target.
 * Connections are direct: behind a proxy the address that is really reached could not be known.
 */
#include "daemon/fetch/http.h"

#include <errno.h>
#include <libsoup/soup.h>
#include <stdbool.h>
#include <unistd.h>

#include "common/install-config.h"
#include "common/network-guard.h"
#include "common/write.h"

enum {
    CHUNK_BYTES = 64 << 10
};

G_GNUC_PRINTF(2, 3) static bool refuse(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(G_IO_ERROR, G_IO_ERROR_FAILED, format, arguments));
    va_end(arguments);
    return false;
}

static GUri *resolve(GUri *base, const char *reference)
{
    g_autoptr(GUri) uri = g_uri_parse_relative(
        base, reference, SOUP_HTTP_URI_FLAGS | G_URI_FLAGS_PARSE_RELAXED, NULL);
    if (!uri || !g_uri_get_host(uri) || !*g_uri_get_host(uri))
        return NULL;
    const char *scheme = g_uri_get_scheme(uri);
    return g_str_equal(scheme, "http") || g_str_equal(scheme, "https") ? g_steal_pointer(&uri)
                                                                       : NULL;
}

typedef struct {
    const HttpRequest *request;
    RodaNetworkGuard guard;
} Hop;

static void on_network_event(SoupMessage *message, GSocketClientEvent event, GIOStream *connection,
                             Hop *hop)
{
    roda_network_guard_handle(&hop->guard, event, connection);
    if (event == G_SOCKET_CLIENT_CONNECTING)
        hop->request->progressed();
}

static bool refuse_size(const HttpRequest *request, GError **error)
{
    return refuse(error, "it is larger than the limit of %" G_GINT64_FORMAT " bytes",
                  request->max_bytes);
}

static bool save_body(const HttpRequest *request, SoupMessage *message, GInputStream *body,
                      GError **error)
{
    SoupMessageHeaders *headers = soup_message_get_response_headers(message);
    bool has_length = soup_message_headers_get_encoding(headers) == SOUP_ENCODING_CONTENT_LENGTH;
    goffset promised = has_length ? soup_message_headers_get_content_length(headers) : 0;
    if (promised > request->max_bytes &&
        !soup_message_headers_get_list(headers, "Content-Encoding"))
        return refuse_size(request, error);

    g_autofree char *chunk = g_malloc(CHUNK_BYTES);
    gint64 total = 0;
    gssize count;
    while ((count = g_input_stream_read(body, chunk, CHUNK_BYTES, NULL, error)) > 0) {
        request->progressed();
        total += count;
        if (total > request->max_bytes)
            return refuse_size(request, error);
        if (!roda_write_all(request->body_fd, chunk, count))
            return refuse(error, "cannot store the download: %s", g_strerror(errno));
    }
    if (count < 0) {
        g_prefix_error(error, "the download broke off: ");
        return false;
    }
    /* After "Connection: close", libsoup takes a body that ends early for a whole one. */
    goffset received = (goffset)soup_message_metrics_get_response_body_bytes_received(
        soup_message_get_metrics(message));
    return received >= promised || refuse(error,
                                          "the download broke off after %" G_GOFFSET_FORMAT
                                          " of %" G_GOFFSET_FORMAT " bytes",
                                          received, promised);
}

static bool check_status(SoupMessage *message, GError **error)
{
    SoupStatus status = soup_message_get_status(message);
    return (SOUP_STATUS_IS_SUCCESSFUL(status) && status != SOUP_STATUS_PARTIAL_CONTENT) ||
           refuse(error, "the server answered %d (%s)", status, soup_status_get_phrase(status));
}

/* Closing a stream would read it to its end, and that may never come. */
static void abandon(GInputStream *body, GCancellable *cancellable)
{
    g_cancellable_cancel(cancellable);
    g_input_stream_close(body, cancellable, NULL);
}

/* Either saves the body, or sets `*location` to where the server says that it is. */
static bool get_once(const HttpRequest *request, GUri *uri, char **location, GError **error)
{
    Hop hop = {request, {request->network}};
    if (!roda_network_guard_begin(&hop.guard, error))
        return false;
    g_autoptr(SoupSession) session = soup_session_new_with_options(
        "user-agent", "Roda/" RODA_VERSION, "proxy-resolver", NULL, "timeout", 0, NULL);
    g_autoptr(SoupMessage) message = soup_message_new_from_uri(SOUP_METHOD_GET, uri);
    soup_message_add_flags(message, SOUP_MESSAGE_NO_REDIRECT | SOUP_MESSAGE_COLLECT_METRICS);
    g_signal_connect(message, "network-event", G_CALLBACK(on_network_event), &hop);

    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autoptr(GInputStream) body = soup_session_send(session, message, cancellable, error);
    if (!body) {
        roda_network_guard_explain(&hop.guard, error);
        return false;
    }
    request->progressed();
    if (SOUP_STATUS_IS_REDIRECTION(soup_message_get_status(message)))
        *location = g_strdup(
            soup_message_headers_get_one(soup_message_get_response_headers(message), "Location"));
    bool done =
        *location || (check_status(message, error) && save_body(request, message, body, error));
    abandon(body, cancellable);
    return done;
}

char *http_get(const HttpRequest *request, const char *url, GError **error)
{
    g_autoptr(GUri) uri = resolve(NULL, url);
    if (!uri) {
        refuse(error, "it is not a valid http or https URL");
        return NULL;
    }
    for (int redirects = 0;; redirects++) {
        g_autofree char *location = NULL;
        if (!get_once(request, uri, &location, error))
            return NULL;
        if (!location)
            return g_uri_to_string(uri);
        if (redirects == request->max_redirects) {
            refuse(error, "it redirects more than %d times", redirects);
            return NULL;
        }
        g_autoptr(GUri) previous = uri;
        uri = resolve(previous, location);
        if (!uri) {
            refuse(error, "it redirects to %.200s, which is not an http or https URL", location);
            return NULL;
        }
    }
}
