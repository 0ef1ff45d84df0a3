/*
 * An object whose content is on the air: its areas in NPT, and its contentId and standby
 * properties (H.761 7.2.5). NPT belongs to the broadcast, and can stand still, jump or run back
 * whatever the object does, so these areas are not on its timeline.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* With no display there is no broadcast, and NPT is then just the position in the content. */
bool time_base_is_followed(const Media *media);
bool time_base_places(const Media *media, const NclArea *area);

void time_base_start(Media *media);
void time_base_stop(Media *media);

void time_base_report(Media *media, const TimeBase *bases, guint count, gint64 time);

/* It was paused or resumed, or has a new area: each is soon put in the state that NPT gives it. */
void time_base_enter_again(Media *media);
