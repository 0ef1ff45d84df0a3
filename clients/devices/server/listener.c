/*
 * Until it is admitted, a connection is pending: it has a few seconds, and when there are too
 * many the oldest is dropped, so that idle ones cannot keep a phone out.
 */
#include "clients/devices/server/listener.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <netinet/tcp.h>

#include "clients/devices-config.h"
#include "clients/devices/wire.h"
#include "protocol/bus/bus.h"

/* libsoup gives a message the very address object that it got with the connection. */
#define CLIENT_KEY "roda-client"

enum {
    MAX_PENDING = 64,
    MAX_ADMITTED = 192,
    PENDING_SECONDS = 10,
    BACKLOG = 128,
    PROBE_SECONDS = 5,
};

struct Listener {
    GSocketService *service;
    char *authority;
    SoupServer *server;
    GQueue pending, admitted;
};

typedef struct {
    GSocketConnection *connection; /* not a reference: the client goes with it */
    GSocketAddress *address;
    GQueue *queue; /* NULL once it has been dropped */
    GList link;
    guint deadline;
} Client;

static void move_to(Client *client, GQueue *queue)
{
    g_clear_handle_id(&client->deadline, g_source_remove);
    if (client->queue)
        g_queue_unlink(client->queue, &client->link);
    client->queue = queue;
    if (queue)
        g_queue_push_tail_link(queue, &client->link);
}

static void client_free(void *data)
{
    Client *client = data;
    move_to(client, NULL);
    g_object_set_data(G_OBJECT(client->address), CLIENT_KEY, NULL);
    g_object_unref(client->address);
    g_free(client);
}

/* libsoup finds the end of the stream, and lets go. */
static void drop(Client *client)
{
    move_to(client, NULL);
    g_socket_shutdown(g_socket_connection_get_socket(client->connection), TRUE, TRUE, NULL);
}

static void on_deadline(void *data)
{
    ((Client *)data)->deadline = 0;
    drop(data);
}

/* The kernel notices a phone that has walked out of range, with no traffic of ours. */
static void tune(GSocket *socket)
{
    const int options[][2] = {{TCP_NODELAY, 1},
                              {TCP_KEEPIDLE, PROBE_SECONDS},
                              {TCP_KEEPINTVL, PROBE_SECONDS},
                              {TCP_USER_TIMEOUT, WIRE_SILENCE_SECONDS * 1000}};
    g_socket_set_keepalive(socket, TRUE);
    for (size_t i = 0; i < G_N_ELEMENTS(options); i++)
        g_socket_set_option(socket, IPPROTO_TCP, options[i][0], options[i][1], NULL);
}

static gboolean on_incoming(GSocketService *service, GSocketConnection *connection, GObject *source,
                            Listener *listener)
{
    g_autoptr(GSocketAddress) local = g_socket_connection_get_local_address(connection, NULL);
    g_autoptr(GSocketAddress) remote = g_socket_connection_get_remote_address(connection, NULL);
    if (!local || !remote)
        return TRUE;
    if (listener->pending.length >= MAX_PENDING)
        drop(listener->pending.head->data);
    Client *client = g_new(Client, 1);
    *client = (Client){connection, g_object_ref(remote), .link.data = client};
    move_to(client, &listener->pending);
    client->deadline = g_timeout_add_once(PENDING_SECONDS * 1000, on_deadline, client);
    g_object_set_data_full(G_OBJECT(connection), CLIENT_KEY, client, client_free);
    g_object_set_data(G_OBJECT(remote), CLIENT_KEY, client);
    tune(g_socket_connection_get_socket(connection));
    soup_server_accept_iostream(listener->server, G_IO_STREAM(connection), local, remote, NULL);
    return TRUE;
}

static Client *client_of(SoupServerMessage *message)
{
    GSocketAddress *address = soup_server_message_get_remote_address(message);
    return address ? g_object_get_data(G_OBJECT(address), CLIENT_KEY) : NULL;
}

bool listener_admit(Listener *listener, SoupServerMessage *message)
{
    Client *client = client_of(message);
    if (!client || !client->queue || listener->admitted.length >= MAX_ADMITTED)
        return false;
    move_to(client, &listener->admitted);
    return true;
}

/* Not GResolver, which would start a thread. */
static GSocketAddress *resolve(const char *text, GError **error)
{
    guint16 port;
    g_autofree char *host = devices_parse_address(text, &port);
    if (!host) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "it is not ADDRESS:PORT");
        return NULL;
    }
    g_autofree char *service = g_strdup_printf("%u", port);
    struct addrinfo *found;
    int failure =
        getaddrinfo(host, service, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (failure) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_NOT_FOUND, "%s", gai_strerror(failure));
        return NULL;
    }
    const struct addrinfo *best = found;
    while (best->ai_family != AF_INET && best->ai_next)
        best = best->ai_next;
    GSocketAddress *address = g_socket_address_new_from_native(best->ai_addr, best->ai_addrlen);
    freeaddrinfo(found);
    return address;
}

/* The first IPv4 address of an interface that is up and not loopback, or else loopback's. */
static GInetAddress *outward_address(void)
{
    struct ifaddrs *interfaces = NULL;
    GInetAddress *address = NULL;
    if (getifaddrs(&interfaces) != 0)
        interfaces = NULL;
    for (const struct ifaddrs *each = interfaces; each && !address; each = each->ifa_next)
        if (each->ifa_addr && each->ifa_addr->sa_family == AF_INET &&
            (each->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING)
            address = g_inet_address_new_from_bytes(
                (const guint8 *)&((struct sockaddr_in *)each->ifa_addr)->sin_addr,
                G_SOCKET_FAMILY_IPV4);
    g_clear_pointer(&interfaces, freeifaddrs);
    return address ? address : g_inet_address_new_loopback(G_SOCKET_FAMILY_IPV4);
}

static char *authority_of(GInetSocketAddress *bound)
{
    GInetAddress *given = g_inet_socket_address_get_address(bound);
    g_autoptr(GInetAddress) address =
        g_inet_address_get_is_any(given) ? outward_address() : g_object_ref(given);
    g_autofree char *host = g_inet_address_to_string(address);
    guint16 port = g_inet_socket_address_get_port(bound);
    return g_inet_address_get_family(address) == G_SOCKET_FAMILY_IPV6
               ? g_strdup_printf("[%s]:%u", host, port)
               : g_strdup_printf("%s:%u", host, port);
}

Listener *listener_new(const char *text, GError **error)
{
    g_autoptr(Listener) listener = g_new0(Listener, 1);
    listener->service =
        g_object_new(G_TYPE_SOCKET_SERVICE, "active", FALSE, "listen-backlog", BACKLOG, NULL);
    g_autoptr(GSocketAddress) wanted = resolve(text, error);
    g_autoptr(GSocketAddress) bound = NULL;
    if (!wanted || !g_socket_listener_add_address(G_SOCKET_LISTENER(listener->service), wanted,
                                                  G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL,
                                                  &bound, error)) {
        g_prefix_error(error, "devices cannot join at %s: ", text);
        return NULL;
    }
    listener->authority = authority_of(G_INET_SOCKET_ADDRESS(bound));
    return g_steal_pointer(&listener);
}

const char *listener_authority(const Listener *listener)
{
    return listener->authority;
}

void listener_start(Listener *listener, SoupServer *server)
{
    listener->server = server;
    g_signal_connect(listener->service, "incoming", G_CALLBACK(on_incoming), listener);
    g_socket_service_start(listener->service);
}

void listener_free(Listener *listener)
{
    if (!listener)
        return;
    while (listener->pending.head)
        move_to(listener->pending.head->data, NULL);
    while (listener->admitted.head)
        move_to(listener->admitted.head->data, NULL);
    g_socket_service_stop(listener->service);
    g_socket_listener_close(G_SOCKET_LISTENER(listener->service));
    g_object_unref(listener->service);
    g_free(listener->authority);
    g_free(listener);
}
