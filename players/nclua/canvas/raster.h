/*
 * Shapes, with no smoothing: a pixel is covered or it is not, and one that is covered is blended
 * exactly once. Coordinates name pixels, and lie within RASTER_RANGE of the origin.
 */
#pragma once

#include "players/kit/roda-player.h"

#define RASTER_RANGE (1 << 24)

typedef struct {
    int x, y;
} Point;

typedef struct {
    RodaFrame *frame;
    RodaRect clip;  /* within the frame */
    guint32 colour; /* premultiplied */
    bool replaces;  /* instead of blending */
    RodaDamage *damage;
} Pen;

/* In degrees, clockwise from the top. */
typedef struct {
    double start, sweep;
} Sector;

typedef enum {
    POLYGON_OPEN,
    POLYGON_CLOSED,
    POLYGON_FILLED,
} PolygonMode;

guint32 raster_premultiply(guint32 colour);
guint32 raster_unpremultiply(guint32 pixel);

void raster_rect(const Pen *pen, RodaRect rect, bool filled);

/* Each corner is a quarter of an ellipse of size `arc`, so an arc as large as `rect` gives that. */
void raster_round(const Pen *pen, RodaRect rect, RodaSize arc, Sector sector, bool filled);

/* Both ends of each edge are drawn. Filling follows the even-odd rule. */
void raster_polygon(const Pen *pen, const Point *points, size_t count, PolygonMode mode);
