#include "daemon/presentation/core/attribution.h"

#include <math.h>

#include "daemon/ncl/variables.h"
#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/animation.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/nested.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/input/focus.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/properties.h"

static bool is_variable(const Property *property)
{
    return property->owner == property->owner->app->settings;
}

void attribution_note_change(Property *property, bool tell_player)
{
    Node *node = property->owner;
    NclPropertyId id = property->id;
    if (id == NCL_PROP_VISIBLE)
        node->app->focus_unsettled = true;
    if (id == NCL_PROP_FOCUS_INDEX && node->media)
        focus_note_change(node->media);
    if (!node->media) {
        if (id == NCL_PROP_VISIBLE)
            dirty_mark_app(node->app);
        return;
    }
    if (id == NCL_PROP_EXPLICIT_DUR || id == NCL_PROP_FREEZE || id == NCL_PROP_TRANS_IN ||
        id == NCL_PROP_TRANS_OUT)
        timeline_replan(node->media);
    content_property_changed(node->media, property, tell_player);
    if (id != NCL_PROP_CUSTOM)
        dirty_mark(node->media);
}

void attribution_apply(Property *property, NclValue value, const char *text, bool tell_player)
{
    if (is_variable(property)) {
        variable_store(property->owner->app, property->name, text);
        return;
    }
    property_store(property, value, text);
    attribution_note_change(property, tell_player);
}

static void on_repeat(const Delay *delay)
{
    Property *property = delay->spec.subject;
    g_autofree char *value = g_steal_pointer(&property->again.value);
    Assignment again = {value,
                        property->again.pace,
                        {property->event.repetitions, property->again.delay},
                        property->owner->element};
    if (value)
        attribution_instruct(property, NCL_START, &again);
}

void attribution_finish(Property *property, NclAction action, const char *value)
{
    Node *node = property->event.node;
    int *repetitions = &property->event.repetitions;
    if (action == NCL_STOP && *repetitions > 0) {
        *repetitions -= *repetitions != NCL_REPEAT_FOR_EVER;
        /* The nearest context that is running, since a repeat is no reason to start one. */
        Node *context = node->composite ? node : node->parent;
        while (context && context->whole.state == NCL_SLEEPING)
            context = context->parent;
        if (context)
            delay_start(
                &(DelaySpec){context, NULL, on_repeat, property, 0, &property->again.delays},
                property->again.delay);
    }
    event_transition(&property->event, action, value);
    if (is_variable(property))
        variable_share(node->app, property->name);
    else if (action == NCL_STOP && node->media && node->media->nested)
        nested_forward_attribution(node->media, property->name, value);
}

/*
 * Early players took a percentage against the object's current size, so documents written for
 * them undo a shrink to 45% with 222.22%. Such a reciprocal cannot mean anything else.
 */
static bool undoes_shrink(const Property *property, NclPropertyId id, NclLength length)
{
    Media *media = property->owner->media;
    if (!media || (id != NCL_PROP_WIDTH && id != NCL_PROP_HEIGHT) ||
        length.unit != NCL_UNIT_PERCENT || length.amount <= 100 ||
        length.amount == floorf(length.amount) || property->owner->app->document->options.strict)
        return false;
    return fabsf(layout_measure(media, id, NCL_UNIT_PERCENT).amount * length.amount / 100 - 100) <
           0.1;
}

static bool parse_assignment(Property *property, const Assignment *assignment, NclParts *parts,
                             bool *as_written)
{
    Node *node = property->owner;
    if (is_variable(property) && ncl_variable_is_read_only(property->name)) {
        ncl_report(diagnostics_of(node), NCL_WARNING, assignment->origin,
                   "\"%s\" is the receiver's to set, so the attribution is ignored",
                   property->name);
        return false;
    }
    if (!ncl_property_parse(property->id, assignment->value,
                            ncl_document_edition(node->app->document), parts)) {
        ncl_report_bad_value(assignment->origin, property->id, assignment->value, NCL_WARNING,
                             diagnostics_of(node));
        return false;
    }
    *as_written = parts->count == 1;
    for (int i = 0; i < parts->count; i++) {
        if (!undoes_shrink(property, parts->first + i, parts->parts[i].length))
            continue;
        parts->parts[i].length.amount = 100;
        *as_written = false;
        ncl_report(diagnostics_of(node), NCL_WARNING, assignment->origin,
                   "\"%s\" is taken to restore the full size; percentages count from the parent "
                   "region, so write 100%%",
                   assignment->value);
    }
    return true;
}

static void apply_parts(Property *property, const NclParts *parts, const char *text,
                        bool tell_player)
{
    for (int i = 0; i < parts->count; i++)
        attribution_apply(property_part(property, i), parts->parts[i], text, tell_player);
}

void attribution_preset(Property *property, const char *value)
{
    NclParts parts;
    bool as_written;
    if (parse_assignment(property, &(Assignment){value, .origin = property->owner->element}, &parts,
                         &as_written))
        apply_parts(property, &parts, as_written ? value : NULL, true);
}

static void start(Property *property, const Assignment *assignment)
{
    NclParts parts;
    bool as_written;
    if (property->event.state != NCL_SLEEPING ||
        !parse_assignment(property, assignment, &parts, &as_written))
        return;
    property->event.repetitions = assignment->repeat.count;
    g_free(property->again.value);
    property->again.value = assignment->repeat.count ? g_strdup(assignment->value) : NULL;
    property->again.pace = assignment->pace;
    property->again.delay = assignment->repeat.delay;

    event_transition(&property->event, NCL_START, NULL);
    if (assignment->pace.duration) {
        property->animation = animation_new(property, &parts, assignment->value, assignment->pace);
        return;
    }
    apply_parts(property, &parts, as_written ? assignment->value : NULL, !assignment->from_player);
    attribution_finish(property, NCL_STOP, assignment->value);
}

void attribution_instruct(Property *property, NclAction action, const Assignment *assignment)
{
    bool ends = action == NCL_STOP || action == NCL_ABORT;
    if (action == NCL_START) {
        start(property, assignment);
    } else if (!property->animation) {
        if (ends && property->again.value) { /* between two repeats */
            property->event.repetitions = 0;
            g_clear_pointer(&property->again.value, g_free);
            FOR_EACH (Delay, delay, &property->again.delays)
                delay_cancel(delay);
        }
    } else if (ends) {
        animation_end(property->animation, action);
    } else if (event_transition(&property->event, action, NULL)) {
        property->paused_with_node = false;
        animation_update_hold(property->animation);
    }
}

void attribution_instruct_all(Node *node, NclAction action)
{
    for (Property *property = node->properties; property && !is_variable(property);
         property = property->next) {
        bool was_occurring = property->event.state == NCL_OCCURRING;
        if (action == NCL_STOP || action == NCL_ABORT)
            property->event.repetitions = 0;
        if (action != NCL_RESUME || property->paused_with_node)
            attribution_instruct(property, action, &(Assignment){""});
        if (was_occurring)
            property->paused_with_node = action == NCL_PAUSE;
    }
}
