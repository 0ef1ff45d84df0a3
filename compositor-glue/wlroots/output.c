/*
 * The scene is painted straight into the output's buffers, each of which is brought up to date
 * with the damage of the frames that it missed. A frame is committed only when something changed,
 * and no backend but the headless one, which is not used, wakes the process otherwise.
 */
#include "compositor-glue/wlroots/output.h"

#include <wlr/backend/wayland.h>
#include <wlr/backend/x11.h>
#include <wlr/render/wlr_renderer.h>
#include <wlr/types/wlr_output.h>
#include <wlr/xcursor.h>

#include "compositor-glue/base/backend-events.h"
#include "compositor-glue/wlroots/listener.h"

enum {
    REMEMBERED_FRAMES = 3,
    CURSOR_SIZE = 24,
};

struct Output {
    struct wlr_output *device;
    Graphics *graphics;
    Size screen;
    const OutputEvents *events;
    void *data;
    guint generation;
    Region damage;                     /* since the last frame */
    Region history[REMEMBERED_FRAMES]; /* of the frames before, the latest first */
    bool behind;                       /* it was busy when a frame came */
    struct wlr_output_cursor *cursor;
    Listener frame, needs_frame, damaged, mode, destroy;
};

static void handle_frame(void *owner, void *event)
{
    Output *output = owner;
    output->events->refreshed(output->data, output);
    if (output->behind)
        output->events->exposed(output->data);
}

static void handle_needs_frame(void *owner, void *event)
{
    Output *output = owner;
    output->events->exposed(output->data);
}

static void handle_damage(void *owner, void *event)
{
    Output *output = owner;
    region_add(&output->damage, ((struct wlr_output_event_damage *)event)->damage);
    output->events->exposed(output->data);
}

static guint next_generation(void)
{
    static guint last;
    return ++last;
}

guint output_generation(const Output *output)
{
    return output->generation;
}

void output_invalidate(Output *output)
{
    output->generation = next_generation();
    output->events->exposed(output->data);
}

static void handle_mode(void *owner, void *event)
{
    output_invalidate(owner);
}

static void handle_destroy(void *owner, void *event)
{
    Output *output = owner;
    output->events->gone(output->data, output);
}

static bool try_mode(struct wlr_output *device, struct wlr_output_mode *mode)
{
    wlr_output_enable(device, true);
    wlr_output_set_mode(device, mode);
    return wlr_output_commit(device);
}

static bool turn_on(struct wlr_output *device, Size screen)
{
    if (wl_list_empty(&device->modes)) {
        wlr_output_enable(device, true);
        wlr_output_set_custom_mode(device, screen.width, screen.height, 0);
        return wlr_output_commit(device);
    }
    if (try_mode(device, wlr_output_preferred_mode(device)))
        return true;
    /* A link may be too slow for the mode that its monitor prefers. */
    struct wlr_output_mode *mode;
    wl_list_for_each (mode, &device->modes, link)
        if (try_mode(device, mode))
            return true;
    return false;
}

Output *output_new(struct wlr_output *device, Graphics *graphics, Size screen,
                   const OutputEvents *events, void *data)
{
    if (wlr_output_is_wl(device))
        wlr_wl_output_set_title(device, WINDOW_TITLE);
    else if (wlr_output_is_x11(device))
        wlr_x11_output_set_title(device, WINDOW_TITLE);
    if (device->non_desktop ||
        !wlr_output_init_render(device, graphics->allocator, graphics->renderer) ||
        !turn_on(device, screen))
        return NULL;

    Output *output = g_new(Output, 1);
    *output = (Output){
        device, graphics, screen, events, data, next_generation(), .damage = region_empty()};
    for (int i = 0; i < REMEMBERED_FRAMES; i++)
        output->history[i] = region_empty();
    listener_start(&output->frame, &device->events.frame, handle_frame, output);
    listener_start(&output->needs_frame, &device->events.needs_frame, handle_needs_frame, output);
    listener_start(&output->damaged, &device->events.damage, handle_damage, output);
    listener_start(&output->mode, &device->events.mode, handle_mode, output);
    listener_start(&output->destroy, &device->events.destroy, handle_destroy, output);
    events->exposed(data);
    return output;
}

void output_free(Output *output)
{
    if (!output)
        return;
    listener_stop(&output->frame);
    listener_stop(&output->needs_frame);
    listener_stop(&output->damaged);
    listener_stop(&output->mode);
    listener_stop(&output->destroy);
    pixman_region32_fini(&output->damage);
    for (int i = 0; i < REMEMBERED_FRAMES; i++)
        pixman_region32_fini(&output->history[i]);
    g_free(output);
}

Size output_size(const Output *output)
{
    return (Size){output->device->width, output->device->height};
}

int output_refresh_rate(const Output *output)
{
    return output->device->refresh;
}

/* What a buffer that was last painted `age` frames ago lacks. */
static Region stale_region(const Output *output, int age)
{
    Rect whole = rect_of_size(output_size(output));
    if (age < 1 || age > REMEMBERED_FRAMES + 1)
        return region_of_rect(whole);
    g_auto(Region) stale = region_copy(&output->damage);
    for (int i = 0; i < age - 1; i++)
        region_add(&stale, &output->history[i]);
    return region_within(&stale, whole);
}

bool output_is_ready(Output *output)
{
    Size size = output_size(output);
    output->behind = output->device->frame_pending;
    return !output->behind && output->device->enabled && MIN(size.width, size.height) >= 1 &&
           MAX(size.width, size.height) <= MAX_SIDE;
}

RenderTarget *output_begin_frame(Output *output, const Region *changed, Region *stale)
{
    struct wlr_output *device = output->device;
    region_add(&output->damage, changed);
    int age;
    if ((region_is_empty(&output->damage) && !device->needs_frame) ||
        !wlr_output_attach_render(device, &age))
        return NULL;
    RenderTarget *target = render_target_wrap(output->graphics, device->back_buffer);
    if (target)
        region_replace(stale, stale_region(output, age));
    else
        wlr_output_rollback(device);
    return target;
}

bool output_end_frame(Output *output, RenderTarget *target, const Region *stale)
{
    struct wlr_output *device = output->device;
    if (output->cursor && output->cursor != device->hardware_cursor &&
        wlr_renderer_begin_with_buffer(device->renderer, device->back_buffer)) {
        wlr_output_render_software_cursors(device, (Region *)stale);
        wlr_renderer_end(device->renderer);
    }
    render_target_free(target);
    wlr_output_set_damage(device, &output->damage);
    if (!wlr_output_commit(device))
        return false;

    pixman_region32_fini(&output->history[REMEMBERED_FRAMES - 1]);
    for (int i = REMEMBERED_FRAMES - 1; i > 0; i--)
        output->history[i] = output->history[i - 1];
    output->history[0] = output->damage;
    output->damage = region_empty();
    return true;
}

static void load_cursor_image(struct wlr_output_cursor *cursor)
{
    /* wlroots has a theme built in, for a box that has none. */
    struct wlr_xcursor_theme *theme =
        wlr_xcursor_theme_load(g_getenv("XCURSOR_THEME"), CURSOR_SIZE);
    if (!theme)
        return;
    struct wlr_xcursor *arrow = wlr_xcursor_theme_get_cursor(theme, "left_ptr");
    if (arrow) {
        const struct wlr_xcursor_image *image = arrow->images[0];
        wlr_output_cursor_set_image(cursor, image->buffer, (int)image->width * 4, image->width,
                                    image->height, (int)image->hotspot_x, (int)image->hotspot_y);
    }
    wlr_xcursor_theme_destroy(theme);
}

void output_move_cursor(Output *output, double x, double y)
{
    if (!output->cursor) {
        output->cursor = wlr_output_cursor_create(output->device);
        if (!output->cursor)
            return;
        load_cursor_image(output->cursor);
    }
    Mapping mapping = mapping_between(rect_of_size(output->screen),
                                      letterbox(output->screen, output_size(output)));
    Rect point = rect_map(rect_at(x, y, 0, 0), mapping);
    wlr_output_cursor_move(output->cursor, point.x1, point.y1);
}
