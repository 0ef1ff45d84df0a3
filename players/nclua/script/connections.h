/* Events of classes tcp, http and rtp (ITU-T H.761 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

/* Closes every connection. */
void network_free(Network *network);

/* The script has taken in what was read, so more may be. `network` may be NULL. */
void network_proceed(Network *network);

int network_post_tcp(lua_State *lua);
int network_post_http(lua_State *lua);
int network_post_rtp(lua_State *lua);

/* Waits for a file of an application on a server. A descriptor, or -1 with errno set. */
int network_fetch(Script *script, const char *uri);
