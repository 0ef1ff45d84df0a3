/* The method that puts one canvas on another. */
#pragma once

#include "players/nclua/canvas/canvas.h"

int canvas_compose(lua_State *lua);
