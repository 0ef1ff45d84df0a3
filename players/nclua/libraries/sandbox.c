/*
 * The libraries that touch the system keep only the functions named here. Lua's own io library is
 * kept for what it does with an open file, but the files come from script/files.c.
 */
#include "players/nclua/libraries/sandbox.h"

#include <errno.h>
#include <lualib.h>

#include "players/nclua/libraries/loader.h"
#include "players/nclua/script/files.h"
#include "players/nclua/script/log.h"

#define FILE_ENVIRONMENT "roda.file-environment"
#define LISTER "__roda_list"

/* Matching recurses on the C stack, at most once for each byte of the pattern. */
enum {
    MAX_PATTERN_BYTES = 8192,
};

/* Calls the function that this one stands in front of, with whatever is on the stack. */
static int call_original(lua_State *lua)
{
    lua_pushvalue(lua, lua_upvalueindex(1));
    lua_insert(lua, 1);
    lua_call(lua, lua_gettop(lua) - 1, LUA_MULTRET);
    return lua_gettop(lua);
}

/* Puts `front` in the place of a function of the table on top of the stack. */
static void wrap(lua_State *lua, const char *name, lua_CFunction front)
{
    lua_getfield(lua, -1, name);
    lua_pushcclosure(lua, front, 1);
    lua_setfield(lua, -2, name);
}

/* Replaces a library with a table of some of its members, and leaves that on the stack. */
static void keep_only(lua_State *lua, const char *library, const char *const *names)
{
    lua_newtable(lua);
    lua_getglobal(lua, library);
    for (; *names; names++) {
        lua_getfield(lua, -1, *names);
        lua_setfield(lua, -3, *names);
    }
    lua_pop(lua, 1);
    lua_pushvalue(lua, -1);
    script_publish(lua, library);
}

static void remove_member(lua_State *lua, const char *library, const char *name)
{
    lua_getglobal(lua, library);
    lua_pushnil(lua);
    lua_setfield(lua, -2, name);
    lua_pop(lua, 1);
}

static void remove_library(lua_State *lua, const char *library)
{
    lua_pushnil(lua);
    script_publish(lua, library);
}

/* The upvalue is tostring. */
static int l_print(lua_State *lua)
{
    Log *log = script_of(lua)->log;
    for (int i = 1, count = lua_gettop(lua); i <= count; i++) {
        lua_pushvalue(lua, lua_upvalueindex(1));
        lua_pushvalue(lua, i);
        lua_call(lua, 1, 1);
        size_t length;
        const char *text = lua_tolstring(lua, -1, &length);
        luaL_argcheck(lua, text, i, "__tostring must return a string");
        log_write(log, "\t", i > 1);
        log_write(log, text, length);
        lua_pop(lua, 1);
    }
    log_write(log, "\n", 1);
    return 0;
}

static int l_pairs(lua_State *lua)
{
    luaL_checktype(lua, 1, LUA_TTABLE);
    if (luaL_callmeta(lua, 1, LISTER))
        lua_replace(lua, 1);
    return call_original(lua);
}

void sandbox_set_lister(lua_State *lua, lua_CFunction list)
{
    lua_pushcfunction(lua, list);
    lua_setfield(lua, -2, LISTER);
    script_set_text(lua, "__metatable", "protected");
}

/* The originals have no upvalues, so they can run in this frame, and errors keep their names. */
static int l_match(lua_State *lua)
{
    luaL_argcheck(lua, !lua_isstring(lua, 2) || lua_objlen(lua, 2) <= MAX_PATTERN_BYTES, 2,
                  "the pattern is too long");
    return lua_tocfunction(lua, lua_upvalueindex(1))(lua);
}

static int l_find(lua_State *lua)
{
    bool plain = lua_toboolean(lua, 4);
    return plain ? lua_tocfunction(lua, lua_upvalueindex(1))(lua) : l_match(lua);
}

/* Pushes the file that the first argument names, or fails with errno set. */
static bool push_file(lua_State *lua, const char *mode)
{
    Files *files = script_of(lua)->files;
    const char *name = luaL_checkstring(lua, 1);
    FILE **file = lua_newuserdata(lua, sizeof(FILE *));
    *file = NULL;
    luaL_getmetatable(lua, LUA_FILEHANDLE);
    lua_setmetatable(lua, -2);
    lua_getfield(lua, LUA_REGISTRYINDEX, FILE_ENVIRONMENT);
    lua_setfenv(lua, -2);
    *file = files_open_stream(files, name, mode);
    if (!*file && errno == EMFILE) { /* many scripts leave closing to the collector */
        lua_gc(lua, LUA_GCCOLLECT, 0);
        *file = files_open_stream(files, name, mode);
    }
    if (!*file && errno == EMFILE)
        script_exceed(lua, QUOTA_FILES, "open files");
    return *file;
}

static int l_open(lua_State *lua)
{
    if (push_file(lua, luaL_optstring(lua, 2, "r")))
        return 1;
    int cause = errno;
    lua_pushnil(lua);
    lua_pushfstring(lua, "%s: %s", lua_tostring(lua, 1), g_strerror(cause));
    lua_pushinteger(lua, cause);
    return 3;
}

/* The originals would open a name by themselves, so they must never see one. */
static void name_to_file(lua_State *lua, const char *mode)
{
    if (!lua_isstring(lua, 1))
        return;
    if (!push_file(lua, mode))
        luaL_error(lua, "%s: %s", lua_tostring(lua, 1), g_strerror(errno));
    lua_replace(lua, 1);
}

static int l_input(lua_State *lua)
{
    name_to_file(lua, "r");
    return call_original(lua);
}

static int l_output(lua_State *lua)
{
    name_to_file(lua, "w");
    return call_original(lua);
}

static int l_lines(lua_State *lua)
{
    if (lua_isnoneornil(lua, 1)) {
        lua_settop(lua, 0);
        return call_original(lua);
    }
    luaL_checkstring(lua, 1);
    name_to_file(lua, "r");
    lua_getfield(lua, 1, "lines");
    lua_pushvalue(lua, 1);
    lua_call(lua, 1, 1);
    return 1;
}

static void confine_io(lua_State *lua)
{
    static const char *const streams[] = {"stdin", "stdout", "stderr"};
    keep_only(lua, "io",
              (const char *const[]){"close", "flush", "input", "lines", "open", "output", "read",
                                    "stderr", "stdin", "stdout", "type", "write", NULL});
    for (size_t i = 0; i < G_N_ELEMENTS(streams); i++) {
        lua_getfield(lua, -1, streams[i]);
        *(FILE **)lua_touserdata(lua, -1) = files_standard_stream(script_of(lua)->files, i > 0);
        lua_pop(lua, 1);
    }
    /* Lua finds how to close a file in the file's environment, which is that of io.open. */
    lua_getfield(lua, -1, "open");
    lua_getfenv(lua, -1);
    lua_setfield(lua, LUA_REGISTRYINDEX, FILE_ENVIRONMENT);
    lua_pop(lua, 1);
    wrap(lua, "open", l_open);
    wrap(lua, "input", l_input);
    wrap(lua, "output", l_output);
    wrap(lua, "lines", l_lines);

    /* A finaliser of the script's own would run with no hook, so the metatable is out of reach. */
    luaL_getmetatable(lua, LUA_FILEHANDLE);
    script_set_text(lua, "__metatable", "protected");
    lua_newtable(lua);
    for (lua_pushnil(lua); lua_next(lua, -3); lua_pop(lua, 1)) {
        if (*lua_tostring(lua, -2) == '_')
            continue;
        lua_pushvalue(lua, -1);
        lua_setfield(lua, -4, lua_tostring(lua, -3));
    }
    lua_setfield(lua, -2, "__index");
    lua_pop(lua, 2);
}

void sandbox_open(lua_State *lua)
{
    const RodaRequest *request = script_of(lua)->request;
    luaL_openlibs(lua);
    loader_open(lua);
    confine_io(lua);
    keep_only(lua, "os", (const char *const[]){"clock", "date", "difftime", "time", NULL});
    keep_only(lua, "debug", (const char *const[]){"traceback", NULL});
    remove_member(lua, "package", "loadlib");
    remove_member(lua, "string", "dump");
    remove_member(lua, "_G", "newproxy");
    if (request->strict) {
        remove_member(lua, "os", "clock");
        remove_library(lua, "debug");
    }
    if (request->profile == RODA_PROFILE_PORTABLE)
        remove_library(lua, "io");

    lua_getglobal(lua, "string");
    wrap(lua, "find", l_find);
    for (const char *const *name = (const char *const[]){"match", "gmatch", "gfind", "gsub", NULL};
         *name; name++)
        wrap(lua, *name, l_match);
    lua_getglobal(lua, "_G");
    wrap(lua, "pairs", l_pairs);
    lua_getglobal(lua, "tostring");
    lua_pushcclosure(lua, l_print, 1);
    lua_setglobal(lua, "print");
    lua_pop(lua, 4);
}
