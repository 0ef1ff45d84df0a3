#include "daemon/supervisor/pool.h"

#include <math.h>

#include "daemon/supervisor/process.h"
#include "protocol/time-value.h"

enum {
    /* What a cascade stops is released only at its end, so this lets 32 replace 32 others. */
    MAX_PROCESSES = 64,
    /* With those on their way out, so that a loop of starts and stops stays bounded. */
    MAX_PROCESSES_AND_RETIRING = 2 * MAX_PROCESSES,
    MAX_OBJECTS = 2000,
    TURN_MS = 200,
    /* A service that is not up by then may never be, and its objects had better fail together. */
    LONGEST_START = 5 * G_USEC_PER_SEC,
};

struct PlayerPool {
    DisplayConnector display;
    int object_count;
};

static GList *processes; /* of every pool, and of freed ones until they exit or are killed */

#define FOR_EACH_PROCESS(process)                                                                  \
    for (GList *each = processes; each; each = each->next)                                         \
        for (Process * (process) = each->data; (process); (process) = NULL)

PlayerPool *pool_new(DisplayConnectFunc connect, void *data)
{
    PlayerPool *pool = g_new(PlayerPool, 1);
    *pool = (PlayerPool){{connect, data}};
    return pool;
}

void pool_free(PlayerPool *pool)
{
    if (!pool)
        return;
    FOR_EACH_PROCESS(process)
    {
        bool is_idle_service = !process->grant && !g_hash_table_size(process->objects);
        if (process->pool == pool || is_idle_service)
            process_let_go(process);
    }
    g_free(pool);
}

void pool_finish(void)
{
    g_clear_list(&processes, (GDestroyNotify)process_free);
}

void pool_note_display_lost(void)
{
    FOR_EACH_PROCESS(process)
    process->lacks_display = true;
}

void pool_reconnect_displays(void)
{
    pool_note_display_lost();
    FOR_EACH_PROCESS(process)
    process_send_display(process);
}

static void forget(Process *process)
{
    processes = g_list_remove(processes, process);
    process_free(process);
}

static bool has_room(const PlayerPool *pool)
{
    int all = 0, usable = 0;
    FOR_EACH_PROCESS(process)
    {
        bool counts = process->pool == pool && process->is_extra;
        all += counts;
        usable += counts && process_is_usable(process);
    }
    return usable < MAX_PROCESSES && all < MAX_PROCESSES_AND_RETIRING;
}

static bool runs(const Process *process, const PlayerPool *pool, const PlayerInfo *player)
{
    return process->player == player && process_is_usable(process) &&
           (player->bus_name || process->pool == pool);
}

static Process *find_running(const PlayerPool *pool, const PlayerObjectSpec *spec)
{
    const PlayerInfo *player = spec->player;
    /* Scripts never share, whatever the document asks: each has a whole process as its sandbox. */
    bool may_share = !player->per_object || (spec->share && !player->is_imperative);
    FOR_EACH_PROCESS(process)
    if (runs(process, pool, player) &&
        (player->bus_name || (may_share && process->partition == spec->partition &&
                              grant_admits(process->grant, spec->need))))
        return process;
    return NULL;
}

/* A shared player's usual process is neither counted nor refused, and stays while it is idle. */
static bool would_be_extra(const PlayerPool *pool, const PlayerObjectSpec *spec)
{
    if (spec->player->bus_name)
        return false;
    FOR_EACH_PROCESS(process)
    if (runs(process, pool, spec->player) && !process->is_extra)
        return true;
    return spec->player->per_object || spec->partition;
}

static Process *start(PlayerPool *pool, const PlayerObjectSpec *spec, GError **error)
{
    bool is_extra = would_be_extra(pool, spec);
    if (is_extra && !has_room(pool)) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                    "the document is at its limit of %d player processes", MAX_PROCESSES);
        return NULL;
    }
    bool is_service = spec->player->bus_name;
    Process model = {is_service ? NULL : pool,
                     spec->player,
                     pool->display,
                     is_service ? NULL : grant_new(spec->player, spec->need),
                     spec->partition,
                     is_extra,
                     .gone = forget};
    Process *process = process_start(&model, error);
    if (process)
        processes = g_list_append(processes, process);
    return process;
}

guint pool_wait_for_turn_ms(const PlayerInfo *player, int *turns)
{
    const Process *service = *turns > 0 ? find_running(NULL, &(PlayerObjectSpec){player}) : NULL;
    if (!service)
        return 0;
    if (!peer_pid(service->peer))
        return g_get_monotonic_time() - service->began < LONGEST_START ? TURN_MS : 0;
    gint64 began = MAX(peer_found_at(service->peer), service->last_arrival);
    gint64 left_ms = TURN_MS - (g_get_monotonic_time() - began) / G_TIME_SPAN_MILLISECOND;
    *turns -= left_ms > 0;
    return (guint)MAX(left_ms, 0);
}

PlayerObject *pool_open_object(PlayerPool *pool, const PlayerObjectSpec *spec, GError **error)
{
    if (pool->object_count >= MAX_OBJECTS) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                    "the document is at its limit of %d open objects", MAX_OBJECTS);
        return NULL;
    }
    Process *process = find_running(pool, spec);
    if (!process && !(process = start(pool, spec, error)))
        return NULL;
    return process_add_object(process, spec, &pool->object_count);
}

bool player_read_facts(GVariant *reply, ContentFacts *facts)
{
    g_autoptr(GVariant) content = g_variant_get_child_value(reply, 0);
    gboolean visual = TRUE;
    *facts = (ContentFacts){0};
    g_variant_lookup(content, "visual", "b", &visual);
    g_variant_lookup(content, "frame-rate", "d", &facts->frame_rate);
    g_variant_lookup(content, "sample-rate", "u", &facts->sample_rate);
    g_variant_lookup(content, "duration", "x", &facts->duration);
    if (facts->duration <= 0 || facts->duration > RODA_TIME_MAX)
        facts->duration = NCL_NO_TIME;
    if (!isfinite(facts->frame_rate))
        facts->frame_rate = 0;
    return visual;
}
