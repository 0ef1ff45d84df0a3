/* Events of class metadata (ITU-T H.761 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

int metadata_post(lua_State *lua);
