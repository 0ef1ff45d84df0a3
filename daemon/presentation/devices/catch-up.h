/* A nested document that a device starts late is moved on until it is in time with the parent. */
#pragma once

#include "daemon/presentation/model/model.h"

/*
 * Moves a nested document that is `lag` behind on to the next thing due in it, so that its links
 * run as they would have in time. Returns the lag that is left: call again once that has run.
 */
gint64 catch_up_step(Media *holder, gint64 lag);
