#include "daemon/display/private.h"

#include "daemon/display/layer-keys.h"

struct Surface {
    Stage *stage;
    guint32 client;
    char *title;
    bool absent;
    int unanswered;
    GSList *layers;
};

struct Layer {
    Stage *stage;
    guint32 number;
    Surface *surface;
    bool is_known; /* to the compositor */
    bool redraws;
    bool has_only_moved; /* to a restarted player: nothing that is seen has changed */
    gint64 updated;
    LayerKeys sent, wanted;
};

void stage_note_presented(Stage *stage, guint64 serial)
{
    /* The deadline passed. A player that is still silent must not hold up later commits too. */
    if (stage->held_serial && serial >= stage->held_serial) {
        stage->held_serial = 0;
        g_hash_table_remove_all(stage->awaited);
    }
}

Stage *stage_new(int width, int height, bool headless, const StageEvents *events, void *data,
                 GError **error)
{
    Stage *stage = g_new0(Stage, 1);
    stage->events = events;
    stage->data = data;
    stage->layers = g_hash_table_new(NULL, NULL);
    stage->dirty = g_hash_table_new(NULL, NULL);
    stage->awaited = g_hash_table_new_full(NULL, NULL, (GDestroyNotify)surface_unref, NULL);
    stage->removed = g_array_new(FALSE, FALSE, sizeof(guint32));
    if (!stage_open_compositor(stage, width, height, headless, error))
        g_clear_pointer(&stage, stage_free);
    return stage;
}

void stage_free(Stage *stage)
{
    if (!stage)
        return;
    stage_close_compositor(stage);
    g_hash_table_unref(stage->layers);
    g_hash_table_unref(stage->dirty);
    g_hash_table_unref(stage->awaited);
    g_array_unref(stage->removed);
    g_free(stage);
}

Surface *surface_new(Stage *stage, guint32 client)
{
    Surface *surface = g_rc_box_new0(Surface);
    *surface = (Surface){stage, client, g_uuid_string_random()};
    return surface;
}

Surface *surface_ref(Surface *surface)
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
    g_hash_table_add(layer->stage->dirty, layer);
}

void surface_move(Surface *surface, guint32 client)
{
    surface->client = client;
    for (GSList *each = surface->layers; each; each = each->next)
        if (g_hash_table_add(surface->stage->dirty, each->data))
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

static void release_if_answered(Stage *stage)
{
    if (stage->held_serial && !g_hash_table_size(stage->awaited)) {
        stage_call(stage, "Release", g_variant_new("(t)", stage->held_serial));
        stage->held_serial = 0;
    }
}

void surface_note_reply(Surface *surface)
{
    Stage *stage = surface->stage;
    if (--surface->unanswered == 0)
        g_hash_table_remove(stage->awaited, surface);
}

Layer *stage_add_layer(Stage *stage)
{
    Layer *layer = g_new(Layer, 1);
    *layer = (Layer){stage, ++stage->last_layer, .sent = layer_keys_initial,
                     .wanted = layer_keys_initial};
    g_hash_table_add(stage->layers, layer);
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

void stage_update_layer(Layer *layer, const LayerState *state, Surface *surface, gint64 time_zero)
{
    layer_keys_set(&layer->wanted, state, time_zero);
    layer->wanted.parent = state->parent ? state->parent->number : 0;
    layer->updated = g_get_monotonic_time();
    set_surface(layer, surface);
    touch(layer);
}

void stage_remove_layer(Layer *layer)
{
    if (layer->is_known)
        g_array_append_val(layer->stage->removed, layer->number);
    g_hash_table_remove(layer->stage->dirty, layer);
    g_hash_table_remove(layer->stage->layers, layer);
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
    if (awaits && !g_hash_table_contains(layer->stage->awaited, surface))
        g_hash_table_add(layer->stage->awaited, surface_ref(surface));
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

guint64 stage_commit(Stage *stage)
{
    g_auto(GVariantBuilder) layers = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{ua{sv}}"));
    bool has_changes = stage->removed->len > 0;
    /* If the compositor waited for a restarted player's picture, other commits would wait too. */
    bool at_once = !has_changes && !stage->held_serial;
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, stage->dirty);
    for (void *layer; g_hash_table_iter_next(&iter, &layer, NULL);
         g_hash_table_iter_remove(&iter)) {
        bool is_named = add_changes(layer, &layers);
        has_changes |= is_named;
        at_once &= !is_named || ((Layer *)layer)->has_only_moved;
    }

    if (has_changes) {
        bool held = g_hash_table_size(stage->awaited) > 0;
        GVariant *removed = g_variant_new_fixed_array(G_VARIANT_TYPE_UINT32, stage->removed->data,
                                                      stage->removed->len, sizeof(guint32));
        stage_call(stage, "Commit",
                   g_variant_new("(t@a{ua{sv}}@au@a{sv})", ++stage->serial,
                                 g_variant_builder_end(&layers), removed,
                                 commit_options(held, at_once)));
        g_array_set_size(stage->removed, 0);
        stage->held_serial = held ? stage->serial : stage->held_serial;
    }
    release_if_answered(stage);
    return has_changes ? stage->serial : 0;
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

void stage_rebuild(Stage *stage)
{
    stage_note_presented(stage, stage->serial);
    g_array_set_size(stage->removed, 0);
    g_hash_table_foreach(stage->layers, forget_sent, NULL);
    stage_commit(stage);
}
