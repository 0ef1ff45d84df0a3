/* The private buses that `roda` starts for its receivers, and finding a receiver on any bus. */
#pragma once

#include "common/process/child.h"
#include "protocol/bus/bus.h"

/* How long a receiver or a bus may take over one request. */
#define CALL_TIMEOUT_MS 25000

/* Clients can connect to `*address` at once; they are served when the daemon is up. */
RodaChild *private_bus_start(char **address, GError **error);

/* The addresses of this user's private buses. */
GStrv private_bus_list(void);

bool private_bus_has_address(const char *address);

RodaProxy *bus_daemon_proxy(RodaBus *bus, const RodaSignal *signals, void *data);

/* The unique name of the formatter on this bus; RODA_ERROR_NO_SUCH_NAME if there is none. */
char *bus_find_formatter(RodaBus *bus, GError **error);

/* The process behind a connection, as the bus daemon numbers it; 0 if that is unknown. */
GPid bus_find_process(RodaBus *bus, const char *name);
