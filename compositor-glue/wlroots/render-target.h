/* The renderer, and the buffers that it paints on. */
#pragma once

#include "compositor-glue/base/geometry.h"

struct wlr_allocator;
struct wlr_buffer;
struct wlr_renderer;

typedef struct {
    bool is_generic; /* which render path is used; otherwise it is the pixman path */
    struct wlr_renderer *renderer;
    struct wlr_allocator *allocator; /* NULL when headless */
    struct wlr_buffer *bound;        /* what the generic path is drawing on */
} Graphics;

typedef struct {
    Graphics *graphics;
    Size size;
    struct wlr_buffer *buffer;
    pixman_image_t *image; /* on the pixman path */
} RenderTarget;

/* Takes over the renderer and the allocator, and picks the path that suits them. */
Graphics *graphics_new(struct wlr_renderer *renderer, struct wlr_allocator *allocator);
/* With the pixman renderer and no allocator. */
Graphics *graphics_new_software(void);
void graphics_free(Graphics *graphics);

/* These return NULL on failure. What a new target holds is not defined. */
RenderTarget *render_target_new(Graphics *graphics, Size size, bool has_alpha);
RenderTarget *render_target_wrap(Graphics *graphics, struct wlr_buffer *buffer);
void render_target_free(RenderTarget *target);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RenderTarget, render_target_free)
