/*
 * The kinds of backend are tried in turn. On a console every monitor shows the screen, and the
 * first sets the pace.
 */
#include "compositor-glue/wlroots/backend.h"

#include <glob.h>
#include <wlr/backend.h>
#include <wlr/backend/session.h>
#include <wlr/backend/wayland.h>
#include <wlr/backend/x11.h>
#include <wlr/render/allocator.h>
#include <wlr/render/wlr_renderer.h>
#include <xcb/xcb.h>

#include "compositor-glue/wlroots/input.h"
#include "compositor-glue/wlroots/listener.h"

struct WlrootsBackend {
    Size screen;
    const BackendEvents *events;
    void *data;
    Graphics *graphics;

    struct wlr_backend *backend;
    struct wlr_session *session; /* on a console */
    GPtrArray *outputs;
    Input *input;
    Listener new_output, session_active, backend_destroy;
};

static bool connection_lost;

/*
 * Calling this is the only way in which a backend tells that its display server has gone, and
 * libwayland's version tells only wl_display_run(), which is not used. This one stands in for it.
 */
void wl_display_terminate(struct wl_display *display)
{
    connection_lost = true;
}

static void handle_refreshed(void *data, Output *output)
{
    WlrootsBackend *self = data;
    if (output == self->outputs->pdata[0])
        self->events->refreshed(self->data);
}

static void handle_exposed(void *data)
{
    WlrootsBackend *self = data;
    self->events->exposed(self->data);
}

static void handle_output_gone(void *data, Output *output)
{
    WlrootsBackend *self = data;
    g_ptr_array_remove(self->outputs, output);
    /* A monitor that is unplugged may come back; a window does not. */
    if (!self->session)
        self->events->closed(self->data);
}

static void handle_new_output(void *owner, void *device)
{
    static const OutputEvents events = {handle_refreshed, handle_exposed, handle_output_gone};
    WlrootsBackend *self = owner;
    Output *output = output_new(device, self->graphics, self->screen, &events, self);
    if (output)
        g_ptr_array_add(self->outputs, output);
}

static void handle_session_active(void *owner, void *event)
{
    WlrootsBackend *self = owner;
    for (guint i = 0; i < self->outputs->len; i++)
        output_invalidate(self->outputs->pdata[i]);
}

static void forget_backend(void *owner, void *event)
{
    WlrootsBackend *self = owner;
    listener_stop(&self->new_output);
    listener_stop(&self->session_active);
    listener_stop(&self->backend_destroy);
    g_ptr_array_set_size(self->outputs, 0);
    g_clear_pointer(&self->input, input_free);
    self->backend = NULL;
    self->session = NULL;
}

static void close_backend(WlrootsBackend *self)
{
    struct wlr_backend *backend = self->backend;
    struct wlr_session *session = self->session;
    forget_backend(self, NULL);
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

static bool start_backend(WlrootsBackend *self, struct wlr_backend *backend)
{
    self->backend = backend;
    self->session = wlr_backend_get_session(backend);
    struct wlr_renderer *renderer = wlr_renderer_autocreate(backend);
    if (!renderer)
        return false;
    self->graphics = graphics_new(renderer, wlr_allocator_autocreate(backend, renderer));
    if (!self->graphics->allocator)
        return false;

    self->input = input_new(backend, self->outputs, self->screen, self->events, self->data);
    listener_start(&self->new_output, &backend->events.new_output, handle_new_output, self);
    listener_start(&self->backend_destroy, &backend->events.destroy, forget_backend, self);
    if (self->session)
        listener_start(&self->session_active, &self->session->events.active, handle_session_active,
                       self);
    return wlr_backend_start(backend) && (self->session || self->outputs->len > 0);
}

WlrootsBackend *wlroots_backend_open(struct wl_display *display, Size screen,
                                     const BackendEvents *events, void *data)
{
    static struct wlr_backend *(*const kinds[])(struct wl_display *) = {create_wayland, create_x11,
                                                                        create_console};
    WlrootsBackend *self = g_new(WlrootsBackend, 1);
    *self =
        (WlrootsBackend){screen, events, data,
                         .outputs = g_ptr_array_new_with_free_func((GDestroyNotify)output_free)};
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        struct wlr_backend *backend = kinds[i](display);
        if (backend && start_backend(self, backend))
            return self;
        close_backend(self);
        g_clear_pointer(&self->graphics, graphics_free);
        connection_lost = false;
    }
    wlroots_backend_free(self);
    return NULL;
}

void wlroots_backend_free(WlrootsBackend *self)
{
    if (!self)
        return;
    close_backend(self);
    g_ptr_array_unref(self->outputs);
    graphics_free(self->graphics);
    g_free(self);
}

Graphics *wlroots_backend_graphics(WlrootsBackend *self)
{
    return self->graphics;
}

const GPtrArray *wlroots_backend_outputs(const WlrootsBackend *self)
{
    return self->outputs;
}

bool wlroots_backend_is_active(const WlrootsBackend *self)
{
    return !self->session || self->session->active;
}

void wlroots_backend_check_connection(WlrootsBackend *self)
{
    if (!connection_lost)
        return;
    close_backend(self);
    connection_lost = false;
    self->events->closed(self->data);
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
