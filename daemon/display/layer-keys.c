#include "daemon/display/layer-keys.h"

#include <string.h>

const LayerKeys layer_keys_initial = {.state = {.fit = "fill", .look.opacity = 1}};

void layer_keys_set(LayerKeys *keys, const LayerState *state, gint64 time_zero)
{
    const NclTransition *transition = state->effect.transition;
    keys->state = *state;
    keys->state.goal_start = time_zero && state->goal_duration ? time_zero + state->goal_start : 0;
    keys->state.effect.start = time_zero && transition ? time_zero + state->effect.start : 0;
    keys->transition_name =
        transition ? roda_transition_lookup(transition->type, transition->subtype) : NULL;
    if (transition)
        keys->transition = *transition;
}

static bool same_box(const Look *a, const Look *b)
{
    return a->x == b->x && a->y == b->y && a->width == b->width && a->height == b->height;
}

/* Every key if `old` is NULL. */
static void add_look(GVariantDict *changes, const Look *old, const Look *look)
{
    if (!old || !same_box(old, look))
        g_variant_dict_insert(changes, "box", "(iiii)", look->x, look->y, look->width,
                              look->height);
    if (!old || old->opacity != look->opacity)
        g_variant_dict_insert(changes, "opacity", "d", look->opacity);
    if (!old || old->background != look->background)
        g_variant_dict_insert(changes, "background", "u", look->background);
    if (!old || old->border_width != look->border_width)
        g_variant_dict_insert(changes, "border-width", "i", look->border_width);
    if (!old || old->border_color != look->border_color)
        g_variant_dict_insert(changes, "border-color", "u", look->border_color);
}

static GVariant *animation_of(const LayerState *state)
{
    g_auto(GVariantDict) animation = G_VARIANT_DICT_INIT(NULL);
    if (state->goal_duration) {
        add_look(&animation, NULL, &state->goal);
        g_variant_dict_insert(&animation, "start", "x", state->goal_start);
        g_variant_dict_insert(&animation, "duration", "x", state->goal_duration);
    }
    return g_variant_dict_end(&animation);
}

static GVariant *transition_of(const LayerKeys *keys)
{
    const Effect *effect = &keys->state.effect;
    const NclTransition *transition = &keys->transition;
    if (!keys->transition_name)
        return g_variant_new("a{sv}", NULL);
    return g_variant_new_parsed(
        "{'type': <%s>, 'subtype': <%s>, 'start': <%x>, 'duration': <%x>, 'from': <%d>, 'to': <%d>,"
        " 'out': <%b>, 'reverse': <%b>, 'color': <%u>, 'columns': <%u>, 'rows': <%u>,"
        " 'border-width': <%u>, 'border-color': <%u>, 'border-blend': <%b>}",
        keys->transition_name->type, keys->transition_name->subtype, effect->start,
        effect->duration, effect->from, effect->to, effect->out, transition->reverse,
        transition->fade_color, transition->columns, transition->rows, transition->border_width,
        transition->border_color, transition->border_color == 0);
}

GVariant *layer_keys_changes(const LayerKeys *sent, const LayerKeys *wanted)
{
    const LayerState *old = &sent->state, *state = &wanted->state;
    g_auto(GVariantDict) changes = G_VARIANT_DICT_INIT(NULL);
    if (old->output != state->output) {
        g_variant_dict_insert(&changes, "output", "u", state->output);
        /* A compositor that knows no outputs must not show this one on the screen. */
        g_variant_dict_insert(&changes, "parent", "u", G_MAXUINT32);
    }
    if (old->view != state->view)
        g_variant_dict_insert(&changes, "view", "u", state->view);
    if (sent->parent != wanted->parent)
        g_variant_dict_insert(&changes, "parent", "u", wanted->parent);
    if (sent->client != wanted->client || strcmp(sent->surface, wanted->surface) != 0) {
        g_variant_dict_insert(&changes, "client", "u", wanted->client);
        g_variant_dict_insert(&changes, "surface", "s", wanted->surface);
    }
    if (old->surface_width != state->surface_width || old->surface_height != state->surface_height)
        g_variant_dict_insert(&changes, "size", "(ii)", state->surface_width,
                              state->surface_height);
    if (old->space_width != state->space_width || old->space_height != state->space_height)
        g_variant_dict_insert(&changes, "space", "(ii)", state->space_width, state->space_height);
    if (old->visible != state->visible)
        g_variant_dict_insert(&changes, "visible", "b", state->visible);
    if (old->z != state->z)
        g_variant_dict_insert(&changes, "z", "i", state->z);
    if (old->order != state->order)
        g_variant_dict_insert(&changes, "order", "t", state->order);
    if (strcmp(old->fit, state->fit) != 0)
        g_variant_dict_insert(&changes, "fit", "s", state->fit);

    /* An animation has moved the compositor's values away from those last sent. */
    add_look(&changes, old->goal_duration ? NULL : &old->look, &state->look);
    if (old->goal_duration || state->goal_duration)
        g_variant_dict_insert_value(&changes, "animation", animation_of(state));
    if (sent->transition_name || wanted->transition_name)
        g_variant_dict_insert_value(&changes, "transition", transition_of(wanted));
    return g_variant_dict_end(&changes);
}
