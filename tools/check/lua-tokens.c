#include "tools/check/lua-tokens.h"

#include <stdbool.h>
#include <string.h>

static void advance(LuaCursor *cursor, const char *to)
{
    for (; cursor->at < to; cursor->at++)
        cursor->line += *cursor->at == '\n';
}

/* If [[ or [==[ opens here, takes all up to its closing bracket. */
static bool take_long_bracket(LuaCursor *cursor, LuaToken *token)
{
    size_t level = *cursor->at == '[' ? strspn(cursor->at + 1, "=") : 0;
    if (*cursor->at != '[' || cursor->at[level + 1] != '[')
        return false;
    const char *start = cursor->at + level + 2, *end = start;
    while (*(end = strchrnul(end, ']')) && (strspn(end + 1, "=") != level || end[level + 1] != ']'))
        end++;
    *token = (LuaToken){LUA_TOKEN_STRING, start, end - start, cursor->line};
    advance(cursor, *end ? end + level + 2 : end);
    return true;
}

static void skip_blanks_and_comments(LuaCursor *cursor)
{
    for (;;) {
        advance(cursor, cursor->at + strspn(cursor->at, " \t\r\n\f\v"));
        if (strncmp(cursor->at, "--", 2) != 0)
            return;
        cursor->at += 2;
        if (!take_long_bracket(cursor, &(LuaToken){0}))
            cursor->at = strchrnul(cursor->at, '\n');
    }
}

LuaToken lua_token_next(LuaCursor *cursor)
{
    skip_blanks_and_comments(cursor);
    const char *start = cursor->at, *end = start;
    LuaToken token = {*start ? LUA_TOKEN_OTHER : LUA_TOKEN_END, start, *start != 0, cursor->line};
    if (take_long_bracket(cursor, &token))
        return token;
    if (*start == '"' || *start == '\'') {
        for (end++; *end && *end != *start; end++)
            end += *end == '\\' && end[1];
        token = (LuaToken){LUA_TOKEN_STRING, start + 1, end - start - 1, cursor->line};
        advance(cursor, end + (*end != 0));
        return token;
    }
    while (g_ascii_isalnum(*end) || *end == '_')
        end++;
    if (end > start)
        token = (LuaToken){LUA_TOKEN_NAME, start, end - start, cursor->line};
    cursor->at += token.length;
    return token;
}
