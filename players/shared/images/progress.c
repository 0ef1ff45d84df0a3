#include "players/shared/images/progress.h"

#include <glib.h>
#include <stdatomic.h>

static struct {
    GMutex lock;
    guint queued, busy;
    guint awaited;       /* beats, in this round */
    atomic_ullong round; /* each pulse_take() begins one */
    void (*alive)(void);
} pulse;

static _Thread_local bool is_at_work;
static _Thread_local unsigned long long beaten_round;

static gboolean on_all_heard(void *unused)
{
    g_mutex_lock(&pulse.lock);
    bool is_overtaken = pulse.awaited > 0;
    g_mutex_unlock(&pulse.lock);
    if (!is_overtaken)
        pulse.alive();
    return G_SOURCE_REMOVE;
}

/* With the lock. */
static void count_beat(bool is_awaited)
{
    beaten_round = pulse.round;
    if (is_awaited && --pulse.awaited == 0)
        g_idle_add_full(G_PRIORITY_DEFAULT, on_all_heard, NULL, NULL);
}

void pulse_expect(void)
{
    g_mutex_lock(&pulse.lock);
    pulse.queued++;
    g_mutex_unlock(&pulse.lock);
}

void pulse_begin(void)
{
    g_mutex_lock(&pulse.lock);
    count_beat(pulse.busy == 0 && pulse.awaited > 0);
    pulse.queued--;
    pulse.busy++;
    is_at_work = true;
    g_mutex_unlock(&pulse.lock);
}

void pulse_end(void)
{
    g_mutex_lock(&pulse.lock);
    count_beat(beaten_round != pulse.round);
    pulse.busy--;
    is_at_work = false;
    g_mutex_unlock(&pulse.lock);
}

void pulse_beat(void)
{
    if (!is_at_work || beaten_round == pulse.round)
        return;
    g_mutex_lock(&pulse.lock);
    count_beat(true);
    g_mutex_unlock(&pulse.lock);
}

bool pulse_take(void (*alive)(void))
{
    g_mutex_lock(&pulse.lock);
    pulse.alive = alive;
    pulse.round++;
    pulse.awaited = pulse.busy ? pulse.busy : pulse.queued > 0;
    bool is_idle = pulse.awaited == 0;
    g_mutex_unlock(&pulse.lock);
    return is_idle;
}
