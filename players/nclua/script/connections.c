#include "players/nclua/script/connections.h"

#include "players/nclua/script/plugin.h"

const NetworkPlugin *connections_plugin(lua_State *lua)
{
    Script *script = script_of(lua);
    if (!script->connections) {
        Connections connections = {plugin_require(lua, "network"),
                                   g_ptr_array_new_with_free_func(g_free)};
        script->connections = g_memdup2(&connections, sizeof connections);
    }
    return script->connections->plugin;
}

void connections_free(Connections *connections)
{
    if (!connections)
        return;
    for (guint i = 0; i < connections->open->len; i++) {
        Connection *connection = connections->open->pdata[i];
        g_clear_pointer(&connection->link, connections->plugin->close);
        luaL_unref(connection->script->lua, LUA_REGISTRYINDEX, connection->repeated);
    }
    g_ptr_array_unref(connections->open);
    g_free(connections);
}

void connections_proceed(Connections *connections)
{
    for (guint i = 0; connections && i < connections->open->len; i++) {
        Connection *connection = connections->open->pdata[i];
        if (connection->link && connection->report)
            connections->plugin->proceed(connection->link);
    }
}

void connections_drop(lua_State *lua, Connection *connection)
{
    Connections *connections = connection->script->connections;
    g_clear_pointer(&connection->link, connections->plugin->close);
    luaL_unref(lua, LUA_REGISTRYINDEX, connection->repeated);
    g_ptr_array_remove_fast(connections->open, connection);
}

Connection *connections_add(lua_State *lua, ConnectionReporter reporter)
{
    Script *script = script_of(lua);
    if (script->connections->open->len >= QUOTA_CONNECTIONS)
        script_exceed(lua, QUOTA_CONNECTIONS, "connections");
    Connection made = {script, NULL, reporter, ++script->connections->last_number,
                       luaL_ref(lua, LUA_REGISTRYINDEX)};
    Connection *connection = g_memdup2(&made, sizeof made);
    g_ptr_array_add(script->connections->open, connection);
    return connection;
}
