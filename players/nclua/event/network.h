/* What the files for the network's classes share. */
#pragma once

#include "players/nclua/plugins/network.h"
#include "players/nclua/script/connections.h"

typedef struct Channel Channel;

/* Fills in the event on top of the stack, which has the channel's echo. False if there is none. */
typedef bool (*ChannelReporter)(lua_State *lua, Channel *channel, const NetworkNews *news);

/* A connection or a request. */
struct Channel {
    Script *script;
    NetworkLink *link;
    ChannelReporter report; /* NULL once the script wants no more news */
    int number;
    int echo; /* a reference to the fields that every event repeats from the post */
    bool connected;
};

const NetworkPlugin *channel_plugin(lua_State *lua);

/* `fields` ends with NULL. Set the channel's link next, or drop it. */
Channel *channel_new(lua_State *lua, ChannelReporter report, const char *const *fields,
                     NetworkClient *client);
void channel_drop(lua_State *lua, Channel *channel);

/* The channel whose echo has the same `fields` as the posted event, or NULL. */
Channel *channel_find(lua_State *lua, ChannelReporter report, const char *const *fields);

/* Sets a field of the table on top of the stack to the news's bytes. */
void channel_set_bytes(lua_State *lua, const char *name, const NetworkNews *news);

enum {
    DEFAULT_TIMEOUT_MS = 30000,
};
