/* What a render path must be able to do. Each operation touches exactly the pixels of `region`. */
#pragma once

#include "compositor-glue/wlroots/picture.h"
#include "compositor-glue/wlroots/render-target.h"

/* Premultiplied, from 0 to 1. */
typedef struct {
    float red, green, blue, alpha;
} Color;

/* With `replace`, what the target held does not show through. */
typedef struct {
    void (*fill)(RenderTarget *target, const Region *region, Color color, bool replace);
    void (*draw)(RenderTarget *target, const Region *region, Sprite *sprite, Rect place,
                 double alpha, bool replace);
    void (*merge)(RenderTarget *target, const Region *region, RenderTarget *source, double alpha);
    /* Copies the target into an image of its size. */
    bool (*read)(RenderTarget *target, pixman_image_t *image);
    /* Ends a series of operations. May be NULL. */
    void (*finish)(Graphics *graphics);
} Painter;
