/* The pages' only way to the network: a SOCKS 5 proxy that keeps to the network policy. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Serves, from the main loop, every listener that arrives on `control` (see namespaces.h). */
bool gateway_start(int control, GError **error);
