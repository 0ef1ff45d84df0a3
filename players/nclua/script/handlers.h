/* The functions that a script has registered for events, and their filters (H.761 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

/* Starts with none. */
void handlers_open(lua_State *lua);

/* event.register() and event.unregister(). */
int handlers_register(lua_State *lua);
int handlers_unregister(lua_State *lua);

/* Pops an event and gives it to the handlers. */
void handlers_dispatch(lua_State *lua);
