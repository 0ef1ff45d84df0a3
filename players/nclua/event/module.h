/* The event module (ITU-T H.761 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

void event_open(lua_State *lua);
