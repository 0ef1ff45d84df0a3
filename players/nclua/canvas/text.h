/* attrFont, drawText and measureText. The text plug-in does the work. */
#pragma once

#include "players/nclua/canvas/canvas.h"

extern const luaL_Reg canvas_text_methods[];

/* Raises if it cannot be loaded. */
const TextPlugin *canvas_text_plugin(lua_State *lua);
