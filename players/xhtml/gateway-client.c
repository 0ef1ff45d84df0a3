/* The proxy listens inside the namespaces, so no other program on the machine can use it. */
#include "players/xhtml/gateway-client.h"

#include <fcntl.h>
#include <gio/gunixconnection.h>
#include <glib-unix.h>
#include <unistd.h>

#include "players/xhtml/namespaces.h"

enum {
    BACKLOG = 128
};

static GSocket *listen_on_loopback(GError **error)
{
    g_autoptr(GSocketAddress) address = g_inet_socket_address_new_from_string("127.0.0.1", 0);
    g_autoptr(GSocket) listener =
        g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, error);
    if (!listener)
        return NULL;
    g_socket_set_listen_backlog(listener, BACKLOG);
    return g_socket_bind(listener, address, FALSE, error) && g_socket_listen(listener, error)
               ? g_steal_pointer(&listener)
               : NULL;
}

static bool hand_over(GSocket *listener, const RodaRequest *request, GError **error)
{
    g_autoptr(GSocket) socket = g_socket_new_from_fd(dup(NAMESPACES_GATEWAY_FD), error);
    if (!socket)
        return false;
    g_autoptr(GSocketConnection) control =
        g_object_new(G_TYPE_UNIX_CONNECTION, "socket", socket, NULL);
    char packet[NAMESPACES_GATEWAY_PACKET_BYTES];
    g_snprintf(packet, sizeof packet, "%s %s", roda_network_policy_name(request->network),
               request->name);
    return g_unix_connection_send_fd(G_UNIX_CONNECTION(control), g_socket_get_fd(listener), NULL,
                                     error) &&
           g_socket_send(socket, packet, strlen(packet), NULL, error) > 0;
}

char *gateway_client_open_proxy(const RodaRequest *request, GError **error)
{
    g_autoptr(GSocket) listener = listen_on_loopback(error);
    g_autoptr(GSocketAddress) address =
        listener ? g_socket_get_local_address(listener, error) : NULL;
    if (!address || !hand_over(listener, request, error))
        return NULL;
    return g_strdup_printf("socks5://127.0.0.1:%u",
                           g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(address)));
}

static gboolean on_hang_up(int control, GIOCondition condition, void *data)
{
    _exit(EXIT_FAILURE);
}

void gateway_client_start(void)
{
    if (fcntl(NAMESPACES_GATEWAY_FD, F_SETFD, FD_CLOEXEC) == 0)
        g_unix_fd_add(NAMESPACES_GATEWAY_FD, G_IO_HUP, on_hang_up, NULL);
}
