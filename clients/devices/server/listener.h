/* The listening socket, and the limits on connections that have yet to show the token. */
#pragma once

#include <libsoup/soup.h>
#include <stdbool.h>

typedef struct Listener Listener;

/* Binds and listens. `address` is as devices_parse_address() takes it. */
Listener *listener_new(const char *address, GError **error);
void listener_free(Listener *listener);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Listener, listener_free)

/* "HOST:PORT" as another machine would reach it: never the wildcard address, nor port 0. */
const char *listener_authority(const Listener *listener);

/* From now on, connections are handed to `server`. */
void listener_start(Listener *listener, SoupServer *server);

/* Lets the message's connection last. False if there are too many such. */
bool listener_admit(Listener *listener, SoupServerMessage *message);
