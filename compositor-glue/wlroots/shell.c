/*
 * Offers the globals that ordinary toolkits need, and none that reads the screen or makes input.
 * The seat has no devices, since keys and the pointer reach players through the formatter.
 *
 * libwayland drops a client whose socket is full, so one that falls behind must be sent little. A
 * toplevel has at most one unacknowledged size, and none is sent while its client's socket is
 * backed up.
 */
#include "compositor-glue/wlroots/shell.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>
#include <wlr/render/wlr_renderer.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_data_device.h>
#include <wlr/types/wlr_viewporter.h>
#include <wlr/types/wlr_xdg_shell.h>
#include <wlr/util/edges.h>

#include "compositor-glue/wlroots/listener.h"
#include "compositor-glue/wlroots/screen-global.h"
#include "protocol/bus/bus.h"

enum {
    MAX_POPUP_DEPTH = 16,
    SOCKET_BYTES = 1 << 20, /* room for an event to each of thousands of toplevels at once */
};

struct Shell {
    struct wl_display *display;
    ScreenGlobal *screen;
    GHashTable *clients; /* by number */
    GQueue toplevels;    /* newest first */
    const ShellEvents *events;
    void *data;
    Listener new_surface, new_xdg_surface;
};

typedef struct {
    struct wl_listener destroy;
    Shell *shell;
    guint32 number;
    struct wl_event_source *room_watch; /* while its socket is backed up */
} Client;

typedef struct {
    Listener commit, destroy;
} SurfaceWatch;

struct Toplevel {
    Shell *shell;
    struct wlr_xdg_surface *xdg;
    guint32 client;
    char *title;
    Picture *picture;
    Size wanted, sent;
    guint32 size_serial; /* of `sent` */
    Listener set_title, destroy;
};

static void forget_client(struct wl_listener *listener, void *data)
{
    Client *client = (Client *)listener;
    Shell *shell = client->shell;
    wl_list_remove(&listener->link);
    g_clear_pointer(&client->room_watch, wl_event_source_remove);
    g_hash_table_remove(shell->clients, GUINT_TO_POINTER(client->number));
    shell->events->disconnected(shell->data);
}

bool shell_has_client(Shell *shell, guint32 number)
{
    return g_hash_table_contains(shell->clients, GUINT_TO_POINTER(number));
}

bool shell_add_client(Shell *shell, guint32 number, int fd, GError **error)
{
    if (shell_has_client(shell, number)) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "client %u is still connected",
                    number);
        return false;
    }
    int own_fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    struct wl_client *connection = own_fd < 0 ? NULL : wl_client_create(shell->display, own_fd);
    if (!connection) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "cannot take client %u: %s", number,
                    g_strerror(errno));
        if (own_fd >= 0)
            close(own_fd);
        return false;
    }
    setsockopt(own_fd, SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BYTES}, sizeof(int));
    Client *client = g_new(Client, 1);
    *client = (Client){.destroy.notify = forget_client, .shell = shell, .number = number};
    wl_client_add_destroy_listener(connection, &client->destroy);
    g_hash_table_insert(shell->clients, GUINT_TO_POINTER(number), client);
    return true;
}

/* Being dispatched is enough, since shell_refresh() follows. */
static int handle_room(int fd, uint32_t mask, void *data)
{
    g_clear_pointer(&((Client *)data)->room_watch, wl_event_source_remove);
    return 0;
}

static bool client_has_room(Toplevel *toplevel)
{
    Shell *shell = toplevel->shell;
    Client *client = g_hash_table_lookup(shell->clients, GUINT_TO_POINTER(toplevel->client));
    if (!client || client->room_watch)
        return false;
    struct pollfd room = {.fd = wl_client_get_fd(toplevel->xdg->client->client), .events = POLLOUT};
    if (poll(&room, 1, 0) != 0)
        return true;
    client->room_watch = wl_event_loop_add_fd(wl_display_get_event_loop(shell->display), room.fd,
                                              WL_EVENT_WRITABLE, handle_room, client);
    return false;
}

static bool same_size(Size a, Size b)
{
    return a.width == b.width && a.height == b.height;
}

static void offer_size(Toplevel *toplevel)
{
    struct wlr_xdg_surface *xdg = toplevel->xdg;
    if (same_size(toplevel->wanted, toplevel->sent))
        return;
    /* A configure that is only scheduled can still be changed for nothing. */
    bool unacknowledged = toplevel->size_serial && !wl_list_empty(&xdg->configure_list);
    if (!xdg->configure_idle && (unacknowledged || !client_has_room(toplevel)))
        return;
    toplevel->sent = toplevel->wanted;
    toplevel->size_serial =
        wlr_xdg_toplevel_set_size(xdg, toplevel->sent.width, toplevel->sent.height);
}

/* The toplevel that a surface, subsurface or popup belongs to, if any. */
static Toplevel *toplevel_of(struct wlr_surface *surface)
{
    for (int depth = 0; surface && depth < MAX_POPUP_DEPTH; depth++) {
        struct wlr_surface *root = wlr_surface_get_root_surface(surface);
        struct wlr_xdg_surface *xdg = root && wlr_surface_is_xdg_surface(root)
                                          ? wlr_xdg_surface_from_wlr_surface(root)
                                          : NULL;
        if (!xdg || xdg->role != WLR_XDG_SURFACE_ROLE_POPUP)
            return xdg ? xdg->data : NULL;
        surface = xdg->popup->parent;
    }
    return NULL;
}

static bool capture(Toplevel *toplevel, struct wlr_surface *committed)
{
    Picture *picture =
        toplevel->xdg->mapped ? picture_capture(toplevel->xdg, toplevel->picture, committed) : NULL;
    if (!picture)
        return false;
    picture_unref(toplevel->picture);
    toplevel->picture = picture;
    return true;
}

static void handle_commit(void *owner, void *surface)
{
    Toplevel *toplevel = toplevel_of(surface);
    if (!toplevel)
        return;
    capture(toplevel, surface);
    toplevel->shell->events->changed(toplevel->shell->data, toplevel);
}

void shell_refresh(Shell *shell)
{
    for (GList *link = shell->toplevels.head; link; link = link->next) {
        Toplevel *toplevel = link->data;
        offer_size(toplevel);
        if (toplevel->picture && toplevel->picture->sprites->len > 1 && capture(toplevel, NULL))
            shell->events->changed(shell->data, toplevel);
    }
}

static void handle_surface_destroy(void *owner, void *event)
{
    SurfaceWatch *watch = owner;
    listener_stop(&watch->commit);
    listener_stop(&watch->destroy);
    g_free(watch);
}

static void handle_new_surface(void *owner, void *event)
{
    struct wlr_surface *surface = event;
    SurfaceWatch *watch = g_new(SurfaceWatch, 1);
    listener_start(&watch->commit, &surface->events.commit, handle_commit, watch);
    listener_start(&watch->destroy, &surface->events.destroy, handle_surface_destroy, watch);
}

static void handle_title(void *owner, void *event)
{
    Toplevel *toplevel = owner;
    Shell *shell = toplevel->shell;
    const char *title = toplevel->xdg->toplevel->title;
    if (g_strcmp0(title, toplevel->title) == 0)
        return;
    if (toplevel->title)
        shell->events->unnamed(shell->data, toplevel);
    g_free(toplevel->title);
    toplevel->title = g_strdup(title);
    shell->events->named(shell->data, toplevel);
}

static void handle_toplevel_destroy(void *owner, void *event)
{
    Toplevel *toplevel = owner;
    toplevel->shell->events->unnamed(toplevel->shell->data, toplevel);
    g_queue_remove(&toplevel->shell->toplevels, toplevel);
    toplevel->xdg->data = NULL;
    listener_stop(&toplevel->set_title);
    listener_stop(&toplevel->destroy);
    picture_unref(toplevel->picture);
    g_free(toplevel->title);
    g_free(toplevel);
}

/* Comes with the first commit, in time for the first configure to carry a layer's size. */
static void handle_new_xdg_surface(void *owner, void *event)
{
    Shell *shell = owner;
    struct wlr_xdg_surface *xdg = event;
    if (xdg->role != WLR_XDG_SURFACE_ROLE_TOPLEVEL)
        return;

    Toplevel *toplevel = g_new0(Toplevel, 1);
    toplevel->shell = shell;
    toplevel->xdg = xdg;
    toplevel->client =
        ((Client *)wl_client_get_destroy_listener(xdg->client->client, forget_client))->number;
    xdg->data = toplevel;
    g_queue_push_head(&shell->toplevels, toplevel);
    listener_start(&toplevel->set_title, &xdg->toplevel->events.set_title, handle_title, toplevel);
    listener_start(&toplevel->destroy, &xdg->events.destroy, handle_toplevel_destroy, toplevel);

    /* So that toolkits draw no shadow, and do not dim themselves. */
    wlr_xdg_toplevel_set_tiled(xdg,
                               WLR_EDGE_TOP | WLR_EDGE_BOTTOM | WLR_EDGE_LEFT | WLR_EDGE_RIGHT);
    wlr_xdg_toplevel_set_activated(xdg, true);
    screen_global_enter(shell->screen, xdg->surface->resource);
    handle_title(toplevel, NULL);
}

Shell *shell_new(struct wl_display *display, struct wlr_renderer *renderer, Size screen)
{
    Shell *shell = g_new0(Shell, 1);
    shell->display = display;
    shell->clients = g_hash_table_new_full(NULL, NULL, NULL, g_free);

    wlr_renderer_init_wl_display(renderer, display);
    struct wlr_compositor *compositor = wlr_compositor_create(display, renderer);
    struct wlr_xdg_shell *xdg_shell = wlr_xdg_shell_create(display);
    wlr_viewporter_create(display);
    wlr_data_device_manager_create(display);
    wlr_seat_create(display, "seat0");
    shell->screen = screen_global_new(display, screen);
    listener_start(&shell->new_surface, &compositor->events.new_surface, handle_new_surface, shell);
    listener_start(&shell->new_xdg_surface, &xdg_shell->events.new_surface, handle_new_xdg_surface,
                   shell);
    return shell;
}

void shell_listen(Shell *shell, const ShellEvents *events, void *data)
{
    shell->events = events;
    shell->data = data;
}

void shell_free(Shell *shell)
{
    if (!shell)
        return;
    wl_display_destroy_clients(shell->display);
    listener_stop(&shell->new_surface);
    listener_stop(&shell->new_xdg_surface);
    screen_global_free(shell->screen);
    g_hash_table_unref(shell->clients);
    g_free(shell);
}

bool toplevel_is_named(const Toplevel *toplevel, guint32 client, const char *title)
{
    return toplevel->client == client && title && g_strcmp0(toplevel->title, title) == 0;
}

Toplevel *shell_find_toplevel(Shell *shell, guint32 client, const char *title)
{
    for (GList *link = shell->toplevels.head; link; link = link->next)
        if (toplevel_is_named(link->data, client, title))
            return link->data;
    return NULL;
}

Picture *toplevel_picture(const Toplevel *toplevel)
{
    return toplevel->picture;
}

bool toplevel_configure(Toplevel *toplevel, Size size)
{
    if (same_size(size, toplevel->wanted))
        return false;
    toplevel->wanted = size;
    offer_size(toplevel);
    return true;
}

bool toplevel_has_answered(const Toplevel *toplevel)
{
    return same_size(toplevel->wanted, toplevel->sent) &&
           (!toplevel->size_serial ||
            (gint32)(toplevel->xdg->current.configure_serial - toplevel->size_serial) >= 0);
}

typedef struct {
    struct timespec when;
    bool sent;
} FrameDone;

static void send_frame_done(struct wlr_surface *surface, int x, int y, void *data)
{
    FrameDone *done = data;
    done->sent |= !wl_list_empty(&surface->current.frame_callback_list);
    wlr_surface_send_frame_done(surface, &done->when);
}

bool toplevel_send_frame_done(Toplevel *toplevel, gint64 now)
{
    FrameDone done = {.when = {now / G_USEC_PER_SEC, now % G_USEC_PER_SEC * 1000}};
    wlr_xdg_surface_for_each_surface(toplevel->xdg, send_frame_done, &done);
    return done.sent;
}
