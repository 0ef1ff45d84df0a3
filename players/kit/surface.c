/*
 * An object's toplevel and the frames that go round between it and the compositor. A frame is
 * lent until the compositor releases it, and then kept as a spare while the object plays. When
 * too many are out, the newest frame waits, so a frozen compositor costs bounded memory.
 *
 * An update is a waiting frame that can still be changed. It also waits for the frame callback of
 * the one before. Every frame knows where it is out of date, so reusing it copies only that.
 *
 * A surface outlives its compositor. It keeps the frame that it showed last, and commits that, or
 * a newer one, as soon as the next compositor has configured it.
 */
#include "players/kit/kit-private.h"

#include <string.h>

#include "players/xdg-shell-client.h"

enum {
    MAX_LENT = 4,
    OVERDUE_USEC = 50000,
};

struct KitSurface {
    const char *title;
    KitWayland *wayland; /* NULL between compositors */
    struct wl_surface *surface;
    struct xdg_surface *role;
    struct xdg_toplevel *toplevel;
    void (*changed)(void *data);
    void *data;

    bool configured;
    bool moving;
    bool owes_acknowledgement;
    bool owes_commit;
    uint32_t serial;
    RodaSize announced, box;

    GPtrArray *lent;
    RodaFrame *shown; /* the last to be committed; it may be lent, too */
    RodaFrame *spare;
    RodaFrame *waiting;
    bool keeps_spares;

    bool paced;        /* `waiting` is an update */
    gint64 waits_from; /* when that was begun */
    RodaDamage damage; /* of `waiting` */
    struct wl_callback *frame_callback;
};

static void on_release(void *data, struct wl_buffer *buffer);

static void commit(KitSurface *surface)
{
    wl_surface_commit(surface->surface);
    surface->owes_commit = false;
    kit_wayland_flush(surface->wayland);
}

static void on_frame_done(void *data, struct wl_callback *callback, uint32_t time)
{
    KitSurface *surface = data;
    g_clear_pointer(&surface->frame_callback, wl_callback_destroy);
    if (surface->waiting)
        surface->changed(surface->data);
}

static void recycle(KitSurface *surface, RodaFrame *frame)
{
    roda_frame_free(surface->keeps_spares ? surface->spare : frame);
    if (surface->keeps_spares)
        surface->spare = frame;
}

static RodaDamage all_of(RodaSize size)
{
    return (RodaDamage){{{0, 0, size.width, size.height}}, 1};
}

static bool can_commit(KitSurface *surface)
{
    return !surface->moving && surface->lent->len < MAX_LENT;
}

static void commit_waiting(KitSurface *surface)
{
    static const struct wl_callback_listener frame_listener = {on_frame_done};
    static const struct wl_buffer_listener listener = {on_release};
    KitFrame *frame = (KitFrame *)g_steal_pointer(&surface->waiting);
    struct wl_buffer *buffer = kit_frame_buffer(frame, surface->wayland, &listener);
    if (!buffer) {
        roda_frame_free(&frame->frame);
        return;
    }
    if (surface->shown && !g_ptr_array_find(surface->lent, surface->shown, NULL))
        recycle(surface, surface->shown);
    surface->shown = &frame->frame;
    wl_buffer_set_user_data(buffer, surface);
    g_ptr_array_add(surface->lent, frame);
    wl_surface_attach(surface->surface, buffer, 0, 0);
    for (; surface->damage.count > 0; surface->damage.count--) {
        RodaRect rect = surface->damage.rects[surface->damage.count - 1];
        wl_surface_damage(surface->surface, rect.x, rect.y, rect.width, rect.height);
    }
    if (surface->paced && !surface->frame_callback) {
        surface->frame_callback = wl_surface_frame(surface->surface);
        wl_callback_add_listener(surface->frame_callback, &frame_listener, surface);
    }
    commit(surface);
}

static void on_release(void *data, struct wl_buffer *buffer)
{
    KitSurface *surface = data;
    for (guint i = 0; i < surface->lent->len; i++) {
        if (((KitFrame *)surface->lent->pdata[i])->buffer == buffer) {
            RodaFrame *frame = g_ptr_array_steal_index_fast(surface->lent, i);
            if (frame != surface->shown)
                recycle(surface, frame);
            kit_wayland_flush(surface->wayland);
            break;
        }
    }
    if (surface->waiting && can_commit(surface)) {
        if (!surface->paced)
            commit_waiting(surface);
        surface->changed(surface->data);
    }
}

static void on_size(void *data, struct xdg_toplevel *toplevel, int32_t width, int32_t height,
                    struct wl_array *states)
{
    ((KitSurface *)data)->announced =
        width > 0 && height > 0
            ? (RodaSize){MIN(width, RODA_MAX_BOX_SIDE), MIN(height, RODA_MAX_BOX_SIDE)}
            : (RodaSize){0};
}

static void on_close(void *data, struct xdg_toplevel *toplevel)
{
}

/* A size of 0x0 only means that the formatter has yet to tell the new compositor. */
static void arrive(KitSurface *surface, uint32_t serial)
{
    surface->moving = false;
    if (surface->announced.width)
        surface->box = surface->announced;
    xdg_surface_ack_configure(surface->role, serial);
    if (!surface->waiting)
        surface->waiting = g_steal_pointer(&surface->shown);
    if (!surface->waiting) {
        commit(surface);
        return;
    }
    surface->damage = all_of(surface->waiting->size);
    commit_waiting(surface);
}

static void on_configure(void *data, struct xdg_surface *role, uint32_t serial)
{
    KitSurface *surface = data;
    if (surface->moving) {
        arrive(surface, serial);
    } else {
        surface->box = surface->announced;
        surface->serial = serial;
        surface->configured = surface->owes_acknowledgement = true;
    }
    surface->changed(surface->data);
}

KitSurface *kit_surface_new(const char *title, void (*changed)(void *data), void *data)
{
    KitSurface *surface = g_new(KitSurface, 1);
    *surface = (KitSurface){
        .title = title,
        .changed = changed,
        .data = data,
        .lent = g_ptr_array_new_with_free_func((GDestroyNotify)roda_frame_free),
    };
    return surface;
}

void kit_surface_attach(KitSurface *surface, KitWayland *wayland)
{
    static const struct xdg_surface_listener role_listener = {on_configure};
    static const struct xdg_toplevel_listener toplevel_listener = {on_size, on_close};
    if (surface->wayland)
        return;
    const KitGlobals *globals = kit_wayland_globals(wayland);
    surface->wayland = wayland;
    surface->surface = wl_compositor_create_surface(globals->compositor);
    surface->role = xdg_wm_base_get_xdg_surface(globals->shell, surface->surface);
    xdg_surface_add_listener(surface->role, &role_listener, surface);
    surface->toplevel = xdg_surface_get_toplevel(surface->role);
    xdg_toplevel_add_listener(surface->toplevel, &toplevel_listener, surface);
    xdg_toplevel_set_title(surface->toplevel, surface->title);
    commit(surface);
}

void kit_surface_detach(KitSurface *surface)
{
    if (!surface->wayland)
        return;
    g_clear_pointer(&surface->frame_callback, wl_callback_destroy);
    g_clear_pointer(&surface->toplevel, xdg_toplevel_destroy);
    g_clear_pointer(&surface->role, xdg_surface_destroy);
    g_clear_pointer(&surface->surface, wl_surface_destroy);
    guint place;
    if (g_ptr_array_find(surface->lent, surface->shown, &place))
        g_ptr_array_steal_index_fast(surface->lent, place);
    g_ptr_array_set_size(surface->lent, 0);
    g_clear_pointer(&surface->spare, roda_frame_free);
    surface->wayland = NULL;
    surface->owes_acknowledgement = surface->owes_commit = false;
    surface->moving = surface->configured;
}

void kit_surface_free(KitSurface *surface)
{
    if (!surface)
        return;
    KitWayland *wayland = surface->wayland;
    kit_surface_detach(surface);
    g_ptr_array_unref(surface->lent);
    roda_frame_free(surface->shown);
    roda_frame_free(surface->spare);
    roda_frame_free(surface->waiting);
    if (wayland)
        kit_wayland_flush(wayland);
    g_free(surface);
}

bool kit_surface_is_configured(KitSurface *surface)
{
    return surface->configured;
}

bool kit_surface_is_moving(KitSurface *surface)
{
    return surface->moving;
}

bool kit_surface_take_configure(KitSurface *surface, RodaSize *box)
{
    bool is_new = surface->owes_acknowledgement || box->width != surface->box.width ||
                  box->height != surface->box.height;
    *box = surface->box;
    if (surface->owes_acknowledgement) {
        xdg_surface_ack_configure(surface->role, surface->serial);
        kit_wayland_flush(surface->wayland);
        surface->owes_acknowledgement = false;
        surface->owes_commit = true;
    }
    return is_new;
}

RodaSize roda_object_await_box(RodaObject *object)
{
    if (!object->surface || !object->surface->wayland)
        return object->box;
    kit_wayland_round_trip(object->surface->wayland);
    return object->surface->box;
}

static bool has_size(const RodaFrame *frame, RodaSize size)
{
    return frame && frame->size.width == size.width && frame->size.height == size.height;
}

RodaFrame *kit_surface_take_spare(KitSurface *surface, RodaSize size)
{
    g_autoptr(RodaFrame) spare = g_steal_pointer(&surface->spare);
    return has_size(spare, size) ? g_steal_pointer(&spare) : NULL;
}

void kit_surface_keep_spares(KitSurface *surface, bool keep)
{
    surface->keeps_spares = keep;
    if (keep || !surface->spare)
        return;
    g_clear_pointer(&surface->spare, roda_frame_free);
    if (surface->wayland)
        kit_wayland_flush(surface->wayland);
}

bool kit_surface_show(KitSurface *surface, RodaFrame *frame)
{
    bool drops = surface->waiting;
    if (drops)
        recycle(surface, surface->waiting);
    surface->waiting = frame;
    surface->paced = false;
    surface->damage = all_of(frame->size);
    if (can_commit(surface))
        commit_waiting(surface);
    return !drops;
}

static void add_damage(RodaDamage *damage, const RodaDamage *more)
{
    for (int i = 0; i < more->count; i++)
        roda_damage_add(damage, more->rects[i]);
}

static void make_stale(void *frame, void *changed)
{
    if (frame)
        add_damage(&((KitFrame *)frame)->stale, changed);
}

static void refresh(KitFrame *frame, const RodaFrame *picture)
{
    for (; frame->stale.count > 0; frame->stale.count--) {
        RodaRect rect = roda_rect_intersect(frame->stale.rects[frame->stale.count - 1],
                                            all_of(picture->size).rects[0]);
        for (int y = rect.y; y < rect.y + rect.height; y++) {
            size_t first = (size_t)y * picture->size.width + rect.x;
            memcpy(frame->frame.pixels + first, picture->pixels + first,
                   rect.width * sizeof(guint32));
        }
    }
    frame->frame.opaque = picture->opaque;
}

static bool begin_update(KitSurface *surface, RodaSize size, GError **error)
{
    roda_frame_free(surface->waiting);
    surface->paced = true;
    surface->waits_from = g_get_monotonic_time();
    if ((surface->waiting = kit_surface_take_spare(surface, size)))
        return true;
    if ((surface->waiting = roda_frame_new(size, error)))
        ((KitFrame *)surface->waiting)->stale = all_of(size);
    return surface->waiting;
}

bool kit_surface_update(KitSurface *surface, const RodaFrame *picture, const RodaDamage *changed,
                        GError **error)
{
    if (!has_size(surface->waiting, picture->size) && !begin_update(surface, picture->size, error))
        return false;
    g_ptr_array_foreach(surface->lent, make_stale, (void *)changed);
    make_stale(surface->shown, (void *)changed);
    make_stale(surface->spare, (void *)changed);
    make_stale(surface->waiting, (void *)changed);
    add_damage(&surface->damage, changed);
    refresh((KitFrame *)surface->waiting, picture);

    /* A player that animates without returning to the main loop is still seen. */
    if (surface->wayland && g_get_monotonic_time() - surface->waits_from > OVERDUE_USEC &&
        kit_wayland_read(surface->wayland))
        kit_surface_settle(surface, false);
    return true;
}

bool kit_surface_is_ahead(KitSurface *surface)
{
    return surface->waiting && surface->paced;
}

bool kit_surface_settle(KitSurface *surface, bool hurry)
{
    if (surface->moving)
        return true;
    if (kit_surface_is_ahead(surface) && can_commit(surface) &&
        (hurry || surface->owes_commit || !surface->frame_callback))
        commit_waiting(surface);
    if (surface->owes_commit && !surface->waiting)
        commit(surface);
    return !surface->waiting || (surface->paced && !hurry);
}
