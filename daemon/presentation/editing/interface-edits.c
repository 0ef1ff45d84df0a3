#include "daemon/presentation/editing/interface-edits.h"

#include "daemon/ncl/variables.h"
#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/input/focus.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/tree/interfaces.h"

bool interface_save_anchor(Node *node, const NclElement *old, const NclElement *fresh,
                           AnchorState *saved)
{
    const Anchor *anchor = fresh->kind == NCL_AREA ? target_anchor(node->media, old) : NULL;
    if (anchor)
        *saved = (AnchorState){node->media, fresh, anchor->event.state,
                               node->media->main_anchor == anchor};
    return anchor;
}

void interface_restore_anchor(const AnchorState *saved)
{
    Anchor *anchor = target_anchor(saved->media, saved->area);
    if (!anchor)
        return;
    if (saved->is_main) {
        saved->media->main_anchor = anchor;
        timeline_replan(saved->media);
    }
    if (saved->state != NCL_SLEEPING)
        event_report_change(&anchor->event, saved->state, true);
}

/* The edit replaces what has been set, since it came later. */
static void follow_value(Node *node, const NclProperty *element, bool is_fresh)
{
    Property *property = property_of(node, element->param.name);
    const char *value = is_fresh ? element->param.value : NULL;
    if (node->owner == node->app->settings) {
        if (value && !ncl_variable_is_read_only(property->name))
            variable_store(node->app, property->name, value);
        return;
    }
    for (int i = 0; i < ncl_property_members(property->id).count; i++) {
        Property *part = property_part(property, i);
        if (!part->driver && !part->animation && (property->id != NCL_PROP_CUSTOM || !value))
            property_forget(part);
        attribution_note_change(part, true);
    }
}

void interface_follow(Node *node, const NclElement *old, const NclElement *fresh, bool keep_value)
{
    const NclProperty *was =
        ncl_element_is(old, NCL_KIND(NCL_PROPERTY)) ? NCL_AS(Property, old) : NULL;
    const NclProperty *now =
        ncl_element_is(fresh, NCL_KIND(NCL_PROPERTY)) ? NCL_AS(Property, fresh) : NULL;
    Anchor *anchor = ncl_element_is(fresh, NCL_KIND(NCL_AREA)) && node->media
                         ? interface_add_anchor(node, fresh)
                         : NULL;
    if (anchor)
        interface_note_anchor(anchor);
    if (now && now->id == NCL_PROP_CUSTOM && now->param.value && !keep_value &&
        node->owner != node->app->settings)
        property_forget(property_of(node, now->param.name));
    if (now && (!keep_value || now->id != NCL_PROP_CUSTOM))
        property_declare(node, now);
    /* Copies that were given no value of their own take the new one. */
    if (keep_value && now && now->id != NCL_PROP_CUSTOM &&
        !property_part(property_of(node, now->param.name), 0)->assigned)
        follow_value(node, now, true);
    if (keep_value)
        return;
    if (now && now->param.value)
        follow_value(node, now, true);
    else if (was && was->param.value)
        follow_value(node, was, false);
}

const NclElement *interface_surviving_descriptor(const NclElement *descriptor, const NclEdit *edit)
{
    if (!descriptor || !ncl_edit_takes_out(edit, descriptor))
        return descriptor;
    return ncl_document_find(edit->document, descriptor->id, NCL_KIND(descriptor->kind));
}

void interface_restyle(Node *node, const NclEdit *edit)
{
    Media *media = node->media;
    node->repeat_descriptor = interface_surviving_descriptor(node->repeat_descriptor, edit);
    if (!media) {
        dirty_mark_app(node->app);
        return;
    }
    const NclElement *own = media->descriptors[1];
    media->descriptors[0] = interface_surviving_descriptor(media->descriptors[0], edit);
    /* What a descriptorSwitch chose at the start stays chosen. */
    if (!own || ncl_edit_takes_out(edit, own) || own->parent->kind != NCL_DESCRIPTOR_SWITCH)
        media->descriptors[1] = property_own_descriptor(media->node);
    content_restyle(media);
    timeline_replan(media);
    focus_note_change(media);
    dirty_mark(media);
}
