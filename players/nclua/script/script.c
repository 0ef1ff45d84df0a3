/*
 * The Lua state and its limits. Memory is counted by the allocator. Time is counted by a timer of
 * processor time that runs only during a turn: when it expires, a hook unwinds the script. A loop
 * inside one library call, such as a pattern match, runs no hook, so a second expiry ends the
 * process, which has no other object.
 *
 * Lua 5.1 collects when its heap has doubled, and not when an allocation fails. So that garbage
 * does not count, the hook also collects whenever half of the room that was left has been used.
 */
#include "players/nclua/script/script.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

enum {
    HOOK_INSTRUCTIONS = 5000,
    GRACE_SECONDS = 1,
    MAX_TRACEBACK_LEVELS = 12,
};

static volatile sig_atomic_t overdue;

static void on_timer(int number)
{
    static const char message[] =
        "roda-player-nclua: error: the script is stuck in a library call\n";
    if (overdue) {
        G_GNUC_UNUSED ssize_t ignored = write(STDERR_FILENO, message, sizeof message - 1);
        _exit(EXIT_FAILURE);
    }
    overdue = true;
}

static void set_timer(int seconds)
{
    setitimer(ITIMER_PROF, &(struct itimerval){{GRACE_SECONDS}, {seconds}}, NULL);
    overdue = false;
}

Script *script_of(lua_State *lua)
{
    void *script;
    lua_getallocf(lua, &script);
    return script;
}

static void watch(lua_State *lua, lua_Debug *unused);

/* Calls the hook at the next instruction. A coroutine has a hook of its own, which comes later. */
static void interrupt(Script *script)
{
    if (script->lua)
        lua_sethook(script->lua, watch, LUA_MASKCOUNT, 1);
}

static void plan_collection(Script *script)
{
    script->collect_lua_at = (script->lua_bytes + MIB(QUOTA_LUA_MIB)) / 2;
}

static void *allocate(void *data, void *block, size_t old_size, size_t size)
{
    Script *script = data;
    void *moved = NULL;
    if (size == 0) {
        free(block);
    } else if ((size > old_size && size - old_size > MIB(QUOTA_LUA_MIB) - script->lua_bytes) ||
               !(moved = realloc(block, size))) {
        script_abort(script, "the script uses more than %d MiB of memory", QUOTA_LUA_MIB);
        return NULL;
    }
    script->lua_bytes += size - old_size;
    if (size > old_size && script->lua_bytes > script->collect_lua_at)
        interrupt(script);
    return moved;
}

/* Pushes "file:line: " of the innermost Lua function. */
static const char *push_place(lua_State *lua)
{
    lua_Debug frame;
    for (int level = 0; lua_getstack(lua, level, &frame); level++)
        if (lua_getinfo(lua, "Sl", &frame) && frame.currentline > 0)
            return lua_pushfstring(lua, "%s:%d: ", frame.short_src, frame.currentline);
    return lua_pushfstring(lua, "%s", "");
}

static void watch(lua_State *lua, lua_Debug *unused)
{
    Script *script = script_of(lua);
    if (overdue && !script->aborted)
        script_abort(script, "%sthe script has run for %d s without returning", push_place(lua),
                     QUOTA_TURN_SECONDS);
    if (script->aborted) {
        lua_sethook(lua, watch, LUA_MASKCOUNT, 1);
        lua_pushnil(lua);
        lua_error(lua);
    }
    if (script->lua_bytes > script->collect_lua_at) {
        lua_gc(lua, LUA_GCCOLLECT, 0);
        plan_collection(script);
    }
    if (!script->aborted)
        lua_sethook(lua, watch, LUA_MASKCOUNT, HOOK_INSTRUCTIONS);
}

bool script_open(Script *script)
{
    plan_collection(script);
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = on_timer, .sa_flags = SA_RESTART}, NULL);
    script->lua = lua_newstate(allocate, script);
    if (script->lua)
        lua_sethook(script->lua, watch, LUA_MASKCOUNT, HOOK_INSTRUCTIONS);
    return script->lua;
}

void script_close(Script *script)
{
    /* Finalisers close the script's files, and the object can no longer be told of a failure. */
    script->aborted = true;
    g_clear_pointer(&script->lua, lua_close);
}

void script_run(Script *script, lua_CFunction work, const void *data)
{
    if (!script->lua || script->aborted)
        return;
    script->posts_this_turn = 0;
    script->sent_this_turn = 0;
    set_timer(QUOTA_TURN_SECONDS);
    if (lua_cpcall(script->lua, work, (void *)data) != 0) {
        bool has_text = lua_type(script->lua, -1) == LUA_TSTRING;
        script_abort(script, "%s", has_text ? lua_tostring(script->lua, -1) : "the script failed");
        lua_pop(script->lua, 1);
    }
    set_timer(0);
    attributions_flush(script->attributions);
    /* What a script wrote outlives the process, even if it never closes the file. */
    fflush(NULL);
}

static void log_frame(Log *log, const lua_Debug *frame)
{
    if (frame->currentline <= 0)
        return;
    if (frame->name)
        log_line(log, "note", "  at %s:%d, in %s", frame->short_src, frame->currentline,
                 frame->name);
    else
        log_line(log, "note", "  at %s:%d", frame->short_src, frame->currentline);
}

static int log_error(lua_State *lua)
{
    Script *script = script_of(lua);
    if (script->aborted)
        return 1;
    if (!lua_isstring(lua, 1))
        lua_pushfstring(lua, "%sa %s was raised as an error", push_place(lua),
                        luaL_typename(lua, 1));
    log_line(script->log, "error", "%s", lua_tostring(lua, -1));
    lua_Debug frame;
    for (int level = 1; level <= MAX_TRACEBACK_LEVELS && lua_getstack(lua, level, &frame); level++)
        if (lua_getinfo(lua, "Snl", &frame))
            log_frame(script->log, &frame);
    return 1;
}

bool script_call(lua_State *lua, int arguments)
{
    int base = lua_gettop(lua) - arguments;
    lua_pushcfunction(lua, log_error);
    lua_insert(lua, base);
    bool done = !script_of(lua)->aborted && lua_pcall(lua, arguments, 1, base) == 0;
    if (!done)
        lua_pushnil(lua);
    lua_replace(lua, base);
    lua_settop(lua, base);
    return done;
}

void script_abort(Script *script, const char *format, ...)
{
    if (script->aborted)
        return;
    script->aborted = true;
    interrupt(script);
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    roda_object_fail(script->object, "%s", cause);
}

int script_exceed(lua_State *lua, int limit, const char *what)
{
    script_abort(script_of(lua), "%sthe script uses more than %d %s", push_place(lua), limit, what);
    watch(lua, NULL);
    return 0;
}

void script_count_outgoing(lua_State *lua, size_t bytes)
{
    Script *script = script_of(lua);
    script->sent_this_turn += bytes;
    if (script->sent_this_turn > MIB(QUOTA_SEND_MIB))
        script_exceed(lua, QUOTA_SEND_MIB, "MiB of attributions and edits at a time");
}

static void complain(lua_State *lua, bool raise, const char *format, va_list arguments)
{
    push_place(lua);
    lua_pushvfstring(lua, format, arguments);
    lua_concat(lua, 2);
    if (raise)
        lua_error(lua);
    log_warn_once(script_of(lua)->log, lua_tostring(lua, -1));
    lua_pop(lua, 1);
}

void script_warn(lua_State *lua, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    complain(lua, false, format, arguments);
    va_end(arguments);
}

void script_tolerate(lua_State *lua, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    complain(lua, script_of(lua)->request->strict, format, arguments);
    va_end(arguments);
}

int script_refuse(lua_State *lua, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    lua_pushboolean(lua, false);
    lua_pushvfstring(lua, format, arguments);
    va_end(arguments);
    return 2;
}

void script_publish(lua_State *lua, const char *name)
{
    lua_getfield(lua, LUA_REGISTRYINDEX, "_LOADED");
    lua_pushvalue(lua, -2);
    lua_setfield(lua, -2, name);
    lua_pop(lua, 1);
    lua_setglobal(lua, name);
}

const char *script_field(lua_State *lua, int table, const char *name, size_t *length)
{
    luaL_checkstack(lua, LUA_MINSTACK, "fields");
    lua_getfield(lua, table, name);
    return lua_tolstring(lua, -1, length);
}

void script_set_text(lua_State *lua, const char *name, const char *text)
{
    if (!text)
        return;
    lua_pushstring(lua, text);
    lua_setfield(lua, -2, name);
}
