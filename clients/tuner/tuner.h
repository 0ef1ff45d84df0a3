/*
 * One tuned channel. Packets only change what the decoder knows. After each batch of them, the
 * formatter is told what is new, in the order in which it needs it: services, clock, time bases,
 * applications, commands.
 */
#pragma once

#include "clients/tuner/input/input.h"
#include "protocol/bus/bus.h"

typedef struct {
    const char *source;
    const char *folder;
    int service; /* as multiplex_choose() takes it */
    gint64 skip; /* microseconds */
} TunerOptions;

typedef struct Tuner Tuner;

/* Opens the input, but reads nothing. If that fails, the formatter is told. */
Tuner *tuner_new(RodaBus *bus, const TunerOptions *options);
void tuner_free(Tuner *tuner);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Tuner, tuner_free)

/* What its input still needs. */
RodaRights tuner_rights(const Tuner *tuner);

void tuner_start(Tuner *tuner);
