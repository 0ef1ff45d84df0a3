#include "daemon/presentation/scene/passive-views.h"

#include "daemon/presentation/properties/device-class.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/scene/scene.h"

enum {
    MAX_VIEWS = 8,
};

/* The region of the main screen that is to show the object's class, or NULL. */
static const NclRegion *view_region(const Media *media)
{
    const NclElement *origin;
    const char *name =
        property_find(media->node, NCL_PROP_BASE_DEVICE_REGION, now_of(media->node), &origin).text;
    const NclRegion *own = name ? NULL : property_region(media->node);
    if (own) {
        origin = ncl_element_ancestor(&own->base, NCL_KIND(NCL_REGION_BASE));
        name = origin ? NCL_AS(RegionBase, origin)->region : NULL;
    }
    if (!name)
        return NULL;
    const NclDocument *document = origin ? origin->document : media->node->app->document;
    const NclRegion *region =
        NCL_AS(Region, ncl_document_find(document, name, NCL_KIND(NCL_REGION)));
    return region && !ncl_region_device_class(region) ? region : NULL;
}

static void show_view(Presentation *presentation, guint index, const Media *media,
                      const NclRegion *region)
{
    const PresentationHost *host = &presentation->spec.host;
    const App *app = media->node->app;
    GPtrArray *views = presentation->passive_views;
    if (index == views->len)
        g_ptr_array_add(views, host->display->add_layer(host->data));
    LayerState state = {
        .parent = app->holder ? app->holder->contents[CONTENT_MAIN]->layer : NULL,
        .visible = true,
        .z = region->z_index,
        .order = media->order,
        .fit = "fill",
        .look = scene_look_of_box(ncl_region_box(region, layout_screen(app))),
        .view = DEVICE_PASSIVE_CLASS,
    };
    state.look.background = 0xff000000;
    host->display->update_layer(host->data, views->pdata[index], &state);
}

static void keep_views(Presentation *presentation, guint count)
{
    GPtrArray *views = presentation->passive_views;
    while (views->len > count)
        presentation->spec.host.display->remove_layer(
            g_ptr_array_remove_index(views, views->len - 1));
}

void passive_views_update(Presentation *presentation)
{
    if (!device_any_wanted(presentation) || !presentation->spec.host.display)
        return;
    if (!presentation->passive_views)
        presentation->passive_views = g_ptr_array_new();
    g_autoptr(GPtrArray) regions = g_ptr_array_new();
    FOR_EACH (Media, media, &presentation->presented) {
        bool is_passive = device_class_of(media) == DEVICE_PASSIVE_CLASS && device_is_top(media);
        const NclRegion *region = is_passive ? view_region(media) : NULL;
        if (!region || regions->len == MAX_VIEWS || g_ptr_array_find(regions, region, NULL))
            continue;
        show_view(presentation, regions->len, media, region);
        g_ptr_array_add(regions, (void *)region);
    }
    keep_views(presentation, regions->len);
}

void passive_views_free(Presentation *presentation)
{
    if (!presentation->passive_views)
        return;
    keep_views(presentation, 0);
    g_clear_pointer(&presentation->passive_views, g_ptr_array_unref);
}
