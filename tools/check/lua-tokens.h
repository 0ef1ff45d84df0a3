/* Just enough of Lua 5.1's lexer to tell names and strings from comments, in text that compiles. */
#pragma once

#include <glib.h>

typedef enum {
    LUA_TOKEN_NAME,
    LUA_TOKEN_STRING, /* its text is what stands between the quotes, with escapes as written */
    LUA_TOKEN_OTHER,  /* one character */
    LUA_TOKEN_END,
} LuaTokenKind;

typedef struct {
    LuaTokenKind kind;
    const char *text;
    size_t length;
    guint line;
} LuaToken;

typedef struct {
    const char *at; /* in null-terminated text */
    guint line;
} LuaCursor;

LuaToken lua_token_next(LuaCursor *cursor);
