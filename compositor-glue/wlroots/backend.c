/*
 * Tries the kinds of host in turn. Headless needs no wlroots backend: it is a canvas in memory.
 * On a console every monitor shows the screen, and the first sets the pace.
 */
#include "compositor-glue/backend.h"

#include <glob.h>
#include <wlr/backend.h>
#include <wlr/backend/session.h>
#include <wlr/backend/wayland.h>
#include <wlr/backend/x11.h>
#include <wlr/render/allocator.h>
#include <wlr/render/pixman.h>
#include <wlr/util/log.h>
#include <xcb/xcb.h>

#include "common/report.h"
#include "compositor-glue/wlroots/input.h"
#include "compositor-glue/wlroots/listener.h"
#include "compositor-glue/wlroots/output.h"
#include "compositor-glue/wlroots/screen-global.h"
#include "compositor-glue/x11/window.h"

enum {
    MAX_WARNINGS = 50, /* a client can provoke them without end */
};

struct Host {
    Size screen;
    const HostEvents *events;
    void *data;
    Graphics *graphics;

    struct wlr_backend *backend;
    struct wlr_session *session; /* on a console */
    GPtrArray *outputs;
    Input *input;
    Listener new_output, session_active, backend_destroy;

    X11Window *window; /* in place of a backend */

    /* When headless. */
    Stage *stage;
    Canvas *canvas;
};

/* wlroots also logs the errors that it recovers from while it probes, so those wait here. */
static struct {
    bool probing;
    char *last_error;
    int count;
} messages;

static bool connection_lost;

/*
 * Calling this is the only way in which a backend tells that its display server has gone, and
 * libwayland's version tells only wl_display_run(), which is not used. This one stands in for it.
 */
void wl_display_terminate(struct wl_display *display)
{
    connection_lost = true;
}

G_GNUC_PRINTF(2, 0)
static void handle_log(enum wlr_log_importance importance, const char *format, va_list arguments)
{
    if (importance > WLR_ERROR)
        return;
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    if (messages.probing) {
        g_free(messages.last_error);
        messages.last_error = g_steal_pointer(&text);
    } else if (messages.count < MAX_WARNINGS) {
        messages.count++;
        roda_print_warning("wlroots: %s", text);
    }
}

static void handle_refreshed(void *data, Output *output)
{
    Host *host = data;
    if (output == host->outputs->pdata[0])
        host->events->refreshed(host->data);
}

static void handle_exposed(void *data)
{
    Host *host = data;
    host->events->exposed(host->data);
}

static void handle_output_gone(void *data, Output *output)
{
    Host *host = data;
    g_ptr_array_remove(host->outputs, output);
    /* A monitor that is unplugged may come back; a window does not. */
    if (!host->session)
        host->events->closed(host->data);
}

static void handle_new_output(void *owner, void *device)
{
    static const OutputEvents events = {handle_refreshed, handle_exposed, handle_output_gone};
    Host *host = owner;
    Output *output = output_new(device, host->graphics, host->screen, &events, host);
    if (output)
        g_ptr_array_add(host->outputs, output);
}

static void handle_session_active(void *owner, void *event)
{
    Host *host = owner;
    for (guint i = 0; i < host->outputs->len; i++)
        output_invalidate(host->outputs->pdata[i]);
}

static void forget_backend(void *owner, void *event)
{
    Host *host = owner;
    listener_stop(&host->new_output);
    listener_stop(&host->session_active);
    listener_stop(&host->backend_destroy);
    g_ptr_array_set_size(host->outputs, 0);
    g_clear_pointer(&host->input, input_free);
    host->backend = NULL;
    host->session = NULL;
}

static void close_backend(Host *host)
{
    struct wlr_backend *backend = host->backend;
    struct wlr_session *session = host->session;
    forget_backend(host, NULL);
    if (backend)
        wlr_backend_destroy(backend);
    if (session)
        wlr_session_destroy(session); /* gives the terminal back */
}

static bool has_variable(const char *name)
{
    const char *value = g_getenv(name);
    if (value && !*value)
        g_unsetenv(name); /* wlroots would try to use it */
    return g_getenv(name) != NULL;
}

static struct wlr_backend *create_wayland(struct wl_display *display)
{
    struct wlr_backend *backend =
        has_variable("WAYLAND_DISPLAY") ? wlr_wl_backend_create(display, NULL) : NULL;
    if (backend)
        wlr_wl_output_create(backend);
    return backend;
}

static struct wlr_backend *create_x11(struct wl_display *display)
{
    /* wlroots looks these up but never makes them, and a server with no window manager has none. */
    static const char *const atoms[] = {"WM_PROTOCOLS", "WM_DELETE_WINDOW", "_NET_WM_NAME",
                                        "UTF8_STRING"};
    if (!has_variable("DISPLAY"))
        return NULL;
    xcb_connection_t *connection = xcb_connect(NULL, NULL);
    xcb_intern_atom_cookie_t last = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(atoms); i++)
        last = xcb_intern_atom(connection, false, strlen(atoms[i]), atoms[i]);
    free(xcb_intern_atom_reply(connection, last, NULL));
    struct wlr_backend *backend = wlr_x11_backend_create(display, NULL);
    xcb_disconnect(connection);
    if (backend)
        wlr_x11_output_create(backend);
    return backend;
}

static struct wlr_backend *create_console(struct wl_display *display)
{
    /* Without a card wlroots would take the terminal and wait ten seconds for one. */
    glob_t cards;
    bool has_card = glob("/dev/dri/card*", GLOB_NOSORT, NULL, &cards) == 0;
    globfree(&cards);
    if (!has_card || has_variable("WAYLAND_DISPLAY") || has_variable("DISPLAY"))
        return NULL;
    /* A set may have no input device until its remote control is paired. */
    g_setenv("WLR_LIBINPUT_NO_DEVICES", "1", false);
    return wlr_backend_autocreate(display);
}

static bool start_backend(Host *host, struct wlr_backend *backend)
{
    host->backend = backend;
    host->session = wlr_backend_get_session(backend);
    struct wlr_renderer *renderer = wlr_renderer_autocreate(backend);
    if (!renderer)
        return false;
    host->graphics = graphics_new(renderer, wlr_allocator_autocreate(backend, renderer));
    if (!host->graphics->allocator)
        return false;

    host->input = input_new(backend, host->outputs, host->screen, host->events, host->data);
    listener_start(&host->new_output, &backend->events.new_output, handle_new_output, host);
    listener_start(&host->backend_destroy, &backend->events.destroy, forget_backend, host);
    if (host->session)
        listener_start(&host->session_active, &host->session->events.active, handle_session_active,
                       host);
    return wlr_backend_start(backend) && (host->session || host->outputs->len > 0);
}

static bool open_window(Host *host)
{
    if (has_variable("WAYLAND_DISPLAY") || !has_variable("DISPLAY"))
        return false;
    host->graphics = graphics_new(wlr_pixman_renderer_create(), NULL);
    if (host->graphics->painter == &pixman_painter)
        host->window = x11_window_open(host->screen, host->events, host->data);
    if (!host->window)
        g_clear_pointer(&host->graphics, graphics_free);
    return host->window;
}

static bool open_backend(Host *host, struct wl_display *display)
{
    static struct wlr_backend *(*const kinds[])(struct wl_display *) = {create_wayland, create_x11,
                                                                        create_console};
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        struct wlr_backend *backend = kinds[i](display);
        if (backend && start_backend(host, backend))
            return true;
        close_backend(host);
        g_clear_pointer(&host->graphics, graphics_free);
        connection_lost = false;
    }
    if (messages.last_error)
        roda_print_note("running headless, as no display could be opened: %s", messages.last_error);
    else
        roda_print_note("running headless, as there is no display");
    return false;
}

Host *host_open(struct wl_display *display, Size screen, bool headless, const HostEvents *events,
                void *data)
{
    Host *host = g_new(Host, 1);
    *host = (Host){screen, events, data,
                   .outputs = g_ptr_array_new_with_free_func((GDestroyNotify)output_free)};
    wlr_log_init(WLR_ERROR, handle_log);
    messages.probing = true;
    if (headless || !(open_window(host) || open_backend(host, display))) {
        host->graphics = graphics_new(wlr_pixman_renderer_create(), NULL);
        host->stage = stage_new(screen, screen);
        host->canvas = canvas_new(host->graphics, screen, false);
    }
    messages.probing = false;
    g_clear_pointer(&messages.last_error, g_free);
    return host;
}

void host_free(Host *host)
{
    if (!host)
        return;
    close_backend(host);
    g_ptr_array_unref(host->outputs);
    x11_window_free(host->window);
    stage_free(host->stage);
    canvas_free(host->canvas);
    graphics_free(host->graphics);
    g_free(host);
}

Graphics *host_graphics(Host *host)
{
    return host->graphics;
}

void host_check_connection(Host *host)
{
    if (!connection_lost)
        return;
    close_backend(host);
    connection_lost = false;
    host->events->closed(host->data);
}

gint64 host_frame_period(Host *host)
{
    int rate = host->outputs->len > 0 ? output_refresh_rate(host->outputs->pdata[0]) : 0;
    return (gint64)G_USEC_PER_SEC * 1000 / (rate > 0 ? rate : USUAL_REFRESH_MHZ);
}

static bool paint_canvas(Stage *stage, Canvas *canvas, const Layer *root, gint64 now)
{
    g_auto(Region) damage = stage_advance(stage, root, now);
    stage_paint(stage, canvas, &damage);
    return !region_is_empty(&damage);
}

Painted host_paint(Host *host, const Layer *root, gint64 now)
{
    if (host->canvas)
        return paint_canvas(host->stage, host->canvas, root, now) ? PAINTED : PAINTED_NOTHING;
    if (host->window)
        return x11_window_paint(host->window, host->graphics, root, now) ? PAINTED
                                                                         : PAINTED_NOTHING;
    Painted painted = PAINTED_NOTHING;
    bool switched_away = host->session && !host->session->active;
    for (guint i = host->outputs->len; i-- > 0 && !switched_away;)
        if (output_paint(host->outputs->pdata[i], root, now))
            painted = i == 0 ? PAINTED_AWAITING_REFRESH : PAINTED;
    return painted;
}

bool host_read(Host *host, const Layer *root, gint64 now, pixman_image_t *image)
{
    if (host->canvas)
        return host->graphics->painter->read(host->canvas, image);
    g_autoptr(Stage) stage = stage_new(host->screen, host->screen);
    g_autoptr(Canvas) canvas = canvas_new(host->graphics, host->screen, false);
    return canvas && paint_canvas(stage, canvas, root, now) &&
           host->graphics->painter->read(canvas, image);
}

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* wlroots frees a seat's global from a timer, which at exit never fires. */
const char *__lsan_default_suppressions(void)
{
    return "leak:wlr_global_destroy_safe";
}

const char *__lsan_default_options(void)
{
    return "print_suppressions=0";
}
#endif
