#include "daemon/supervisor/health.h"

#include "daemon/supervisor/activity.h"

enum {
    /* A hang goes unseen for at most a period, a silence and the observations that condemn it. */
    PING_PERIOD_MS = 2000,
    SILENCE_MS = 2200,
    OBSERVATION_MS = 150,
    /* In a row, since a starved peer may be asleep at any one instant. */
    OBSERVATIONS = 3,
    HELD_UP_MS = 400,
    DISPLAY_RETURN_MS = 800,

    /* The processor time that a silent peer may use while it is observed. */
    SPINNING_CPU_MS = 120,
    WORKING_CPU_MS = 8000,
    MAX_OBSERVED_MS = 25000,
    DISPLAY_OPENING_MS = 10000,

    FALLING_ASLEEP_MS = 50,
    MAX_REST_MS = 60000,
};

struct Health {
    HealthSpec spec;
    RodaProxy *proxy;
    bool awaits_answer;
    bool was_stopped; /* a launcher can be stopped while its child still answers */
    bool has_lived;
    bool is_hung;
    gint64 silent_since;
    guint timer;
    gint64 timer_due;
    gint64 observed_since; /* 0 if it is not being observed */
    gint64 first_cpu_ms, last_cpu_ms;
    int unexcused;

    gint64 asleep_cpu_ns; /* soon after its last answer; 0 until then */
    guint32 ping_serial;
    guint sleep_timer;
    bool may_rest; /* that answer came out of a long sleep */
};

static GList *checks;
static guint ticker;
static gint64 display_last_silent;

static gint64 now_ms(void)
{
    return g_get_monotonic_time() / G_TIME_SPAN_MILLISECOND;
}

static void look(Health *health);

static gboolean on_look_due(void *health)
{
    look(health);
    return G_SOURCE_REMOVE;
}

/* After all else that is ready, so that the peer is not found waiting for this process. */
static void look_in(Health *health, gint64 delay_ms)
{
    health->timer_due = now_ms() + delay_ms;
    health->timer = g_timeout_add_full(G_PRIORITY_LOW, delay_ms, on_look_due, health, NULL);
}

static bool has_excuse(const Health *health, const Activity *activity, gint64 now)
{
    const HealthSpec *spec = &health->spec;
    gint64 observed_ms = now - health->observed_since;
    gint64 cpu_ms = activity->cpu_ms - health->first_cpu_ms;
    if (activity->is_stopped || observed_ms > MAX_OBSERVED_MS)
        return false;
    if (spec->is_display ? !health->has_lived && observed_ms < DISPLAY_OPENING_MS
                         : now - display_last_silent < DISPLAY_RETURN_MS)
        return true;
    if (spec->is_working && spec->is_working(spec->data))
        return (activity->is_runnable || activity->cpu_ms != health->last_cpu_ms) &&
               cpu_ms < WORKING_CPU_MS;
    return activity->is_runnable && cpu_ms < SPINNING_CPU_MS;
}

static void look(Health *health)
{
    gint64 now = now_ms();
    health->timer = 0;
    if (now - health->silent_since < SILENCE_MS) {
        health->observed_since = 0;
        look_in(health, health->silent_since + SILENCE_MS - now);
        return;
    }
    Activity activity = activity_of(health->spec.pid);
    if (!health->awaits_answer && !activity.is_stopped)
        return;
    if (health->spec.is_display)
        display_last_silent = now;
    /* If this process was held up, the answer may be waiting unread. */
    if (!health->observed_since || now - health->timer_due > HELD_UP_MS) {
        health->observed_since = now;
        health->first_cpu_ms = activity.cpu_ms;
        health->unexcused = 0;
    } else if (has_excuse(health, &activity, now)) {
        health->unexcused = 0;
    } else if (++health->unexcused == OBSERVATIONS) {
        health->is_hung = true;
        health->spec.hung(health->spec.data, activity.is_stopped ? BLAME_OUTSIDE : BLAME_BREACH);
        return;
    }
    health->last_cpu_ms = activity.cpu_ms;
    look_in(health, OBSERVATION_MS);
}

void health_note_life(Health *health)
{
    health->has_lived = true;
    if (health->timer && !health->was_stopped)
        health->silent_since = now_ms();
}

static void note_sleep(void *data)
{
    Health *health = data;
    health->sleep_timer = 0;
    health->asleep_cpu_ns = activity_cpu_ns(health->spec.pid);
}

/* A refusal has been through the loop too. */
static void on_answer(void *data, GVariant *results, const GError *error)
{
    Health *health = data;
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY))
        return;
    health->awaits_answer = false;
    health->has_lived = true;
    if (!health->was_stopped)
        g_clear_handle_id(&health->timer, g_source_remove);
    if (health->spec.child)
        health->sleep_timer = g_timeout_add_once(FALLING_ASLEEP_MS, note_sleep, health);
}

static void ping(void *data, void *unused)
{
    Health *health = data;
    if (health->timer || health->is_hung)
        return;
    health->was_stopped = health->spec.child && roda_child_is_stopped(health->spec.child);
    /* A call that came just behind the last ping may have hung it before its clock was read. */
    bool has_slept = !health->was_stopped && health->asleep_cpu_ns > 0 &&
                     health->ping_serial == roda_proxy_last_serial(health->proxy) &&
                     health->asleep_cpu_ns == activity_cpu_ns(health->spec.pid);
    if (has_slept && health->may_rest && now_ms() - health->silent_since < MAX_REST_MS)
        return;
    /* A launcher sleeps while its child does the work. */
    health->may_rest = has_slept && !activity_has_children(health->spec.pid);
    health->asleep_cpu_ns = 0;
    g_clear_handle_id(&health->sleep_timer, g_source_remove);
    health->awaits_answer = true;
    health->silent_since = now_ms();
    health->observed_since = 0;
    roda_proxy_call(health->proxy, "Ping", NULL, RODA_NO_TIMEOUT, on_answer, health);
    health->ping_serial = roda_proxy_last_serial(health->proxy);
    look_in(health, SILENCE_MS);
}

static gboolean ping_all(void *unused)
{
    g_list_foreach(checks, ping, NULL);
    return G_SOURCE_CONTINUE;
}

Health *health_new(const HealthSpec *spec)
{
    Health *health = g_new(Health, 1);
    *health = (Health){*spec, roda_proxy_new_beside(spec->proxy, NULL, NULL)};
    checks = g_list_prepend(checks, health);
    if (!ticker)
        ticker = g_timeout_add(PING_PERIOD_MS, ping_all, NULL);
    return health;
}

void health_free(Health *health)
{
    if (!health)
        return;
    checks = g_list_remove(checks, health);
    if (!checks)
        g_clear_handle_id(&ticker, g_source_remove);
    g_clear_handle_id(&health->timer, g_source_remove);
    g_clear_handle_id(&health->sleep_timer, g_source_remove);
    roda_proxy_free(health->proxy);
    g_free(health);
}
