#include "compositor-glue/scene/layer-state.h"

#include <math.h>

#include "common/timer.h"
#include "protocol/bus/bus.h"
#include "protocol/transition-names.h"

#define OPAQUE_BLACK 0xff000000

enum {
    MOVES_BOX = 1 << 0,
    MOVES_OPACITY = 1 << 1,
    MOVES_BACKGROUND = 1 << 2,
    MOVES_BORDER_WIDTH = 1 << 3,
    MOVES_BORDER_COLOR = 1 << 4,
};

const LayerState layer_state_defaults = {.look.opacity = 1};

/* clang-format off */
static const RodaOption layer_keys[] = {
    {"parent", "u"}, {"client", "u"}, {"surface", "s"}, {"size", "(ii)"}, {"visible", "b"},
    {"space", "(ii)"}, {"z", "i"}, {"order", "t"}, {"fit", "s"}, {"animation", "a{sv}"},
    {"transition", "a{sv}"}, {"output", "u"}, {"view", "u"}, {0},
};
static const RodaOption look_keys[] = {
    {"box", "(iiii)"}, {"opacity", "d"}, {"background", "u"}, {"border-width", "i"},
    {"border-color", "u"}, {0},
};
static const RodaOption timing_keys[] = {{"start", "x"}, {"duration", "x"}, {0}};
static const RodaOption transition_keys[] = {
    {"type", "s"}, {"subtype", "s"}, {"from", "d"}, {"to", "d"}, {"out", "b"}, {"reverse", "b"},
    {"color", "u"}, {"columns", "u"}, {"rows", "u"}, {"border-width", "u"}, {"border-color", "u"},
    {"border-blend", "b"}, {0},
};
/* clang-format on */

static const char *const fit_names[] = {
    [FIT_FILL] = "fill",          [FIT_HIDDEN] = "hidden", [FIT_MEET] = "meet",
    [FIT_MEET_BEST] = "meetBest", [FIT_SLICE] = "slice",   NULL,
};

static const char *const fade_names[] = {
    [EFFECT_WIPE] = "",
    [EFFECT_CROSSFADE] = "crossfade",
    [EFFECT_FADE_TO_COLOR] = "fadeToColor",
    [EFFECT_FADE_FROM_COLOR] = "fadeFromColor",
    NULL,
};

/* 0 if the name is not there. */
static int place_of(const char *const *names, const char *name)
{
    for (int i = 0; names[i]; i++)
        if (g_str_equal(names[i], name))
            return i;
    return 0;
}

static const RodaTransitionName *transition_name(GVariant *keys)
{
    const char *type = "";
    const char *subtype = "";
    g_variant_lookup(keys, "type", "&s", &type);
    g_variant_lookup(keys, "subtype", "&s", &subtype);
    return roda_transition_lookup(type, *subtype ? subtype : NULL);
}

static bool check_transition(GVariant *keys, GError **error)
{
    if (!roda_options_check(keys, timing_keys, error) ||
        !roda_options_check(keys, transition_keys, error))
        return false;
    if (g_variant_n_children(keys) == 0 || transition_name(keys))
        return true;
    g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS,
                "there is no transition of that type and subtype");
    return false;
}

bool layer_keys_check(GVariant *keys, GError **error)
{
    if (!roda_options_check(keys, layer_keys, error) || !roda_options_check(keys, look_keys, error))
        return false;

    const char *fit;
    if (g_variant_lookup(keys, "fit", "&s", &fit) && !g_strv_contains(fit_names, fit)) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "\"%s\" is not a fit", fit);
        return false;
    }
    g_autoptr(GVariant) animation = g_variant_lookup_value(keys, "animation", NULL);
    if (animation && (!roda_options_check(animation, timing_keys, error) ||
                      !roda_options_check(animation, look_keys, error)))
        return false;
    g_autoptr(GVariant) transition = g_variant_lookup_value(keys, "transition", NULL);
    return !transition || check_transition(transition, error);
}

static void read_flag(GVariant *keys, const char *key, bool *flag)
{
    gboolean value;
    if (g_variant_lookup(keys, key, "b", &value))
        *flag = value;
}

static bool read_fraction(GVariant *keys, const char *key, double *fraction)
{
    if (!g_variant_lookup(keys, key, "d", fraction))
        return false;
    *fraction = isnan(*fraction) ? 0 : CLAMP(*fraction, 0, 1);
    return true;
}

/* Returns which members were given. */
static unsigned read_look(GVariant *keys, Look *look)
{
    Box *box = &look->box;
    unsigned given = 0;
    if (g_variant_lookup(keys, "box", "(iiii)", &box->x, &box->y, &box->width, &box->height))
        given |= MOVES_BOX;
    if (read_fraction(keys, "opacity", &look->opacity))
        given |= MOVES_OPACITY;
    if (g_variant_lookup(keys, "background", "u", &look->background))
        given |= MOVES_BACKGROUND;
    if (g_variant_lookup(keys, "border-width", "i", &look->border_width))
        given |= MOVES_BORDER_WIDTH;
    if (g_variant_lookup(keys, "border-color", "u", &look->border_color))
        given |= MOVES_BORDER_COLOR;
    return given;
}

static Timing read_timing(GVariant *keys)
{
    static guint64 last_id;
    Timing timing = {.id = g_variant_n_children(keys) > 0 ? ++last_id : 0};
    g_variant_lookup(keys, "start", "x", &timing.start);
    g_variant_lookup(keys, "duration", "x", &timing.duration);
    /* So that their sum, and any difference from the clock, fits. */
    timing.start = CLAMP(timing.start, -RODA_NEVER / 4, RODA_NEVER / 4);
    timing.duration = CLAMP(timing.duration, 0, RODA_NEVER / 4);
    return timing;
}

static Transition read_transition(GVariant *keys)
{
    const RodaTransitionName *name = transition_name(keys);
    if (!name)
        return (Transition){0};

    Transition transition = {
        .timing = read_timing(keys),
        .effect = place_of(fade_names, name->subtype),
        .wipe = {.pattern = wipe_pattern_lookup(name->subtype), .columns = 1, .rows = 1},
        .to = 1,
        .color = OPAQUE_BLACK,
        .border_color = OPAQUE_BLACK,
    };
    read_fraction(keys, "from", &transition.from);
    read_fraction(keys, "to", &transition.to);
    read_flag(keys, "out", &transition.out);
    read_flag(keys, "reverse", &transition.wipe.reverse);
    read_flag(keys, "border-blend", &transition.border_blend);
    g_variant_lookup(keys, "color", "u", &transition.color);
    g_variant_lookup(keys, "columns", "u", &transition.wipe.columns);
    g_variant_lookup(keys, "rows", "u", &transition.wipe.rows);
    g_variant_lookup(keys, "border-width", "u", &transition.border_width);
    g_variant_lookup(keys, "border-color", "u", &transition.border_color);
    return transition;
}

static double elapsed_fraction(const Timing *timing, gint64 now)
{
    if (timing->start == 0 || now < timing->start)
        return 0;
    if (now - timing->start >= timing->duration)
        return 1;
    return (double)(now - timing->start) / (double)timing->duration;
}

void layer_state_update(LayerState *state, GVariant *keys, gint64 now)
{
    /* An animation that has ended leaves its values behind, for this commit to change. */
    if (elapsed_fraction(&state->animation.timing, now) == 1) {
        state->look = layer_state_look(state, now);
        state->animation = (Animation){0};
    }

    g_variant_lookup(keys, "parent", "u", &state->parent);
    g_variant_lookup(keys, "output", "u", &state->output);
    g_variant_lookup(keys, "view", "u", &state->view);
    read_flag(keys, "visible", &state->visible);
    g_variant_lookup(keys, "space", "(ii)", &state->space.width, &state->space.height);
    g_variant_lookup(keys, "z", "i", &state->z);
    g_variant_lookup(keys, "order", "t", &state->order);
    read_look(keys, &state->look);

    const char *fit;
    if (g_variant_lookup(keys, "fit", "&s", &fit))
        state->fit = place_of(fit_names, fit);

    g_autoptr(GVariant) animation = g_variant_lookup_value(keys, "animation", NULL);
    if (animation) {
        state->animation.timing = read_timing(animation);
        state->animation.moved = read_look(animation, &state->animation.target);
    }
    g_autoptr(GVariant) transition = g_variant_lookup_value(keys, "transition", NULL);
    if (transition)
        state->transition = read_transition(transition);
}

static double mix(double from, double to, double fraction)
{
    return fraction == 1 ? to : from + (to - from) * fraction;
}

static int mix_whole(int from, int to, double fraction)
{
    return (int)lround(mix(from, to, fraction));
}

static guint32 mix_colors(guint32 from, guint32 to, double fraction)
{
    guint32 color = 0;
    for (int shift = 0; shift < 32; shift += 8)
        color |= (guint32)mix_whole(from >> shift & 0xff, to >> shift & 0xff, fraction) << shift;
    return color;
}

static Box mix_boxes(Box from, Box to, double fraction)
{
    return (Box){mix_whole(from.x, to.x, fraction), mix_whole(from.y, to.y, fraction),
                 mix_whole(from.width, to.width, fraction),
                 mix_whole(from.height, to.height, fraction)};
}

Look layer_state_look(const LayerState *state, gint64 now)
{
    Look look = state->look;
    const Look *target = &state->animation.target;
    unsigned moved = state->animation.moved;
    double fraction = elapsed_fraction(&state->animation.timing, now);
    if (moved & MOVES_BOX)
        look.box = mix_boxes(look.box, target->box, fraction);
    if (moved & MOVES_OPACITY)
        look.opacity = mix(look.opacity, target->opacity, fraction);
    if (moved & MOVES_BACKGROUND)
        look.background = mix_colors(look.background, target->background, fraction);
    if (moved & MOVES_BORDER_WIDTH)
        look.border_width = mix_whole(look.border_width, target->border_width, fraction);
    if (moved & MOVES_BORDER_COLOR)
        look.border_color = mix_colors(look.border_color, target->border_color, fraction);
    return look;
}

double transition_progress(const Transition *transition, gint64 now)
{
    return mix(transition->from, transition->to, elapsed_fraction(&transition->timing, now));
}

static gint64 next_motion(const Timing *timing, bool moves, gint64 now)
{
    return moves && elapsed_fraction(timing, now) < 1 ? MAX(now, timing->start) : RODA_NEVER;
}

gint64 layer_state_next_motion(const LayerState *state, gint64 now)
{
    const Transition *transition = &state->transition;
    gint64 animated = next_motion(&state->animation.timing, state->animation.moved, now);
    gint64 revealed = next_motion(&transition->timing, transition->from != transition->to, now);
    return MIN(animated, revealed);
}
