/*
 * One running script: a Lua state, and the parts of the player that serve it.
 *
 * Lua reports errors with longjmp, which skips scoped cleanup. So a function that owns memory
 * makes no Lua call that can raise, other than for lack of memory, which ends the script anyway.
 */
#pragma once

#include <lauxlib.h>
#include <lua.h>

#include "players/kit/roda-player.h"
#include "players/nclua/script/attributions.h"
#include "players/nclua/script/log.h"
#include "players/nclua/script/quotas.h"

typedef struct Connections Connections;
typedef struct Files Files;
typedef struct Ncl Ncl;
typedef struct Schedule Schedule;
typedef struct Si Si;
typedef struct Sms Sms;

typedef struct {
    RodaObject *object;
    const RodaRequest *request;
    lua_State *lua; /* NULL until the first start */
    size_t lua_bytes, collect_lua_at, canvas_bytes, collect_canvases_at;
    RodaSize canvas_size; /* of the main canvas */
    int posts_this_turn;
    size_t sent_this_turn; /* bytes, to the formatter */
    bool aborted;

    Files *files;
    Log *log;
    Attributions *attributions;
    Ncl *ncl;
    Schedule *schedule;
    Connections *connections; /* NULL until it is used */
    Si *si;                   /* likewise */
    Sms *sms;                 /* likewise */
    GHashTable *settings;
} Script;

Script *script_of(lua_State *lua);

/* Makes the Lua state, with nothing in it. */
bool script_open(Script *script);
void script_close(Script *script);

/*
 * One turn: calls `work`, protected and timed, with `data` as a light userdata. It is the only way
 * into Lua, and does nothing before the script is open or after it is aborted.
 */
void script_run(Script *script, lua_CFunction work, const void *data);

/*
 * Calls the function that lies beneath `arguments` values, and leaves one result. If it raises, the
 * error is logged with its traceback, and the result is nil.
 */
bool script_call(lua_State *lua, int arguments);

/* Aborts the object. Whatever Lua code is running unwinds, and no pcall can keep it going. */
void script_abort(Script *script, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Aborts the object for having used more than `limit` of `what`, and raises. */
int script_exceed(lua_State *lua, int limit, const char *what);

/* Counts text for the formatter, which is queued until the turn ends. May raise. */
void script_count_outgoing(lua_State *lua, size_t bytes);

/* Logs a warning, with the script's file and line, once. The format is lua_pushfstring()'s. */
void script_warn(lua_State *lua, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* For what the standards forbid and real scripts do: an error if strict, else a warning. */
void script_tolerate(lua_State *lua, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Pops a value, and makes it both a global and a loaded module. */
void script_publish(lua_State *lua, const char *name);

/* A string or number in a table, or NULL. It is left on the stack, which keeps it alive. */
const char *script_field(lua_State *lua, int table, const char *name, size_t *length);

/* Sets a field of the table on top of the stack, unless `text` is NULL. */
void script_set_text(lua_State *lua, const char *name, const char *text);

/* Pushes false and a message; returns 2. */
int script_refuse(lua_State *lua, const char *format, ...) G_GNUC_PRINTF(2, 3);
