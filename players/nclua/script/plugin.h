/*
 * Pango and libsoup each take longer to load than all the rest of the player, so the code that
 * needs them is in plug-ins, loaded on first use. A plug-in knows nothing of Lua.
 */
#pragma once

#include "players/nclua/script/script.h"

/* The table of functions that plug-in `name` exports as nclua_NAME_plugin. Raises on failure. */
const void *plugin_require(lua_State *lua, const char *name);

/* The same, but NULL on failure, which dlerror() then explains. */
const void *plugin_load(const char *name);
