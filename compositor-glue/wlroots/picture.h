/*
 * What a toplevel and its subsurfaces showed at one instant. A picture never changes and keeps its
 * buffers, so a layer can go on showing it during a hold, or after the client has gone.
 */
#pragma once

#include "compositor-glue/base/geometry.h"

struct wlr_client_buffer;
struct wlr_surface;
struct wlr_xdg_surface;

/* One surface of a picture. */
typedef struct {
    const void *origin; /* the surface, only to compare */
    struct wlr_client_buffer *buffer;
    int transform;           /* a wl_output_transform */
    Size upright;            /* of the buffer, once the transform is undone */
    Rect crop;               /* the part of the upright buffer that shows */
    Rect place;              /* where, in the picture */
    Region opaque;           /* in the picture */
    pixman_image_t *reduced; /* the pixman path's smaller copy of the crop, if it needed one */
    Rect reduced_extent;     /* of the crop in that copy */
} Sprite;

typedef struct {
    guint64 id;
    Size size;
    GArray *sprites; /* back to front */
    guint64 base_id; /* an earlier picture with the same layout, or 0 */
    Region changes;  /* where this one differs from that */
    bool drawn;      /* so it is worth being the base of the next */
} Picture;

/*
 * The picture that follows `previous`, which may be NULL; `committed`, if any, is the surface that
 * has new content. Returns NULL if there is nothing new to show.
 */
Picture *picture_capture(struct wlr_xdg_surface *toplevel, const Picture *previous,
                         struct wlr_surface *committed);

/* Makes `*slot` a reference to `picture`. Either may hold NULL. */
void picture_assign(Picture **slot, Picture *picture);
void picture_unref(Picture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Picture, picture_unref)

/* The matrix, row by row, that takes the buffer, as a unit square, to `to`, upright. */
void sprite_matrix(const Sprite *sprite, Rect to, float matrix[9]);

/*
 * Between these two it is safe to read the sprite's memory, whatever its client has done to the
 * file behind it. They do not nest.
 */
void sprite_guard(const Sprite *sprite);
void sprite_unguard(void);

/* The upright crop, guarded until it is closed; NULL on failure. For the pixman renderer only. */
pixman_image_t *sprite_open(const Sprite *sprite);
void sprite_close(const Sprite *sprite, pixman_image_t *pixels);
