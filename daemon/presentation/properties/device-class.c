#include "daemon/presentation/properties/device-class.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/cascade.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/devices/follower.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/scene/scene.h"

enum {
    MAX_SIDE = 16384,
    MAX_VIEWS = 8,
};

typedef struct {
    Media *media;
    char *interface;  /* by name, since an edit may replace the element */
    gint64 origin;    /* the time at which it would have been at its beginning */
    gint64 paused_at; /* or NCL_NO_TIME */
    guint64 serial;
} Waiting;

typedef struct DeviceUse {
    GHashTable *waiting; /* Media -> Waiting */
    guint64 last_serial;
    GHashTable *screens; /* class -> NclBox, which outlasts the class's last device */
    GPtrArray *views;    /* of Layer */
} DeviceUse;

static void waiting_free(void *waiting)
{
    g_free(((Waiting *)waiting)->interface);
    g_free(waiting);
}

static DeviceUse *use_of(Presentation *presentation)
{
    if (!presentation->devices) {
        presentation->devices = g_new(DeviceUse, 1);
        *presentation->devices =
            (DeviceUse){.waiting = g_hash_table_new_full(NULL, NULL, NULL, waiting_free),
                        .screens = g_hash_table_new_full(NULL, NULL, NULL, g_free),
                        .views = g_ptr_array_new()};
    }
    return presentation->devices;
}

static int class_of_holder(const Media *media)
{
    const Media *holder = media->node->app->holder;
    return holder ? device_class_of(holder) : 0;
}

int device_class_of(const Media *media)
{
    if (media_is_presented(media))
        return media->contents[CONTENT_MAIN] ? media->contents[CONTENT_MAIN]->device_class : 0;
    const Follower *follower = presentation_of(media->node)->follower;
    int own = layout_device_class(media);
    return own && !(follower && own == follower_class(follower)) ? own : class_of_holder(media);
}

bool device_is_top(const Media *media)
{
    return device_class_of(media) != class_of_holder(media);
}

bool device_is_remote(const Content *content)
{
    return content && content->device_class >= DEVICE_FIRST_ACTIVE_CLASS &&
           presentation_of(content->media->node)->spec.host.display;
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

bool device_check(Media *media)
{
    int device_class = device_class_of(media);
    if (device_is_present(presentation_of(media->node), device_class))
        return true;
    g_autofree char *cause = g_strdup_printf("there is no device of class %d", device_class);
    content_warn(content_of_role(media, CONTENT_MAIN), "is unavailable", cause);
    return false;
}

void device_choose_class(Media *media)
{
    int device_class = device_class_of(media);
    if (device_class)
        content_of_role(media, CONTENT_MAIN);
    for (ContentRole role = 0; role < CONTENT_ROLE_COUNT; role++) {
        Content *content = media->contents[role];
        if (!content || content->device_class == device_class)
            continue;
        content->spent |= content->state != CONTENT_CLOSED;
        content->device_class = device_class;
        scene_remove_layer(content);
    }
}

NclBox device_screen(Presentation *presentation, int device_class)
{
    GHashTable *screens = use_of(presentation)->screens;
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

void device_forget(Media *media)
{
    DeviceUse *use = presentation_of(media->node)->devices;
    if (use)
        g_hash_table_remove(use->waiting, media);
}

/* A start would wake a document that has ended, or a context that is paused. */
static bool may_start_in(const Node *node)
{
    const App *app = node->app;
    for (const Node *above = node->parent; above; above = above->parent)
        if (above->whole.state == NCL_PAUSED)
            return false;
    return app->body->whole.state == NCL_OCCURRING && !app->is_retired;
}

static void start_late(const Waiting *waiting)
{
    Media *media = waiting->media;
    Node *node = media->node;
    if (waiting->paused_at != NCL_NO_TIME || !may_start_in(node) ||
        !device_is_present(presentation_of(node), device_class_of(media)))
        return;
    /* An offset would silence the links that build a nested document's first picture. */
    bool begins_afresh = media->source->content == NCL_CONTENT_DOCUMENT &&
                         device_class_of(media) == DEVICE_PASSIVE_CLASS;
    Instruction start = {NCL_START, media->descriptors[0],
                         begins_afresh ? 0 : now_of(node) - waiting->origin};
    const NclElement *interface =
        waiting->interface ? ncl_find_interface(node->element, waiting->interface) : NULL;
    device_forget(media);
    node_instruct(node, interface, &start);
    for (Node *alias = node; alias && start.offset; alias = alias->next_alias)
        event_report_change(&alias->whole, NCL_SLEEPING, true);
}

static int compare_waiting(const void *left, const void *right)
{
    const Waiting *a = left, *b = right;
    return (a->serial > b->serial) - (a->serial < b->serial);
}

static void start_waiting(DeviceUse *use)
{
    g_autoptr(GList) waiting = g_list_sort(g_hash_table_get_values(use->waiting), compare_waiting);
    for (GList *each = waiting; each; each = each->next)
        start_late(each->data);
}

static bool is_within(const Node *node, const Node *outer)
{
    while (node && node != outer && !(node->media && node->media == outer->media))
        node = node->parent ? node->parent : node->app->holder ? node->app->holder->node : NULL;
    return node;
}

static void hold_waiting(DeviceUse *use, const Node *outer, bool pausing)
{
    gint64 now = now_of(outer);
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, use->waiting);
    for (Waiting *waiting; g_hash_table_iter_next(&iter, NULL, (void **)&waiting);) {
        if (pausing == (waiting->paused_at != NCL_NO_TIME) ||
            !is_within(waiting->media->node, outer))
            continue;
        waiting->origin += pausing ? 0 : now - waiting->paused_at;
        waiting->paused_at = pausing ? now : NCL_NO_TIME;
    }
    /* The first device may have come while this, or all around it, was paused. */
    if (!pausing)
        start_waiting(use);
}

static void await_device(Node *node, const NclElement *interface, gint64 offset)
{
    DeviceUse *use = use_of(presentation_of(node));
    Waiting waiting = {node->media, g_strdup(interface ? ncl_interface_name(interface) : NULL),
                       now_of(node) - offset, NCL_NO_TIME, ++use->last_serial};
    /* It is the content that takes the entry along when the object is removed. */
    content_of_role(node->media, CONTENT_MAIN);
    g_hash_table_insert(use->waiting, node->media, g_memdup2(&waiting, sizeof waiting));
}

void device_note_instruction(Node *node, const NclElement *interface,
                             const Instruction *instruction)
{
    Media *media = node->media;
    Presentation *presentation = presentation_of(node);
    NclAction action = instruction->action;
    if (action == NCL_PAUSE || action == NCL_RESUME) {
        /* What a context passes on is dealt with once, when it comes to the context itself. */
        if (presentation->devices && !(instruction->inherited && node->parent))
            hold_waiting(presentation->devices, node, action == NCL_PAUSE);
    } else if (media && (action != NCL_START || media_is_presented(media))) {
        device_forget(media);
    } else if (media && !device_check(media)) {
        await_device(node, interface, instruction->offset);
    }
}

void presentation_note_devices(Presentation *presentation)
{
    if (!presentation->devices)
        return;
    cascade_begin(presentation);
    start_waiting(presentation->devices);
    FOR_EACH (Media, media, &presentation->presented)
        if (device_is_top(media))
            scene_touch(media);
    presentation->outlook_changed = true;
    cascade_finish(presentation);
}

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
    GPtrArray *views = presentation->devices->views;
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
    GPtrArray *views = presentation->devices->views;
    while (views->len > count)
        presentation->spec.host.display->remove_layer(
            g_ptr_array_remove_index(views, views->len - 1));
}

void device_update_views(Presentation *presentation)
{
    if (!presentation->devices || !presentation->spec.host.display)
        return;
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

void device_use_free(Presentation *presentation)
{
    DeviceUse *use = presentation->devices;
    if (!use)
        return;
    keep_views(presentation, 0);
    g_ptr_array_unref(use->views);
    g_hash_table_unref(use->screens);
    g_hash_table_unref(use->waiting);
    g_clear_pointer(&presentation->devices, g_free);
}
