#include "daemon/supervisor/backoff.h"

enum {
    CRASH_POINTS = 2,
    BREACH_POINTS = 4,
    REPEATING_POINTS = 4,
    MAX_POINTS = 10,
    FREE_POINTS = 2, /* up to these, a restart does not wait */
    BASE_DELAY_MS = 25,
    /* The running that pays for one crash, for one breach, and for all kills. */
    CRASH_DEBT_MS = 5000,
    BREACH_DEBT_MS = 30000,
    OUTSIDE_FORGIVEN_MS = 500,
    MAX_CHANCE_KILLS = 30,
};

static int unpaid(gint64 debt_ms, int each_ms)
{
    return (int)((debt_ms + each_ms - 1) / each_ms);
}

static int own_points_of(const Backoff *backoff)
{
    return CRASH_POINTS * unpaid(backoff->crash_debt_ms, CRASH_DEBT_MS) +
           BREACH_POINTS * unpaid(backoff->breach_debt_ms, BREACH_DEBT_MS);
}

static int points_of(const Backoff *backoff)
{
    return own_points_of(backoff) + backoff->outside_points;
}

void backoff_note_up(Backoff *backoff, gint64 now)
{
    if (!backoff->up_since)
        backoff->up_since = now;
}

void backoff_note_loss(Backoff *backoff, Blame blame, gint64 now)
{
    gint64 up_ms = backoff->up_since ? (now - backoff->up_since) / G_TIME_SPAN_MILLISECOND : 0;
    backoff->up_since = 0;
    backoff->crash_debt_ms = MAX(backoff->crash_debt_ms - up_ms, 0);
    backoff->breach_debt_ms = MAX(backoff->breach_debt_ms - up_ms, 0);
    if (up_ms >= OUTSIDE_FORGIVEN_MS)
        backoff->outside_points = backoff->kills = 0;

    if (blame == BLAME_CRASH) {
        backoff->crash_debt_ms += CRASH_DEBT_MS;
    } else if (blame == BLAME_BREACH) {
        backoff->breach_debt_ms += BREACH_DEBT_MS;
    } else if (blame == BLAME_OUTSIDE) {
        backoff->outside_points++;
        backoff->kills++;
    }
}

bool backoff_is_repeating(const Backoff *backoff)
{
    return points_of(backoff) >= REPEATING_POINTS;
}

bool backoff_is_always_killed(const Backoff *backoff)
{
    return backoff->kills > MAX_CHANCE_KILLS;
}

void backoff_excuse(Backoff *backoff)
{
    gint64 crashes = backoff->breach_debt_ms ? 0 : REPEATING_POINTS / CRASH_POINTS;
    backoff->breach_debt_ms = MIN(backoff->breach_debt_ms, BREACH_DEBT_MS);
    backoff->crash_debt_ms = MIN(backoff->crash_debt_ms, crashes * CRASH_DEBT_MS);
    backoff->outside_points =
        MIN(backoff->outside_points, REPEATING_POINTS - own_points_of(backoff));
}

bool backoff_is_spent(const Backoff *backoff)
{
    return points_of(backoff) > MAX_POINTS;
}

bool backoff_is_spent_by_faults(const Backoff *backoff)
{
    return own_points_of(backoff) > MAX_POINTS;
}

guint backoff_delay_ms(const Backoff *backoff)
{
    int points = MIN(points_of(backoff), MAX_POINTS);
    return points <= FREE_POINTS ? 0 : BASE_DELAY_MS << points / 2;
}
