/*
 * One timer, set for the next thing due. Each round runs only what was waiting when it began,
 * so a script that posts to itself in a loop lets keys and timers in at every round. Such a loop
 * also waits while its last flush is waiting for the display, and so runs at the frame rate.
 */
#include "players/nclua/script/schedule.h"

#include "common/timer.h"
#include "players/nclua/script/connections.h"
#include "players/nclua/script/handlers.h"

enum {
    /* The pace of a loop that draws, while its object is hidden and so gets no frames. */
    HIDDEN_PACE_USEC = 50000,
    SLICE_USEC = 10000,
};

typedef struct {
    gint64 due;
    guint number;
    int reference;
} Task;

struct Schedule {
    RodaTimer *wakeup;
    Script *script;
    GSequence *timers, *backlog; /* of Task, by time */
    GHashTable *places;          /* number -> GSequenceIter */
    guint last_number;
    guint proceed_after; /* sockets are read again once the backlog is past this number */
    bool running;
    gint64 elapsed, resumed; /* the uptime at the moment when the clock last started */
    gint64 last_round;
};

gint64 schedule_uptime(const Schedule *schedule)
{
    return schedule->elapsed + (schedule->running ? g_get_monotonic_time() - schedule->resumed : 0);
}

static const Task *first_of(GSequence *tasks)
{
    return g_sequence_is_empty(tasks) ? NULL : g_sequence_get(g_sequence_get_begin_iter(tasks));
}

static gint64 backlog_due(const Schedule *schedule)
{
    if (!first_of(schedule->backlog))
        return G_MAXINT64;
    return roda_object_is_ahead(schedule->script->object) ? schedule->last_round + HIDDEN_PACE_USEC
                                                          : 0;
}

void schedule_replan(Schedule *schedule)
{
    const Task *timer = first_of(schedule->timers);
    gint64 due = MIN(timer ? timer->due : G_MAXINT64, backlog_due(schedule));
    bool idle = !schedule->running || schedule->script->aborted || due == G_MAXINT64;
    roda_timer_set(schedule->wakeup,
                   idle ? RODA_NEVER : due - schedule->elapsed + schedule->resumed);
}

void schedule_cancel(Schedule *schedule, guint number)
{
    GSequenceIter *place = g_hash_table_lookup(schedule->places, GUINT_TO_POINTER(number));
    if (!place)
        return;
    luaL_unref(schedule->script->lua, LUA_REGISTRYINDEX,
               ((Task *)g_sequence_get(place))->reference);
    g_hash_table_remove(schedule->places, GUINT_TO_POINTER(number));
    g_sequence_remove(place);
}

static int run_task(lua_State *lua)
{
    const Task *task = lua_touserdata(lua, 1);
    lua_rawgeti(lua, LUA_REGISTRYINDEX, task->reference);
    schedule_cancel(script_of(lua)->schedule, task->number);
    if (lua_isfunction(lua, -1))
        script_call(lua, 0);
    else
        handlers_dispatch(lua);
    return 0;
}

static void run_due(Schedule *schedule, GSequence *tasks)
{
    gint64 began = schedule_uptime(schedule);
    guint newest = schedule->last_number;
    for (const Task *task; (task = first_of(tasks)) && task->due <= began &&
                           (int)(task->number - newest) <= 0 && !schedule->script->aborted;) {
        script_run(schedule->script, run_task, task);
        if (schedule_uptime(schedule) - began > SLICE_USEC)
            break;
    }
}

void schedule_run_backlog(Schedule *schedule)
{
    if (!schedule->running)
        return;
    schedule->last_round = schedule_uptime(schedule);
    run_due(schedule, schedule->backlog);
    const Task *next = first_of(schedule->backlog);
    if (!next || (int)(next->number - schedule->proceed_after) > 0) {
        connections_proceed(schedule->script->connections);
        schedule->proceed_after = schedule->last_number;
    }
}

static void on_due(void *data)
{
    Schedule *schedule = data;
    if (backlog_due(schedule) <= schedule_uptime(schedule))
        schedule_run_backlog(schedule);
    if (schedule->running)
        run_due(schedule, schedule->timers);
    schedule_replan(schedule);
}

Schedule *schedule_new(Script *script)
{
    Schedule *schedule = g_new0(Schedule, 1);
    schedule->script = script;
    schedule->timers = g_sequence_new(g_free);
    schedule->backlog = g_sequence_new(g_free);
    schedule->places = g_hash_table_new(NULL, NULL);
    schedule->wakeup = roda_timer_new(G_PRIORITY_DEFAULT, on_due, schedule);
    return schedule;
}

void schedule_free(Schedule *schedule)
{
    if (!schedule)
        return;
    g_sequence_free(schedule->timers);
    g_sequence_free(schedule->backlog);
    g_hash_table_unref(schedule->places);
    roda_timer_free(schedule->wakeup);
    g_free(schedule);
}

void schedule_set_running(Schedule *schedule, bool running)
{
    schedule->elapsed = schedule_uptime(schedule);
    schedule->resumed = g_get_monotonic_time();
    schedule->running = running;
    schedule_replan(schedule);
}

/* An equal time sorts after those that are there already. */
static int compare_tasks(const void *left, const void *right, void *unused)
{
    const Task *a = left, *b = right;
    return a->due != b->due ? (a->due > b->due) - (a->due < b->due) : (int)(a->number - b->number);
}

guint schedule_add(lua_State *lua, gint64 delay)
{
    Schedule *schedule = script_of(lua)->schedule;
    if (g_hash_table_size(schedule->places) >= QUOTA_EVENTS)
        script_exceed(lua, QUOTA_EVENTS, "timers and posted events");
    Task task = {schedule_uptime(schedule) + delay, ++schedule->last_number,
                 luaL_ref(lua, LUA_REGISTRYINDEX)};
    g_hash_table_insert(schedule->places, GUINT_TO_POINTER(task.number),
                        g_sequence_insert_sorted(delay ? schedule->timers : schedule->backlog,
                                                 g_memdup2(&task, sizeof task), compare_tasks,
                                                 NULL));
    schedule_replan(schedule);
    return task.number;
}

static int cancel_all(lua_State *lua)
{
    Schedule *schedule = script_of(lua)->schedule;
    for (const Task *task;
         (task = first_of(schedule->timers)) || (task = first_of(schedule->backlog));)
        schedule_cancel(schedule, task->number);
    return 0;
}

void schedule_clear(Schedule *schedule)
{
    script_run(schedule->script, cancel_all, NULL);
}

int schedule_backlog(const Schedule *schedule)
{
    return g_sequence_get_length(schedule->backlog);
}
