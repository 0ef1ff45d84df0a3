/* Everything comes down to spans of one row. The work is bounded by the clip, not by the shape. */
#include "players/nclua/canvas/raster.h"

#include <math.h>
#include <pixman.h>
#include <stdlib.h>

/* One shape being drawn. */
typedef struct {
    const Pen *pen;
    RodaRect area;
    guint8 *covered; /* a byte for each pixel of `area`, where spans may overlap */
} Stroke;

typedef struct {
    int first, last;
} Span;

/* Multiplies the four channels by factor / 255, rounding to nearest. */
static inline guint32 scale_pixel(guint32 pixel, guint32 factor)
{
    guint32 even = (pixel & 0xff00ff) * factor + 0x800080;
    guint32 odd = (pixel >> 8 & 0xff00ff) * factor + 0x800080;
    return ((even + (even >> 8 & 0xff00ff)) >> 8 & 0xff00ff) |
           ((odd + (odd >> 8 & 0xff00ff)) & 0xff00ff00);
}

guint32 raster_premultiply(guint32 colour)
{
    return scale_pixel(colour | 0xff000000, colour >> 24);
}

guint32 raster_unpremultiply(guint32 pixel)
{
    guint32 alpha = pixel >> 24, colour = alpha << 24;
    for (int shift = 0; alpha && shift < 24; shift += 8)
        colour |= MIN(((pixel >> shift & 0xff) * 255 + alpha / 2) / alpha, 255) << shift;
    return colour;
}

static bool is_solid(const Pen *pen)
{
    return pen->replaces || pen->colour >> 24 == 0xff;
}

static Stroke begin_stroke(const Pen *pen, RodaRect bounds)
{
    RodaRect area = roda_rect_intersect(bounds, pen->clip);
    roda_damage_add(pen->damage, area);
    return (Stroke){pen, area};
}

static void paint(const Stroke *stroke, int y, Span span)
{
    const Pen *pen = stroke->pen;
    RodaRect area = stroke->area;
    if (y < area.y || y >= area.y + area.height)
        return;
    guint32 *row = pen->frame->pixels + (size_t)y * pen->frame->size.width;
    guint32 colour = pen->colour, rest = pen->replaces ? 0 : 255 - (colour >> 24);
    guint8 *covered = stroke->covered ? stroke->covered + (size_t)(y - area.y) * area.width : NULL;
    for (int x = MAX(span.first, area.x), last = MIN(span.last, area.x + area.width - 1); x <= last;
         x++) {
        if (!covered || !covered[x - area.x])
            row[x] = colour + scale_pixel(row[x], rest);
        if (covered)
            covered[x - area.x] = true;
    }
}

static void fill(const Pen *pen, RodaRect rect)
{
    RodaRect area = begin_stroke(pen, rect).area;
    RodaFrame *frame = pen->frame;
    if (!area.width || (is_solid(pen) && pixman_fill(frame->pixels, frame->size.width, 32, area.x,
                                                     area.y, area.width, area.height, pen->colour)))
        return;
    guint32 bits = pen->colour;
    pixman_color_t colour = {(bits >> 16 & 0xff) * 0x101, (bits >> 8 & 0xff) * 0x101,
                             (bits & 0xff) * 0x101, (bits >> 24) * 0x101};
    pixman_image_t *image =
        pixman_image_create_bits(PIXMAN_a8r8g8b8, frame->size.width, frame->size.height,
                                 frame->pixels, frame->size.width * 4);
    pixman_image_fill_boxes(
        is_solid(pen) ? PIXMAN_OP_SRC : PIXMAN_OP_OVER, image, &colour, 1,
        &(pixman_box32_t){area.x, area.y, area.x + area.width, area.y + area.height});
    pixman_image_unref(image);
}

void raster_rect(const Pen *pen, RodaRect rect, bool filled)
{
    if (filled || rect.width <= 2 || rect.height <= 2) {
        fill(pen, rect);
        return;
    }
    fill(pen, (RodaRect){rect.x, rect.y, rect.width, 1});
    fill(pen, (RodaRect){rect.x, rect.y + rect.height - 1, rect.width, 1});
    fill(pen, (RodaRect){rect.x, rect.y + 1, 1, rect.height - 2});
    fill(pen, (RodaRect){rect.x + rect.width - 1, rect.y + 1, 1, rect.height - 2});
}

/* The pixels of a row whose centres are in the shape; the middle ones always count. */
static Span round_span(RodaRect rect, RodaSize arc, int y)
{
    int from_edge = MIN(y - rect.y, rect.y + rect.height - 1 - y), inset = 0;
    if (from_edge < 0)
        return (Span){G_MAXINT / 2, G_MININT / 2};
    if (2 * from_edge + 1 < arc.height) {
        double height = 1 - (2 * from_edge + 1.0) / arc.height;
        inset = (int)ceil(arc.width / 2.0 * (1 - sqrt(1 - height * height)) - 0.5);
        inset = MIN(inset, (rect.width - 1) / 2);
    }
    return (Span){rect.x + inset, rect.x + rect.width - 1 - inset};
}

static void paint_in_sector(const Stroke *stroke, RodaRect rect, Sector sector, int y, Span span)
{
    if (sector.sweep >= 360) {
        paint(stroke, y, span);
        return;
    }
    double up = (rect.y + rect.height / 2.0 - (y + 0.5)) / rect.height;
    int last = MIN(span.last, stroke->area.x + stroke->area.width - 1);
    for (int x = MAX(span.first, stroke->area.x); x <= last; x++) {
        double right = (x + 0.5 - (rect.x + rect.width / 2.0)) / rect.width;
        if (fmod(atan2(right, up) * 180 / G_PI - sector.start + 720, 360) < sector.sweep)
            paint(stroke, y, (Span){x, x});
    }
}

void raster_round(const Pen *pen, RodaRect rect, RodaSize arc, Sector sector, bool filled)
{
    Stroke stroke = begin_stroke(pen, rect);
    arc = (RodaSize){CLAMP(arc.width, 0, rect.width), CLAMP(arc.height, 0, rect.height)};
    for (int y = stroke.area.y; y < stroke.area.y + stroke.area.height; y++) {
        Span span = round_span(rect, arc, y);
        Span above = round_span(rect, arc, y - 1), below = round_span(rect, arc, y + 1);
        /* The outline is what has a neighbour outside. */
        Span inner = {MAX(span.first + 1, MAX(above.first, below.first)),
                      MIN(span.last - 1, MIN(above.last, below.last))};
        if (filled || inner.first > inner.last) {
            paint_in_sector(&stroke, rect, sector, y, span);
        } else {
            paint_in_sector(&stroke, rect, sector, y, (Span){span.first, inner.first - 1});
            paint_in_sector(&stroke, rect, sector, y, (Span){inner.last + 1, span.last});
        }
    }
}

/* One pixel for each step along the longer axis, the same whichever end comes first. */
static void paint_line(const Stroke *stroke, Point a, Point b)
{
    bool steep = abs(b.y - a.y) > abs(b.x - a.x);
    if (steep) {
        a = (Point){a.y, a.x};
        b = (Point){b.y, b.x};
    }
    Point from = a.x <= b.x ? a : b, to = a.x <= b.x ? b : a;
    RodaRect area = stroke->area;
    int low = steep ? area.y : area.x, high = low + (steep ? area.height : area.width) - 1;
    double run = MAX(to.x - from.x, 1), rise = to.y - from.y;
    for (int along = MAX(from.x, low); along <= MIN(to.x, high); along++) {
        int across = from.y + (int)floor((along - from.x) * rise / run + 0.5);
        int x = steep ? across : along;
        paint(stroke, steep ? along : across, (Span){x, x});
    }
}

static int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static void paint_interior(const Stroke *stroke, const Point *points, size_t count)
{
    g_autofree double *crossings = g_new(double, count);
    for (int y = stroke->area.y; y < stroke->area.y + stroke->area.height; y++) {
        size_t found = 0;
        for (size_t i = 0; i < count; i++) {
            Point a = points[i], b = points[(i + 1) % count];
            if ((a.y <= y) != (b.y <= y))
                crossings[found++] = a.x + (double)(y - a.y) * (b.x - a.x) / (b.y - a.y);
        }
        qsort(crossings, found, sizeof *crossings, compare_doubles);
        for (size_t i = 0; i + 1 < found; i += 2)
            paint(stroke, y, (Span){(int)ceil(crossings[i]), (int)floor(crossings[i + 1])});
    }
}

void raster_polygon(const Pen *pen, const Point *points, size_t count, PolygonMode mode)
{
    if (count == 0)
        return;
    Point least = points[0], most = points[0];
    for (size_t i = 1; i < count; i++) {
        least = (Point){MIN(least.x, points[i].x), MIN(least.y, points[i].y)};
        most = (Point){MAX(most.x, points[i].x), MAX(most.y, points[i].y)};
    }
    Stroke stroke =
        begin_stroke(pen, (RodaRect){least.x, least.y, most.x - least.x + 1, most.y - least.y + 1});
    stroke.covered = count > 2 && !is_solid(pen)
                         ? g_malloc0((size_t)stroke.area.width * stroke.area.height)
                         : NULL;
    if (mode == POLYGON_FILLED && count > 2)
        paint_interior(&stroke, points, count);
    for (size_t i = 1; i < count; i++)
        paint_line(&stroke, points[i - 1], points[i]);
    if (count == 1 || (count > 2 && mode != POLYGON_OPEN))
        paint_line(&stroke, points[count - 1], points[0]);
    g_free(stroke.covered);
}
