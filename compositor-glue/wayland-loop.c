#include "compositor-glue/wayland-loop.h"

#include <poll.h>

#include "compositor-glue/base/priorities.h"

enum {
    /* Each reads 4 kB of every client, and a socket's buffer holds about 200 kB. */
    MAX_DRAIN_ROUNDS = 64,
};

struct WaylandLoop {
    GSource source;
    struct wl_display *display;
    struct wl_event_loop *events;
    void (*dispatched)(void *data);
    void *data;
};

static gboolean prepare(GSource *source, int *timeout)
{
    WaylandLoop *loop = (WaylandLoop *)source;
    wl_event_loop_dispatch_idle(loop->events);
    wl_display_flush_clients(loop->display);
    *timeout = -1;
    return FALSE;
}

static gboolean dispatch(GSource *source, GSourceFunc callback, void *data)
{
    WaylandLoop *loop = (WaylandLoop *)source;
    g_source_set_ready_time(source, -1);
    wl_event_loop_dispatch(loop->events, 0);
    loop->dispatched(loop->data);
    return G_SOURCE_CONTINUE;
}

WaylandLoop *wayland_loop_new(struct wl_display *display, void (*dispatched)(void *data),
                              void *data)
{
    static GSourceFuncs functions = {.prepare = prepare, .dispatch = dispatch};
    WaylandLoop *loop = (WaylandLoop *)g_source_new(&functions, sizeof(WaylandLoop));
    loop->display = display;
    loop->events = wl_display_get_event_loop(display);
    loop->dispatched = dispatched;
    loop->data = data;
    g_source_add_unix_fd(&loop->source, wl_event_loop_get_fd(loop->events), G_IO_IN);
    g_source_set_priority(&loop->source, PRIORITY_WAYLAND);
    g_source_attach(&loop->source, NULL);
    return loop;
}

void wayland_loop_drain(WaylandLoop *loop)
{
    struct pollfd ready = {.fd = wl_event_loop_get_fd(loop->events), .events = POLLIN};
    for (int round = 0; round < MAX_DRAIN_ROUNDS && poll(&ready, 1, 0) > 0; round++)
        wl_event_loop_dispatch(loop->events, 0);
    loop->dispatched(loop->data);
}

void wayland_loop_wake(WaylandLoop *loop)
{
    g_source_set_ready_time(&loop->source, 0);
}

void wayland_loop_free(WaylandLoop *loop)
{
    if (!loop)
        return;
    g_source_destroy(&loop->source);
    g_source_unref(&loop->source);
}
