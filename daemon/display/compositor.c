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

struct DisplayListener {
    Display *display;
    const RodaSignal *signals;
    void (*restarted)(void *data);
    void *data;
    RodaProxy *proxy;
    RodaProxy *last_proxy; /* whose calls may have yet to fail */
};

void display_call(Display *display, const char *method, GVariant *arguments)
{
    roda_proxy_call(peer_proxy(display->compositor), method, arguments, 0, NULL, NULL);
}

static void connect_listener(DisplayListener *listener)
{
    roda_proxy_free(listener->last_proxy);
    listener->last_proxy = listener->proxy;
    listener->proxy = roda_proxy_new_beside(peer_proxy(listener->display->compositor),
                                            listener->signals, listener->data);
}

DisplayListener *display_listen(Display *display, const RodaSignal *signals,
                                void (*restarted)(void *data), void *data)
{
    DisplayListener *listener = g_new(DisplayListener, 1);
    *listener = (DisplayListener){display, signals, restarted, data};
    connect_listener(listener);
    display->listeners = g_list_append(display->listeners, listener);
    return listener;
}

void display_listener_call(DisplayListener *listener, const char *method, GVariant *arguments,
                           int timeout_ms, RodaReplyFunc done, void *data)
{
    roda_proxy_call(listener->proxy, method, arguments, timeout_ms, done, data);
}

void display_listener_free(DisplayListener *listener)
{
    if (!listener)
        return;
    listener->display->listeners = g_list_remove(listener->display->listeners, listener);
    roda_proxy_free(listener->proxy);
    roda_proxy_free(listener->last_proxy);
    g_free(listener);
}

int display_connect_player(void *data, guint32 *client)
{
    Display *display = data;
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return -1;
    if (!*client)
        *client = ++display->last_client;
    display_call(display, "AddClient", g_variant_new("(uh)", *client, ends[0]));
    close(ends[0]);
    return ends[1];
}

static bool is_running(const Display *display)
{
    const RodaBus *bus = peer_bus(display->compositor);
    return bus && !roda_bus_is_closed(bus);
}

static void on_screenshot(void *data, GVariant *results, const GError *error)
{
    Display *display = data;
    /* The next compositor is asked again. */
    if (error && !is_running(display))
        return;
    RodaCall *call = g_queue_pop_head(&display->screenshots);
    if (!error)
        roda_call_return(call, results);
    else
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "the compositor gave no picture: %s",
                       error->message);
}

static void ask_for_screenshot(Display *display)
{
    roda_proxy_call(peer_proxy(display->compositor), "Screenshot", NULL, SCREENSHOT_TIMEOUT_MS,
                    on_screenshot, display);
}

void display_screenshot(Display *display, RodaCall *call)
{
    g_queue_push_tail(&display->screenshots, call);
    ask_for_screenshot(display);
}

static void on_presented(void *data, GVariant *arguments)
{
    Display *display = data;
    guint64 serial;
    gint64 moment;
    g_variant_get(arguments, "(tx)", &serial, &moment);
    peer_note_life(display->compositor);
    display_note_presented(display, serial);
    display->events->presented(display->data, serial, moment);
}

static void on_key(void *data, GVariant *arguments)
{
    Display *display = data;
    const char *name;
    gboolean pressed;
    g_variant_get(arguments, "(&sb)", &name, &pressed);
    const char *key = roda_key_lookup(name);
    if (!key)
        return;
    if (pressed || key == display->held_key)
        display->held_key = pressed ? key : NULL;
    display->events->key(display->data, key, pressed);
}

static void on_pointer(void *data, GVariant *arguments)
{
    Display *display = data;
    const char *name;
    int action, x, y;
    g_variant_get(arguments, "(&sii)", &name, &x, &y);
    if (ncl_parse_keyword(name, pointer_actions, &action))
        display->events->pointer(display->data, action, x, y);
}

static void on_window_closed(void *data, GVariant *arguments)
{
    Display *display = data;
    display->events->closed(display->data, NULL);
}

static void restart(void *data);

static void plan_restart(Display *display, Blame blame, const char *fate)
{
    backoff_note_loss(&display->backoff, blame, g_get_monotonic_time());
    /* One that cannot open the display will do no better the next time. Being killed is no reason
     * to end the receiver, however often it happens. */
    if (blame != BLAME_OUTSIDE &&
        (backoff_is_spent_by_faults(&display->backoff) || !display->has_ever_run)) {
        g_autofree char *last =
            g_strconcat(fate, display->has_ever_run ? ", and has failed too often" : "", NULL);
        display->events->closed(display->data, last);
        return;
    }
    roda_report_about(&(RodaAbout){.pid = peer_pid(display->compositor)}, NULL, "warning",
                      "the compositor %s, and is restarted", fate);
    display->restart_timer =
        g_timeout_add_once(backoff_delay_ms(&display->backoff), restart, display);
}

static void on_left_alone(void *data)
{
    Display *display = data;
    display->restart_timer = 0;
    plan_restart(display, BLAME_OUTSIDE, "was told to end");
}

static void on_lost(void *data, const char *fate)
{
    Display *display = data;
    pool_note_display_lost();
    /* The signal may have been for the whole receiver, and this process is about to hear it. */
    if (peer_left_tidily(display->compositor))
        display->restart_timer = g_timeout_add_once(SHUTDOWN_MS, on_left_alone, display);
    else
        plan_restart(display, peer_blame(display->compositor), fate);
}

static void on_first_answer(void *data, GVariant *results, const GError *error)
{
    Display *display = data;
    if (!is_running(display))
        return;
    display->has_ever_run = true;
    peer_note_life(display->compositor);
    backoff_note_up(&display->backoff, g_get_monotonic_time());
}

static bool spawn(Display *display, GError **error)
{
    static const RodaSignal signals[] = {{"Presented", on_presented},
                                         {"Key", on_key},
                                         {"Pointer", on_pointer},
                                         {"Closed", on_window_closed},
                                         {0}};
    PeerSpec spec = {
        .argv = (const char *const *)display->command,
        .path = RODA_DISPLAY_PATH,
        .interface = &roda_display1,
        .signals = signals,
        .wayland_fd = -1,
        /* With a console to give back it must leave by itself, which it does on seeing the closed
         * connection. SIGTERM would not reach one that is stopped. */
        .death_signal = display->headless ? SIGKILL : SIGCONT,
        .lost = on_lost,
        .data = display,
    };
    Peer *peer = peer_start(&spec, error);
    if (!peer)
        return false;
    peer_free(display->compositor);
    display->compositor = peer;
    roda_proxy_call(peer_proxy(peer), "Ping", NULL, RODA_NO_TIMEOUT, on_first_answer, display);
    return true;
}

static void tell_listeners(Display *display)
{
    g_autoptr(GList) listeners = g_list_copy(display->listeners);
    for (GList *each = listeners; each; each = each->next)
        connect_listener(each->data);
    for (GList *each = listeners; each; each = each->next) {
        const DisplayListener *listener = each->data;
        if (g_list_find(display->listeners, listener) && listener->restarted)
            listener->restarted(listener->data);
    }
}

static void restart(void *data)
{
    Display *display = data;
    g_autoptr(GError) error = NULL;
    display->restart_timer = 0;
    if (!spawn(display, &error)) {
        g_autofree char *fate = g_strdup_printf("could not be started (%s)", error->message);
        plan_restart(display, BLAME_CRASH, fate);
        return;
    }
    guint unanswered = display->screenshots.length;
    tell_listeners(display);
    pool_reconnect_displays();
    display_rebuild(display);
    while (unanswered--)
        ask_for_screenshot(display);
    if (display->held_key)
        display->events->key(display->data, g_steal_pointer(&display->held_key), false);
}

bool display_open_compositor(Display *display, int width, int height, bool headless, GError **error)
{
    g_autofree char *program = roda_path_of_program("roda-compositor");
    g_autofree char *size = g_strdup_printf("%dx%d", width, height);
    display->command =
        g_strdupv((char *[]){program, "--size", size, headless ? "--headless" : NULL, NULL});
    display->headless = headless;
    return spawn(display, error);
}

void display_close_compositor(Display *display)
{
    g_clear_handle_id(&display->restart_timer, g_source_remove);
    peer_free(display->compositor);
    for (RodaCall *call; (call = g_queue_pop_head(&display->screenshots));)
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "the receiver is ending");
    g_strfreev(display->command);
}
