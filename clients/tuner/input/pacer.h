/*
 * Plays recorded packets in real time. Those between two PCRs are spread evenly over the time
 * between them. Any program's PCRs will do, and with none the rate is 4 Mbit/s. It has no clock.
 */
#pragma once

#include "clients/tuner/input/input.h"

typedef struct Pacer Pacer;

/* It calls only the sink's `packet`. */
Pacer *pacer_new(gint64 skip, const InputSink *sink);
void pacer_free(Pacer *pacer);

void pacer_add(Pacer *pacer, const guint8 *packet);

/* Whether it needs more packets before it can go on. */
bool pacer_needs_packets(Pacer *pacer);

/* No PCR is to be expected soon, so it goes on with what it has. */
void pacer_stop_waiting(Pacer *pacer);

/* Hands on what is due. Returns when more will be, or -1 if it needs more packets. */
gint64 pacer_release(Pacer *pacer, gint64 now);

/* After a pause: the next packet is due now. */
void pacer_resume(Pacer *pacer, gint64 now);
