/*
 * The software path. It scales bilinearly, with edge pixels repeated outwards so that edges stay
 * crisp. Bilinear filtering skips pixels when it shrinks to under a half, so such a sprite is first
 * halved as often as needed, which pixman's vector code does far faster than a wide filter.
 */
#include "compositor-glue/paint/pixman-painter.h"

#include <math.h>

#include "common/blend.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(pixman_image_t, pixman_image_unref)

static Rect extent_of(pixman_image_t *image)
{
    return rect_at(0, 0, pixman_image_get_width(image), pixman_image_get_height(image));
}

static guint16 channel(double value)
{
    return (guint16)((int)(value * 0xff + 0.5) * 0x101);
}

/* The source's origin lies at (x, y) of the target. */
static void composite(RenderTarget *target, const Region *region, pixman_op_t op,
                      pixman_image_t *source, int x, int y, double alpha)
{
    g_autoptr(pixman_image_t) mask =
        alpha < 1 ? pixman_image_create_solid_fill(&(pixman_color_t){.alpha = channel(alpha)})
                  : NULL;
    const pixman_box32_t *box = &region->extents;
    pixman_image_set_clip_region32(target->image, (Region *)region);
    pixman_image_composite32(op, source, mask, target->image, box->x1 - x, box->y1 - y, 0, 0,
                             box->x1, box->y1, box->x2 - box->x1, box->y2 - box->y1);
    pixman_image_set_clip_region32(target->image, NULL);
}

/* The source's origin lies at (x, y) of the target, and it covers the region at its own size. */
static void blend(RenderTarget *target, const Region *region, pixman_image_t *source, int x, int y,
                  double alpha)
{
    g_auto(Region) covered =
        region_within(region, rect_map(extent_of(source), (Mapping){1, 1, x, y}));
    int count;
    const pixman_box32_t *boxes = pixman_region32_rectangles(&covered, &count);
    for (const pixman_box32_t *box = boxes; box < boxes + count; box++)
        roda_blend(target->image, *box, source, box->x1 - x, box->y1 - y, channel(alpha) >> 8);
}

static void fill(RenderTarget *target, const Region *region, Color color, bool replace)
{
    int count;
    const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);
    pixman_color_t solid = {channel(color.red), channel(color.green), channel(color.blue),
                            channel(color.alpha)};
    pixman_image_fill_boxes(replace ? PIXMAN_OP_SRC : PIXMAN_OP_OVER, target->image, &solid, count,
                            boxes);
}

/* Makes the part `from` of the image cover `to`. */
static void stretch(pixman_image_t *image, Rect from, Rect to)
{
    Mapping back = mapping_between(to, from);
    pixman_transform_t transform = {{
        {pixman_double_to_fixed(back.scale_x), 0, pixman_double_to_fixed(back.dx)},
        {0, pixman_double_to_fixed(back.scale_y), pixman_double_to_fixed(back.dy)},
        {0, 0, pixman_fixed_1},
    }};
    bool scaled = back.scale_x != 1 || back.scale_y != 1;
    pixman_image_set_transform(image, &transform);
    pixman_image_set_filter(image, scaled ? PIXMAN_FILTER_BILINEAR : PIXMAN_FILTER_NEAREST, NULL,
                            0);
    pixman_image_set_repeat(image, PIXMAN_REPEAT_PAD);
}

/*
 * Halves each side that is more than twice as long as it will be shown. The half is exact, odd
 * sides too, since only then does each new pixel fall midway between two old ones.
 */
static Rect halve(Rect extent, Rect place)
{
    return (Rect){.x2 = extent.x2 / (extent.x2 > 2 * rect_width(place) ? 2 : 1),
                  .y2 = extent.y2 / (extent.y2 > 2 * rect_height(place) ? 2 : 1)};
}

/* Makes the sprite's reduced copy, for a place that needs one. */
static void reduce(Sprite *sprite, pixman_image_t *pixels, Rect place)
{
    pixman_image_t *image = pixman_image_ref(pixels);
    Rect extent = extent_of(pixels);
    for (Rect half; image && !rect_equal(extent, half = halve(extent, place)); extent = half) {
        int width = (int)ceil(half.x2);
        int height = (int)ceil(half.y2);
        g_autoptr(pixman_image_t) larger = image;
        image = pixman_image_create_bits_no_clear(pixman_image_get_format(pixels), width, height,
                                                  NULL, 0);
        stretch(larger, extent, half);
        if (image)
            pixman_image_composite32(PIXMAN_OP_SRC, larger, NULL, image, 0, 0, 0, 0, 0, 0, width,
                                     height);
    }
    g_clear_pointer(&sprite->reduced, pixman_image_unref);
    sprite->reduced = image;
    sprite->reduced_extent = extent;
}

/* pixman has vector code to scale an image with no alpha, and to fade one, but not for both. */
static void scale_then_fade(RenderTarget *target, const Region *region, pixman_image_t *source,
                            int x, int y, double alpha)
{
    const pixman_box32_t *box = &region->extents;
    int width = box->x2 - box->x1;
    int height = box->y2 - box->y1;
    g_autoptr(pixman_image_t) scaled =
        pixman_image_create_bits_no_clear(PIXMAN_x8r8g8b8, width, height, NULL, 0);
    if (!scaled)
        return;
    pixman_image_composite32(PIXMAN_OP_SRC, source, NULL, scaled, box->x1 - x, box->y1 - y, 0, 0, 0,
                             0, width, height);
    blend(target, region, scaled, box->x1, box->y1, alpha);
}

static void draw(RenderTarget *target, const Region *region, Sprite *sprite, Rect place,
                 double alpha, bool replace)
{
    pixman_image_t *pixels = sprite_open(sprite);
    if (!pixels)
        return;
    pixman_image_t *source = pixels;
    Rect extent = extent_of(pixels);
    while (!rect_equal(extent, halve(extent, place)))
        extent = halve(extent, place);
    if (!rect_equal(extent, extent_of(pixels))) {
        if (!sprite->reduced || !rect_equal(extent, sprite->reduced_extent))
            reduce(sprite, pixels, place);
        source = sprite->reduced;
    }
    bool scaled = extent.x2 != rect_width(place) || extent.y2 != rect_height(place);
    if (source == pixels && !scaled && !replace) {
        blend(target, region, source, (int)place.x1, (int)place.y1, alpha);
    } else if (source) {
        /*
         * Counting from the first pixel of the place that is on the target keeps every coordinate
         * inside the source, and so within 16.16, however large the place is.
         */
        int x = (int)MAX(place.x1, 0);
        int y = (int)MAX(place.y1, 0);
        stretch(source, extent, rect_map(place, (Mapping){1, 1, -x, -y}));
        if (scaled && alpha < 1 && PIXMAN_FORMAT_A(pixman_image_get_format(source)) == 0)
            scale_then_fade(target, region, source, x, y, alpha);
        else
            composite(target, region, replace ? PIXMAN_OP_SRC : PIXMAN_OP_OVER, source, x, y,
                      alpha);
    }
    sprite_close(sprite, pixels);
}

static void merge(RenderTarget *target, const Region *region, RenderTarget *source, double alpha)
{
    blend(target, region, source->image, 0, 0, alpha);
}

static bool read_pixels(RenderTarget *target, pixman_image_t *image)
{
    pixman_image_composite32(PIXMAN_OP_SRC, target->image, NULL, image, 0, 0, 0, 0, 0, 0,
                             target->size.width, target->size.height);
    return true;
}

const Painter pixman_painter = {fill, draw, merge, read_pixels, NULL};
