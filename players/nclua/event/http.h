/* Events of class http (ITU-T H.761 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

int http_post(lua_State *lua);
