/* The canvas module (ITU-T H.761 10.3.1). */
#pragma once

#include "players/nclua/script/script.h"

/* The main canvas takes the size that the object's box has now, and keeps it. */
void canvas_open(lua_State *lua);
