/* The settings module (ITU-T H.761 10.3.3). */
#pragma once

#include "players/nclua/script/script.h"

void settings_open(lua_State *lua);

/* `changed` is an a{ss}. */
void settings_update(Script *script, GVariant *changed);
