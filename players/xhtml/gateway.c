/*
 * A proxy sees every connection, whatever made it: a load, a redirect, a request or a WebSocket.
 * SOCKS (RFC 1928) gives it the host's name, so the address that is judged is the one that is
 * connected to. Each handshake blocks a thread; the main loop then carries the bytes.
 */
#include "players/xhtml/gateway.h"

#include <gio/gunixconnection.h>

#include "common/network-guard.h"
#include "common/report.h"
#include "players/xhtml/namespaces.h"

enum {
    MAX_HANDSHAKES = 16,
    MAX_CONNECTIONS = 128,
    MAX_WARNINGS = 20,
    TIMEOUT_S = 15,
};

enum {
    SOCKS_VERSION = 5,
    SOCKS_NO_AUTHENTICATION = 0,
    SOCKS_CONNECT = 1,
};

typedef enum {
    ADDRESS_IPV4 = 1,
    ADDRESS_NAME = 3,
    ADDRESS_IPV6 = 4,
} AddressType;

typedef enum {
    REPLY_SUCCEEDED = 0,
    REPLY_NOT_ALLOWED = 2,
    REPLY_HOST_UNREACHABLE = 4,
    REPLY_REFUSED = 5,
} Reply;

typedef struct {
    RodaNetworkPolicy policy;
    char *name;
    int connections, warnings; /* atomic */
} Proxy;

static bool receive(GIOStream *client, void *bytes, size_t length)
{
    size_t count;
    return g_input_stream_read_all(g_io_stream_get_input_stream(client), bytes, length, &count,
                                   NULL, NULL) &&
           count == length;
}

static bool answer(GIOStream *client, const guint8 *bytes, size_t length)
{
    return g_output_stream_write_all(g_io_stream_get_output_stream(client), bytes, length, NULL,
                                     NULL, NULL);
}

/* A length, and that many bytes. */
static char *receive_string(GIOStream *client)
{
    guint8 length;
    char bytes[G_MAXUINT8];
    return receive(client, &length, 1) && receive(client, bytes, length) ? g_strndup(bytes, length)
                                                                         : NULL;
}

static char *receive_host(GIOStream *client, AddressType type)
{
    if (type == ADDRESS_NAME)
        return receive_string(client);
    guint8 bytes[16];
    bool is_v4 = type == ADDRESS_IPV4;
    if ((!is_v4 && type != ADDRESS_IPV6) || !receive(client, bytes, is_v4 ? 4 : sizeof bytes))
        return NULL;
    g_autoptr(GInetAddress) address =
        g_inet_address_new_from_bytes(bytes, is_v4 ? G_SOCKET_FAMILY_IPV4 : G_SOCKET_FAMILY_IPV6);
    return g_inet_address_to_string(address);
}

static GSocketConnectable *receive_target(GIOStream *client)
{
    static const guint8 method[] = {SOCKS_VERSION, SOCKS_NO_AUTHENTICATION};
    struct {
        guint8 version, command, reserved, type;
    } request;
    if (!receive(client, &request.version, 1) || request.version != SOCKS_VERSION)
        return NULL;
    g_autofree char *methods = receive_string(client);
    if (!methods || !answer(client, method, sizeof method) ||
        !receive(client, &request, sizeof request) || request.command != SOCKS_CONNECT)
        return NULL;
    g_autofree char *host = receive_host(client, request.type);
    guint16 port;
    return host && receive(client, &port, sizeof port) ? g_network_address_new(host, g_ntohs(port))
                                                       : NULL;
}

static void on_connect_event(GSocketClient *dialer, GSocketClientEvent event,
                             GSocketConnectable *target, GIOStream *connection, void *guard)
{
    roda_network_guard_handle(guard, event, connection);
}

static GSocketConnection *connect_to(const Proxy *proxy, GSocketConnectable *target, GError **error)
{
    RodaNetworkGuard guard = {proxy->policy};
    if (!roda_network_guard_begin(&guard, error))
        return NULL;
    g_autoptr(GSocketClient) dialer =
        g_object_new(G_TYPE_SOCKET_CLIENT, "enable-proxy", FALSE, "timeout", TIMEOUT_S, NULL);
    g_signal_connect(dialer, "event", G_CALLBACK(on_connect_event), &guard);
    GSocketConnection *server = g_socket_client_connect(dialer, target, NULL, error);
    if (server)
        g_socket_set_timeout(g_socket_connection_get_socket(server), 0);
    else
        roda_network_guard_explain(&guard, error);
    return server;
}

static Reply reply_for(const GError *error)
{
    if (!error)
        return REPLY_SUCCEEDED;
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED))
        return REPLY_NOT_ALLOWED;
    return g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CONNECTION_REFUSED)
               ? REPLY_REFUSED
               : REPLY_HOST_UNREACHABLE;
}

static GSocketConnection *handshake(Proxy *proxy, GIOStream *client)
{
    g_autoptr(GSocketConnectable) target = receive_target(client);
    if (!target)
        return NULL;
    g_autoptr(GError) error = NULL;
    g_autoptr(GSocketConnection) server = connect_to(proxy, target, &error);
    if (error && g_atomic_int_add(&proxy->warnings, 1) < MAX_WARNINGS) {
        g_autofree char *where = g_socket_connectable_to_string(target);
        roda_report(proxy->name, "warning", "cannot reach %s: %s", where, error->message);
    }
    const guint8 reply[10] = {SOCKS_VERSION, reply_for(error), 0, ADDRESS_IPV4};
    return answer(client, reply, sizeof reply) ? g_steal_pointer(&server) : NULL;
}

static void on_closed(GObject *source, GAsyncResult *result, void *data)
{
    g_atomic_int_add(&((Proxy *)data)->connections, -1);
}

static gboolean on_client(GThreadedSocketService *service, GSocketConnection *client,
                          GObject *source, Proxy *proxy)
{
    bool has_room = g_atomic_int_add(&proxy->connections, 1) < MAX_CONNECTIONS;
    g_autoptr(GSocketConnection) server = has_room ? handshake(proxy, G_IO_STREAM(client)) : NULL;
    if (server)
        g_io_stream_splice_async(G_IO_STREAM(client), G_IO_STREAM(server),
                                 G_IO_STREAM_SPLICE_CLOSE_STREAM1 |
                                     G_IO_STREAM_SPLICE_CLOSE_STREAM2,
                                 G_PRIORITY_DEFAULT, NULL, on_closed, proxy);
    else
        on_closed(NULL, NULL, proxy);
    return TRUE;
}

/* A proxy stays open for as long as the process lives. */
static bool open_proxy(GUnixConnection *control)
{
    int fd = g_unix_connection_receive_fd(control, NULL, NULL);
    g_autoptr(GSocket) listener = fd < 0 ? NULL : g_socket_new_from_fd(fd, NULL);
    char packet[NAMESPACES_GATEWAY_PACKET_BYTES + 1] = "";
    if (!listener || g_socket_receive(g_socket_connection_get_socket(G_SOCKET_CONNECTION(control)),
                                      packet, sizeof packet - 1, NULL, NULL) <= 0)
        return false;
    g_auto(GStrv) words = g_strsplit(packet, " ", 2);
    Proxy *proxy = g_new0(Proxy, 1);
    roda_network_policy_parse(words[0], &proxy->policy);
    proxy->name = words[0] && words[1] && *words[1] ? g_strdup(words[1]) : NULL;
    GSocketService *service = g_threaded_socket_service_new(MAX_HANDSHAKES);
    g_signal_connect(service, "run", G_CALLBACK(on_client), proxy);
    return g_socket_listener_add_socket(G_SOCKET_LISTENER(service), listener, NULL, NULL);
}

static gboolean on_control(GSocket *socket, GIOCondition condition, void *control)
{
    return open_proxy(control);
}

bool gateway_start(int control, GError **error)
{
    g_autoptr(GSocket) socket = g_socket_new_from_fd(control, error);
    if (!socket)
        return false;
    g_autoptr(GSource) source = g_socket_create_source(socket, G_IO_IN, NULL);
    g_source_set_callback(source, G_SOURCE_FUNC(on_control),
                          g_object_new(G_TYPE_UNIX_CONNECTION, "socket", socket, NULL),
                          g_object_unref);
    g_source_attach(source, NULL);
    return true;
}
