/* The attr methods but attrFont (ITU-T H.761 10.3.1.3). With no arguments, each is a query. */
#pragma once

#include "players/nclua/canvas/canvas.h"

extern const luaL_Reg canvas_attribute_methods[];
