/*
 * Tries the kinds of backend in turn: our own X11 window, those of wlroots, and then headless,
 * which is only a render target in memory. Each picture that is kept has a composer of its own.
 */
#include "compositor-glue/backend.h"

#include "common/report.h"
#include "compositor-glue/paint/frame-composer.h"
#include "compositor-glue/wlroots/backend.h"
#include "compositor-glue/wlroots/log.h"
#include "compositor-glue/wlroots/screen-global.h"
#include "compositor-glue/x11/window.h"

struct Backend {
    Size screen;
    WlrootsBackend *wlroots;
    GHashTable *composers; /* the generation of each of its outputs -> FrameComposer */
    Graphics *software;    /* where there is no backend of wlroots to bring its own */
    X11Window *window;

    /* When headless. */
    FrameComposer *composer;
    RenderTarget *target;
};

static bool is_set(const char *variable)
{
    const char *value = g_getenv(variable);
    return value && *value;
}

static bool open_window(Backend *backend, const BackendEvents *events, void *data)
{
    if (is_set("WAYLAND_DISPLAY") || !is_set("DISPLAY"))
        return false;
    backend->software = graphics_new_software();
    if (!backend->software->is_generic)
        backend->window = x11_window_open(backend->screen, events, data);
    if (!backend->window)
        g_clear_pointer(&backend->software, graphics_free);
    return backend->window;
}

static bool open_wlroots(Backend *backend, struct wl_display *display, const BackendEvents *events,
                         void *data)
{
    backend->wlroots = wlroots_backend_open(display, backend->screen, events, data);
    if (backend->wlroots)
        return true;
    const char *cause = wlroots_log_last_error();
    if (cause)
        roda_print_note("running headless, as no display could be opened: %s", cause);
    else
        roda_print_note("running headless, as there is no display");
    return false;
}

Backend *backend_open(struct wl_display *display, Size screen, bool headless,
                      const BackendEvents *events, void *data)
{
    Backend *backend = g_new0(Backend, 1);
    backend->screen = screen;
    backend->composers =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)frame_composer_free);
    wlroots_log_begin_probing();
    if (headless ||
        !(open_window(backend, events, data) || open_wlroots(backend, display, events, data))) {
        backend->software = graphics_new_software();
        backend->composer = frame_composer_new(screen, screen);
        backend->target = render_target_new(backend->software, screen, false);
    }
    wlroots_log_end_probing();
    return backend;
}

void backend_free(Backend *backend)
{
    if (!backend)
        return;
    g_hash_table_unref(backend->composers);
    wlroots_backend_free(backend->wlroots);
    x11_window_free(backend->window);
    frame_composer_free(backend->composer);
    render_target_free(backend->target);
    graphics_free(backend->software);
    g_free(backend);
}

Graphics *backend_graphics(Backend *backend)
{
    return backend->wlroots ? wlroots_backend_graphics(backend->wlroots) : backend->software;
}

void backend_check_connection(Backend *backend)
{
    if (backend->wlroots)
        wlroots_backend_check_connection(backend->wlroots);
}

gint64 backend_frame_period(Backend *backend)
{
    const GPtrArray *outputs = backend->wlroots ? wlroots_backend_outputs(backend->wlroots) : NULL;
    int rate = outputs && outputs->len > 0 ? output_refresh_rate(outputs->pdata[0]) : 0;
    return (gint64)G_USEC_PER_SEC * 1000 / (rate > 0 ? rate : USUAL_REFRESH_MHZ);
}

static bool paint_target(FrameComposer *composer, RenderTarget *target, const Layer *root,
                         gint64 now)
{
    g_auto(Region) damage = frame_composer_advance(composer, root, now);
    frame_composer_paint(composer, target, &damage);
    return !region_is_empty(&damage);
}

static FrameComposer *composer_for(Backend *backend, const Output *output)
{
    void *generation = GUINT_TO_POINTER(output_generation(output));
    FrameComposer *composer = g_hash_table_lookup(backend->composers, generation);
    if (!composer) {
        composer = frame_composer_new(backend->screen, output_size(output));
        g_hash_table_insert(backend->composers, generation, composer);
    }
    return composer;
}

static gboolean is_outdated(void *generation, void *composer, void *backend)
{
    const GPtrArray *outputs = wlroots_backend_outputs(((Backend *)backend)->wlroots);
    for (guint i = 0; i < outputs->len; i++)
        if (output_generation(outputs->pdata[i]) == GPOINTER_TO_UINT(generation))
            return FALSE;
    return TRUE;
}

/* Returns whether a frame was sent. */
static bool paint_output(Backend *backend, Output *output, const Layer *root, gint64 now)
{
    if (!output_is_ready(output))
        return false;
    FrameComposer *composer = composer_for(backend, output);
    g_auto(Region) changed = frame_composer_advance(composer, root, now);
    g_auto(Region) stale = region_empty();
    RenderTarget *target = output_begin_frame(output, &changed, &stale);
    if (!target)
        return false;
    frame_composer_paint(composer, target, &stale);
    return output_end_frame(output, target, &stale);
}

Painted backend_paint(Backend *backend, const Layer *root, gint64 now)
{
    if (backend->target)
        return paint_target(backend->composer, backend->target, root, now) ? PAINTED
                                                                           : PAINTED_NOTHING;
    if (backend->window)
        return x11_window_paint(backend->window, backend->software, root, now) ? PAINTED
                                                                               : PAINTED_NOTHING;
    if (!backend->wlroots || !wlroots_backend_is_active(backend->wlroots))
        return PAINTED_NOTHING;
    g_hash_table_foreach_remove(backend->composers, is_outdated, backend);
    Painted painted = PAINTED_NOTHING;
    const GPtrArray *outputs = wlroots_backend_outputs(backend->wlroots);
    for (guint i = outputs->len; i-- > 0;)
        if (paint_output(backend, outputs->pdata[i], root, now))
            painted = i == 0 ? PAINTED_AWAITING_REFRESH : PAINTED;
    return painted;
}

bool backend_read(Backend *backend, const Layer *root, gint64 now, pixman_image_t *image)
{
    if (backend->target)
        return frame_composer_read(backend->target, image);
    g_autoptr(FrameComposer) composer = frame_composer_new(backend->screen, backend->screen);
    g_autoptr(RenderTarget) target =
        render_target_new(backend_graphics(backend), backend->screen, false);
    return target && paint_target(composer, target, root, now) &&
           frame_composer_read(target, image);
}
