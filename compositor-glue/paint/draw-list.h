/*
 * The tree of layers at one moment, flattened into steps that any renderer can do: every clip and
 * mask has become a region of pixels. A group that must be blended as one is cleared and drawn on
 * the target of the next level, and then merged down.
 */
#pragma once

#include "compositor-glue/scene/scene.h"

/*
 * A layer can be a group for its opacity, inside one for its transition; a view doubles the depth.
 */
#define MAX_LEVELS (4 * MAX_LAYER_DEPTH + 1)

typedef enum {
    STEP_CLEAR,
    STEP_FILL,
    STEP_SPRITE,
    STEP_MERGE,
} StepKind;

typedef struct {
    guint64 key; /* the same for the same part of a layer in every frame */
    StepKind kind;
    int level; /* 0 is the screen */
    Region region;
    Region opaque; /* where it hides what is under it, were its alpha 1 */
    double alpha;
    guint32 color;

    /* Of a sprite. The pointers are good only for the frame that the list was made for. */
    guint64 picture_id;
    const Picture *picture;
    Sprite *sprite;
    Rect place;
} Step;

/* An array of Step, back to front, for a screen of `size` that is shown at `place`. */
GArray *draw_list_build(const Layer *root, Size size, Rect place, gint64 now);

/* Where a sprite's step shows something else than it did for the base of its picture. */
Region step_changes(const Step *step);
