/* What a player cannot truthfully say, though the types are right (tv.roda.Player1). */
#pragma once

#include "daemon/supervisor/key-files/registry.h"

/* Both return NULL if all is well, or else words that finish "it ...". */
const char *contract_check_signal(const PlayerInfo *player, const char *name, GVariant *arguments);
const char *contract_check_facts(GVariant *reply);
