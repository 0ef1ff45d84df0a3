/* What Display1.Commit says of one layer, as typed values, and how those move in time. */
#pragma once

#include "compositor-glue/scene/wipe.h"

typedef enum {
    FIT_FILL,
    FIT_HIDDEN,
    FIT_MEET,
    FIT_MEET_BEST,
    FIT_SLICE,
} Fit;

typedef struct {
    int x, y, width, height;
} Box;

/* The values that an animation can move. */
typedef struct {
    Box box;
    double opacity;
    guint32 background;
    int border_width;
    guint32 border_color;
} Look;

typedef struct {
    guint64 id;   /* tells one animation or transition from the next; 0 if there is none */
    gint64 start; /* 0 until the first frame */
    gint64 duration;
} Timing;

typedef struct {
    Timing timing;
    Look target;
    unsigned moved; /* a bit for each member of the target that was given */
} Animation;

typedef enum {
    EFFECT_WIPE,
    EFFECT_CROSSFADE,
    EFFECT_FADE_TO_COLOR,
    EFFECT_FADE_FROM_COLOR,
} Effect;

typedef struct {
    Timing timing;
    Effect effect;
    Wipe wipe;
    double from, to;
    bool out;
    guint32 color;
    guint32 border_width;
    guint32 border_color;
    bool border_blend;
} Transition;

typedef struct {
    guint32 parent;
    guint32 output; /* the one that it is, or 0 */
    guint32 view;   /* the output that it shows, or 0 */
    bool visible;
    Size space;
    int z;
    guint64 order;
    Fit fit;
    Look look;
    Animation animation;
    Transition transition;
} LayerState;

extern const LayerState layer_state_defaults;

/* Fails on a key of the wrong type, and on a fit or a transition that does not exist. */
bool layer_keys_check(GVariant *keys, GError **error);

/* Takes keys that have passed the check. Numbers out of range are brought into it. */
void layer_state_update(LayerState *state, GVariant *keys, gint64 now);

Look layer_state_look(const LayerState *state, gint64 now);
double transition_progress(const Transition *transition, gint64 now);

/* The first moment from `now` on at which the layer moves by itself, or RODA_NEVER. */
gint64 layer_state_next_motion(const LayerState *state, gint64 now);
