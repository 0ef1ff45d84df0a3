#include "compositor-glue/base/geometry.h"

#include <math.h>

/* Far off any screen, yet small enough that pixman can add two of them. */
static const double far = 1 << 28;

Rect rect_at(double x, double y, double width, double height)
{
    return (Rect){x, y, x + width, y + height};
}

Rect rect_of_size(Size size)
{
    return rect_at(0, 0, size.width, size.height);
}

Rect rect_of_box(pixman_box32_t box)
{
    return (Rect){box.x1, box.y1, box.x2, box.y2};
}

bool rect_is_empty(Rect rect)
{
    return !(rect.x1 < rect.x2 && rect.y1 < rect.y2);
}

bool rect_equal(Rect a, Rect b)
{
    return a.x1 == b.x1 && a.y1 == b.y1 && a.x2 == b.x2 && a.y2 == b.y2;
}

Rect rect_grow(Rect rect, double x, double y)
{
    return (Rect){rect.x1 - x, rect.y1 - y, rect.x2 + x, rect.y2 + y};
}

Rect rect_round(Rect rect)
{
    return (Rect){floor(rect.x1 + 0.5), floor(rect.y1 + 0.5), floor(rect.x2 + 0.5),
                  floor(rect.y2 + 0.5)};
}

Rect rect_map(Rect rect, Mapping mapping)
{
    return (Rect){rect.x1 * mapping.scale_x + mapping.dx, rect.y1 * mapping.scale_y + mapping.dy,
                  rect.x2 * mapping.scale_x + mapping.dx, rect.y2 * mapping.scale_y + mapping.dy};
}

Mapping mapping_between(Rect from, Rect to)
{
    double scale_x = rect_width(to) / rect_width(from);
    double scale_y = rect_height(to) / rect_height(from);
    return (Mapping){scale_x, scale_y, to.x1 - from.x1 * scale_x, to.y1 - from.y1 * scale_y};
}

Rect letterbox(Size content, Size frame)
{
    double scale = MIN((double)frame.width / content.width, (double)frame.height / content.height);
    double width = MAX(round(content.width * scale), 1);
    double height = MAX(round(content.height * scale), 1);
    return rect_at(floor((frame.width - width) / 2), floor((frame.height - height) / 2), width,
                   height);
}

static pixman_box32_t box_of_rect(Rect rect)
{
    rect = rect_round(rect);
    return (pixman_box32_t){CLAMP(rect.x1, -far, far), CLAMP(rect.y1, -far, far),
                            CLAMP(rect.x2, -far, far), CLAMP(rect.y2, -far, far)};
}

Region region_empty(void)
{
    Region region;
    pixman_region32_init(&region);
    return region;
}

Region region_of_rect(Rect rect)
{
    Region region = region_empty();
    if (rect_is_empty(rect))
        return region;
    pixman_box32_t box = box_of_rect(rect);
    pixman_region32_init_with_extents(&region, &box);
    return region;
}

Region region_of_boxes(const GArray *boxes)
{
    Region region;
    pixman_region32_init_rects(&region, (const pixman_box32_t *)(void *)boxes->data,
                               (int)boxes->len);
    return region;
}

Region region_copy(const Region *region)
{
    Region copy = region_empty();
    pixman_region32_copy(&copy, region);
    return copy;
}

Region region_intersection(const Region *a, const Region *b)
{
    Region result = region_empty();
    pixman_region32_intersect(&result, a, b);
    return result;
}

Region region_difference(const Region *a, const Region *b)
{
    Region result = region_empty();
    pixman_region32_subtract(&result, a, b);
    return result;
}

Region region_within(const Region *region, Rect rect)
{
    g_auto(Region) bounds = region_of_rect(rect);
    return region_intersection(region, &bounds);
}

Region region_map(const Region *region, Mapping mapping, double margin)
{
    int count;
    const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);
    g_autoptr(GArray) mapped = g_array_sized_new(false, false, sizeof *boxes, count);
    for (int i = 0; i < count; i++) {
        Rect rect = rect_grow(rect_map(rect_of_box(boxes[i]), mapping), margin, margin);
        rect = margin < 0 ? (Rect){ceil(rect.x1), ceil(rect.y1), floor(rect.x2), floor(rect.y2)}
                          : (Rect){floor(rect.x1), floor(rect.y1), ceil(rect.x2), ceil(rect.y2)};
        pixman_box32_t box = box_of_rect(rect);
        if (!rect_is_empty(rect_of_box(box)))
            g_array_append_val(mapped, box);
    }
    return region_of_boxes(mapped);
}

Region region_grow(const Region *region, double margin)
{
    return region_map(region, (Mapping){.scale_x = 1, .scale_y = 1}, margin);
}

void region_add(Region *region, const Region *more)
{
    pixman_region32_union(region, region, more);
}

void region_remove(Region *region, const Region *less)
{
    pixman_region32_subtract(region, region, less);
}

void region_replace(Region *region, Region replacement)
{
    pixman_region32_fini(region);
    *region = replacement;
}

bool region_is_empty(const Region *region)
{
    return !pixman_region32_not_empty(region);
}
