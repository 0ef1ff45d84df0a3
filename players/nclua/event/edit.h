/* The class edit (ITU-T H.761 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

int edit_post(lua_State *lua);
