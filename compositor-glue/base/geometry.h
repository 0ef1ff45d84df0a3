/*
 * Rectangles and regions. A Rect is in doubles, so that no box, border or nesting of scales can
 * overflow it; it is cut down to what an integer holds only on becoming a Region.
 */
#pragma once

#include <glib.h>
#include <pixman.h>
#include <stdbool.h>

/* The longest side of a screen or a buffer, which keeps pixman's 16.16 coordinates in range. */
#define MAX_SIDE 16384

typedef struct {
    int width, height;
} Size;

typedef struct {
    double x1, y1, x2, y2;
} Rect;

/* Takes x to x * scale_x + dx, and y likewise. */
typedef struct {
    double scale_x, scale_y, dx, dy;
} Mapping;

typedef pixman_region32_t Region;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Region, pixman_region32_fini)

static inline double rect_width(Rect rect)
{
    return rect.x2 - rect.x1;
}

static inline double rect_height(Rect rect)
{
    return rect.y2 - rect.y1;
}

Rect rect_at(double x, double y, double width, double height);
Rect rect_of_size(Size size);
Rect rect_of_box(pixman_box32_t box);
bool rect_is_empty(Rect rect);
bool rect_equal(Rect a, Rect b);
Rect rect_grow(Rect rect, double x, double y);
Rect rect_round(Rect rect);
Rect rect_map(Rect rect, Mapping mapping);

/* `from` must not be empty. */
Mapping mapping_between(Rect from, Rect to);

/* The largest rectangle of the shape of `content` that is centred in `frame`. */
Rect letterbox(Size content, Size frame);

/* These return a region for the caller to finish. */
Region region_empty(void);
Region region_of_rect(Rect rect);
Region region_of_boxes(const GArray *boxes);
Region region_copy(const Region *region);
Region region_intersection(const Region *a, const Region *b);
Region region_difference(const Region *a, const Region *b);
Region region_within(const Region *region, Rect rect);

/*
 * Maps each rectangle and grows it by `margin`: outwards to whole pixels, or inwards if negative.
 */
Region region_map(const Region *region, Mapping mapping, double margin);
Region region_grow(const Region *region, double margin);

void region_add(Region *region, const Region *more);
void region_remove(Region *region, const Region *less);
void region_replace(Region *region, Region replacement);
bool region_is_empty(const Region *region);
