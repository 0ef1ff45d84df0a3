/*
 * Normal play time (ISO/IEC 13818-6 8.1). One time base runs at a time, and the others stand where
 * they were left. At first number 1 runs, from 0 at the first picture.
 */
#pragma once

#include "tools/pack/playout.h"
#include "tools/pack/programme.h"
#include "tools/pack/script.h"

typedef struct {
    gint64 since;
    int running;                /* a contentId, or NO_TIME_BASE */
    gint64 values[CONTENT_IDS]; /* at `since`, by contentId; NO_NPT for one that has never run */
} TimeBases;

void time_bases_init(TimeBases *bases);

/* Takes a STEP_NPT, which is no earlier than the last. */
void time_bases_apply(TimeBases *bases, const Step *step);

/* The running base's reading in ticks; 0 if none runs. */
gint64 time_bases_ticks_at(const TimeBases *bases, gint64 time);

/* Sends the reference descriptors for the whole programme. */
void time_bases_schedule(const Script *script, const Programme *programme, Playout *playout,
                         guint16 pid);
