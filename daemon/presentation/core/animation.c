#include "daemon/presentation/core/animation.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/scene/scene.h"

enum {
    TICK = 40 * 1000,
    SHORTEST_STEP = 10 * 1000,
};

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

static bool is_custom(const Animation *animation)
{
    return animation->property->id == NCL_PROP_CUSTOM;
}

static double step_count(const Animation *animation)
{
    return ceil(1 / animation->step - 1e-9);
}

static double progress_at(const Animation *animation, gint64 time)
{
    gint64 elapsed = animation->held ? animation->elapsed : time - animation->began;
    double progress = CLAMP((double)elapsed / (double)animation->duration, 0, 1);
    if (animation->step == 0)
        return progress;
    return MIN(floor(progress * step_count(animation) + 1e-9) * animation->step, 1);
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

static bool is_left_to_compositor(const Animation *animation)
{
    return animation->blend != BLEND_NONE && animation->step == 0 &&
           is_in_look(animation->to.first);
}

static char *custom_text_now(const Animation *animation)
{
    GString *text = g_string_new(NULL);
    NclValue value =
        animation_value(animation, NCL_PROP_CUSTOM, now_of(animation->property->owner));
    if (animation->blend == BLEND_COLOR)
        ncl_append_color(text, value.color);
    else
        ncl_append_number(text, value.number);
    return g_string_free(text, FALSE);
}

static void show_progress(Animation *animation)
{
    if (animation->blend == BLEND_NONE)
        return;
    if (is_custom(animation)) {
        g_autofree char *text = custom_text_now(animation);
        attribution_apply(animation->property, (NclValue){0}, text, true);
        return;
    }
    for (int i = 0; i < animation->to.count; i++)
        if (property_part(animation->property, i)->driver == animation)
            attribution_note_change(property_part(animation->property, i), true);
}

/* Ends with the given values, on each part that nothing else has taken over meanwhile. */
static void settle_on(Animation *animation, const NclParts *parts, const char *text,
                      NclAction action)
{
    Property *property = animation->property;
    for (int i = 0; i < parts->count; i++) {
        Property *part = property_part(animation->property, i);
        if (part->driver == animation || ((is_custom(animation) || !animation->blend) && text))
            attribution_apply(part, parts->parts[i], parts->count == 1 ? text : NULL, true);
    }
    g_autofree char *value = text ? g_strdup(text) : property_text(property->owner, property->name);
    g_clear_pointer(&property->animation, animation_free);
    attribution_finish(property, action, value ? value : "");
}

void animation_end(Animation *animation, NclAction action)
{
    NclParts parts = animation->from;
    bool aborts = action == NCL_ABORT && animation->blend != BLEND_NONE;
    for (int i = 0; !aborts && i < parts.count; i++)
        parts.parts[i] =
            animation_value(animation, parts.first + i, now_of(animation->property->owner));
    g_autofree char *reached =
        is_custom(animation) && animation->blend ? custom_text_now(animation) : NULL;
    settle_on(animation, &parts, aborts ? animation->from_text : reached, action);
}

static void on_due(void *data);

static void arm(Animation *animation)
{
    Scheduler *scheduler = &presentation_of(animation->property->owner)->scheduler;
    gint64 elapsed = scheduler->now - animation->began;
    gint64 next = animation->duration;
    if (animation->step > 0) {
        double pace = (double)animation->duration / step_count(animation);
        next = (gint64)ceil((floor((double)elapsed / pace + 1e-9) + 1) * pace);
        next = MAX(next, elapsed + SHORTEST_STEP);
    } else if (animation->blend != BLEND_NONE && !is_left_to_compositor(animation)) {
        next = elapsed + TICK;
    }
    gint64 due = animation->held ? NCL_NO_TIME : animation->began + MIN(next, animation->duration);
    timer_set(&animation->timer, scheduler, due, on_due, animation);
}

static void on_due(void *data)
{
    Animation *animation = data;
    Node *node = animation->property->owner;
    presentation_of(node)->current = (Firing){.chain = node->chain};
    if (now_of(node) - animation->began >= animation->duration) {
        settle_on(animation, &animation->to, animation->to_text, NCL_STOP);
        return;
    }
    show_progress(animation);
    arm(animation);
}

void animation_update_hold(Animation *animation)
{
    bool held = animation->property->event.state == NCL_PAUSED;
    gint64 now = now_of(animation->property->owner);
    if (held == animation->held)
        return;
    if (held)
        animation->elapsed = now - animation->began;
    else
        animation->began = now - animation->elapsed;
    animation->held = held;
    show_progress(animation);
    arm(animation);
}

static Blend blend_custom(Animation *animation)
{
    NclValue *from = animation->from.parts, *to = animation->to.parts;
    NclValue goal;
    if (!animation->from_text)
        return BLEND_NONE;
    Blend blend = BLEND_NONE;
    if (ncl_parse_number(animation->from_text, "", &from->number) &&
        ncl_parse_number(animation->to_text, "", &goal.number))
        blend = BLEND_NUMBER;
    else if (ncl_parse_color(animation->from_text, &from->color) &&
             ncl_parse_color(animation->to_text, &goal.color))
        blend = BLEND_COLOR;
    if (blend != BLEND_NONE)
        *to = goal;
    return blend;
}

static Blend blend_reserved(Animation *animation)
{
    static const Blend blends[] = {
        [NCL_TYPE_LENGTH] = BLEND_LENGTH,   [NCL_TYPE_INTEGER] = BLEND_NUMBER,
        [NCL_TYPE_FRACTION] = BLEND_NUMBER, [NCL_TYPE_FONT_SIZE] = BLEND_NUMBER,
        [NCL_TYPE_COLOR] = BLEND_COLOR,     [NCL_TYPE_URI] = BLEND_NONE,
    };
    Node *node = animation->property->owner;
    Blend blend = blends[ncl_properties[animation->to.first].type];
    for (int i = 0; blend != BLEND_NONE && i < animation->to.count; i++) {
        NclPropertyId id = animation->to.first + i;
        NclValue *from = &animation->from.parts[i];
        NclUnit unit = animation->to.parts[i].length.unit;
        *from = property_value(node, id);
        if (blend == BLEND_LENGTH && from->length.unit != unit)
            from->length =
                node->media ? layout_measure(node->media, id, unit) : (NclLength){0, unit};
    }
    /* Only now, since measuring one part depends on the others. */
    for (int i = 0; blend != BLEND_NONE && i < animation->to.count; i++) {
        property_store(property_part(animation->property, i), animation->from.parts[i], NULL);
        property_part(animation->property, i)->driver = animation;
    }
    return blend;
}

/* The largest change of any part, in the unit that `by` is in. */
static double span_of(const Animation *animation)
{
    double span = 0;
    for (int i = 0; i < animation->to.count; i++) {
        NclValue from = animation->from.parts[i], to = animation->to.parts[i];
        if (animation->blend == BLEND_LENGTH)
            span = fmax(span, fabsf(to.length.amount - from.length.amount));
        if (animation->blend == BLEND_NUMBER)
            span = fmax(span, fabs(to.number - from.number));
        for (int shift = 0; animation->blend == BLEND_COLOR && shift < 32; shift += 8)
            span = fmax(span,
                        abs((int)(to.color >> shift & 0xff) - (int)(from.color >> shift & 0xff)));
    }
    return span;
}

Animation *animation_new(Property *property, const NclParts *goal, const char *text, NclPace pace)
{
    Node *node = property->owner;
    Animation *animation = g_new0(Animation, 1);
    animation->property = property;
    animation->from = animation->to = *goal;
    animation->from_text = property_text(node, property->name);
    animation->to_text = g_strdup(text);
    animation->duration = pace.duration;
    animation->began = now_of(node);
    animation->blend = is_custom(animation) ? blend_custom(animation) : blend_reserved(animation);
    double span = span_of(animation);
    if (pace.by > 0 && span > 0 && span / pace.by < 1e6)
        animation->step = MIN(pace.by / span, 1);
    if (node->media)
        scene_touch(node->media);
    arm(animation);
    return animation;
}

void animation_free(Animation *animation)
{
    timer_cancel(&animation->timer);
    g_free(animation->from_text);
    g_free(animation->to_text);
    g_free(animation);
}

gint64 animation_next_turn(const Node *node)
{
    gint64 next = NCL_NO_TIME;
    for (const Property *property = node->properties; property; property = property->next) {
        const Animation *animation = property->driver;
        if (animation && !animation->held && is_left_to_compositor(animation))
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
