/*
 * canvas:compose(). The source's part is flipped, scaled and turned, in that order, and the box
 * around the result goes at the given place. A plain sprite is a single blend.
 */
#include "players/nclua/canvas/compose.h"

#include <math.h>

#include "common/blend.h"

/* Averaging more source pixels than this on a side costs more than it shows. */
#define MAX_AVERAGED 16.0

typedef struct {
    RodaRect part;       /* of the source */
    double across, down; /* the scale */
    double cosine, sine;
    RodaSize box;
} Layout;

static bool is_askew(const Layout *layout)
{
    return layout->cosine != 0 && layout->sine != 0;
}

/* Fails if nothing is left of it. */
static bool lay_out(const Canvas *source, Layout *layout)
{
    RodaRect part = layout->part;
    RodaSize size = source->frame.size;
    double width = round((double)part.width * source->scale.width / size.width);
    double height = round((double)part.height * source->scale.height / size.height);
    double angle = fmod(source->rotation, 360) * G_PI / 180;
    bool square = fmod(source->rotation, 90) == 0;
    layout->across = width / part.width;
    layout->down = height / part.height;
    layout->cosine = square ? round(cos(angle)) : cos(angle);
    layout->sine = square ? round(sin(angle)) : sin(angle);
    layout->box = (RodaSize){(int)ceil(width * fabs(layout->cosine) + height * fabs(layout->sine)),
                             (int)ceil(width * fabs(layout->sine) + height * fabs(layout->cosine))};
    return width >= 1 && height >= 1;
}

static void set_filter(pixman_image_t *image, const Layout *layout)
{
    if (layout->across >= 0.5 && layout->down >= 0.5) {
        bool exact = layout->across == 1 && layout->down == 1 && !is_askew(layout);
        pixman_image_set_filter(image, exact ? PIXMAN_FILTER_NEAREST : PIXMAN_FILTER_BILINEAR, NULL,
                                0);
        return;
    }
    int count;
    g_autofree pixman_fixed_t *kernel = pixman_filter_create_separable_convolution(
        &count, pixman_double_to_fixed(CLAMP(1 / layout->across, 1, MAX_AVERAGED)),
        pixman_double_to_fixed(CLAMP(1 / layout->down, 1, MAX_AVERAGED)), PIXMAN_KERNEL_BOX,
        PIXMAN_KERNEL_BOX, PIXMAN_KERNEL_BOX, PIXMAN_KERNEL_BOX, 2, 2);
    if (kernel)
        pixman_image_set_filter(image, PIXMAN_FILTER_SEPARABLE_CONVOLUTION, kernel, count);
}

/* The part alone, so that no filter reaches its neighbours, as seen from `origin` in its box. */
static pixman_image_t *transformed_view(const Canvas *source, const Layout *layout, Point origin)
{
    RodaRect part = layout->part;
    int stride = source->frame.size.width;
    pixman_image_t *view = pixman_image_create_bits(
        PIXMAN_a8r8g8b8, part.width, part.height,
        source->frame.pixels + (size_t)part.y * stride + part.x, stride * (int)sizeof(guint32));
    struct pixman_f_transform back;
    pixman_f_transform_init_translate(&back, origin.x - layout->box.width / 2.0,
                                      origin.y - layout->box.height / 2.0);
    pixman_f_transform_rotate(&back, NULL, layout->cosine, -layout->sine);
    pixman_f_transform_scale(&back, NULL, (source->flips_across ? -1 : 1) / layout->across,
                             (source->flips_down ? -1 : 1) / layout->down);
    pixman_f_transform_translate(&back, NULL, part.width / 2.0, part.height / 2.0);
    pixman_transform_t transform;
    if (!pixman_transform_from_pixman_f_transform(&transform, &back)) {
        pixman_image_unref(view);
        return NULL;
    }
    pixman_image_set_transform(view, &transform);
    pixman_image_set_repeat(view, is_askew(layout) ? PIXMAN_REPEAT_NONE : PIXMAN_REPEAT_PAD);
    set_filter(view, layout);
    return view;
}

static void blend_transformed(Canvas *target, RodaRect area, const Canvas *source,
                              const Layout *layout, Point origin)
{
    pixman_image_t *view = transformed_view(source, layout, origin);
    if (!view)
        return;
    pixman_image_t *mask =
        source->opacity < 255
            ? pixman_image_create_solid_fill(&(pixman_color_t){.alpha = source->opacity * 0x101})
            : NULL;
    pixman_image_composite32(PIXMAN_OP_OVER, view, mask, target->image, 0, 0, 0, 0, area.x, area.y,
                             area.width, area.height);
    pixman_image_unref(view);
    g_clear_pointer(&mask, pixman_image_unref);
}

static void compose(Canvas *target, Point at, const Canvas *source, RodaRect part)
{
    Layout layout = {part, 1, 1, 1, 0, {part.width, part.height}};
    bool plain = source->rotation == 0 && !source->flips_across && !source->flips_down &&
                 memcmp(&source->scale, &source->frame.size, sizeof(RodaSize)) == 0;
    if (!plain && !lay_out(source, &layout))
        return;
    RodaRect area = roda_rect_intersect((RodaRect){at.x, at.y, layout.box.width, layout.box.height},
                                        roda_rect_intersect(target->clip, canvas_bounds(target)));
    if (!area.width)
        return;
    Point origin = {area.x - at.x, area.y - at.y};
    if (plain)
        roda_blend(target->image,
                   (pixman_box32_t){area.x, area.y, area.x + area.width, area.y + area.height},
                   source->image, part.x + origin.x, part.y + origin.y, source->opacity);
    else
        blend_transformed(target, area, source, &layout, origin);
    roda_damage_add(&target->damage, area);
}

int canvas_compose(lua_State *lua)
{
    Canvas *target = canvas_check(lua, 1);
    Point at = {canvas_check_coordinate(lua, 2), canvas_check_coordinate(lua, 3)};
    Canvas *source = canvas_check(lua, 4);
    RodaRect part = roda_rect_intersect(source->crop, canvas_bounds(source));
    if (!lua_isnoneornil(lua, 5))
        part = roda_rect_intersect(part, canvas_check_rect(lua, 5));
    canvas_flush(lua, source);
    if (!part.width)
        return 0;
    Canvas snapshot;
    if (source == target) { /* which would read what it has just written */
        const Canvas *copy = canvas_push(lua, source->frame.size);
        pixman_image_composite32(PIXMAN_OP_SRC, source->image, NULL, copy->image, part.x, part.y, 0,
                                 0, part.x, part.y, part.width, part.height);
        snapshot = *source;
        snapshot.frame = copy->frame;
        snapshot.image = copy->image;
        source = &snapshot;
    }
    compose(target, at, source, part);
    return 0;
}
