/* The browser's end of the way to the gateway. */
#pragma once

#include "players/kit/roda-player.h"

/* Has the gateway serve this object under its network policy. Returns the URI of the proxy. */
char *gateway_client_open_proxy(const RodaRequest *request, GError **error);

/* Call it first. This process then ends if the gateway does, which may not signal it. */
void gateway_client_start(void);
