/* The persistent module (ITU-T H.761 10.3.4). */
#pragma once

#include "players/nclua/script/script.h"

void persistent_open(lua_State *lua);
