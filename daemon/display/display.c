#include "daemon/display/private.h"

#include "daemon/display/layer-keys.h"

struct Surface {
    Display *display;
    guint32 client;
    char *title;
    bool absent;
    int unanswered;
    GSList *layers;
};

struct Layer {
    Display *display;
    guint32 number;
    Surface *surface;
    bool is_known; /* to the compositor */
    bool redraws;
    bool has_only_moved; /* to a restarted player: nothing that is seen has changed */
    gint64 updated;
    LayerKeys sent, wanted;
};

void display_note_presented(Display *display, guint64 serial)
{
    /* The deadline passed. A player that is still silent must not hold up later commits too. */
    if (display->held_serial && serial >= display->held_serial) {
        display->held_serial = 0;
        g_hash_table_remove_all(display->awaited);
    }
}

Display *display_new(int width, int height, bool headless, const DisplayEvents *events, void *data,
                     GError **error)
{
    Display *display = g_new0(Display, 1);
    display->events = events;
    display->data = data;
    display->layers = g_hash_table_new(NULL, NULL);
    display->dirty = g_hash_table_new(NULL, NULL);
    display->awaited = g_hash_table_new_full(NULL, NULL, (GDestroyNotify)surface_unref, NULL);
    display->removed = g_array_new(FALSE, FALSE, sizeof(guint32));
    if (!display_open_compositor(display, width, height, headless, error))
        g_clear_pointer(&display, display_free);
    return display;
}

void display_free(Display *display)
{
    if (!display)
        return;
    display_close_compositor(display);
    g_hash_table_unref(display->layers);
    g_hash_table_unref(display->dirty);
    g_hash_table_unref(display->awaited);
    g_array_unref(display->removed);
    g_free(display);
}

Surface *surface_new(Display *display, guint32 client)
{
    Surface *surface = g_rc_box_new0(Surface);
    *surface = (Surface){display, client, g_uuid_string_random()};
    return surface;
}

static Surface *surface_ref(Surface *surface)
{
    return g_rc_box_acquire(surface);
}

static void surface_clear(void *surface)
{
    g_free(((Surface *)surface)->title);
}

void surface_unref(Surface *surface)
{
    if (surface)
        g_rc_box_release_full(surface, surface_clear);
}

const char *surface_title(const Surface *surface)
{
    return surface->title;
}

static void touch(Layer *layer)
{
    layer->has_only_moved = false;
    g_hash_table_add(layer->display->dirty, layer);
}

void surface_move(Surface *surface, guint32 client)
{
    surface->client = client;
    for (GSList *each = surface->layers; each; each = each->next)
        if (g_hash_table_add(surface->display->dirty, each->data))
            ((Layer *)each->data)->has_only_moved = true;
}

void surface_set_absent(Surface *surface)
{
    surface->absent = true;
    for (GSList *each = surface->layers; each; each = each->next)
        touch(each->data);
}

void surface_note_call(Surface *surface, bool redraws)
{
    surface->unanswered++;
    for (GSList *each = surface->layers; each && redraws && !surface->absent; each = each->next) {
        ((Layer *)each->data)->redraws = true;
        touch(each->data);
    }
}

static void release_if_answered(Display *display)
{
    if (display->held_serial && !g_hash_table_size(display->awaited)) {
        display_call(display, "Release", g_variant_new("(t)", display->held_serial));
        display->held_serial = 0;
    }
}

void surface_note_reply(Surface *surface)
{
    Display *display = surface->display;
    if (--surface->unanswered == 0)
        g_hash_table_remove(display->awaited, surface);
}

Layer *display_add_layer(Display *display)
{
    Layer *layer = g_new(Layer, 1);
    *layer = (Layer){display, ++display->last_layer, .sent = layer_keys_initial,
                     .wanted = layer_keys_initial};
    g_hash_table_add(display->layers, layer);
    return layer;
}

static void set_surface(Layer *layer, Surface *surface)
{
    if (surface == layer->surface)
        return;
    if (layer->surface)
        layer->surface->layers = g_slist_remove(layer->surface->layers, layer);
    surface_unref(layer->surface);
    layer->surface = surface ? surface_ref(surface) : NULL;
    if (surface)
        surface->layers = g_slist_prepend(surface->layers, layer);
}

void display_update_layer(Layer *layer, const LayerState *state, Surface *surface, gint64 time_zero)
{
    layer_keys_set(&layer->wanted, state, time_zero);
    layer->wanted.parent = state->parent ? state->parent->number : 0;
    layer->updated = g_get_monotonic_time();
    set_surface(layer, surface);
    touch(layer);
}

void display_remove_layer(Layer *layer)
{
    if (layer->is_known)
        g_array_append_val(layer->display->removed, layer->number);
    g_hash_table_remove(layer->display->dirty, layer);
    g_hash_table_remove(layer->display->layers, layer);
    set_surface(layer, NULL);
    g_free(layer);
}

/* Returns whether the layer is in the commit. */
static bool add_changes(Layer *layer, GVariantBuilder *layers)
{
    Surface *surface = layer->surface && !layer->surface->absent ? layer->surface : NULL;
    LayerKeys *wanted = &layer->wanted;
    wanted->client = surface ? surface->client : 0;
    g_strlcpy(wanted->surface, surface ? surface->title : "", sizeof wanted->surface);

    g_autoptr(GVariant) changes = g_variant_ref_sink(layer_keys_changes(&layer->sent, wanted));
    bool awaits = surface && surface->unanswered && wanted->state.visible && !layer->has_only_moved;
    bool is_named = g_variant_n_children(changes) || (awaits && layer->redraws);
    layer->redraws = false;
    if (!is_named)
        return false;
    if (awaits && !g_hash_table_contains(layer->display->awaited, surface))
        g_hash_table_add(layer->display->awaited, surface_ref(surface));
    g_variant_builder_add(layers, "{u@a{sv}}", layer->number, changes);
    layer->sent = *wanted;
    layer->is_known = true;
    return true;
}

static GVariant *commit_options(bool held, bool at_once)
{
    g_auto(GVariantDict) options = G_VARIANT_DICT_INIT(NULL);
    g_variant_dict_insert(&options, "held", "b", held);
    if (at_once)
        g_variant_dict_insert(&options, "deadline", "x", (gint64)0);
    return g_variant_dict_end(&options);
}

guint64 display_commit(Display *display)
{
    g_auto(GVariantBuilder) layers = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{ua{sv}}"));
    bool has_changes = display->removed->len > 0;
    /* If the compositor waited for a restarted player's picture, other commits would wait too. */
    bool at_once = !has_changes && !display->held_serial;
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, display->dirty);
    for (void *layer; g_hash_table_iter_next(&iter, &layer, NULL);
         g_hash_table_iter_remove(&iter)) {
        bool is_named = add_changes(layer, &layers);
        has_changes |= is_named;
        at_once &= !is_named || ((Layer *)layer)->has_only_moved;
    }

    if (has_changes) {
        bool held = g_hash_table_size(display->awaited) > 0;
        GVariant *removed = g_variant_new_fixed_array(G_VARIANT_TYPE_UINT32, display->removed->data,
                                                      display->removed->len, sizeof(guint32));
        display_call(display, "Commit",
                     g_variant_new("(t@a{ua{sv}}@au@a{sv})", ++display->serial,
                                   g_variant_builder_end(&layers), removed,
                                   commit_options(held, at_once)));
        g_array_set_size(display->removed, 0);
        display->held_serial = held ? display->serial : display->held_serial;
    }
    release_if_answered(display);
    return has_changes ? display->serial : 0;
}

static void forget_sent(void *key, void *value, void *unused)
{
    Layer *layer = key;
    LayerState *state = &layer->wanted.state;
    layer->sent = layer_keys_initial;
    layer->is_known = false;
    /* What began "with the next frame" must not begin again. */
    if (state->goal_duration && !state->goal_start)
        state->goal_start = layer->updated;
    if (layer->wanted.transition_name && !state->effect.start)
        state->effect.start = layer->updated;
    touch(layer);
}

void display_rebuild(Display *display)
{
    display_note_presented(display, display->serial);
    g_array_set_size(display->removed, 0);
    g_hash_table_foreach(display->layers, forget_sent, NULL);
    display_commit(display);
}
