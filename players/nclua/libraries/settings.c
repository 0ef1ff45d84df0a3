/*
 * `settings` and its groups are empty tables that stand for a prefix of variables' names, such as
 * "system." or "system.returnBitRate(", so they are live even when a script keeps one.
 */
#include "players/nclua/libraries/settings.h"

#include "players/nclua/libraries/sandbox.h"
#include "players/nclua/script/utf8.h"

#define PREFIX "prefix"

enum {
    MAX_NAME_BYTES = 256,
    MAX_VALUE_BYTES = 4096,
};

static const struct {
    const char *prefix;
    bool writable;
} groups[] = {
    {"system.", false}, {"user.", false},   {"si.", false},     {"metadata.", false},
    {"default.", true}, {"service.", true}, {"channel.", true}, {"shared.", true},
};

static void push_group(lua_State *lua, const char *prefix);

void settings_update(Script *script, GVariant *changed)
{
    GVariantIter entries;
    g_variant_iter_init(&entries, changed);
    for (char *name, *value; g_variant_iter_next(&entries, "{ss}", &name, &value);)
        g_hash_table_replace(script->settings, name, value);
}

static const char *push_prefix(lua_State *lua)
{
    luaL_getmetafield(lua, 1, PREFIX);
    return lua_tostring(lua, -1);
}

static bool is_indexed(const char *prefix)
{
    return g_str_has_suffix(prefix, "(");
}

static const char *push_name(lua_State *lua, const char *prefix, const char *key)
{
    g_autofree char *text = utf8_from_script(key, strlen(key));
    return lua_pushfstring(lua, is_indexed(prefix) ? "%s%s)" : "%s%s", prefix, text);
}

static gboolean has_prefix(void *name, void *value, void *prefix)
{
    return g_str_has_prefix(name, prefix);
}

static bool is_group(const Script *script, const char *prefix)
{
    for (size_t i = 0; i < G_N_ELEMENTS(groups); i++)
        if (g_str_equal(groups[i].prefix, prefix))
            return true;
    return g_hash_table_find(script->settings, has_prefix, (void *)prefix);
}

/* Leaves it on top of the stack. */
static void push_member(lua_State *lua, const char *prefix, const char *key)
{
    const Script *script = script_of(lua);
    const char *name = push_name(lua, prefix, key);
    const char *value = g_hash_table_lookup(script->settings, name);
    for (const char *separator = ".("; !value && *separator; separator++) {
        const char *inner = lua_pushfstring(lua, "%s%c", name, *separator);
        if (is_group(script, inner)) {
            push_group(lua, inner);
            return;
        }
    }
    lua_pushstring(lua, value);
}

static int l_index(lua_State *lua)
{
    if (!lua_isstring(lua, 2))
        return 0;
    push_member(lua, push_prefix(lua), lua_tostring(lua, 2));
    return 1;
}

static int l_assign(lua_State *lua)
{
    Script *script = script_of(lua);
    const char *key = luaL_checkstring(lua, 2);
    const char *truth = lua_toboolean(lua, 3) ? "true" : "false";
    const char *value = lua_isboolean(lua, 3) ? truth : luaL_checkstring(lua, 3);
    const char *name = push_name(lua, push_prefix(lua), key);
    const char *as_prefix = lua_pushfstring(lua, "%s.", name);
    for (size_t i = 0; i < G_N_ELEMENTS(groups); i++) {
        if (g_str_equal(as_prefix, groups[i].prefix))
            return luaL_error(lua, "settings.%s is a group, not a variable", name);
        if (!groups[i].writable && g_str_has_prefix(name, groups[i].prefix))
            return luaL_error(lua, "settings.%s is the receiver's to set", name);
    }
    if (strlen(name) > MAX_NAME_BYTES || strlen(value) > MAX_VALUE_BYTES)
        return luaL_error(lua, "the setting's name or value is too long");
    script_tolerate(lua, "settings.%s should be set by a link, not by a script", name);
    if (g_hash_table_size(script->settings) >= QUOTA_EVENTS ||
        ++script->posts_this_turn > QUOTA_EVENTS)
        return script_exceed(lua, QUOTA_EVENTS, "settings");
    script_count_outgoing(lua, strlen(value));
    char *text = utf8_from_script(value, strlen(value));
    roda_object_request_setting(script->object, name, text);
    g_hash_table_replace(script->settings, g_strdup(name), text);
    return 0;
}

static int l_list(lua_State *lua)
{
    const char *prefix = push_prefix(lua);
    lua_newtable(lua);
    int list = lua_gettop(lua);
    GHashTableIter variables;
    g_hash_table_iter_init(&variables, script_of(lua)->settings);
    for (void *name; g_hash_table_iter_next(&variables, &name, NULL); lua_settop(lua, list)) {
        if (!g_str_has_prefix(name, prefix))
            continue;
        const char *rest = (const char *)name + strlen(prefix);
        lua_pushlstring(lua, rest, strcspn(rest, ".()"));
        const char *key = lua_tostring(lua, -1);
        if (is_indexed(prefix) && g_ascii_isdigit(*key) && lua_isnumber(lua, -1))
            lua_pushnumber(lua, lua_tonumber(lua, -1));
        int listed_key = lua_gettop(lua);
        push_member(lua, prefix, key);
        lua_pushvalue(lua, listed_key);
        lua_insert(lua, -2);
        lua_rawset(lua, list);
    }
    return 1;
}

static void push_group(lua_State *lua, const char *prefix)
{
    lua_newtable(lua);
    lua_newtable(lua);
    luaL_register(lua, NULL,
                  (const luaL_Reg[]){{"__index", l_index}, {"__newindex", l_assign}, {0}});
    script_set_text(lua, PREFIX, prefix);
    sandbox_set_lister(lua, l_list);
    lua_setmetatable(lua, -2);
}

void settings_open(lua_State *lua)
{
    push_group(lua, "");
    script_publish(lua, "settings");
}
