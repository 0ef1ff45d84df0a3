#include "players/nclua/event/module.h"

#include "players/nclua/event/edit.h"
#include "players/nclua/event/event.h"
#include "players/nclua/event/http.h"
#include "players/nclua/event/metadata.h"
#include "players/nclua/event/ncl.h"
#include "players/nclua/event/si.h"
#include "players/nclua/event/sms.h"
#include "players/nclua/event/sockets.h"
#include "players/nclua/script/handlers.h"
#include "players/nclua/script/schedule.h"
#include "protocol/keys.h"

#define MAX_DELAY_MS 1e12

/* A copy is queued, because scripts fill in one table again and again. */
static int post_to_self(lua_State *lua)
{
    event_push_copy(lua, POSTED_EVENT);
    schedule_add(lua, 0);
    return event_accept(lua);
}

/* script/handlers.c has the fields by which each class is filtered. */
static const luaL_Reg outgoing_classes[] = {
    {"ncl", ncl_post},           {"edit", edit_post},
    {"user", post_to_self},      {"tcp", tcp_post},
    {"http", http_post},         {"rtp", rtp_post},
    {"sms", sms_post},           {"si", si_post},
    {"metadata", metadata_post}, {0},
};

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
    for (const luaL_Reg *each = outgoing_classes; each->name; each++)
        if (g_str_equal(each->name, name))
            return each->func(lua);
    return script_refuse(lua, "events of class '%s' cannot be sent", name);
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
        {"post", l_post},
        {"register", handlers_register},
        {"unregister", handlers_unregister},
        {"timer", l_timer},
        {"uptime", l_uptime},
        {0},
    };
    handlers_open(lua);
    lua_newtable(lua);
    luaL_register(lua, NULL, functions);
    lua_newtable(lua);
    for (const char *const *key = roda_key_names; *key; key++)
        script_set_text(lua, *key, *key);
    lua_setfield(lua, -2, "keys");
    script_publish(lua, "event");
}
