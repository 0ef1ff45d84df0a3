/*
 * One HTTP exchange, told as one notice. libsoup follows redirects; each connection that it
 * makes for them passes the guard. There is no proxy, which would hide the address really reached.
 */
#include <libsoup/soup.h>

#include "common/install-config.h"
#include "players/nclua/plugins/link.h"

enum {
    CHUNK_BYTES = 64 << 10,
    MAX_REPLY_MIB = 16,
};

typedef struct {
    NetworkLink link;
    SoupSession *session;
    SoupMessage *message;
    GUri *origin;
    GInputStream *stream;
    GByteArray *body;
} Exchange;

static void exchange_clear(NetworkLink *link)
{
    Exchange *self = (Exchange *)link;
    g_signal_handlers_disconnect_by_data(self->message, self);
    /* Cancelled, because closing a stream would otherwise read it to its end. */
    if (self->stream)
        g_input_stream_close(self->stream, link->cancellable, NULL);
    g_clear_object(&self->stream);
    g_clear_object(&self->message);
    g_clear_object(&self->session);
    g_uri_unref(self->origin);
    g_byte_array_unref(self->body);
}

static void fail(Exchange *self, const char *cause)
{
    link_end(&self->link, g_error_new_literal(G_IO_ERROR, G_IO_ERROR_FAILED, cause));
}

/* After "Connection: close", libsoup does not mind a body that ends early. */
static bool is_cut_short(SoupMessage *message)
{
    SoupMessageHeaders *headers = soup_message_get_response_headers(message);
    guint64 received =
        soup_message_metrics_get_response_body_bytes_received(soup_message_get_metrics(message));
    return soup_message_get_method(message) != SOUP_METHOD_HEAD &&
           soup_message_get_status(message) != SOUP_STATUS_NOT_MODIFIED &&
           soup_message_headers_get_encoding(headers) == SOUP_ENCODING_CONTENT_LENGTH &&
           (goffset)received < soup_message_headers_get_content_length(headers);
}

static void add_header(const char *name, const char *value, void *headers)
{
    g_ptr_array_add(headers, (void *)name);
    g_ptr_array_add(headers, (void *)value);
}

static void complete(Exchange *self)
{
    g_autoptr(GPtrArray) headers = g_ptr_array_new();
    soup_message_headers_foreach(soup_message_get_response_headers(self->message), add_header,
                                 headers);
    g_ptr_array_add(headers, NULL);
    link_notify(&self->link,
                &(NetworkNotice){NOTICE_ENDED, NULL, (const char *)self->body->data,
                                 self->body->len, soup_message_get_status(self->message),
                                 (const char *const *)headers->pdata});
}

static void read_more(Exchange *self);

static void on_read(GObject *stream, GAsyncResult *result, void *data)
{
    g_autoptr(NetworkLink) link = data;
    Exchange *self = data;
    GError *error = NULL;
    g_autoptr(GBytes) chunk = g_input_stream_read_bytes_finish(self->stream, result, &error);
    if (!chunk) {
        link_end(link, error);
    } else if (self->body->len + g_bytes_get_size(chunk) > MAX_REPLY_MIB << 20) {
        fail(self, "the reply is too large");
    } else if (g_bytes_get_size(chunk)) {
        g_byte_array_append(self->body, g_bytes_get_data(chunk, NULL), g_bytes_get_size(chunk));
        read_more(self);
    } else if (is_cut_short(self->message)) {
        fail(self, "the reply broke off");
    } else {
        complete(self);
    }
}

static void read_more(Exchange *self)
{
    g_input_stream_read_bytes_async(self->stream, CHUNK_BYTES, G_PRIORITY_DEFAULT,
                                    self->link.cancellable, on_read, g_rc_box_acquire(self));
}

static void on_sent(GObject *session, GAsyncResult *result, void *data)
{
    g_autoptr(NetworkLink) link = data;
    Exchange *self = data;
    GError *error = NULL;
    self->stream = soup_session_send_finish(self->session, result, &error);
    if (self->stream)
        read_more(self);
    else
        link_end(link, error);
}

static void on_network_event(SoupMessage *message, GSocketClientEvent event, GIOStream *connection,
                             NetworkLink *link)
{
    roda_network_guard_handle(&link->guard, event, connection);
}

/* What a script meant for one server is not for another. */
static void on_redirected(SoupMessage *message, Exchange *self)
{
    GUri *from = self->origin, *to = soup_message_get_uri(message);
    self->link.guard = (RodaNetworkGuard){self->link.guard.policy};
    if (g_strcmp0(g_uri_get_host(from), g_uri_get_host(to)) == 0 &&
        g_uri_get_port(from) == g_uri_get_port(to))
        return;
    for (const char *const *name = (const char *const[]){"Authorization", "Cookie", "Host", NULL};
         *name; name++)
        soup_message_headers_remove(soup_message_get_request_headers(message), *name);
}

static bool is_token(const char *text)
{
    for (const char *c = text; *c; c++)
        if (!g_ascii_isalnum(*c) && !strchr("!#$%&'*+-.^_`|~", *c))
            return false;
    return *text;
}

static SoupMessage *make_message(const HttpRequest *request, const char **cause)
{
    g_autoptr(GUri) uri =
        g_uri_parse(request->uri, SOUP_HTTP_URI_FLAGS | G_URI_FLAGS_PARSE_RELAXED, NULL);
    g_autofree char *method = g_ascii_strup(request->method, -1);
    *cause = "the uri is not an http or https URL";
    if (!uri || !g_uri_get_host(uri) || !*g_uri_get_host(uri) ||
        !g_strv_contains((const char *const[]){"http", "https", NULL}, g_uri_get_scheme(uri)))
        return NULL;
    *cause = "the method is not valid";
    if (!is_token(method) || g_str_equal(method, "CONNECT"))
        return NULL;
    g_autoptr(SoupMessage) message = soup_message_new_from_uri(method, uri);
    *cause = "a header is not valid";
    for (const char *const *header = request->headers; header && *header; header += 2) {
        if (!is_token(header[0]) || strpbrk(header[1], "\r\n"))
            return NULL;
        /* How the body is framed is libsoup's business. */
        if (g_ascii_strcasecmp(header[0], "Content-Length") != 0 &&
            g_ascii_strcasecmp(header[0], "Transfer-Encoding") != 0)
            soup_message_headers_append(soup_message_get_request_headers(message), header[0],
                                        header[1]);
    }
    g_autoptr(GBytes) body = request->body ? g_bytes_new(request->body, request->length) : NULL;
    if (body)
        soup_message_set_request_body_from_bytes(message, NULL, body);
    soup_message_add_flags(message, SOUP_MESSAGE_COLLECT_METRICS);
    return g_steal_pointer(&message);
}

NetworkLink *http_open(const NetworkClient *client, const HttpRequest *request, const char **cause)
{
    SoupMessage *message = make_message(request, cause);
    if (!message)
        return NULL;
    Exchange *self = link_new(sizeof(Exchange), client, exchange_clear);
    self->message = message;
    self->origin = g_uri_ref(soup_message_get_uri(message));
    self->body = g_byte_array_sized_new(1);
    if (self->link.refusal)
        return &self->link;
    self->session = soup_session_new_with_options("user-agent", "Roda/" RODA_VERSION,
                                                  "proxy-resolver", NULL, "timeout", 0, NULL);
    g_signal_connect(message, "network-event", G_CALLBACK(on_network_event), self);
    g_signal_connect(message, "restarted", G_CALLBACK(on_redirected), self);
    soup_session_send_async(self->session, message, G_PRIORITY_DEFAULT, self->link.cancellable,
                            on_sent, g_rc_box_acquire(self));
    return &self->link;
}
