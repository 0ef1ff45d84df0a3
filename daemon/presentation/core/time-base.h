/*
 * An object whose content is on the air: its areas in NPT, and its contentId and standby
 * properties (H.761 7.2.5). NPT belongs to the broadcast, and can stand still, jump or run back
 * whatever the object does, so these areas are not on its timeline.
 */
#pragma once

#include "daemon/presentation/model/model.h"

void time_base_start(Media *media);
void time_base_stop(Media *media);

void time_base_report(Media *media, const TimeBase *bases, guint count, gint64 time);

/* It was paused or resumed, or has a new area: each is soon put in the state that NPT gives it. */
void time_base_enter_again(Media *media);
