/*
 * The connection to the compositor. It makes no round trip unasked, because at launch the
 * compositor is still starting while the first content loads.
 */
#include "players/kit/kit-private.h"

#include <errno.h>
#include <glib-unix.h>
#include <poll.h>
#include <sys/socket.h>

#include "players/xdg-shell-client.h"

struct KitWayland {
    struct wl_display *display;
    struct wl_event_queue *empty_queue; /* libwayland reads only for a queue that is empty */
    struct wl_registry *registry;
    struct wl_callback *listing; /* until every global has been announced */
    KitGlobals globals;
    bool lost;
    GSource *watch;
    void (*changed)(void *data);
    void *data;
};

static void on_ping(void *data, struct xdg_wm_base *shell, uint32_t serial)
{
    xdg_wm_base_pong(shell, serial);
}

static void on_global(void *data, struct wl_registry *registry, uint32_t name,
                      const char *interface, uint32_t version)
{
    static const struct xdg_wm_base_listener listener = {on_ping};
    KitGlobals *globals = &((KitWayland *)data)->globals;
    if (g_str_equal(interface, wl_compositor_interface.name) && !globals->compositor) {
        globals->compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
    } else if (g_str_equal(interface, wl_shm_interface.name) && !globals->shm) {
        globals->shm = wl_registry_bind(registry, name, &wl_shm_interface, 1);
    } else if (g_str_equal(interface, xdg_wm_base_interface.name) && !globals->shell) {
        globals->shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
        xdg_wm_base_add_listener(globals->shell, &listener, NULL);
    }
}

static void on_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
}

static void on_listed(void *data, struct wl_callback *callback, uint32_t serial)
{
    KitWayland *wayland = data;
    const KitGlobals *globals = &wayland->globals;
    g_clear_pointer(&wayland->listing, wl_callback_destroy);
    wayland->lost = !globals->compositor || !globals->shm || !globals->shell;
    wayland->changed(wayland->data);
}

bool kit_wayland_read(KitWayland *wayland)
{
    return (wl_display_prepare_read(wayland->display) != 0 ||
            wl_display_read_events(wayland->display) == 0) &&
           wl_display_dispatch_pending(wayland->display) >= 0;
}

static void on_synced(void *data, struct wl_callback *callback, uint32_t serial)
{
    *(bool *)data = true;
}

void kit_wayland_round_trip(KitWayland *wayland)
{
    enum {
        TIMEOUT_MS = 1000,
    };
    static const struct wl_callback_listener listener = {on_synced};
    bool synced = false;
    struct wl_callback *callback = wl_display_sync(wayland->display);
    wl_callback_add_listener(callback, &listener, &synced);
    kit_wayland_flush(wayland);
    struct pollfd answer = {.fd = wl_display_get_fd(wayland->display), .events = POLLIN};
    while (!synced && poll(&answer, 1, TIMEOUT_MS) > 0 && kit_wayland_read(wayland))
        continue;
    wl_callback_destroy(callback);
}

static gboolean on_readable(int fd, GIOCondition condition, void *data)
{
    KitWayland *wayland = data;
    g_source_set_ready_time(wayland->watch, -1);
    if (kit_wayland_read(wayland)) {
        kit_wayland_flush(wayland);
        return G_SOURCE_CONTINUE;
    }
    wayland->watch = NULL;
    wayland->lost = true;
    wayland->changed(wayland->data);
    return G_SOURCE_REMOVE;
}

static struct wl_display *connect_as_told(void)
{
    /* Never libwayland's default socket, which would be somebody's desktop. */
    bool given = g_getenv("WAYLAND_SOCKET") || g_getenv("WAYLAND_DISPLAY");
    return given ? wl_display_connect(NULL) : NULL;
}

KitWayland *kit_wayland_new(int socket, void (*changed)(void *data), void *data, GError **error)
{
    static const struct wl_registry_listener registry_listener = {on_global, on_global_remove};
    static const struct wl_callback_listener listing_listener = {on_listed};
    struct wl_display *display = socket >= 0 ? wl_display_connect_to_fd(socket) : connect_as_told();
    if (!display) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "there is no compositor");
        return NULL;
    }
    KitWayland *wayland = g_atomic_rc_box_new(KitWayland);
    *wayland = (KitWayland){.display = display, .changed = changed, .data = data};
    wayland->registry = wl_display_get_registry(display);
    wl_registry_add_listener(wayland->registry, &registry_listener, wayland);
    wayland->listing = wl_display_sync(display);
    wl_callback_add_listener(wayland->listing, &listing_listener, wayland);
    wayland->empty_queue = wl_display_create_queue(display);
    guint watch = g_unix_fd_add(wl_display_get_fd(display), G_IO_IN, on_readable, wayland);
    wayland->watch = g_main_context_find_source_by_id(NULL, watch);
    kit_wayland_flush(wayland);
    return wayland;
}

static void disconnect(void *data)
{
    KitWayland *wayland = data;
    wl_event_queue_destroy(wayland->empty_queue);
    g_clear_pointer(&wayland->listing, wl_callback_destroy);
    g_clear_pointer(&wayland->globals.shell, xdg_wm_base_destroy);
    g_clear_pointer(&wayland->globals.shm, wl_shm_destroy);
    g_clear_pointer(&wayland->globals.compositor, wl_compositor_destroy);
    wl_registry_destroy(wayland->registry);
    wl_display_disconnect(wayland->display);
}

KitWayland *kit_wayland_ref(KitWayland *wayland)
{
    return g_atomic_rc_box_acquire(wayland);
}

void kit_wayland_unref(KitWayland *wayland)
{
    g_atomic_rc_box_release_full(wayland, disconnect);
}

void kit_wayland_hang_up(KitWayland *wayland)
{
    g_clear_pointer(&wayland->watch, g_source_destroy);
    shutdown(wl_display_get_fd(wayland->display), SHUT_RDWR);
    /* Once libwayland has read the end, it drops requests instead of complaining of each. */
    while (wl_display_prepare_read_queue(wayland->display, wayland->empty_queue) == 0 &&
           wl_display_read_events(wayland->display) == 0 &&
           wl_display_get_error(wayland->display) == 0)
        continue;
}

const KitGlobals *kit_wayland_globals(KitWayland *wayland)
{
    return wayland->listing || wayland->lost ? NULL : &wayland->globals;
}

bool kit_wayland_is_lost(KitWayland *wayland)
{
    return wayland->lost;
}

/*
 * Waits for room in the socket, since libwayland drops the connection if its own small buffer
 * overflows. The compositor does the same if its answers pile up, as they would while hundreds of
 * surfaces are made or drawn in one turn, so they are read here and dispatched later.
 */
void kit_wayland_flush(KitWayland *wayland)
{
    struct wl_display *display = wayland->display;
    while (wayland->watch && wl_display_get_error(display) == 0) {
        bool full = wl_display_flush(display) < 0 && errno == EAGAIN;
        struct pollfd socket = {wl_display_get_fd(display), POLLIN | (full ? POLLOUT : 0)};
        if (poll(&socket, 1, full ? -1 : 0) == 0)
            return;
        if (socket.revents & ~POLLOUT &&
            wl_display_prepare_read_queue(display, wayland->empty_queue) == 0) {
            wl_display_read_events(display);
            g_source_set_ready_time(wayland->watch, 0);
        }
    }
}
