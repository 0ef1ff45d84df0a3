#include "daemon/presentation/core/nested.h"

#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/clip.h"
#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/events/selection.h"
#include "daemon/presentation/properties/device-class.h"
#include "daemon/presentation/properties/properties.h"

/* Carries the transitions of an event inside to one of the holder. */
typedef struct {
    Listener listener;
    Media *holder;
    Event *outer;
} Relay;

/* What the body's port or property of that name leads to. */
static Target inner_target(const App *app, const char *name)
{
    const NclElement *body = app->body->element;
    const NclElement *interface = ncl_find_interface(body, name);
    if (!interface)
        return (Target){0};
    bool is_property = interface->kind == NCL_PROPERTY;
    return target_of(app->body, (NclEndpoint){body, interface, is_property ? name : NULL});
}

static void on_body(Listener *listener, NclAction transition)
{
    Media *holder = ((Relay *)listener)->holder;
    bool is_timed = property_value(holder->node, NCL_PROP_EXPLICIT_DUR).time != NCL_NO_TIME;
    if (transition == NCL_ABORT || (transition == NCL_STOP && !is_timed))
        media_end(holder, &(Instruction){transition});
    else if (transition != NCL_STOP)
        media_hold(holder, transition == NCL_START ? NCL_RESUME : transition);
}

static void on_port(Listener *listener, NclAction transition)
{
    Relay *relay = (Relay *)listener;
    if (media_is_presented(relay->holder))
        event_transition(relay->outer, transition, NULL);
}

static void on_property(Listener *listener, NclAction transition)
{
    Relay *relay = (Relay *)listener;
    Nested *nested = relay->holder->nested;
    if (transition != NCL_STOP || nested->forwarding)
        return;
    g_autofree char *value = property_text(listener->event->node, listener->event->anchor);
    nested->forwarding = true;
    attribution_instruct(property_of(relay->holder->node, relay->outer->anchor), NCL_START,
                         &(Assignment){value ? value : "", .origin = relay->holder->node->element});
    nested->forwarding = false;
}

void nested_forward_attribution(Media *holder, const char *name, const char *value)
{
    Nested *nested = holder->nested;
    Target target =
        nested->forwarding ? (Target){0} : target_choose(inner_target(nested->app, name));
    if (!target.property)
        return;
    nested->forwarding = true;
    attribution_instruct(property_of(target.node, target.property), NCL_START,
                         &(Assignment){value, .origin = holder->node->element});
    nested->forwarding = false;
}

static void add_relay(Target inner, void *data)
{
    const Relay *pattern = data;
    Event *event = target_event(inner, pattern->outer->type, NULL);
    if (!event)
        return;
    Relay *relay = g_memdup2(pattern, sizeof *pattern);
    listener_attach(&relay->listener, event, pattern->listener.notify);
    g_ptr_array_add(pattern->holder->nested->relays, relay);
}

static void relay_free(void *relay)
{
    listener_detach(relay);
    g_free(relay);
}

static void relay_by_name(Media *holder, const char *name, Event *outer,
                          void (*notify)(Listener *, NclAction))
{
    target_for_each_alternative(inner_target(nested_app(holder), name), false, add_relay,
                                &(Relay){{.notify = notify}, holder, outer});
}

void nested_connect_anchor(Media *holder, Anchor *anchor)
{
    const NclArea *area = anchor->area;
    App *app = nested_app(holder);
    const char *name = area->clip ? area->clip->chain : area->label;
    const NclElement *body = app->body->element;
    const NclElement *port =
        name ? ncl_find_interface(body, name) : ncl_element_first(body, NCL_KIND(NCL_PORT));
    if (!area->clip && !area->label)
        return;
    if (!ncl_element_is(port, NCL_KIND(NCL_PORT)))
        ncl_report(diagnostics_of(holder->node), NCL_WARNING, &area->base,
                   "the body of %s has no port \"%s\"", app->document->name, name ? name : "");
    else if (area->clip)
        g_ptr_array_add(holder->nested->clips, clip_new(anchor, app, port));
    else
        relay_by_name(holder, name, &anchor->event, on_port);
    Selection *selection = area->clip ? NULL : selection_existing(holder->node, anchor, NULL);
    if (selection)
        relay_by_name(holder, name, &selection->event, on_port);
}

void nested_connect(Media *holder, App *app)
{
    static Event body_event = {.type = NCL_PRESENTATION}; /* on_body() needs no outer event */
    Nested *nested = holder->nested = g_new0(Nested, 1);
    nested->app = app;
    nested->relays = g_ptr_array_new_with_free_func(relay_free);
    nested->clips = g_ptr_array_new_with_free_func((GDestroyNotify)clip_free);

    add_relay((Target){nested->app->body}, &(Relay){{.notify = on_body}, holder, &body_event});
    MEDIA_FOR_EACH_ANCHOR (anchor, holder)
        nested_connect_anchor(holder, anchor);
    for (Property *property = holder->node->properties; property; property = property->next) {
        if (property->id != NCL_PROP_CUSTOM)
            continue;
        relay_by_name(holder, property->name, &property->event, on_property);
        Target inner = target_choose(inner_target(nested->app, property->name));
        if (inner.property && property->assigned)
            attribution_preset(property_of(inner.node, inner.property), property->text);
    }
}

static Clip *clip_of(const Nested *nested, const Anchor *anchor)
{
    for (guint i = 0; anchor && i < nested->clips->len; i++)
        if (clip_anchor(nested->clips->pdata[i]) == anchor)
            return nested->clips->pdata[i];
    return NULL;
}

void nested_disconnect_anchor(Media *holder, const Anchor *anchor)
{
    Nested *nested = holder->nested;
    g_ptr_array_remove(nested->clips, clip_of(nested, anchor));
    for (guint i = nested->relays->len; i > 0; i--) {
        const Event *outer = ((Relay *)nested->relays->pdata[i - 1])->outer;
        if (outer->type != NCL_ATTRIBUTION && outer->anchor == anchor->event.anchor)
            g_ptr_array_remove_index(nested->relays, i - 1);
    }
}

static void note_chain_start(const Nested *nested, const NclElement *port, gint64 offset)
{
    for (guint i = 0; i < nested->clips->len; i++)
        clip_note_chain_start(nested->clips->pdata[i], port, offset);
}

static void instruct_port(Nested *nested, const NclElement *port, const Instruction *instruction)
{
    Node *body = nested->app->body;
    Target target = target_choose(target_of(body, ncl_resolve_endpoint(port, NULL)));
    Firing *current = &nested->app->presentation->current;
    const NclElement *outer_chain = current->chain;
    current->chain = port;
    if (target.node && !target.property)
        node_instruct(target.node, target.interface, instruction);
    current->chain = outer_chain;
}

static void start_inside(Media *holder, Anchor *anchor, gint64 offset)
{
    Nested *nested = holder->nested;
    Node *body = nested->app->body;
    Clip *clip = clip_of(nested, anchor);
    const char *label = anchor ? anchor->area->label : NULL;
    const NclElement *port = clip    ? clip_port(clip)
                             : label ? ncl_find_interface(body->element, label)
                                     : NULL;
    if (!clip && !label) {
        if (body->whole.state != NCL_SLEEPING && holder->main_running)
            return;
        holder->main_running = true;
        node_instruct(body, NULL, &(Instruction){NCL_START, .offset = offset});
        note_chain_start(nested, NULL, offset);
    } else if (ncl_element_is(port, NCL_KIND(NCL_PORT)) &&
               chain_state(nested->app, port) == NCL_SLEEPING) {
        offset += clip ? clip_anchor(clip)->area->clip->begin : 0;
        instruct_port(nested, port, &(Instruction){NCL_START, .offset = offset});
        if (clip)
            clip_make_main(clip);
        note_chain_start(nested, port, offset);
    }
    /* Nothing inside could start, so no transition of the body will ever end the object. */
    if (body->whole.state == NCL_SLEEPING) {
        node_transition(body, NCL_START, true);
        composite_mark_unsettled(body);
    }
}

bool nested_instruct(Media *holder, Anchor *anchor, const Instruction *instruction)
{
    NclAction action = instruction->action;
    Nested *nested = holder->nested;
    Clip *clip = nested ? clip_of(nested, anchor) : NULL;
    const char *label = anchor ? anchor->area->label : NULL;
    bool ends = action == NCL_STOP || action == NCL_ABORT;
    if (device_is_remote(holder->contents[CONTENT_MAIN]))
        return false;
    if (!nested) { /* still on its way */
        if (action == NCL_START && anchor)
            holder->awaited_anchors = g_slist_append(holder->awaited_anchors, anchor);
        return action == NCL_START;
    }
    if (action == NCL_START) {
        start_inside(holder, anchor, instruction->offset);
    } else if (clip) {
        chain_instruct(nested->app, clip_port(clip), action);
        if (ends)
            clip_instruct(clip, action);
    } else if (label) {
        const NclElement *port = ncl_find_interface(nested->app->body->element, label);
        if (ncl_element_is(port, NCL_KIND(NCL_PORT))) {
            instruct_port(nested, port, &(Instruction){action, .inherited = true});
            chain_instruct(nested->app, port, action);
        }
    } else if (!ends) {
        node_instruct(nested->app->body, NULL, &(Instruction){action, .inherited = true});
    }
    return action == NCL_START || clip || label;
}

void nested_catch_up(Media *holder)
{
    g_autoptr(GSList) anchors = g_steal_pointer(&holder->awaited_anchors);
    bool paused = media_state(holder) == NCL_PAUSED;
    if (holder->main_running)
        start_inside(holder, NULL, holder->offset);
    for (GSList *each = anchors; each; each = each->next)
        start_inside(holder, each->data, 0);
    if (paused)
        nested_instruct(holder, NULL, &(Instruction){NCL_PAUSE});
}

void nested_end(Media *holder, NclAction action)
{
    Nested *nested = holder->nested;
    g_clear_pointer(&holder->awaited_anchors, g_slist_free);
    if (!nested)
        return;
    node_instruct(nested->app->body, NULL, &(Instruction){action, .inherited = true});
    for (guint i = 0; i < nested->clips->len; i++)
        clip_instruct(nested->clips->pdata[i], action);
}

bool nested_settle_chains(Media *holder)
{
    bool changed = false;
    for (guint i = 0; holder->nested && holder->nested->clips && i < holder->nested->clips->len;
         i++)
        changed |= clip_settle(holder->nested->clips->pdata[i]);
    return changed;
}
