/* Follows a service's system clock by the arrival of its PCRs. Start it as {0}. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    gint64 stc, moment;
} ClockReading;

typedef struct {
    bool is_known;
    ClockReading reading; /* the one to report */

    ClockReading latest;
    ClockReading best; /* the least delayed since `reading` was set */
    gint64 window_start;
    bool has_best, has_doubt;
    ClockReading doubt; /* a jump counts only once a second PCR bears it out */
} Clock;

typedef enum {
    CLOCK_NO_NEWS,
    CLOCK_READ, /* at first, and then once a second */
    CLOCK_JUMPED,
    CLOCK_WENT_BACK,
} ClockNews;

ClockNews clock_observe(Clock *clock, ClockReading pcr);

/* The input stood still for so many microseconds. */
void clock_shift(Clock *clock, gint64 pause);

/* After a gap, the next PCR is reported whatever it says. */
void clock_interrupt(Clock *clock);
