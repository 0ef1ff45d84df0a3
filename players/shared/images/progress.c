#include "players/shared/images/progress.h"

#include <glib.h>
#include <stdatomic.h>

static struct {
    GMutex lock;
    guint queued, busy;
    guint awaited;       /* reports, in this round */
    atomic_ullong round; /* each progress_check() begins one */
    void (*alive)(void);
} progress;

static _Thread_local bool is_at_work;
static _Thread_local unsigned long long reported_round;

static gboolean on_all_reported(void *unused)
{
    g_mutex_lock(&progress.lock);
    bool is_overtaken = progress.awaited > 0;
    g_mutex_unlock(&progress.lock);
    if (!is_overtaken)
        progress.alive();
    return G_SOURCE_REMOVE;
}

/* With the lock. */
static void count_report(bool is_awaited)
{
    reported_round = progress.round;
    if (is_awaited && --progress.awaited == 0)
        g_idle_add_full(G_PRIORITY_DEFAULT, on_all_reported, NULL, NULL);
}

void progress_expect(void)
{
    g_mutex_lock(&progress.lock);
    progress.queued++;
    g_mutex_unlock(&progress.lock);
}

void progress_begin(void)
{
    g_mutex_lock(&progress.lock);
    count_report(progress.busy == 0 && progress.awaited > 0);
    progress.queued--;
    progress.busy++;
    is_at_work = true;
    g_mutex_unlock(&progress.lock);
}

void progress_end(void)
{
    g_mutex_lock(&progress.lock);
    count_report(reported_round != progress.round);
    progress.busy--;
    is_at_work = false;
    g_mutex_unlock(&progress.lock);
}

void progress_report(void)
{
    if (!is_at_work || reported_round == progress.round)
        return;
    g_mutex_lock(&progress.lock);
    count_report(true);
    g_mutex_unlock(&progress.lock);
}

bool progress_check(void (*alive)(void))
{
    g_mutex_lock(&progress.lock);
    progress.alive = alive;
    progress.round++;
    progress.awaited = progress.busy ? progress.busy : progress.queued > 0;
    bool is_idle = progress.awaited == 0;
    g_mutex_unlock(&progress.lock);
    return is_idle;
}
