/*
 * What the classes tcp, rtp and http share. A notice from the plug-in becomes an event in the
 * script's queue, and a socket is read again only when the script has worked through that. So a
 * fast server cannot fill the memory of a slow or paused script, and a disconnection comes after
 * the last byte.
 */
#pragma once

#include "players/nclua/script/connections.h"

/* `fields` ends with NULL. Set the connection's link next, or drop it. */
Connection *network_connection_new(lua_State *lua, ConnectionReporter report,
                                   const char *const *fields, NetworkClient *client);

/* The connection that repeats the same `fields` as the posted event, or NULL. */
Connection *network_find_connection(lua_State *lua, ConnectionReporter report,
                                    const char *const *fields);

/* Sets a field of the table on top of the stack to the notice's bytes. */
void network_set_bytes(lua_State *lua, const char *name, const NetworkNotice *notice);

/* In milliseconds, from the posted event's `timeout` in seconds. */
guint network_read_timeout(lua_State *lua, guint otherwise);
