/*
 * The handlers are an array in the registry that is replaced, never changed, so a delivery walks
 * the list as it was when the event came. Each entry is {function, class, filters...}.
 */
#include "players/nclua/script/handlers.h"

#define HANDLERS "roda.handlers"

enum {
    ENTRY_FUNCTION = 1,
    ENTRY_CLASS,
    ENTRY_FILTERS,
    MAX_FILTERS = 3,
};

typedef struct {
    const char *name;
    const char *filters[MAX_FILTERS];
} Class;

static const Class classes[] = {
    {"key", {"type", "key"}},   {"pointer", {"type"}},     {"ncl", {"type", "label", "action"}},
    {"edit", {"command"}},      {"user", {"type"}},        {"tcp", {"connection"}},
    {"http", {"host", "port"}}, {"rtp", {"host", "port"}}, {"sms", {"from", "port"}},
    {"si", {"type"}},           {"metadata", {"type"}},
};

static const Class *find_class(const char *name)
{
    static const Class other = {"", {"type"}};
    for (size_t i = 0; i < G_N_ELEMENTS(classes); i++)
        if (g_strcmp0(classes[i].name, name) == 0)
            return &classes[i];
    return &other;
}

/* Whether the event's field has the value on top of the stack. A number equals its digits. */
static bool field_matches(lua_State *lua, int event, const char *name)
{
    int wanted = lua_gettop(lua);
    lua_pushstring(lua, name);
    lua_rawget(lua, event);
    if (lua_isnil(lua, -1) && g_str_equal(name, "label")) {
        lua_pushliteral(lua, "name"); /* what an attribution has in its place */
        lua_rawget(lua, event);
    }
    bool matches = lua_isnil(lua, wanted) || lua_rawequal(lua, wanted, -1) ||
                   (lua_isstring(lua, wanted) && lua_isstring(lua, -1) &&
                    g_str_equal(lua_tostring(lua, wanted), lua_tostring(lua, -1)));
    lua_settop(lua, wanted - 1);
    return matches;
}

static bool entry_wants(lua_State *lua, int entry, int event)
{
    lua_rawgeti(lua, entry, ENTRY_CLASS);
    const Class *class = find_class(lua_tostring(lua, -1));
    bool wants = field_matches(lua, event, "class");
    for (int i = 0; wants && i < MAX_FILTERS && class->filters[i]; i++) {
        lua_rawgeti(lua, entry, ENTRY_FILTERS + i);
        wants = field_matches(lua, event, class->filters[i]);
    }
    return wants;
}

void handlers_dispatch(lua_State *lua)
{
    int event = lua_gettop(lua), list = event + 1, entry = event + 2;
    lua_getfield(lua, LUA_REGISTRYINDEX, HANDLERS);
    bool handled = false;
    for (int i = 1, count = (int)lua_objlen(lua, list); i <= count && !handled; i++) {
        lua_rawgeti(lua, list, i);
        lua_rawgeti(lua, entry, ENTRY_FUNCTION);
        if (lua_isfunction(lua, -1) && entry_wants(lua, entry, event)) {
            lua_pushvalue(lua, event);
            script_call(lua, 1);
            handled = lua_isboolean(lua, -1) && lua_toboolean(lua, -1);
        }
        lua_settop(lua, list);
    }
    lua_settop(lua, event - 1);
}

/* Pushes the handlers, and above them an empty list that has taken their place. */
static int replace_handlers(lua_State *lua)
{
    lua_getfield(lua, LUA_REGISTRYINDEX, HANDLERS);
    int count = (int)lua_objlen(lua, -1);
    lua_createtable(lua, count + 1, 0);
    lua_pushvalue(lua, -1);
    lua_setfield(lua, LUA_REGISTRYINDEX, HANDLERS);
    return count;
}

int handlers_register(lua_State *lua)
{
    int first = lua_type(lua, 1) == LUA_TNUMBER ? 2 : 1;
    lua_Number wanted = first == 2 ? lua_tonumber(lua, 1) : G_MAXINT;
    luaL_checktype(lua, first, LUA_TFUNCTION);
    luaL_optstring(lua, first + 1, NULL);
    int last = MIN(lua_gettop(lua), first + 1 + MAX_FILTERS);
    lua_newtable(lua);
    for (int i = first; i <= last; i++) {
        lua_pushvalue(lua, i);
        lua_rawseti(lua, -2, ENTRY_FUNCTION + i - first);
    }

    int count = replace_handlers(lua);
    if (count >= QUOTA_EVENTS)
        script_exceed(lua, QUOTA_EVENTS, "handlers");
    int position = wanted >= 1 ? (int)MIN(wanted, count + 1) : 1;
    for (int i = 1; i <= count + 1; i++) {
        if (i == position)
            lua_pushvalue(lua, -3);
        else
            lua_rawgeti(lua, -2, i - (i > position));
        lua_rawseti(lua, -2, i);
    }
    return 0;
}

int handlers_unregister(lua_State *lua)
{
    lua_settop(lua, 1);
    for (int i = 1, kept = 0, count = replace_handlers(lua); i <= count; i++) {
        lua_rawgeti(lua, 2, i);
        lua_rawgeti(lua, 4, ENTRY_FUNCTION);
        bool goes = lua_rawequal(lua, 1, -1);
        lua_pop(lua, 1);
        if (goes) { /* also from a delivery that is under way */
            lua_pushnil(lua);
            lua_rawseti(lua, 4, ENTRY_FUNCTION);
            lua_pop(lua, 1);
        } else {
            lua_rawseti(lua, 3, ++kept);
        }
    }
    return 0;
}

void handlers_open(lua_State *lua)
{
    lua_newtable(lua);
    lua_setfield(lua, LUA_REGISTRYINDEX, HANDLERS);
}
