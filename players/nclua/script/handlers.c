/*
 * The handlers are an array in the registry that is replaced, never changed, so a delivery walks
 * the list as it was when the event came. Each entry is {function, class, filters...}.
 */
#include "players/nclua/event/module.h"

#include "players/nclua/event/edit.h"
#include "players/nclua/event/metadata.h"
#include "players/nclua/event/ncl.h"
#include "players/nclua/event/si.h"
#include "players/nclua/event/sms.h"
#include "players/nclua/script/connections.h"
#include "players/nclua/script/schedule.h"
#include "protocol/keys.h"

#define HANDLERS "roda.handlers"
#define MAX_DELAY_MS 1e12

enum {
    ENTRY_FUNCTION = 1,
    ENTRY_CLASS,
    ENTRY_FILTERS,
    MAX_FILTERS = 3,
};

typedef struct {
    const char *name;
    const char *filters[MAX_FILTERS];
    lua_CFunction post; /* NULL if it cannot be sent out */
} Class;

static int post_to_self(lua_State *lua);

static const Class classes[] = {
    {"key", {"type", "key"}},
    {"pointer", {"type"}},
    {"ncl", {"type", "label", "action"}, ncl_post},
    {"edit", {"command"}, edit_post},
    {"user", {"type"}, post_to_self},
    {"tcp", {"connection"}, network_post_tcp},
    {"http", {"host", "port"}, network_post_http},
    {"rtp", {"host", "port"}, network_post_rtp},
    {"sms", {"from", "port"}, sms_post},
    {"si", {"type"}, si_post},
    {"metadata", {"type"}, metadata_post},
};

static const Class *find_class(const char *name)
{
    static const Class other = {"", {"type"}};
    for (size_t i = 0; i < G_N_ELEMENTS(classes); i++)
        if (g_strcmp0(classes[i].name, name) == 0)
            return &classes[i];
    return &other;
}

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

void event_dispatch(lua_State *lua)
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

static int l_register(lua_State *lua)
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

static int l_unregister(lua_State *lua)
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

/* A copy is queued, because scripts fill in one table again and again. */
static int post_to_self(lua_State *lua)
{
    event_push_copy(lua, POSTED_EVENT);
    schedule_add(lua, 0);
    return event_accept(lua);
}

static int l_post(lua_State *lua)
{
    static const char *const destinations[] = {"out", "in", NULL};
    bool has_destination = !lua_istable(lua, 1) && lua_gettop(lua) > 1;
    bool inward = has_destination && luaL_checkoption(lua, 1, "out", destinations);
    luaL_checktype(lua, 1 + has_destination, LUA_TTABLE);
    if (has_destination)
        lua_remove(lua, 1);
    if (++script_of(lua)->posts_this_turn > QUOTA_EVENTS)
        script_exceed(lua, QUOTA_EVENTS, "posts at a time");
    if (inward)
        return post_to_self(lua);

    const char *name = script_field(lua, POSTED_EVENT, "class", NULL);
    if (!name && script_field(lua, POSTED_EVENT, "command", NULL))
        name = "edit";
    if (!name)
        return script_refuse(lua, "the event has no class");
    lua_CFunction post = find_class(name)->post;
    return post ? post(lua) : script_refuse(lua, "events of class '%s' cannot be sent", name);
}

static int l_cancel(lua_State *lua)
{
    schedule_cancel(script_of(lua)->schedule, (guint)lua_tonumber(lua, lua_upvalueindex(1)));
    return 0;
}

static int l_timer(lua_State *lua)
{
    lua_Number delay = luaL_checknumber(lua, 1);
    /* Scripts write event.timer(10, step()), which the players of their day let pass. */
    if (lua_isfunction(lua, 2)) {
        lua_settop(lua, 2);
        lua_pushnumber(
            lua, schedule_add(lua, delay > 0 ? (gint64)(MIN(delay, MAX_DELAY_MS) * 1000) : 0));
    } else {
        script_tolerate(lua, "event.timer was given no function");
        lua_pushnumber(lua, 0);
    }
    lua_pushcclosure(lua, l_cancel, 1);
    return 1;
}

static int l_uptime(lua_State *lua)
{
    gint64 milliseconds = schedule_uptime(script_of(lua)->schedule) / 1000;
    lua_pushnumber(lua, (lua_Number)milliseconds);
    return 1;
}

void event_open(lua_State *lua)
{
    static const luaL_Reg functions[] = {
        {"post", l_post},   {"register", l_register}, {"unregister", l_unregister},
        {"timer", l_timer}, {"uptime", l_uptime},     {0},
    };
    lua_newtable(lua);
    lua_setfield(lua, LUA_REGISTRYINDEX, HANDLERS);
    lua_newtable(lua);
    luaL_register(lua, NULL, functions);
    lua_newtable(lua);
    for (const char *const *key = roda_key_names; *key; key++)
        script_set_text(lua, *key, *key);
    lua_setfield(lua, -2, "keys");
    script_publish(lua, "event");
}
