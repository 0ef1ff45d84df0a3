/* What is served over HTTP, all of it below a path that is the token. */
#pragma once

#include "clients/devices/server/listener.h"
#include "clients/devices/server/server.h"

typedef struct Site Site;

/* Makes the token, and starts the listener. */
Site *site_new(Server *server, Listener *listener);
void site_free(Site *site);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Site, site_free)

/* The address to join. */
const char *site_url(const Site *site);
