/* The compositor's process: its input, its screenshots, and its return when it dies or hangs. */
#include "daemon/display/private.h"

#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/paths.h"
#include "common/report.h"
#include "daemon/supervisor/pool.h"
#include "protocol/bus/interfaces.h"
#include "protocol/keys.h"

enum {
    SCREENSHOT_TIMEOUT_MS = 10000,
    SHUTDOWN_MS = 100,
};

struct StageListener {
    Stage *stage;
    const RodaSignal *signals;
    void (*restarted)(void *data);
    void *data;
    RodaProxy *proxy;
    RodaProxy *last_proxy; /* whose calls may have yet to fail */
};

void stage_call(Stage *stage, const char *method, GVariant *arguments)
{
    roda_proxy_call(peer_proxy(stage->compositor), method, arguments, 0, NULL, NULL);
}

static void connect_listener(StageListener *listener)
{
    roda_proxy_free(listener->last_proxy);
    listener->last_proxy = listener->proxy;
    listener->proxy = roda_proxy_new_beside(peer_proxy(listener->stage->compositor),
                                            listener->signals, listener->data);
}

StageListener *stage_listen(Stage *stage, const RodaSignal *signals, void (*restarted)(void *data),
                            void *data)
{
    StageListener *listener = g_new(StageListener, 1);
    *listener = (StageListener){stage, signals, restarted, data};
    connect_listener(listener);
    stage->listeners = g_list_append(stage->listeners, listener);
    return listener;
}

void stage_listener_call(StageListener *listener, const char *method, GVariant *arguments,
                         int timeout_ms, RodaReplyFunc done, void *data)
{
    roda_proxy_call(listener->proxy, method, arguments, timeout_ms, done, data);
}

void stage_listener_free(StageListener *listener)
{
    if (!listener)
        return;
    listener->stage->listeners = g_list_remove(listener->stage->listeners, listener);
    roda_proxy_free(listener->proxy);
    roda_proxy_free(listener->last_proxy);
    g_free(listener);
}

int stage_connect_player(void *data, guint32 *client)
{
    Stage *stage = data;
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return -1;
    if (!*client)
        *client = ++stage->last_client;
    stage_call(stage, "AddClient", g_variant_new("(uh)", *client, ends[0]));
    close(ends[0]);
    return ends[1];
}

static bool is_running(const Stage *stage)
{
    const RodaBus *bus = peer_bus(stage->compositor);
    return bus && !roda_bus_is_closed(bus);
}

static void on_screenshot(void *data, GVariant *results, const GError *error)
{
    Stage *stage = data;
    /* The next compositor is asked again. */
    if (error && !is_running(stage))
        return;
    RodaCall *call = g_queue_pop_head(&stage->screenshots);
    if (!error)
        roda_call_return(call, results);
    else
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "the compositor gave no picture: %s",
                       error->message);
}

static void ask_for_screenshot(Stage *stage)
{
    roda_proxy_call(peer_proxy(stage->compositor), "Screenshot", NULL, SCREENSHOT_TIMEOUT_MS,
                    on_screenshot, stage);
}

void stage_screenshot(Stage *stage, RodaCall *call)
{
    g_queue_push_tail(&stage->screenshots, call);
    ask_for_screenshot(stage);
}

static void on_presented(void *data, GVariant *arguments)
{
    Stage *stage = data;
    guint64 serial;
    gint64 moment;
    g_variant_get(arguments, "(tx)", &serial, &moment);
    peer_note_life(stage->compositor);
    stage_note_presented(stage, serial);
    stage->events->presented(stage->data, serial, moment);
}

static void on_key(void *data, GVariant *arguments)
{
    Stage *stage = data;
    const char *name;
    gboolean pressed;
    g_variant_get(arguments, "(&sb)", &name, &pressed);
    const char *key = roda_key_lookup(name);
    if (!key)
        return;
    if (pressed || key == stage->held_key)
        stage->held_key = pressed ? key : NULL;
    stage->events->key(stage->data, key, pressed);
}

static void on_pointer(void *data, GVariant *arguments)
{
    Stage *stage = data;
    const char *name;
    int action, x, y;
    g_variant_get(arguments, "(&sii)", &name, &x, &y);
    if (ncl_parse_keyword(name, pointer_actions, &action))
        stage->events->pointer(stage->data, action, x, y);
}

static void on_window_closed(void *data, GVariant *arguments)
{
    Stage *stage = data;
    stage->events->closed(stage->data, NULL);
}

static void restart(void *data);

static void plan_restart(Stage *stage, Blame blame, const char *fate)
{
    backoff_note_loss(&stage->backoff, blame, g_get_monotonic_time());
    /* One that cannot open the display will do no better the next time. Being killed is no reason
     * to end the receiver, however often it happens. */
    if (blame != BLAME_OUTSIDE &&
        (backoff_is_spent_by_faults(&stage->backoff) || !stage->has_ever_run)) {
        g_autofree char *last =
            g_strconcat(fate, stage->has_ever_run ? ", and has failed too often" : "", NULL);
        stage->events->closed(stage->data, last);
        return;
    }
    roda_report_about(&(RodaAbout){.pid = peer_pid(stage->compositor)}, NULL, "warning",
                      "the compositor %s, and is restarted", fate);
    stage->restart_timer = g_timeout_add_once(backoff_delay_ms(&stage->backoff), restart, stage);
}

static void on_left_alone(void *data)
{
    Stage *stage = data;
    stage->restart_timer = 0;
    plan_restart(stage, BLAME_OUTSIDE, "was told to end");
}

static void on_lost(void *data, const char *fate)
{
    Stage *stage = data;
    pool_note_display_lost();
    /* The signal may have been for the whole receiver, and this process is about to hear it. */
    if (peer_left_tidily(stage->compositor))
        stage->restart_timer = g_timeout_add_once(SHUTDOWN_MS, on_left_alone, stage);
    else
        plan_restart(stage, peer_blame(stage->compositor), fate);
}

static void on_first_answer(void *data, GVariant *results, const GError *error)
{
    Stage *stage = data;
    if (!is_running(stage))
        return;
    stage->has_ever_run = true;
    peer_note_life(stage->compositor);
    backoff_note_up(&stage->backoff, g_get_monotonic_time());
}

static bool spawn(Stage *stage, GError **error)
{
    static const RodaSignal signals[] = {{"Presented", on_presented},
                                         {"Key", on_key},
                                         {"Pointer", on_pointer},
                                         {"Closed", on_window_closed},
                                         {0}};
    PeerSpec spec = {
        .argv = (const char *const *)stage->command,
        .path = RODA_DISPLAY_PATH,
        .interface = &roda_display1,
        .signals = signals,
        .wayland_fd = -1,
        /* With a console to give back it must leave by itself, which it does on seeing the closed
         * connection. SIGTERM would not reach one that is stopped. */
        .death_signal = stage->headless ? SIGKILL : SIGCONT,
        .lost = on_lost,
        .data = stage,
    };
    Peer *peer = peer_start(&spec, error);
    if (!peer)
        return false;
    peer_free(stage->compositor);
    stage->compositor = peer;
    roda_proxy_call(peer_proxy(peer), "Ping", NULL, RODA_NO_TIMEOUT, on_first_answer, stage);
    return true;
}

static void tell_listeners(Stage *stage)
{
    g_autoptr(GList) listeners = g_list_copy(stage->listeners);
    for (GList *each = listeners; each; each = each->next)
        connect_listener(each->data);
    for (GList *each = listeners; each; each = each->next) {
        const StageListener *listener = each->data;
        if (g_list_find(stage->listeners, listener) && listener->restarted)
            listener->restarted(listener->data);
    }
}

static void restart(void *data)
{
    Stage *stage = data;
    g_autoptr(GError) error = NULL;
    stage->restart_timer = 0;
    if (!spawn(stage, &error)) {
        g_autofree char *fate = g_strdup_printf("could not be started (%s)", error->message);
        plan_restart(stage, BLAME_CRASH, fate);
        return;
    }
    guint unanswered = stage->screenshots.length;
    tell_listeners(stage);
    pool_reconnect_displays();
    stage_rebuild(stage);
    while (unanswered--)
        ask_for_screenshot(stage);
    if (stage->held_key)
        stage->events->key(stage->data, g_steal_pointer(&stage->held_key), false);
}

bool stage_open_compositor(Stage *stage, int width, int height, bool headless, GError **error)
{
    g_autofree char *program = roda_path_of_program("roda-compositor");
    g_autofree char *size = g_strdup_printf("%dx%d", width, height);
    stage->command =
        g_strdupv((char *[]){program, "--size", size, headless ? "--headless" : NULL, NULL});
    stage->headless = headless;
    return spawn(stage, error);
}

void stage_close_compositor(Stage *stage)
{
    g_clear_handle_id(&stage->restart_timer, g_source_remove);
    peer_free(stage->compositor);
    for (RodaCall *call; (call = g_queue_pop_head(&stage->screenshots));)
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "the receiver is ending");
    g_strfreev(stage->command);
}
