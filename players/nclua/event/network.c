#include "players/nclua/event/network.h"

#include "players/nclua/event/event.h"
#include "players/nclua/script/schedule.h"

enum {
    DEFAULT_TIMEOUT_MS = 30000,
    MAX_TIMEOUT_SECONDS = 86400,
};

typedef struct {
    Connection *connection;
    const NetworkNotice *notice;
} Report;

static void queue_event(lua_State *lua, Connection *connection, const NetworkNotice *notice)
{
    lua_rawgeti(lua, LUA_REGISTRYINDEX, connection->repeated);
    event_push_copy(lua, lua_gettop(lua));
    if (connection->report && connection->report(lua, connection, notice))
        schedule_add(lua, 0);
}

static int report(lua_State *lua)
{
    const Report *given = lua_touserdata(lua, 1);
    const NetworkNotice *notice = given->notice;
    /* An error on a connection is told apart from the disconnection that follows it. */
    if (notice->kind == NOTICE_ENDED && notice->error && given->connection->connected)
        queue_event(lua, given->connection, &(NetworkNotice){NOTICE_FAULT, notice->error});
    queue_event(lua, given->connection, notice);
    if (notice->kind == NOTICE_ENDED)
        connections_drop(lua, given->connection);
    return 0;
}

static void notify(void *data, const NetworkNotice *notice)
{
    Connection *connection = data;
    script_run(connection->script, report, &(Report){connection, notice});
}

guint network_read_timeout(lua_State *lua, guint otherwise)
{
    lua_getfield(lua, POSTED_EVENT, "timeout");
    lua_Number seconds = lua_tonumber(lua, -1);
    lua_pop(lua, 1);
    return seconds > 0 ? (guint)CLAMP(seconds * 1000, 1, MAX_TIMEOUT_SECONDS * 1000) : otherwise;
}

Connection *network_connection_new(lua_State *lua, ConnectionReporter reporter,
                                   const char *const *fields, NetworkClient *client)
{
    Script *script = script_of(lua);
    guint timeout = network_read_timeout(lua, DEFAULT_TIMEOUT_MS);
    connections_plugin(lua);
    lua_newtable(lua);
    for (; *fields; fields++) {
        lua_getfield(lua, POSTED_EVENT, *fields);
        lua_setfield(lua, -2, *fields);
    }
    Connection *connection = connections_add(lua, reporter);
    *client = (NetworkClient){script->request->network, timeout, notify, connection};
    return connection;
}

static bool repeats_fields(lua_State *lua, const Connection *connection, const char *const *fields)
{
    int top = lua_gettop(lua);
    bool same = true;
    lua_rawgeti(lua, LUA_REGISTRYINDEX, connection->repeated);
    for (; same && *fields; fields++, lua_pop(lua, 2)) {
        lua_getfield(lua, -1, *fields);
        lua_pushstring(lua, *fields);
        lua_rawget(lua, POSTED_EVENT);
        same = !lua_isnil(lua, -1) && lua_rawequal(lua, -1, -2);
    }
    lua_settop(lua, top);
    return same;
}

Connection *network_find_connection(lua_State *lua, ConnectionReporter reporter,
                                    const char *const *fields)
{
    const Connections *connections = script_of(lua)->connections;
    for (guint i = 0; connections && i < connections->open->len; i++) {
        Connection *connection = connections->open->pdata[i];
        if (connection->report == reporter && repeats_fields(lua, connection, fields))
            return connection;
    }
    return NULL;
}

void network_set_bytes(lua_State *lua, const char *name, const NetworkNotice *notice)
{
    if (!notice->bytes)
        return;
    lua_pushlstring(lua, notice->bytes, notice->length);
    lua_setfield(lua, -2, name);
}
