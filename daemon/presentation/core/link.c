#include "daemon/presentation/core/link.h"

#include <string.h>

#include "daemon/presentation/core/assessment.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/firing.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/properties/properties.h"

enum {
    /* A trigger that comes round this often at one instant is part of a cycle. */
    MAX_ROUNDS = 1000,
    /* Of all links, where a bind to a switch counts once for each alternative. */
    MAX_TRIGGERS = 1000000,
};

typedef struct {
    Listener listener;
    Link *link;
    Node *via; /* the node that the bind leads to, which may share its events with others */
    int term;
    int rounds;
    guint64 cascade;
} Trigger;

static const NclTerm *term_at(const Link *link, int index)
{
    return &link->plan->terms[index];
}

/* What a compound has seen is forgotten when its context ends. */
static TermState *state_at(Link *link, int index)
{
    TermState *state = &link->terms[index];
    if (state->epoch != link->context->composite->epoch)
        *state = (TermState){link->context->composite->epoch};
    return state;
}

/* Notes that a child of an "and" is met. True if that makes the whole of it met. */
static bool completes(Link *link, int all, int child)
{
    TermState *seen = state_at(link, child);
    TermState *state = state_at(link, all);
    state->met_children += !seen->met;
    seen->met = true;
    if (state->met_children < term_at(link, all)->triggers)
        return false;

    bool holds = true;
    state->met_children = 0;
    for (int i = all + 1; i < term_at(link, all)->end; i = term_at(link, i)->end) {
        link->terms[i].met = false;
        holds = holds && (term_at(link, i)->has_trigger || statement_holds(link, i));
    }
    return holds;
}

static void on_term_delay(const Delay *delay);

/* Carries a met term up the tree, as far as it goes now. */
static void propagate(Link *link, int index, bool delay_served, const NclElement *chain)
{
    for (;; delay_served = false) {
        const NclTerm *term = term_at(link, index);
        if (term->delay && !delay_served) {
            presentation_of(link->context)->current.chain = chain;
            delay_start(
                &(DelaySpec){link->context, NULL, on_term_delay, link, index, &link->delays},
                term->delay);
            return;
        }
        if (term->parent < 0)
            break;
        if (term_at(link, term->parent)->kind == NCL_TERM_ALL &&
            !completes(link, term->parent, index))
            return;
        index = term->parent;
    }
    firing_queue(link, chain);
}

static void on_term_delay(const Delay *delay)
{
    propagate(delay->spec.subject, delay->spec.index, true, delay->chain);
}

/* Only links in the perspective of what is happening count (H.761 7.2.9, 8.1.1, 8.4.3). */
static bool is_listening(const Trigger *trigger)
{
    const Node *context = trigger->link->context;
    const Event *event = trigger->listener.event;
    const Node *via = trigger->via;
    if (context->composite->closing)
        return false;
    if (event->type != NCL_ATTRIBUTION && event != &via->whole && via->whole.state == NCL_SLEEPING)
        return false;
    if (context->whole.state != NCL_SLEEPING)
        return true;
    if (!context->parent || via->owner != via || via->next_alias || via == via->app->settings)
        return false;
    const Node *inside = via;
    while (inside && inside != context)
        inside = inside->parent;
    for (const Node *node = inside; node && node->parent; node = node->parent)
        if (node_is_switch(node->parent) && node->parent->composite->selected != node)
            return false;
    return inside;
}

static bool is_in_cycle(Trigger *trigger)
{
    Presentation *presentation = presentation_of(trigger->via);
    if (trigger->cascade != presentation->cascade)
        trigger->rounds = 0;
    trigger->cascade = presentation->cascade;
    if (++trigger->rounds > MAX_ROUNDS)
        ncl_report(presentation->spec.diagnostics, NCL_WARNING, &trigger->link->element->base,
                   "this link is part of an endless cycle, which is cut after %d rounds at one "
                   "instant",
                   MAX_ROUNDS);
    return trigger->rounds > MAX_ROUNDS;
}

static void on_transition(Listener *listener, NclAction transition)
{
    Trigger *trigger = (Trigger *)listener;
    NclAction awaited = term_at(trigger->link, trigger->term)->transition;
    if (transition == NCL_ABORT && listener->event->previous_state == NCL_PAUSED &&
        awaited == NCL_ABORT_FROM_PAUSED)
        transition = awaited;
    if (transition != awaited || !is_listening(trigger) || is_in_cycle(trigger))
        return;
    Firing *current = &presentation_of(trigger->via)->current;
    const NclElement *running_chain = current->chain;
    propagate(trigger->link, trigger->term, false, trigger->via->owner->chain);
    current->chain = running_chain;
}

Link *link_of_listener(const Listener *listener, NclAction *transition)
{
    if (listener->notify != on_transition)
        return NULL;
    const Trigger *trigger = (const Trigger *)listener;
    *transition = term_at(trigger->link, trigger->term)->transition;
    return trigger->link;
}

typedef struct {
    Link *link;
    int term;
} TermPlace;

static void add_trigger(Target target, void *data)
{
    const TermPlace *place = data;
    const NclTerm *term = term_at(place->link, place->term);
    Event *event = target_event(target, term->type, term->text);
    if (!event)
        return;
    presentation_of(target.node)->trigger_count++;
    Trigger *trigger = g_new0(Trigger, 1);
    trigger->link = place->link;
    trigger->via = target.node;
    trigger->term = place->term;
    listener_attach(&trigger->listener, event, on_transition);
    place->link->triggers = g_slist_prepend(place->link->triggers, trigger);
}

/* A selection is counted from the start, even if only an assessment ever asks. */
static void add_assessed_event(Target target, void *data)
{
    const NclTerm *term = data;
    target_event(target, term->type, term->text);
}

Link *link_add(Node *context, const NclLink *element)
{
    const NclLinkPlan *plan = element->plan;
    Link *link = g_malloc0(sizeof *link + plan->term_count * sizeof(TermState));
    link->context = context;
    link->element = element;
    link->plan = plan;
    g_hash_table_insert(context->scope, (void *)element, link);
    queue_enter(&context->composite->links, &link->in_context, link);
    presentation_of(context)->step_count += plan->step_count + plan->term_count;
    for (int i = 0; i < plan->term_count; i++) {
        const NclTerm *term = &plan->terms[i];
        bool selects = term->type == NCL_SELECTION;
        if (presentation_of(context)->trigger_count > MAX_TRIGGERS) {
            ncl_report(diagnostics_of(context), NCL_WARNING, &element->base,
                       "the link is ignored: the document's links pass the limit of %d triggers",
                       MAX_TRIGGERS);
            break;
        }
        if (term->kind == NCL_TERM_TRIGGER)
            target_for_each_alternative(target_of(context, term->endpoint), selects, add_trigger,
                                        &(TermPlace){link, i});
        else if (term->kind == NCL_TERM_ASSESSMENT && selects)
            target_for_each_alternative(target_of(context, term->endpoint), selects,
                                        add_assessed_event, (void *)term);
    }
    return link;
}

void link_detach(Link *link)
{
    for (GSList *each = link->triggers; each; each = each->next) {
        listener_detach(each->data);
        presentation_of(link->context)->trigger_count--;
    }
    g_clear_slist(&link->triggers, g_free);
    FOR_EACH (Delay, delay, &link->delays)
        delay_set_waiting(delay, NULL);
}

void link_remove(Link *link)
{
    Node *context = link->context;
    FOR_EACH (Delay, delay, &link->delays)
        delay_cancel(delay);
    link_detach(link);
    firing_drop_all(link);
    presentation_of(context)->step_count -= link->plan->step_count + link->plan->term_count;
    if (g_hash_table_lookup(context->scope, link->element) == link)
        g_hash_table_remove(context->scope, link->element);
    queue_leave(&context->composite->links, &link->in_context);
    g_free(link);
}

static Node *node_started_by(const Link *link, const NclStep *step)
{
    bool starts = step->type == NCL_PRESENTATION && step->action == NCL_START;
    return starts ? target_of(link->context, step->target).node : NULL;
}

/* The place in the new plan of what a delay will do, or -1. */
static int place_of(const Delay *delay, const Link *old, const Link *fresh)
{
    const NclStep *step = link_step_of_delay(delay);
    if (!step)
        return old->plan->term_count == fresh->plan->term_count ? delay->spec.index : -1;
    for (int i = 0; i < fresh->plan->step_count; i++) {
        const NclStep *other = &fresh->plan->steps[i];
        if (other->bind == step->bind && other->type == step->type && other->action == step->action)
            return i;
    }
    return -1;
}

void link_renew(Node *context, const NclLink *element)
{
    Link *old = g_hash_table_lookup(context->scope, element);
    Link *fresh = element->plan ? link_add(context, element) : NULL;
    if (old && fresh) {
        if (old->plan->term_count == fresh->plan->term_count)
            memcpy(fresh->terms, old->terms, old->plan->term_count * sizeof(TermState));
        FOR_EACH (Delay, delay, &old->delays) {
            int place = place_of(delay, old, fresh);
            if (place < 0)
                continue;
            delay_reassign(delay, fresh, &fresh->delays, place);
            if (link_step_of_delay(delay))
                delay_set_waiting(delay, node_started_by(fresh, link_step_of_delay(delay)));
        }
    }
    if (old)
        link_remove(old);
}

Instruction link_instruction(const NclStep *step)
{
    const char *descriptor = NCL_AS(Reference, step->bind)->descriptor;
    return (Instruction){
        .action = step->action,
        .descriptor = ncl_document_find(step->bind->document, descriptor, NCL_DESCRIPTORS),
        .repeat = step->repeat,
    };
}

static void attribute(Link *link, const NclStep *step, Target target)
{
    g_autofree char *fetched = NULL;
    if (step->source.node) {
        Target source = target_choose(target_of(link->context, step->source));
        if (!source.property || !node_is_available(source.node) ||
            !(fetched = property_text(source.node, source.property)))
            return;
    }
    Assignment assignment = {fetched ? fetched : step->value, step->pace, step->repeat, step->bind};
    if (target.property && node_is_available(target.node))
        attribution_instruct(property_of(target.node, target.property), step->action, &assignment);
}

static void perform(Link *link, const NclStep *step)
{
    Target target = target_of(link->context, step->target);
    Instruction instruction = link_instruction(step);
    if (step->type == NCL_PRESENTATION &&
        ncl_element_is(target.interface, NCL_KIND(NCL_SWITCH_PORT))) {
        if (step->action == NCL_START)
            composite_settle_early(target.node);
        node_instruct_waits(target.node, &instruction);
    }
    target = target_choose(target);
    if (!target.node)
        return;
    if (step->type == NCL_ATTRIBUTION) {
        attribute(link, step, target);
    } else if (step->type == NCL_PRESENTATION && !target.property) {
        node_instruct(target.node, target.interface, &instruction);
    }
}

static void on_step_delay(const Delay *delay)
{
    perform(delay->spec.subject, link_step_of_delay(delay));
}

const NclStep *link_step_of_delay(const Delay *delay)
{
    const Link *link = delay->spec.subject;
    return delay->spec.run == on_step_delay ? &link->plan->steps[delay->spec.index] : NULL;
}

void link_run_step(Link *link, int index)
{
    const NclStep *step = &link->plan->steps[index];
    if (!step->delay) {
        perform(link, step);
        return;
    }
    /* There is nothing left to wait in. */
    if (presentation_of(link->context)->current.stopped_context &&
        link->context->whole.state == NCL_SLEEPING)
        return;
    Node *waiting = node_started_by(link, step);
    delay_start(&(DelaySpec){link->context, waiting, on_step_delay, link, index, &link->delays},
                step->delay);
}
