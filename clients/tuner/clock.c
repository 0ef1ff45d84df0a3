#include "clients/tuner/clock.h"

#include "mpeg/ts/numbers.h"

/* Microseconds. */
enum {
    MAX_JITTER = 400000,
    REPORT_INTERVAL = G_USEC_PER_SEC
};

/* How much later `pcr` came than `earlier` would have it. */
static gint64 delay_of(ClockReading pcr, ClockReading earlier)
{
    return pcr.moment - earlier.moment - ticks_to_microseconds(ticks_between(earlier.stc, pcr.stc));
}

static ClockNews start_from(Clock *clock, ClockReading pcr, ClockNews news)
{
    *clock = (Clock){true, .reading = pcr, .latest = pcr, .window_start = pcr.moment};
    return news;
}

static ClockNews kind_of_jump(const Clock *clock, ClockReading pcr)
{
    return ticks_between(clock->latest.stc, pcr.stc) < 0 ? CLOCK_WENT_BACK : CLOCK_JUMPED;
}

ClockNews clock_observe(Clock *clock, ClockReading pcr)
{
    if (!clock->is_known)
        return start_from(clock, pcr, clock->latest.moment ? kind_of_jump(clock, pcr) : CLOCK_READ);
    if (ABS(delay_of(pcr, clock->reading)) > MAX_JITTER) {
        if (clock->has_doubt && ABS(delay_of(pcr, clock->doubt)) <= MAX_JITTER)
            return start_from(clock, pcr, kind_of_jump(clock, clock->doubt));
        clock->has_doubt = true;
        clock->doubt = pcr;
        return CLOCK_NO_NEWS;
    }
    if (!clock->has_best || delay_of(pcr, clock->best) <= 0)
        clock->best = pcr;
    clock->has_best = true;
    clock->has_doubt = false;
    clock->latest = pcr;
    if (pcr.moment - clock->window_start < REPORT_INTERVAL)
        return CLOCK_NO_NEWS;
    pcr.moment -= delay_of(pcr, clock->best);
    return start_from(clock, pcr, CLOCK_READ);
}

void clock_shift(Clock *clock, gint64 pause)
{
    if (clock->is_known)
        start_from(clock, (ClockReading){clock->latest.stc, clock->latest.moment + pause},
                   CLOCK_READ);
}

void clock_interrupt(Clock *clock)
{
    clock->is_known = false;
}
