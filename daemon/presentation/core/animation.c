#include "daemon/presentation/core/animation.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/animated-value.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/properties.h"

enum {
    TICK = 40 * 1000,
    SHORTEST_STEP = 10 * 1000,
};

static bool is_custom(const Animation *animation)
{
    return animation->property->id == NCL_PROP_CUSTOM;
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
        double pace = (double)animation->duration / animation_step_count(animation);
        next = (gint64)ceil((floor((double)elapsed / pace + 1e-9) + 1) * pace);
        next = MAX(next, elapsed + SHORTEST_STEP);
    } else if (animation->blend != BLEND_NONE && !animation_is_left_to_compositor(animation)) {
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
        dirty_mark(node->media);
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
