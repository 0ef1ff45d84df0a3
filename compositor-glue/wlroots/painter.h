/* What a render path must be able to do. Each operation touches exactly the pixels of `region`. */
#pragma once

#include "compositor-glue/wlroots/picture.h"

struct wlr_allocator;
struct wlr_buffer;
struct wlr_renderer;

typedef struct Painter Painter;

typedef struct {
    const Painter *painter;
    struct wlr_renderer *renderer;
    struct wlr_allocator *allocator; /* NULL when headless */
    struct wlr_buffer *bound;        /* what the generic path is drawing on */
} Graphics;

typedef struct {
    Graphics *graphics;
    Size size;
    struct wlr_buffer *buffer;
    pixman_image_t *image; /* on the pixman path */
} Canvas;

/* Premultiplied, from 0 to 1. */
typedef struct {
    float red, green, blue, alpha;
} Color;

/* With `replace`, what the canvas held does not show through. */
struct Painter {
    void (*fill)(Canvas *canvas, const Region *region, Color color, bool replace);
    void (*draw)(Canvas *canvas, const Region *region, Sprite *sprite, Rect place, double alpha,
                 bool replace);
    void (*merge)(Canvas *canvas, const Region *region, Canvas *source, double alpha);
    /* Copies the canvas into an image of its size. */
    bool (*read)(Canvas *canvas, pixman_image_t *image);
    /* Ends a series of operations. May be NULL. */
    void (*finish)(Graphics *graphics);
};

extern const Painter pixman_painter;
extern const Painter generic_painter;

/* Takes over the renderer and the allocator, and picks the path that suits them. */
Graphics *graphics_new(struct wlr_renderer *renderer, struct wlr_allocator *allocator);
void graphics_free(Graphics *graphics);

/* These return NULL on failure. What a new canvas holds is not defined. */
Canvas *canvas_new(Graphics *graphics, Size size, bool has_alpha);
Canvas *canvas_wrap(Graphics *graphics, struct wlr_buffer *buffer);
void canvas_free(Canvas *canvas);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Canvas, canvas_free)
