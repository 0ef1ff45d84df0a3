#include "common/network-guard.h"

bool roda_network_guard_begin(const RodaNetworkGuard *guard, GError **error)
{
    if (guard->policy != RODA_NETWORK_OFF)
        return true;
    g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED,
                        "the network policy is \"off\"");
    return false;
}

bool roda_network_guard_admits(RodaNetworkGuard *guard, GSocketAddress *address)
{
    struct sockaddr_storage native;
    if (!G_IS_INET_SOCKET_ADDRESS(address) ||
        !g_socket_address_to_native(address, &native, sizeof native, NULL))
        return false;
    if (roda_network_allows(guard->policy, (const struct sockaddr *)&native)) {
        guard->admitted_any = true;
        return true;
    }
    g_autofree char *text =
        g_inet_address_to_string(g_inet_socket_address_get_address(G_INET_SOCKET_ADDRESS(address)));
    g_strlcpy(guard->refused, text, sizeof guard->refused);
    return false;
}

void roda_network_guard_handle(RodaNetworkGuard *guard, GSocketClientEvent event,
                               GIOStream *connection)
{
    if (event != G_SOCKET_CLIENT_CONNECTING)
        return;
    GSocketConnection *attempt = G_SOCKET_CONNECTION(connection);
    g_autoptr(GSocketAddress) address = g_socket_connection_get_remote_address(attempt, NULL);
    if (!roda_network_guard_admits(guard, address))
        g_socket_close(g_socket_connection_get_socket(attempt), NULL);
}

void roda_network_guard_explain(const RodaNetworkGuard *guard, GError **error)
{
    if (guard->admitted_any || !*guard->refused)
        return;
    g_clear_error(error);
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED,
                "the network policy \"%s\" forbids the address %s",
                roda_network_policy_name(guard->policy), guard->refused);
}
