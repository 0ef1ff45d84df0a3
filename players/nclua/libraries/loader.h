/* Every way of loading Lua code: from source text only, and from the application's files only. */
#pragma once

#include "players/nclua/script/script.h"

/* Replaces dofile, loadfile, loadstring, load and the searchers of require. */
void loader_open(lua_State *lua);

/* Pushes the file as a function or, on failure, a message. */
bool loader_compile(lua_State *lua, int fd, const char *name);
