/* Holds GIO's and libsoup's connections to a network policy. Use it with no proxy resolver. */
#pragma once

#include <gio/gio.h>

#include "protocol/network-policy.h"

/* One attempt to reach a host. Set `policy` and leave the rest zero. */
typedef struct {
    RodaNetworkPolicy policy;
    bool admitted_any;
    char refused[64]; /* the last address that was refused */
} RodaNetworkGuard;

/* Call before looking a name up, since a lookup is traffic too. Fails where the policy is "off". */
bool roda_network_guard_begin(const RodaNetworkGuard *guard, GError **error);

/* Judges one resolved address. */
bool roda_network_guard_admits(RodaNetworkGuard *guard, GSocketAddress *address);

/*
 * Call from GSocketClient::event or SoupMessage::network-event. It closes the socket of a
 * forbidden address before it connects, and the client goes on to the host's next address.
 */
void roda_network_guard_handle(RodaNetworkGuard *guard, GSocketClientEvent event,
                               GIOStream *connection);

/* After a failure: where every address was refused, replaces `*error` with one that says so. */
void roda_network_guard_explain(const RodaNetworkGuard *guard, GError **error);
