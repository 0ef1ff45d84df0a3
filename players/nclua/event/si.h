/* Events of class si (ITU-T H.761 10.3.2, ABNT NBR 15606-2 10.3.3.3): the channel's tables. */
#pragma once

#include "players/nclua/script/script.h"

/* Requests that still wait get no answer. */
void si_free(Si *si);

int si_post(lua_State *lua);

/* Takes what tv.roda.Player1.Inform brings. */
void si_inform(Si *si, const char *topic, GVariant *records, bool pending);
