/* Service information (ABNT NBR 15603-2). */
#pragma once

#include "tools/pack/playout.h"
#include "tools/pack/programme.h"
#include "tools/pack/script.h"

/* An SDT, a NIT and a TOT, where the programme has none of its own. */
void guide_schedule_service(const Programme *programme, const Options *options, bool has_events,
                            Playout *playout);

/* The EIT, present and following and schedule, of `events`: Steps of the script, by time. */
void guide_schedule_events(const Programme *programme, const Options *options, const Script *script,
                           const GPtrArray *events, Playout *playout);
