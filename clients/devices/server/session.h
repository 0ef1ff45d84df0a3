/* One device, from its joining to its leaving. What it says is passed on to the formatter. */
#pragma once

#include "clients/devices/server/server.h"

/* What a device says of itself in the query of its request. */
typedef struct {
    guint32 device_class, width, height;
    char *players;
} Hello;

/* NULL if it is not valid. */
Hello *hello_parse(const char *query);
void hello_free(Hello *hello);

/* The session is the server's, and ends by itself. */
void session_start(Server *server, SoupWebsocketConnection *socket, const Hello *hello);

/* Tells the devices that the receiver is ending, and waits a moment for that to leave. */
void sessions_end(Server *server);

/* 0 and NULL if there is no such device. */
guint32 session_number_of(const Server *server, const char *secret);
Connection *session_find_connection(const Server *server, guint32 number);
