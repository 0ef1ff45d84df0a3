/*
 * The path for GPUs, through wlroots' renderer interface alone. That has no clip but a scissor
 * box, so an operation is repeated for each rectangle of its region. A cropped sprite is drawn
 * whole and scissored, because not every renderer honours the origin of a source box.
 */
#include "compositor-glue/wlroots/generic-painter.h"

#include <drm_fourcc.h>
#include <wlr/render/wlr_renderer.h>
#include <wlr/types/wlr_buffer.h>
#include <wlr/types/wlr_matrix.h>
#include <wlr/util/box.h>

/* Edges further off the target are pulled in to here: renderers cannot place them. */
static const double reach = 32000;

static void finish(Graphics *graphics)
{
    if (!graphics->bound)
        return;
    wlr_renderer_scissor(graphics->renderer, NULL);
    wlr_renderer_end(graphics->renderer);
    graphics->bound = NULL;
}

static bool bind_target(RenderTarget *target)
{
    Graphics *graphics = target->graphics;
    if (graphics->bound != target->buffer) {
        finish(graphics);
        if (wlr_renderer_begin_with_buffer(graphics->renderer, target->buffer))
            graphics->bound = target->buffer;
    }
    return graphics->bound != NULL;
}

static struct wlr_box scissor(struct wlr_renderer *renderer, pixman_box32_t edges)
{
    struct wlr_box box = {edges.x1, edges.y1, edges.x2 - edges.x1, edges.y2 - edges.y1};
    wlr_renderer_scissor(renderer, &box);
    return box;
}

static void fill(RenderTarget *target, const Region *region, Color color, bool replace)
{
    if (!bind_target(target))
        return;
    struct wlr_renderer *renderer = target->graphics->renderer;
    const float channels[] = {color.red, color.green, color.blue, color.alpha};
    float identity[9];
    wlr_matrix_identity(identity);
    int count;
    const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);
    for (int i = 0; i < count; i++) {
        struct wlr_box box = scissor(renderer, boxes[i]);
        if (replace)
            wlr_renderer_clear(renderer, channels);
        else
            wlr_render_rect(renderer, &box, channels, identity);
    }
}

static void draw_texture(RenderTarget *target, const Region *region, struct wlr_texture *texture,
                         const float matrix[9], double alpha)
{
    if (!bind_target(target))
        return;
    int count;
    const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);
    for (int i = 0; i < count; i++) {
        scissor(target->graphics->renderer, boxes[i]);
        wlr_render_texture_with_matrix(target->graphics->renderer, texture, matrix, (float)alpha);
    }
}

static void draw(RenderTarget *target, const Region *region, Sprite *sprite, Rect place,
                 double alpha, bool replace)
{
    if (replace)
        fill(target, region, (Color){.alpha = 1}, true);
    Rect whole = rect_map(rect_of_size(sprite->upright), mapping_between(sprite->crop, place));
    whole = (Rect){MAX(whole.x1, -reach), MAX(whole.y1, -reach), MIN(whole.x2, reach),
                   MIN(whole.y2, reach)};
    float matrix[9];
    sprite_matrix(sprite, whole, matrix);
    sprite_guard(sprite);
    draw_texture(target, region, sprite->buffer->texture, matrix, alpha);
    sprite_unguard();
}

static void merge(RenderTarget *target, const Region *region, RenderTarget *source, double alpha)
{
    /* Textures are made and destroyed only outside a rendering pass. */
    finish(target->graphics);
    struct wlr_texture *texture =
        wlr_texture_from_buffer(target->graphics->renderer, source->buffer);
    if (!texture)
        return;
    float matrix[9];
    wlr_matrix_identity(matrix);
    wlr_matrix_scale(matrix, (float)source->size.width, (float)source->size.height);
    draw_texture(target, region, texture, matrix, alpha);
    finish(target->graphics);
    wlr_texture_destroy(texture);
}

static bool read_pixels(RenderTarget *target, pixman_image_t *image)
{
    int width = target->size.width;
    int height = target->size.height;
    /* The one order of channels that every GLES 2 driver can read. */
    pixman_image_t *swapped = pixman_image_create_bits(PIXMAN_x8b8g8r8, width, height, NULL, 0);
    if (!swapped)
        return false;
    bool read = bind_target(target) &&
                wlr_renderer_read_pixels(target->graphics->renderer, DRM_FORMAT_XBGR8888, NULL,
                                         pixman_image_get_stride(swapped), width, height, 0, 0, 0,
                                         0, pixman_image_get_data(swapped));
    finish(target->graphics);
    pixman_image_composite32(PIXMAN_OP_SRC, swapped, NULL, image, 0, 0, 0, 0, 0, 0, width, height);
    pixman_image_unref(swapped);
    return read;
}

const Painter generic_painter = {fill, draw, merge, read_pixels, finish};
