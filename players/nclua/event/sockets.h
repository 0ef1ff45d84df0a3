/* Events of classes tcp and rtp (ITU-T H.761 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

int tcp_post(lua_State *lua);
int rtp_post(lua_State *lua);
