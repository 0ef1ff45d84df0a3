/*
 * TCP, and RTP (RFC 3550) over a connected UDP socket, which hears only from the address that the
 * policy admitted. Both queue what is to be sent, and read one piece at a time.
 */
#include "players/nclua/plugins/link.h"

enum {
    CHUNK_BYTES = 64 << 10,
    PIECE_OVERHEAD = 128, /* about what it takes to queue one, however short */
    LINGER_MS = 10000,
    RTP_VERSION = 2,
    RTP_DYNAMIC_TYPE = 96,
    RTP_CLOCK_RATE = 90000,
};

typedef struct {
    guint8 flags, type;
    guint16 sequence;
    guint32 timestamp, source;
} RtpHeader;

typedef struct {
    NetworkLink link;
    bool is_rtp, finishing;
    GSocketConnection *connection;
    GSource *reader, *writer;
    GQueue outgoing; /* of GBytes */
    size_t backlog;
    RtpHeader next; /* in the host's byte order; `timestamp` is only an offset */
} Socket;

static void socket_clear(NetworkLink *link)
{
    Socket *self = (Socket *)link;
    link_drop_source(&self->reader);
    link_drop_source(&self->writer);
    g_queue_clear_full(&self->outgoing, (GDestroyNotify)g_bytes_unref);
    g_clear_object(&self->connection);
}

static void watch(Socket *self, GSource **source, GIOCondition condition, GSocketSourceFunc ready)
{
    if (*source || !self->connection)
        return;
    *source =
        g_socket_create_source(g_socket_connection_get_socket(self->connection), condition, NULL);
    g_source_set_callback(*source, G_SOURCE_FUNC(ready), self, NULL);
    g_source_attach(*source, NULL);
}

/* Narrows a packet to its payload. Fails if it is not RTP. */
static bool find_payload(NetworkNotice *notice)
{
    const guint8 *packet = (const guint8 *)notice->bytes;
    if (notice->length < sizeof(RtpHeader) || packet[0] >> 6 != RTP_VERSION)
        return false;
    size_t start = sizeof(RtpHeader) + sizeof(guint32) * (packet[0] & 0x0f);
    size_t padding = packet[0] & 0x20 ? packet[notice->length - 1] : 0;
    if (packet[0] & 0x10) { /* an extension */
        if (start + 4 > notice->length)
            return false;
        start += sizeof(guint32) * (1 + (packet[start + 2] << 8 | packet[start + 3]));
    }
    if (start + padding > notice->length)
        return false;
    notice->bytes += start;
    notice->length -= start + padding;
    return true;
}

static gboolean on_readable(GSocket *socket, GIOCondition condition, void *data)
{
    Socket *self = data;
    static char chunk[CHUNK_BYTES];
    g_autoptr(GError) error = NULL;
    gssize count = g_socket_receive_with_blocking(socket, chunk, sizeof chunk, FALSE, NULL, &error);
    NetworkNotice notice = {NOTICE_DATA, .bytes = chunk, .length = MAX(count, 0)};
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_WOULD_BLOCK) ||
        (self->is_rtp && !error && !find_payload(&notice)))
        return G_SOURCE_CONTINUE;
    link_drop_source(&self->reader);
    if (error || (count == 0 && !self->is_rtp)) {
        link_end(&self->link, g_steal_pointer(&error));
    } else {
        if (self->is_rtp)
            link_set_deadline(&self->link, 0, NULL);
        link_notify(&self->link, &notice);
    }
    return G_SOURCE_REMOVE;
}

static void proceed(NetworkLink *link)
{
    if (link->clear == socket_clear)
        watch((Socket *)link, &((Socket *)link)->reader, G_IO_IN, on_readable);
}

/* Sends what the socket has room for. */
static void push(Socket *self, GError **error)
{
    GSocket *socket = g_socket_connection_get_socket(self->connection);
    for (GBytes *first; (first = g_queue_peek_head(&self->outgoing));) {
        size_t length;
        const char *bytes = g_bytes_get_data(first, &length);
        gssize count = g_socket_send_with_blocking(socket, bytes, length, FALSE, NULL, error);
        if (count < 0)
            return;
        self->backlog -= count;
        g_queue_pop_head(&self->outgoing);
        if ((size_t)count < length)
            g_queue_push_head(&self->outgoing,
                              g_bytes_new_from_bytes(first, count, length - count));
        g_bytes_unref(first);
    }
}

static gboolean on_writable(GSocket *socket, GIOCondition condition, void *data)
{
    Socket *self = data;
    g_autoptr(GError) error = NULL;
    push(self, &error);
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_WOULD_BLOCK))
        return G_SOURCE_CONTINUE;
    link_drop_source(&self->writer);
    g_queue_clear_full(&self->outgoing, (GDestroyNotify)g_bytes_unref);
    self->backlog = 0;
    if (!self->is_rtp)
        link_set_deadline(&self->link, 0, NULL);
    /* A failed write is no end: what the peer sent before it went is still to be read. */
    if (self->finishing)
        link_end(&self->link, NULL);
    else if (error)
        link_notify(&self->link, &(NetworkNotice){NOTICE_FAULT, error->message});
    return G_SOURCE_REMOVE;
}

static gboolean report_delay(void *link)
{
    link_notify(link, &(NetworkNotice){NOTICE_FAULT, "timed out"});
    return G_SOURCE_REMOVE;
}

static GBytes *make_packet(Socket *self, const char *bytes, size_t length)
{
    gint64 ticks = g_get_monotonic_time() / 1000 * (RTP_CLOCK_RATE / 1000);
    RtpHeader header = {RTP_VERSION << 6, RTP_DYNAMIC_TYPE, g_htons(self->next.sequence),
                        g_htonl(self->next.timestamp + (guint32)ticks), self->next.source};
    self->next.sequence++;
    GByteArray *packet = g_byte_array_append(g_byte_array_new(), (guint8 *)&header, sizeof header);
    return g_byte_array_free_to_bytes(g_byte_array_append(packet, (const guint8 *)bytes, length));
}

static size_t send_bytes(NetworkLink *link, const char *bytes, size_t length, guint timeout_ms)
{
    Socket *self = (Socket *)link;
    if (link->refusal || (!length && !self->is_rtp))
        return self->backlog;
    GBytes *piece = self->is_rtp ? make_packet(self, bytes, length) : g_bytes_new(bytes, length);
    g_queue_push_tail(&self->outgoing, piece);
    self->backlog += g_bytes_get_size(piece);
    if (timeout_ms)
        link_set_deadline(link, timeout_ms, report_delay);
    /* At once, since this may be the script's last turn. An error shows again when writable. */
    if (self->connection)
        push(self, NULL);
    watch(self, &self->writer, G_IO_OUT, on_writable);
    return self->backlog + (size_t)self->outgoing.length * PIECE_OVERHEAD;
}

static void finish(NetworkLink *link)
{
    Socket *self = (Socket *)link;
    self->finishing = true;
    link_set_deadline(link, LINGER_MS, link_time_out);
    watch(self, &self->writer, G_IO_OUT, on_writable);
}

static void on_connected(GObject *client, GAsyncResult *result, void *data)
{
    g_autoptr(NetworkLink) link = data;
    Socket *self = data;
    GError *error = NULL;
    self->connection = g_socket_client_connect_finish(G_SOCKET_CLIENT(client), result, &error);
    if (!self->connection) {
        link_end(link, error);
        return;
    }
    if (!self->is_rtp)
        link_set_deadline(link, 0, NULL);
    link_notify(link, &(NetworkNotice){NOTICE_CONNECTED});
    watch(self, &self->writer, G_IO_OUT, on_writable);
    proceed(link);
}

static void on_progress(GSocketClient *client, GSocketClientEvent event,
                        GSocketConnectable *connectable, GIOStream *connection, NetworkLink *link)
{
    roda_network_guard_handle(&link->guard, event, connection);
}

static NetworkLink *open_socket(const NetworkClient *client, const char *host, guint16 port,
                                bool is_rtp)
{
    Socket *self = link_new(sizeof(Socket), client, socket_clear);
    self->is_rtp = is_rtp;
    self->next = (RtpHeader){0, 0, (guint16)g_random_int(), g_random_int(), g_random_int()};
    if (self->link.refusal)
        return &self->link;
    g_autoptr(GSocketClient) connector = g_socket_client_new();
    g_autoptr(GSocketConnectable) address = g_network_address_new(host, port);
    g_socket_client_set_enable_proxy(connector, FALSE);
    g_socket_client_set_socket_type(connector,
                                    is_rtp ? G_SOCKET_TYPE_DATAGRAM : G_SOCKET_TYPE_STREAM);
    g_signal_connect(connector, "event", G_CALLBACK(on_progress), self);
    g_socket_client_connect_async(connector, address, self->link.cancellable, on_connected,
                                  g_rc_box_acquire(self));
    return &self->link;
}

static NetworkLink *open_tcp(const NetworkClient *client, const char *host, guint16 port)
{
    return open_socket(client, host, port, false);
}

static NetworkLink *open_rtp(const NetworkClient *client, const char *host, guint16 port)
{
    return open_socket(client, host, port, true);
}

const NetworkPlugin nclua_network_plugin = {
    open_tcp, open_rtp, http_open, send_bytes, finish, proceed, link_close,
};
