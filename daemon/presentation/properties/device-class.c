#include "daemon/presentation/properties/device-class.h"

#include "daemon/presentation/properties/layout.h"

enum {
    MAX_SIDE = 16384,
};

static int class_of_holder(const Media *media)
{
    const Media *holder = media->node->app->holder;
    return holder ? device_class_of(holder) : 0;
}

int device_class_of(const Media *media)
{
    if (media_is_presented(media))
        return media->contents[CONTENT_MAIN] ? media->contents[CONTENT_MAIN]->device_class : 0;
    int own = layout_device_class(media);
    return own && own != presentation_of(media->node)->follower_class ? own
                                                                      : class_of_holder(media);
}

bool device_is_top(const Media *media)
{
    return device_class_of(media) != class_of_holder(media);
}

bool device_is_remote(const Content *content)
{
    return content && content->device_class >= DEVICE_FIRST_ACTIVE_CLASS &&
           host_of(content->media->node)->display;
}

static const char *class_variable(const Presentation *presentation, const char *stem,
                                  int device_class)
{
    g_autofree char *name = g_strdup_printf("system.%s(%d)", stem, device_class);
    const char *value = settings_get(presentation->spec.settings, name);
    return value ? value : "";
}

bool device_is_present(const Presentation *presentation, int device_class)
{
    return !device_class ||
           (!presentation->follower &&
            ncl_parse_integer(class_variable(presentation, "devNumber", device_class), 1, G_MAXINT,
                              &(int){0}));
}

NclBox device_screen(Presentation *presentation, int device_class)
{
    if (!presentation->device_screens)
        presentation->device_screens = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    GHashTable *screens = presentation->device_screens;
    g_auto(GStrv) sides =
        g_strsplit(class_variable(presentation, "screenGraphicSize", device_class), ",", 2);
    int width, height;
    if (g_strv_length(sides) == 2 && ncl_parse_integer(sides[0], 1, MAX_SIDE, &height) &&
        ncl_parse_integer(sides[1], 1, MAX_SIDE, &width))
        g_hash_table_insert(screens, GINT_TO_POINTER(device_class),
                            g_memdup2(&(NclBox){0, 0, width, height}, sizeof(NclBox)));
    const NclBox *known = g_hash_table_lookup(screens, GINT_TO_POINTER(device_class));
    return known ? *known : (NclBox){0, 0, presentation->spec.width, presentation->spec.height};
}

bool device_any_wanted(const Presentation *presentation)
{
    return presentation->device_screens || presentation->device_waits;
}
