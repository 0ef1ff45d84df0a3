#include "daemon/presentation/properties/animated-value.h"

#include <math.h>

double animation_step_count(const Animation *animation)
{
    return ceil(1 / animation->step - 1e-9);
}

static double progress_at(const Animation *animation, gint64 time)
{
    gint64 elapsed = animation->held ? animation->elapsed : time - animation->began;
    double progress = CLAMP((double)elapsed / (double)animation->duration, 0, 1);
    if (animation->step == 0)
        return progress;
    return MIN(floor(progress * animation_step_count(animation) + 1e-9) * animation->step, 1);
}

static NclColor blend_colors(NclColor from, NclColor to, double progress)
{
    /* "transparent" has no hue of its own, so it takes the other end's. */
    from = from >> 24 ? from : to & 0xffffff;
    to = to >> 24 ? to : from & 0xffffff;
    NclColor color = 0;
    for (int shift = 0; shift < 32; shift += 8) {
        double a = from >> shift & 0xff, b = to >> shift & 0xff;
        color |= (NclColor)lround(a + (b - a) * progress) << shift;
    }
    return color;
}

NclValue animation_value(const Animation *animation, NclPropertyId id, gint64 time)
{
    double progress = progress_at(animation, time);
    NclValue from = *ncl_parts_find(&animation->from, id);
    NclValue to = *ncl_parts_find(&animation->to, id);
    if (animation->blend == BLEND_LENGTH)
        from.length.amount += (float)((to.length.amount - from.length.amount) * progress);
    else if (animation->blend == BLEND_NUMBER)
        from.number += (to.number - from.number) * progress;
    else if (animation->blend == BLEND_COLOR)
        from.color = blend_colors(from.color, to.color, progress);
    return from;
}

static bool is_in_look(NclPropertyId id)
{
    return id < NCL_GEOMETRY_COUNT || id == NCL_PROP_TRANSPARENCY || id == NCL_PROP_BACKGROUND ||
           (id >= NCL_PROP_FOCUS_BORDER_COLOR && id <= NCL_PROP_FOCUS_BORDER_TRANSPARENCY);
}

bool animation_is_left_to_compositor(const Animation *animation)
{
    return animation->blend != BLEND_NONE && animation->step == 0 &&
           is_in_look(animation->to.first);
}

gint64 animation_next_end(const Node *node)
{
    gint64 next = NCL_NO_TIME;
    for (const Property *property = node->properties; property; property = property->next) {
        const Animation *animation = property->driver;
        if (animation && !animation->held && animation_is_left_to_compositor(animation))
            next = MIN(next, animation->began + animation->duration);
    }
    return next;
}

bool animation_moves_box(const Node *node)
{
    for (const Property *property = node->properties; property; property = property->next)
        if (property->driver && property->id < NCL_GEOMETRY_COUNT)
            return true;
    return false;
}
