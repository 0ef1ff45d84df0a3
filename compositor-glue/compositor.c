/*
 * Decides when things happen: when a pending change is let through, when a frame is composed, and
 * when a screenshot is taken. There is no tick. One timer settles whatever may have become due,
 * another composes a frame, and neither is set while the screen is still.
 */
#include "compositor-glue/compositor.h"

#include "common/report.h"
#include "common/timer.h"
#include "compositor-glue/base/priorities.h"
#include "compositor-glue/capture.h"
#include "compositor-glue/screenshot.h"
#include "compositor-glue/wayland-loop.h"
#include "protocol/bus/interfaces.h"

#define DEFAULT_DEADLINE (250 * G_TIME_SPAN_MILLISECOND)
#define SCREENSHOT_TIMEOUT (2 * G_TIME_SPAN_SECOND)

/* The commits that are pending and not yet shown. */
typedef struct {
    bool active;
    guint64 serial; /* of the last */
    gint64 deadline;
    gint64 latest_deadline; /* so that a stream of commits cannot keep the screen still */
    bool awaits_release;
    guint64 held_serial; /* of the last that asked for a Release */
} Hold;

typedef struct {
    RodaCall *call;
    gint64 deadline;
} Screenshot;

struct Compositor {
    Size screen;
    RodaExport *export;
    WaylandLoop *loop;
    Backend *backend;
    Shell *shell;
    Scene *scene;
    RodaTimer *settle_timer;
    Hold hold;
    GQueue screenshots;
    Captures *captures;

    RodaTimer *frame_timer;
    gint64 frame_wanted;  /* from when on; RODA_NEVER if the screen is still */
    gint64 frame_allowed; /* by the refresh rate */
    gint64 last_frame;
    bool owes_presented;
    guint64 applied_serial;
};

static void schedule_frame(Compositor *self)
{
    roda_timer_set(self->frame_timer, MAX(self->frame_wanted, self->frame_allowed));
}

static void request_frame(void *data)
{
    Compositor *self = data;
    self->frame_wanted = 0;
    schedule_frame(self);
}

static void pace(Compositor *self, Painted painted, gint64 now)
{
    gint64 period = backend_frame_period(self->backend);
    gint64 lateness = now - self->frame_allowed;
    self->last_frame = now;
    if (painted == PAINTED_AWAITING_REFRESH)
        self->frame_allowed = now + 2 * period; /* in case the refresh never comes */
    else if (lateness >= 0 && lateness < period)
        self->frame_allowed += period; /* so that late wake-ups do not add up to a slower rate */
    else
        self->frame_allowed = now + period;
}

static void handle_refreshed(void *data)
{
    Compositor *self = data;
    self->frame_allowed = self->last_frame + backend_frame_period(self->backend) / 2;
    schedule_frame(self);
}

static void compose_at(Compositor *self, gint64 now)
{
    self->frame_wanted = scene_begin_frame(self->scene, now);
    Painted painted = backend_paint(self->backend, scene_root(self->scene), now);
    if (self->owes_presented)
        roda_export_emit(self->export, "Presented",
                         g_variant_new("(tx)", self->applied_serial, now));
    self->owes_presented = false;
    bool woke_clients = scene_send_frame_done(self->scene, now);
    bool captured = captures_paint(self->captures, self->scene, now);

    /* A frame in which nothing happened must not make the next one wait. */
    if (painted != PAINTED_NOTHING || woke_clients || captured || self->frame_wanted <= now)
        pace(self, painted, now);
    if (painted == PAINTED_AWAITING_REFRESH)
        wayland_loop_wake(self->loop);
    schedule_frame(self);
}

static void compose(void *data)
{
    compose_at(data, g_get_monotonic_time());
}

static void request_settling(void *data)
{
    Compositor *self = data;
    roda_timer_set(self->settle_timer, 0);
}

static void end_hold_if_due(Compositor *self)
{
    Hold *hold = &self->hold;
    if (!hold->active || (g_get_monotonic_time() < hold->deadline &&
                          (hold->awaits_release || !scene_pending_is_ready(self->scene))))
        return;
    scene_apply_pending(self->scene);
    self->applied_serial = hold->serial;
    self->owes_presented = true;
    *hold = (Hold){0};
    request_frame(self);
}

/* Returns when the first screenshot that still waits gives up, or RODA_NEVER. */
static gint64 take_screenshots(Compositor *self)
{
    for (Screenshot *shot; (shot = g_queue_peek_head(&self->screenshots));) {
        gint64 now = g_get_monotonic_time();
        if (now < shot->deadline && !scene_is_complete(self->scene))
            return shot->deadline;
        compose_at(self, now);
        screenshot_answer(shot->call, self->backend, self->screen, scene_root(self->scene), now);
        g_free(g_queue_pop_head(&self->screenshots));
    }
    return RODA_NEVER;
}

static void settle(void *data)
{
    Compositor *self = data;
    end_hold_if_due(self);
    if (scene_follow_surfaces(self->scene))
        request_frame(self);
    roda_timer_set(self->settle_timer,
                   self->hold.active ? self->hold.deadline : take_screenshots(self));
}

static void handle_dispatched(void *data)
{
    Compositor *self = data;
    backend_check_connection(self->backend);
    shell_refresh(self->shell);
    /* A client that was being waited for may have gone. */
    if (self->hold.active || self->screenshots.length > 0)
        request_settling(self);
}

/* The formatter may have asked for no reply, so a refusal is also said aloud. */
static void refuse(RodaCall *call, const char *method, const GError *error)
{
    roda_print_warning("the formatter's %s was refused: %s", method, error->message);
    roda_call_fail_with(call, error);
}

static void handle_add_client(void *data, RodaCall *call, GVariant *arguments)
{
    Compositor *self = data;
    guint32 number;
    gint32 fd;
    g_variant_get(arguments, "(uh)", &number, &fd);
    /* The number's last owner may have hung up unnoticed. */
    if (shell_has_client(self->shell, number))
        wayland_loop_drain(self->loop);
    g_autoptr(GError) error = NULL;
    if (shell_add_client(self->shell, number, fd, &error))
        roda_call_return(call, NULL);
    else
        refuse(call, "AddClient", error);
}

static void join_hold(Hold *hold, guint64 serial, GVariant *options, gint64 now)
{
    gboolean held = false;
    gint64 timeout = DEFAULT_DEADLINE;
    g_variant_lookup(options, "held", "b", &held);
    g_variant_lookup(options, "deadline", "x", &timeout);
    timeout = CLAMP(timeout, 0, G_TIME_SPAN_DAY);
    if (!hold->active)
        hold->latest_deadline = now + 2 * timeout;
    hold->deadline = MIN(now + timeout, hold->latest_deadline);
    hold->active = true;
    hold->serial = serial;
    if (held) {
        hold->awaits_release = true;
        hold->held_serial = serial;
    }
}

static void handle_commit(void *data, RodaCall *call, GVariant *arguments)
{
    static const RodaOption known[] = {{"held", "b"}, {"deadline", "x"}, {0}};
    Compositor *self = data;
    guint64 serial;
    g_autoptr(GVariant) layers = NULL;
    g_autoptr(GVariant) removed = NULL;
    g_autoptr(GVariant) options = NULL;
    g_variant_get(arguments, "(t@a{ua{sv}}@au@a{sv})", &serial, &layers, &removed, &options);

    gint64 now = g_get_monotonic_time();
    g_autoptr(GError) error = NULL;
    if (!roda_options_check(options, known, &error) ||
        !scene_add_pending(self->scene, layers, removed, now, &error)) {
        refuse(call, "Commit", error);
        return;
    }
    join_hold(&self->hold, serial, options, now);
    end_hold_if_due(self);
    request_settling(self);
    roda_call_return(call, NULL);
}

static void handle_release(void *data, RodaCall *call, GVariant *arguments)
{
    Compositor *self = data;
    guint64 serial;
    g_variant_get(arguments, "(t)", &serial);
    wayland_loop_drain(self->loop);
    if (serial >= self->hold.held_serial)
        self->hold.awaits_release = false;
    end_hold_if_due(self);
    request_settling(self);
    roda_call_return(call, NULL);
}

static void handle_screenshot(void *data, RodaCall *call, GVariant *arguments)
{
    Compositor *self = data;
    wayland_loop_drain(self->loop);
    Screenshot *shot = g_new(Screenshot, 1);
    *shot = (Screenshot){call, g_get_monotonic_time() + SCREENSHOT_TIMEOUT};
    g_queue_push_tail(&self->screenshots, shot);
    request_settling(self);
}

static void handle_capture(void *data, RodaCall *call, GVariant *arguments)
{
    Compositor *self = data;
    guint32 output;
    gboolean whole;
    g_variant_get(arguments, "(ub)", &output, &whole);
    if (captures_ask(self->captures, call, output, whole))
        request_frame(self);
}

static void handle_ping(void *data, RodaCall *call, GVariant *arguments)
{
    roda_call_return(call, NULL);
}

static void emit_closed(void *data)
{
    roda_export_emit(((Compositor *)data)->export, "Closed", NULL);
}

static void emit_key(void *data, const char *name, bool pressed)
{
    roda_export_emit(((Compositor *)data)->export, "Key", g_variant_new("(sb)", name, pressed));
}

static void emit_pointer(void *data, const char *action, int x, int y)
{
    roda_export_emit(((Compositor *)data)->export, "Pointer", g_variant_new("(sii)", action, x, y));
}

Compositor *compositor_new(RodaBus *bus, struct wl_display *display, Size screen, bool headless)
{
    static const RodaMethod methods[] = {
        {"AddClient", handle_add_client},
        {"Commit", handle_commit},
        {"Release", handle_release},
        {"Screenshot", handle_screenshot},
        {"Capture", handle_capture},
        {"Ping", handle_ping},
        {0},
    };
    static const BackendEvents events = {handle_refreshed, request_frame, emit_closed, emit_key,
                                         emit_pointer};
    Compositor *self = g_new0(Compositor, 1);
    self->screen = screen;
    self->frame_wanted = RODA_NEVER;
    self->export = roda_export_new(bus, RODA_DISPLAY_PATH, &roda_display1, methods, self);
    self->settle_timer = roda_timer_new(PRIORITY_SETTLE, settle, self);
    /* Made first so that it runs first: a frame answers no callback of a commit it has not seen. */
    self->frame_timer = roda_timer_new(PRIORITY_WAYLAND, compose, self);
    self->loop = wayland_loop_new(display, handle_dispatched, self);
    self->backend = backend_open(display, screen, headless, &events, self);
    self->shell = shell_new(display, backend_graphics(self->backend)->renderer, screen);
    self->scene = scene_new(self->shell, request_settling, self);
    self->captures = captures_new(backend_graphics(self->backend), screen);
    wayland_loop_wake(self->loop);
    return self;
}

void compositor_free(Compositor *self)
{
    if (!self)
        return;
    for (Screenshot *shot; (shot = g_queue_pop_head(&self->screenshots)); g_free(shot))
        roda_call_fail(shot->call, RODA_ERROR_UNAVAILABLE, "the compositor is stopping");
    captures_free(self->captures);
    shell_free(self->shell);
    scene_free(self->scene);
    backend_free(self->backend);
    wayland_loop_free(self->loop);
    roda_timer_free(self->frame_timer);
    roda_timer_free(self->settle_timer);
    roda_export_free(self->export);
    g_free(self);
}
