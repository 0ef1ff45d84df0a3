/* A script's open connections and requests. The first of them loads the network plug-in. */
#pragma once

#include "players/nclua/plugins/network.h"
#include "players/nclua/script/script.h"

typedef struct Connection Connection;

/* Fills in the event on top of the stack, which has the repeated fields. False if there is none. */
typedef bool (*ConnectionReporter)(lua_State *lua, Connection *connection,
                                   const NetworkNotice *notice);

/* A connection or a request. */
struct Connection {
    Script *script;
    NetworkLink *link;
    ConnectionReporter report; /* NULL once the script wants no more notices */
    int number;
    int repeated; /* a reference to the fields that every event repeats from the post */
    bool connected;
};

struct Connections {
    const NetworkPlugin *plugin;
    GPtrArray *open; /* of Connection */
    int last_number;
};

/* Raises if it cannot be loaded. */
const NetworkPlugin *connections_plugin(lua_State *lua);

/* Pops the table of repeated fields. The plug-in must be loaded. Raises beyond the quota. */
Connection *connections_add(lua_State *lua, ConnectionReporter reporter);
void connections_drop(lua_State *lua, Connection *connection);

/* The script has taken in what was read, so more may be. `connections` may be NULL. */
void connections_proceed(Connections *connections);

/* Closes every connection. */
void connections_free(Connections *connections);
