/* Events of class ncl, in both directions (ITU-T H.761 8.3 and 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

Ncl *ncl_new(Script *script);
void ncl_free(Ncl *ncl);

/* `label` may be NULL. */
void ncl_add_anchor(Ncl *ncl, const char *id, const char *label);
void ncl_remove_anchor(Ncl *ncl, const char *id);

/* Each of these is a turn of the script. `id` is NULL for the whole content. */
void ncl_deliver_action(Ncl *ncl, RodaAction action, const char *id);
void ncl_deliver_attribution(Ncl *ncl, const char *name, const char *value);

int ncl_post(lua_State *lua);
