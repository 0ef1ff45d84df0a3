/*
 * The NPT references that the formatter has not been told yet, in a GArray of TimeBase. What it
 * makes of them must not depend on how many came in one batch of packets.
 */
#pragma once

#include "clients/tuner/channel.h"
#include "clients/tuner/clock.h"
#include "mpeg/edit/events.h"

void time_bases_add(GArray *untold, const TimeBase *base, const Clock *clock);

/* The clock has gone from one reading to the other, which would misdate those of its old time. */
void time_bases_follow_jump(GArray *untold, gint64 from, gint64 to);

void time_bases_send(GArray *untold, Channel *channel);
