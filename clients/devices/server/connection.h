/*
 * The sending side of one device's WebSocket. It knows which messages the device has yet to answer,
 * and ends when the device falls too far behind or stays silent for too long.
 */
#pragma once

#include <libsoup/soup.h>

#include "clients/devices/wire.h"

typedef struct Connection Connection;

/* `ended` is called from the main loop, and must free it. An active device may never be silent. */
Connection *connection_new(SoupWebsocketConnection *socket, bool is_active,
                           void (*ended)(void *data), void *data);
void connection_free(Connection *connection);

/* A device that is too far behind is dropped, but never from inside this call. */
void connection_send(Connection *connection, MessageKind kind, const void *body, size_t length);

/* Takes the device's answer, and gives the kind answered. False unless `tag` is the oldest one's.
 */
bool connection_take_answer(Connection *connection, const char *tag, MessageKind *kind);

/* How many messages of that kind it has yet to answer. */
guint connection_count_unanswered(const Connection *connection, MessageKind kind);

/* Makes it end soon. The device is told the first `fault`. */
void connection_drop(Connection *connection, const char *fault);
bool connection_is_dropped(const Connection *connection);

/* Begins the closing handshake, if the socket is still open. */
void connection_close(Connection *connection, SoupWebsocketCloseCode code, const char *reason);
