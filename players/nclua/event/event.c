#include "players/nclua/event/event.h"

void event_push(lua_State *lua, const char *class, const char *type)
{
    lua_createtable(lua, 0, 8);
    script_set_text(lua, "class", class);
    script_set_text(lua, "type", type);
}

int event_accept(lua_State *lua)
{
    lua_pushboolean(lua, true);
    return 1;
}

guint16 event_port(lua_State *lua)
{
    lua_getfield(lua, POSTED_EVENT, "port");
    lua_Number port = lua_tonumber(lua, -1);
    return port >= 1 && port <= G_MAXUINT16 ? (guint16)port : 0;
}

void event_push_copy(lua_State *lua, int event)
{
    lua_newtable(lua);
    for (lua_pushnil(lua); lua_next(lua, event);) {
        lua_pushvalue(lua, -2);
        lua_insert(lua, -2);
        lua_rawset(lua, -4);
    }
    if (lua_getmetatable(lua, event))
        lua_setmetatable(lua, -2);
}
