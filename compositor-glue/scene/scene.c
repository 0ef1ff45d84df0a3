#include "compositor-glue/scene/scene.h"

#include "common/timer.h"
#include "protocol/bus/bus.h"

typedef struct {
    Layer shown, next;
    guint32 client;
    char *title; /* NULL for no surface */
    Size size;
    Toplevel *toplevel;
    bool pending;        /* named by the change that is held back */
    bool removed;        /* by that change */
    bool awaits_picture; /* has had none from the surface that it now claims */
    bool was_late;       /* missed a deadline for its size, so holds up no other commit */
    bool committed;      /* its surface has, since the layers last followed */
} Slot;

struct Scene {
    Shell *shell;
    GHashTable *by_id;
    GPtrArray *slots;
    Layer root;
    Layer outputs; /* its children are the further outputs */
    bool tree_is_stale;
    void (*changed)(void *data);
    void *data;
};

#define FOR_EACH(slot, scene)                                                                      \
    for (Slot **each = (Slot **)(scene)->slots->pdata, *(slot); ((slot) = *each); each++)

static void slot_free(void *data)
{
    Slot *slot = data;
    picture_unref(slot->shown.picture);
    picture_unref(slot->next.picture);
    g_clear_pointer(&slot->shown.children, g_ptr_array_unref);
    g_free(slot->title);
    g_free(slot);
}

static Slot *find_slot(Scene *scene, guint32 id)
{
    return g_hash_table_lookup(scene->by_id, GUINT_TO_POINTER(id));
}

static bool is_in_sight(Scene *scene, const Slot *slot, bool next)
{
    for (int depth = 0; slot && depth < MAX_LAYER_DEPTH; depth++) {
        const LayerState *state = next ? &slot->next.state : &slot->shown.state;
        if (!state->visible || state->parent == 0 || state->output)
            return state->visible;
        slot = find_slot(scene, state->parent);
    }
    return false;
}

/* One that is about to show needs frame callbacks too, or it might never answer its size. */
static bool needs_frames(Scene *scene, const Slot *slot)
{
    return is_in_sight(scene, slot, false) || is_in_sight(scene, slot, true);
}

static void take_picture(Slot *slot)
{
    slot->committed = true;
    if (!toplevel_picture(slot->toplevel))
        return;
    picture_assign(&slot->next.picture, toplevel_picture(slot->toplevel));
    slot->awaits_picture = false;
}

static void send_size(Slot *slot)
{
    if (slot->toplevel && (slot->size.width || slot->size.height) &&
        toplevel_configure(slot->toplevel, slot->size))
        slot->was_late = false;
}

static void bind_toplevel(Slot *slot, Toplevel *toplevel)
{
    slot->toplevel = toplevel;
    slot->awaits_picture = slot->title != NULL;
    if (toplevel)
        take_picture(slot);
    send_size(slot);
}

static void handle_toplevel_named(void *data, Toplevel *toplevel)
{
    Scene *scene = data;
    FOR_EACH (slot, scene)
        if (toplevel_is_named(toplevel, slot->client, slot->title))
            bind_toplevel(slot, toplevel);
    scene->changed(scene->data);
}

static void handle_toplevel_unnamed(void *data, Toplevel *toplevel)
{
    Scene *scene = data;
    FOR_EACH (slot, scene)
        if (slot->toplevel == toplevel)
            slot->toplevel = NULL;
    scene->changed(scene->data);
}

static void handle_toplevel_changed(void *data, Toplevel *toplevel)
{
    Scene *scene = data;
    FOR_EACH (slot, scene)
        if (slot->toplevel == toplevel)
            take_picture(slot);
    scene->changed(scene->data);
}

/* A change may have been waiting for it. */
static void handle_disconnected(void *data)
{
    Scene *scene = data;
    scene->changed(scene->data);
}

Scene *scene_new(Shell *shell, void (*changed)(void *data), void *data)
{
    static const ShellEvents events = {handle_toplevel_named, handle_toplevel_unnamed,
                                       handle_toplevel_changed, handle_disconnected};
    Scene *scene = g_new(Scene, 1);
    *scene = (Scene){
        .shell = shell,
        .by_id = g_hash_table_new(NULL, NULL),
        .slots = g_ptr_array_new_null_terminated(1, slot_free, true),
        .changed = changed,
        .data = data,
    };
    shell_listen(shell, &events, scene);
    return scene;
}

void scene_free(Scene *scene)
{
    if (!scene)
        return;
    g_ptr_array_unref(scene->slots);
    g_hash_table_unref(scene->by_id);
    g_clear_pointer(&scene->root.children, g_ptr_array_unref);
    g_clear_pointer(&scene->outputs.children, g_ptr_array_unref);
    g_free(scene);
}

/* Until the new surface has a picture, the layer keeps that of the old. */
static void claim(Scene *scene, Slot *slot, guint32 client, const char *title)
{
    if (client == slot->client && g_strcmp0(title, slot->title) == 0)
        return;
    char *copy = g_strdup(title);
    g_free(slot->title);
    slot->title = copy;
    slot->client = client;
    if (!copy)
        picture_assign(&slot->next.picture, NULL);
    bind_toplevel(slot, shell_find_toplevel(scene->shell, client, copy));
}

static void update_layer(Scene *scene, guint32 id, GVariant *keys, gint64 now)
{
    Slot *slot = find_slot(scene, id);
    if (!slot) {
        slot = g_new0(Slot, 1);
        slot->shown.id = id;
        slot->next.state = layer_state_defaults;
        g_ptr_array_add(scene->slots, slot);
        g_hash_table_insert(scene->by_id, GUINT_TO_POINTER(id), slot);
    }
    slot->pending = true;
    slot->removed = false;
    layer_state_update(&slot->next.state, keys, now);

    Size size;
    bool sized = g_variant_lookup(keys, "size", "(ii)", &size.width, &size.height);
    if (sized)
        slot->size = (Size){CLAMP(size.width, 0, MAX_SIDE), CLAMP(size.height, 0, MAX_SIDE)};
    guint32 client = slot->client;
    const char *title = slot->title;
    g_variant_lookup(keys, "client", "u", &client);
    g_variant_lookup(keys, "surface", "&s", &title);
    claim(scene, slot, client, title && *title ? title : NULL);
    if (sized)
        send_size(slot);
}

static void remove_layer(Scene *scene, Slot *slot)
{
    slot->pending = true;
    slot->removed = true;
    slot->next.state = layer_state_defaults;
    slot->size = (Size){0};
    claim(scene, slot, 0, NULL);
}

static bool check_layers(GVariant *layers, GError **error)
{
    for (size_t i = 0, count = g_variant_n_children(layers); i < count; i++) {
        guint32 id;
        g_autoptr(GVariant) keys = NULL;
        g_variant_get_child(layers, i, "{u@a{sv}}", &id, &keys);
        if (id == 0) {
            g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "layer numbers start at 1");
            return false;
        }
        if (!layer_keys_check(keys, error)) {
            g_prefix_error(error, "layer %u: ", id);
            return false;
        }
    }
    return true;
}

bool scene_add_pending(Scene *scene, GVariant *layers, GVariant *removed, gint64 now,
                       GError **error)
{
    if (!check_layers(layers, error))
        return false;
    GVariantIter iter;
    guint32 id;
    GVariant *keys;
    g_variant_iter_init(&iter, layers);
    while (g_variant_iter_loop(&iter, "{u@a{sv}}", &id, &keys))
        update_layer(scene, id, keys, now);
    g_variant_iter_init(&iter, removed);
    while (g_variant_iter_next(&iter, "u", &id))
        if (find_slot(scene, id))
            remove_layer(scene, find_slot(scene, id));
    return true;
}

/* Nothing is awaited from a client that has gone. */
static bool lacks_picture(Scene *scene, const Slot *slot)
{
    return slot->awaits_picture && shell_has_client(scene->shell, slot->client);
}

static bool lacks_answer(const Slot *slot)
{
    return slot->toplevel && !toplevel_has_answered(slot->toplevel);
}

bool scene_pending_is_ready(Scene *scene)
{
    FOR_EACH (slot, scene)
        if ((lacks_picture(scene, slot) || (lacks_answer(slot) && !slot->was_late)) &&
            is_in_sight(scene, slot, true) && (slot->pending || !is_in_sight(scene, slot, false)))
            return false;
    return true;
}

bool scene_is_complete(Scene *scene)
{
    FOR_EACH (slot, scene)
        if ((lacks_picture(scene, slot) || lacks_answer(slot)) && is_in_sight(scene, slot, false))
            return false;
    return true;
}

void scene_apply_pending(Scene *scene)
{
    scene->tree_is_stale = true;
    for (guint i = scene->slots->len; i-- > 0;) {
        Slot *slot = scene->slots->pdata[i];
        if (!slot->pending)
            continue;
        if (slot->removed) {
            g_hash_table_remove(scene->by_id, GUINT_TO_POINTER(slot->shown.id));
            g_ptr_array_remove_index_fast(scene->slots, i);
            continue;
        }
        slot->pending = false;
        slot->was_late = lacks_answer(slot) && is_in_sight(scene, slot, true);
        slot->shown.state = slot->next.state;
        picture_assign(&slot->shown.picture, slot->next.picture);
    }
}

bool scene_follow_surfaces(Scene *scene)
{
    bool matters = false;
    FOR_EACH (slot, scene) {
        if (!slot->committed)
            continue;
        slot->committed = false;
        if (!slot->pending)
            picture_assign(&slot->shown.picture, slot->next.picture);
        matters = matters || needs_frames(scene, slot);
    }
    return matters;
}

static int compare_stacking(const void *a, const void *b)
{
    const Layer *one = *(Layer *const *)a;
    const Layer *other = *(Layer *const *)b;
    if (one->state.z != other->state.z)
        return one->state.z < other->state.z ? -1 : 1;
    if (one->state.order != other->state.order)
        return one->state.order < other->state.order ? -1 : 1;
    return one->id < other->id ? -1 : 1;
}

Size layer_output_size(const Layer *output)
{
    Box box = output->state.look.box;
    return (Size){CLAMP(box.width, 1, MAX_SIDE), CLAMP(box.height, 1, MAX_SIDE)};
}

const Layer *scene_output(Scene *scene, guint32 output)
{
    const GPtrArray *outputs = scene->outputs.children;
    for (guint i = 0; outputs && i < outputs->len; i++)
        if (((Layer *)outputs->pdata[i])->state.output == output)
            return outputs->pdata[i];
    return NULL;
}

/* Of a layer that is in sight. */
static Layer *parent_of(Scene *scene, const Layer *layer)
{
    if (layer->state.output)
        return &scene->outputs;
    return layer->state.parent ? &find_slot(scene, layer->state.parent)->shown : &scene->root;
}

/* Only the screen shows views, so an output can never hold itself. */
static void connect_views(Scene *scene, Layer *layer)
{
    layer->viewed = layer->state.view ? scene_output(scene, layer->state.view) : NULL;
    for (guint i = 0; layer->children && i < layer->children->len; i++)
        connect_views(scene, layer->children->pdata[i]);
}

static void rebuild_tree(Scene *scene)
{
    g_autoptr(GPtrArray) in_sight = g_ptr_array_new();
    g_clear_pointer(&scene->root.children, g_ptr_array_unref);
    g_clear_pointer(&scene->outputs.children, g_ptr_array_unref);
    FOR_EACH (slot, scene) {
        g_clear_pointer(&slot->shown.children, g_ptr_array_unref);
        slot->shown.viewed = NULL;
        if (is_in_sight(scene, slot, false))
            g_ptr_array_add(in_sight, &slot->shown);
    }
    g_ptr_array_sort(in_sight, compare_stacking);
    for (guint i = 0; i < in_sight->len; i++) {
        Layer *layer = in_sight->pdata[i];
        Layer *parent = parent_of(scene, layer);
        if (!parent->children)
            parent->children = g_ptr_array_new();
        g_ptr_array_add(parent->children, layer);
    }
    connect_views(scene, &scene->root);
    scene->tree_is_stale = false;
}

static void start_timing(Timing *shown, Timing *next, gint64 now)
{
    if (!shown->id || shown->start)
        return;
    shown->start = now;
    if (next->id == shown->id)
        next->start = now;
}

gint64 scene_begin_frame(Scene *scene, gint64 now)
{
    if (scene->tree_is_stale)
        rebuild_tree(scene);
    gint64 soonest = RODA_NEVER;
    FOR_EACH (slot, scene) {
        LayerState *state = &slot->shown.state;
        start_timing(&state->animation.timing, &slot->next.state.animation.timing, now);
        start_timing(&state->transition.timing, &slot->next.state.transition.timing, now);
        gint64 motion = layer_state_next_motion(state, now);
        if (motion < soonest && is_in_sight(scene, slot, false))
            soonest = motion;
    }
    return soonest;
}

const Layer *scene_root(Scene *scene)
{
    return &scene->root;
}

bool scene_send_frame_done(Scene *scene, gint64 now)
{
    bool sent = false;
    FOR_EACH (slot, scene)
        if (slot->toplevel && needs_frames(scene, slot))
            sent |= toplevel_send_frame_done(slot->toplevel, now);
    return sent;
}
