/* transIn and transOut (H.761 7.2.14). They follow the timeline, so they pause with it. */
#pragma once

#include "daemon/presentation/model/model.h"

/* The rest of the transition that a presented object is in, if any. */
Effect effect_under_way(const Media *media);

/* The next position at which one ends or begins, or NCL_NO_TIME. */
gint64 effect_next_edge(const Media *media);
