#include "daemon/presentation/properties/layout.h"

#include <math.h>

#include "daemon/presentation/properties/device-class.h"
#include "daemon/presentation/properties/properties.h"

/* More than the whole range of zIndex. */
#define PLAN_SPACING 4000000

NclBox layout_screen(const App *app)
{
    const PresentationSpec *spec = &app->presentation->spec;
    if (!app->holder)
        return (NclBox){0, 0, spec->width, spec->height};
    /* Not the box of this instant: while that moves, the compositor scales what is inside. */
    const Content *content = app->holder->contents[CONTENT_MAIN];
    if (content->surface_width)
        return (NclBox){0, 0, content->surface_width, content->surface_height};
    NclBox box = layout_box(app->holder, app->presentation->scheduler.now);
    return (NclBox){0, 0, round(box.width), round(box.height)};
}

/* An object may lie on the screen of a class of devices. */
static NclBox screen_of(const Media *media)
{
    return device_is_top(media)
               ? device_screen(presentation_of(media->node), device_class_of(media))
               : layout_screen(media->node->app);
}

static NclBox parent_box(const Media *media)
{
    const NclRegion *region = property_region(media->node);
    return ncl_region_box(region ? ncl_region_parent(region) : NULL, screen_of(media));
}

NclBox layout_box(const Media *media, gint64 time)
{
    const LayerState *given = media_place_from_parent(media);
    if (given)
        return (NclBox){given->look.x, given->look.y, given->look.width, given->look.height};
    NclLength edges[NCL_GEOMETRY_COUNT];
    const NclElement *origin;
    for (NclPropertyId id = 0; id < NCL_GEOMETRY_COUNT; id++)
        edges[id] = property_find(media->node, id, time, &origin).length;
    return ncl_place(edges, parent_box(media));
}

NclLength layout_measure(const Media *media, NclPropertyId id, NclUnit unit)
{
    NclBox parent = parent_box(media);
    NclBox box = layout_box(media, now_of(media->node));
    double pixels[NCL_GEOMETRY_COUNT] = {
        [NCL_PROP_LEFT] = box.x - parent.x,
        [NCL_PROP_TOP] = box.y - parent.y,
        [NCL_PROP_WIDTH] = box.width,
        [NCL_PROP_HEIGHT] = box.height,
        [NCL_PROP_RIGHT] = parent.x + parent.width - box.x - box.width,
        [NCL_PROP_BOTTOM] = parent.y + parent.height - box.y - box.height,
    };
    double whole = ncl_property_is_horizontal(id) ? parent.width : parent.height;
    double amount = unit == NCL_UNIT_PIXELS ? pixels[id] : 100 * pixels[id] / fmax(whole, 1);
    return (NclLength){(float)amount, unit};
}

int layout_stacking(const Media *media)
{
    if (media_place_from_parent(media))
        return media_place_from_parent(media)->z;
    int plan = property_value(media->node, NCL_PROP_PLAN).keyword;
    return (plan - NCL_PLAN_GRAPHIC) * PLAN_SPACING +
           (int)lround(property_value(media->node, NCL_PROP_Z_INDEX).number);
}

int layout_device_class(const Media *media)
{
    const NclElement *origin;
    NclValue given =
        property_find(media->node, NCL_PROP_DEVICE_CLASS, now_of(media->node), &origin);
    const NclRegion *region = origin ? NULL : property_region(media->node);
    return region ? ncl_region_device_class(region) : (int)given.number;
}

void layout_check_region(const Media *media)
{
    const NclRegion *region = property_region(media->node);
    if (region)
        ncl_region_overflows(region, screen_of(media), diagnostics_of(media->node));
}
