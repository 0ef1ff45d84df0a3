/* How the server is turned on: what `roda` and roda-devices must read alike. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* As an address, it overrides the configuration with none. */
#define DEVICES_OFF "off"

/* A key of the [Devices] group, from the settings.conf that wins; NULL if none has it. */
char *devices_configured(const char *key);

/* "HOST:PORT" or "[IPv6]:PORT". An empty host is 0.0.0.0. Returns the host, or NULL. */
char *devices_parse_address(const char *text, guint16 *port);
