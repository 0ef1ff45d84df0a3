/*
 * The value of an attribution with a duration is a function of time (H.761 7.2.13).
 * core/animation.h starts and ends these.
 */
#pragma once

#include "daemon/presentation/model/model.h"

typedef enum {
    BLEND_NONE,
    BLEND_LENGTH,
    BLEND_NUMBER,
    BLEND_COLOR,
} Blend;

struct Animation {
    Property *property;
    Blend blend;
    NclParts from, to;
    char *from_text, *to_text;
    gint64 duration;
    double step;    /* as a share of the whole change; 0 if it is smooth */
    gint64 began;   /* as if it had never been held */
    gint64 elapsed; /* while it is held */
    bool held;
    Timer timer;
};

NclValue animation_value(const Animation *animation, NclPropertyId id, gint64 time);

/* Only for one that has a step. */
double animation_step_count(const Animation *animation);

/* Whether the compositor moves it, so that nothing need be done until its end. */
bool animation_is_left_to_compositor(const Animation *animation);

/* When the first of a node's smooth, running animations of its look ends; else NCL_NO_TIME. */
gint64 animation_next_end(const Node *node);

/* Whether any animation, running or not, is changing the node's box. */
bool animation_moves_box(const Node *node);
