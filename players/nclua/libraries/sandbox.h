/* Lua's standard libraries, less whatever reaches beyond the application (ITU-T H.761 10.1). */
#pragma once

#include "players/nclua/script/script.h"

void sandbox_open(lua_State *lua);

/* Makes `pairs` list, for tables with the metatable on top of the stack, what `list` returns. */
void sandbox_set_lister(lua_State *lua, lua_CFunction list);
