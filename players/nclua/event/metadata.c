/*
 * H.761 leaves this class's fields to the operator, and gives the operator the metadata group of
 * settings for the same facts. So the one answers from the other: a request of type "content" gets
 * the variables metadata.content.*, and one with no type gets the whole group.
 */
#include "players/nclua/event/metadata.h"

#include "players/nclua/event/event.h"
#include "players/nclua/script/schedule.h"

/* Whether the posted list of fields, which is at `fields`, has the name that `path` begins with. */
static bool is_wanted(lua_State *lua, int fields, const char *path)
{
    bool wanted = lua_isnil(lua, fields);
    lua_pushlstring(lua, path, strcspn(path, "."));
    for (int i = 1, count = wanted ? 0 : (int)lua_objlen(lua, fields); i <= count && !wanted; i++) {
        lua_rawgeti(lua, fields, i);
        wanted = lua_rawequal(lua, -1, -2);
        lua_pop(lua, 1);
    }
    lua_pop(lua, 1);
    return wanted;
}

/* Dots lead into subtables of the table on top. A name that is both is the subtable's. */
static void set_path(lua_State *lua, const char *path, const char *value)
{
    lua_pushvalue(lua, -1);
    for (const char *dot; (dot = strchr(path, '.')); path = dot + 1) {
        lua_pushlstring(lua, path, dot - path);
        lua_rawget(lua, -2);
        if (!lua_istable(lua, -1)) {
            lua_pop(lua, 1);
            lua_newtable(lua);
            lua_pushlstring(lua, path, dot - path);
            lua_pushvalue(lua, -2);
            lua_rawset(lua, -4);
        }
        lua_remove(lua, -2);
    }
    lua_getfield(lua, -1, path);
    bool is_free = lua_isnil(lua, -1);
    lua_pop(lua, 1);
    if (is_free)
        script_set_text(lua, path, value);
    lua_pop(lua, 1);
}

int metadata_post(lua_State *lua)
{
    const char *type = script_field(lua, POSTED_EVENT, "type", NULL);
    const char *prefix = type ? lua_pushfstring(lua, "metadata.%s.", type) : "metadata.";
    lua_getfield(lua, POSTED_EVENT, "fields");
    int fields = lua_gettop(lua);
    if (!lua_isnil(lua, fields) && !lua_istable(lua, fields))
        return script_refuse(lua, "the fields are a list of names");

    event_push(lua, "metadata", type);
    lua_newtable(lua);
    GHashTableIter variables;
    g_hash_table_iter_init(&variables, script_of(lua)->settings);
    for (void *name, *value; g_hash_table_iter_next(&variables, &name, &value);) {
        const char *path = g_str_has_prefix(name, prefix) ? (char *)name + strlen(prefix) : NULL;
        if (path && is_wanted(lua, fields, path))
            set_path(lua, path, value);
    }
    lua_setfield(lua, -2, "data");
    schedule_add(lua, 0);
    return event_accept(lua);
}
