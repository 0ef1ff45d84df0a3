/* The primitives, clear and pixel (ITU-T H.761 10.3.1.4 and 10.3.1.5). */
#pragma once

#include "players/nclua/canvas/canvas.h"

extern const luaL_Reg canvas_drawing_methods[];
