/*
 * A place is: the width and height of the class's screen; visible; blank; z; order; fit; the look;
 * the look that it is moving to, from which moment and for how long; and its transition. Looks and
 * transitions have the keys of Display1.Commit, in the order below.
 */
#include "daemon/devices/commands.h"

#include <math.h>

#include "common/scheme.h"
#include "protocol/transition-names.h"

enum {
    MAX_LENGTH = 1 << 17
};

gint64 command_time(gint64 given)
{
    return CLAMP(given, -(G_MAXINT64 >> 8), G_MAXINT64 >> 8);
}

bool is_shared_place(const char *uri)
{
    static const char *const schemes[] = {"http", "https", "rtsp", "rtp", NULL};
    const char *scheme = roda_uri_scheme(uri);
    return scheme && g_strv_contains(schemes, scheme);
}

static GVariant *write_look(const Look *look)
{
    return g_variant_new(COMMAND_LOOK_TYPE, look->x, look->y, look->width, look->height,
                         look->opacity, look->background, look->border_color, look->border_width);
}

static GVariant *write_effect(const Effect *effect, gint64 time_zero)
{
    static const NclTransition none = {0};
    const NclTransition *transition = effect->transition ? effect->transition : &none;
    const RodaTransitionName *name =
        effect->transition ? roda_transition_lookup(transition->type, transition->subtype) : NULL;
    return g_variant_new(COMMAND_EFFECT_TYPE, name ? name->type : "", name ? name->subtype : "",
                         effect->out, effect->from, effect->to,
                         name ? time_zero + effect->start : 0, effect->duration,
                         transition->reverse, transition->fade_color, transition->columns,
                         transition->rows, transition->border_width, transition->border_color);
}

GVariant *place_write(const LayerState *state, int width, int height, gint64 time_zero)
{
    return g_variant_new("(iibbits@" COMMAND_LOOK_TYPE "@" COMMAND_LOOK_TYPE
                         "xx@" COMMAND_EFFECT_TYPE ")",
                         width, height, state->visible, !state->surface, state->z, state->order,
                         state->fit, write_look(&state->look), write_look(&state->goal),
                         state->goal_duration ? time_zero + state->goal_start : 0,
                         state->goal_duration, write_effect(&state->effect, time_zero));
}

static Look read_look(GVariant *given)
{
    Look look;
    g_variant_get(given, COMMAND_LOOK_TYPE, &look.x, &look.y, &look.width, &look.height,
                  &look.opacity, &look.background, &look.border_color, &look.border_width);
    int *lengths[] = {&look.x, &look.y, &look.width, &look.height};
    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++)
        *lengths[i] = CLAMP(*lengths[i], -MAX_LENGTH, MAX_LENGTH);
    look.opacity = fmin(fmax(look.opacity, 0), 1);
    return look;
}

static void read_effect(GVariant *given, gint64 time_zero, Place *place)
{
    Effect *effect = &place->state.effect;
    NclTransition *transition = &place->transition;
    const char *type, *subtype;
    gboolean out;
    g_variant_get(given, "(&s&sbddxxbuuuuu)", &type, &subtype, &out, &effect->from, &effect->to,
                  &effect->start, &effect->duration, &transition->reverse, &transition->fade_color,
                  &transition->columns, &transition->rows, &transition->border_width,
                  &transition->border_color);
    const RodaTransitionName *name = roda_transition_lookup(type, subtype);
    if (!name) {
        *effect = (Effect){0};
        return;
    }
    transition->type = name->type;
    transition->subtype = name->subtype;
    effect->transition = transition;
    effect->out = out;
    effect->start = command_time(effect->start) - time_zero;
    effect->duration = MAX(command_time(effect->duration), 0);
}

void place_read(GVariant *arguments, gint64 time_zero, Place *place)
{
    *place = (Place){0};
    LayerState *state = &place->state;
    gboolean visible, is_blank;
    const char *fit;
    g_autoptr(GVariant) look = NULL;
    g_autoptr(GVariant) goal = NULL;
    g_autoptr(GVariant) effect = NULL;
    g_variant_get(arguments, "(iibbit&s@r@rxx@r)", &place->width, &place->height, &visible,
                  &is_blank, &state->z, &state->order, &fit, &look, &goal, &state->goal_start,
                  &state->goal_duration, &effect);
    const NclKeyword *fits = ncl_properties[NCL_PROP_FIT].keywords;
    int keyword;
    state->fit = ncl_parse_keyword(fit, fits, &keyword) ? ncl_keyword_name(fits, keyword) : "fill";
    state->visible = visible;
    state->look = read_look(look);
    state->goal = read_look(goal);
    state->goal_start = command_time(state->goal_start) - time_zero;
    state->goal_duration = MAX(command_time(state->goal_duration), 0);
    read_effect(effect, time_zero, place);
    place->is_blank = is_blank;
    place->width = MAX(place->width, 1);
    place->height = MAX(place->height, 1);
}
