#include "players/nclua/libraries/loader.h"

#include <errno.h>
#include <unistd.h>

#include "players/nclua/script/files.h"
#include "protocol/script-files.h"

enum {
    MAX_SOURCE_MIB = 16,
};

/* Lua does not verify bytecode, so a crafted chunk could do anything that the process can. */
static bool compile(lua_State *lua, const char *source, size_t length, const char *name)
{
    if (length == 0 || *source != LUA_SIGNATURE[0])
        return luaL_loadbuffer(lua, source, length, name) == 0;
    lua_pushliteral(lua, "precompiled code cannot be loaded");
    return false;
}

bool loader_compile(lua_State *lua, int fd, const char *name)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) bytes = roda_file_read(fd, MIB(MAX_SOURCE_MIB) + 1, &error);
    if (!bytes || g_bytes_get_size(bytes) > MIB(MAX_SOURCE_MIB)) {
        lua_pushfstring(lua, "cannot read %s: %s", name, bytes ? "it is too long" : error->message);
        return false;
    }
    size_t length;
    const char *source = g_bytes_get_data(bytes, &length);
    const char *fault = roda_script_skip_preamble(&source, &length);
    if (fault) {
        lua_pushfstring(lua, "%s:1: %s", name, fault);
        return false;
    }
    g_autofree char *chunk_name = g_strconcat("@", name, NULL);
    return compile(lua, source, length, chunk_name);
}

static bool compile_and_close(lua_State *lua, int fd, const char *name)
{
    if (fd < 0) {
        lua_pushfstring(lua, "cannot open %s: %s", name, g_strerror(errno));
        return false;
    }
    bool compiled = loader_compile(lua, fd, name);
    close(fd);
    return compiled;
}

static bool compile_file(lua_State *lua)
{
    const char *name = luaL_checkstring(lua, 1);
    return compile_and_close(lua, files_open(script_of(lua)->files, name), name);
}

static int load_results(lua_State *lua, bool compiled)
{
    if (compiled)
        return 1;
    lua_pushnil(lua);
    lua_insert(lua, -2);
    return 2;
}

static int l_loadfile(lua_State *lua)
{
    return load_results(lua, compile_file(lua));
}

static int l_dofile(lua_State *lua)
{
    lua_settop(lua, 1);
    if (!compile_file(lua))
        return lua_error(lua);
    lua_call(lua, 0, LUA_MULTRET);
    return lua_gettop(lua) - 1;
}

static int l_loadstring(lua_State *lua)
{
    size_t length;
    const char *source = luaL_checklstring(lua, 1, &length);
    return load_results(lua, compile(lua, source, length, luaL_optstring(lua, 2, source)));
}

/* Takes a string too, as in Lua 5.2, for scripts that are written for both. */
static int l_load(lua_State *lua)
{
    if (lua_isfunction(lua, 1)) {
        lua_settop(lua, 2);
        luaL_Buffer source;
        luaL_buffinit(lua, &source);
        for (;;) {
            lua_pushvalue(lua, 1);
            if (lua_pcall(lua, 0, 1, 0) != 0)
                return load_results(lua, false);
            if (!lua_isstring(lua, -1) || lua_objlen(lua, -1) == 0)
                break;
            luaL_addvalue(&source);
        }
        lua_pop(lua, 1);
        luaL_pushresult(&source);
        lua_replace(lua, 1);
    }
    return l_loadstring(lua);
}

/* The upvalue is the package table. */
static int search_path(lua_State *lua)
{
    const char *stem = luaL_gsub(lua, luaL_checkstring(lua, 1), ".", "/");
    const char *path = script_field(lua, lua_upvalueindex(1), "path", NULL);
    luaL_argcheck(lua, path, 1, "package.path must be a string");
    /* Whatever the script has made of the path, its own folder is still searched. */
    path = lua_pushfstring(lua, "%s;?.lua", path);
    lua_pushliteral(lua, "");
    for (size_t length; *(path += strspn(path, ";")); path += length) {
        length = strcspn(path, ";");
        lua_pushlstring(lua, path, length);
        const char *name = luaL_gsub(lua, lua_tostring(lua, -1), "?", stem);
        int fd = files_open(script_of(lua)->files, name);
        if (fd >= 0)
            return compile_and_close(lua, fd, name) ? 1 : lua_error(lua);
        lua_pushfstring(lua, "%s no file '%s';", lua_tostring(lua, -3), name);
        lua_replace(lua, -4);
        lua_pop(lua, 2);
    }
    return 1;
}

void loader_open(lua_State *lua)
{
    lua_register(lua, "dofile", l_dofile);
    lua_register(lua, "load", l_load);
    lua_register(lua, "loadfile", l_loadfile);
    lua_register(lua, "loadstring", l_loadstring);

    lua_getglobal(lua, "package");
    script_set_text(lua, "path", "./?.lua;./?/init.lua");
    script_set_text(lua, "cpath", "");
    lua_createtable(lua, 2, 0);
    lua_getfield(lua, -2, "loaders");
    lua_rawgeti(lua, -1, 1); /* that of package.preload */
    lua_rawseti(lua, -3, 1);
    lua_pop(lua, 1);
    lua_pushvalue(lua, -2);
    lua_pushcclosure(lua, search_path, 1);
    lua_rawseti(lua, -2, 2);
    lua_setfield(lua, -2, "loaders");
    lua_pop(lua, 1);
}
