/* Events of class sms (ITU-T H.761 10.3.2), through an integrator's tv.roda.Sms1 service. */
#pragma once

#include "players/nclua/script/script.h"

/* Leaves the bus, which unregisters every port. */
void sms_free(Sms *sms);

int sms_post(lua_State *lua);
