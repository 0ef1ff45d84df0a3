#include "daemon/presentation/core/composite.h"

#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/firing.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/properties/rules.h"

void composite_mark_unsettled(Node *node)
{
    queue_enter(&presentation_of(node)->unsettled, &node->composite->in_unsettled, node);
}

void composite_count(Node *node, NclState from, NclState to)
{
    node->composite->counts[from]--;
    node->composite->counts[to]++;
    composite_mark_unsettled(node);
}

void composite_wake(Node *node, Node *child)
{
    Composite *composite = node->composite;
    if (child && node_is_switch(node) && !composite->selected)
        composite->selected = child;
    if (node->whole.state == NCL_SLEEPING)
        node->chain = presentation_of(node)->current.chain;
    if (node->whole.state != NCL_OCCURRING) {
        node_transition(node, node->whole.state == NCL_PAUSED ? NCL_RESUME : NCL_START, false);
        composite_mark_unsettled(node);
    }
}

static void fall_asleep(Node *node, const Instruction *instruction)
{
    Composite *composite = node->composite;
    composite->selected = NULL;
    composite->paused_explicitly = false;
    composite->epoch++;
    node_note_end(node, instruction);
    node_transition(node, instruction->action, false);
}

void composite_settle(Node *node)
{
    Composite *composite = node->composite;
    queue_leave(&presentation_of(node)->unsettled, &composite->in_unsettled);
    if (composite->closing || node->whole.state == NCL_SLEEPING)
        return;
    if (composite->counts[NCL_OCCURRING])
        composite_wake(node, NULL);
    else if (composite->counts[NCL_PAUSED])
        node_transition(node, NCL_PAUSE, false);
    else
        fall_asleep(node, &(Instruction){NCL_STOP});
}

bool composite_admits(Node *node)
{
    for (; node->parent; node = node->parent) {
        Node *above = node->parent;
        if (!node_is_switch(above))
            continue;
        const Node *selected = above->composite->selected;
        if (selected ? selected != node
                     : rules_choose(above->app, above->definition, NULL) != node->element)
            return false;
    }
    return true;
}

/* Ports to whole nodes go first: one that only exposes an area must not decide where to start. */
static void start_ports(Node *node, const Instruction *instruction)
{
    Firing *current = &presentation_of(node)->current;
    const NclElement *running_chain = current->chain;
    Instruction passed = {NCL_START, .offset = instruction->offset};
    g_autoptr(GSList) area_ports = NULL;
    NCL_FOR_EACH_CHILD (port, node->definition) {
        if (port->kind != NCL_PORT)
            continue;
        Target target = target_choose(target_of(node, ncl_resolve_endpoint(port, NULL)));
        current->chain = node->parent ? running_chain : port;
        if (target.interface && !target.property)
            area_ports = g_slist_prepend(area_ports, port);
        else if (target.node && !target.property)
            node_instruct(target.node, NULL, &passed);
    }
    area_ports = g_slist_reverse(area_ports);
    for (GSList *each = area_ports; each; each = each->next) {
        Target target = target_choose(target_of(node, ncl_resolve_endpoint(each->data, NULL)));
        current->chain = node->parent ? running_chain : each->data;
        if (target.node && !target.property)
            node_instruct(target.node, target.interface, &passed);
    }
    current->chain = running_chain;
}

static void start_switch(Node *node, const Instruction *instruction)
{
    composite_settle_early(node);
    bool was_asleep = node->whole.state == NCL_SLEEPING;
    Node *child = was_asleep ? target_node(node, rules_choose(node->app, node->definition, NULL))
                             : node->composite->selected;
    if (child)
        node_instruct(child, NULL,
                      &(Instruction){NCL_START, instruction->descriptor, instruction->offset});
    if (was_asleep && node->whole.state != NCL_SLEEPING)
        node_note_start(node, NULL, instruction);
}

/* Animations of a context's own properties, and of its sleeping objects, go with the context. */
static void instruct_idle_animations(Node *node, NclAction action)
{
    attribution_instruct_all(node, action);
    FOR_EACH (Node, child, &node->composite->children)
        if (child->media && !media_is_presented(child->media))
            attribution_instruct_all(child, action);
}

static void stop_or_abort(Node *node, const Instruction *instruction)
{
    Composite *composite = node->composite;
    Instruction passed = {instruction->action, .inherited = true};
    if (composite->closing)
        return;
    composite->closing = true;
    FOR_EACH (Delay, delay, &composite->delays)
        delay_cancel(delay);
    /* A sleeping child too, which may be waiting for a start from a link outside. */
    FOR_EACH (Node, child, &composite->children)
        node_instruct(child, NULL, &passed);
    instruct_idle_animations(node, instruction->action);
    if (node->whole.state != NCL_SLEEPING)
        fall_asleep(node, instruction);
    composite->closing = false;
}

static void pause_or_resume(Node *node, NclAction action)
{
    Composite *composite = node->composite;
    bool pausing = action == NCL_PAUSE;
    /* Children that paused one by one paused the composite, and then all of them resume with it. */
    bool resumes_all = !pausing && !composite->paused_explicitly;
    if (node->whole.state == NCL_SLEEPING || (resumes_all && node->whole.state != NCL_PAUSED))
        return;
    composite->paused_explicitly = pausing;
    node->paused_by_parent &= pausing;

    FOR_EACH (Delay, delay, &composite->delays) {
        delay_hold(delay, HELD_BY_CONTEXT, pausing);
        if (resumes_all)
            delay_hold(delay, HELD_BY_NODE, false);
    }
    if (!pausing && composite->counts[NCL_OCCURRING])
        composite_wake(node, NULL);
    FOR_EACH (Node, child, &composite->children) {
        if (pausing ? child->whole.state != NCL_OCCURRING
                    : !child->paused_by_parent && !resumes_all)
            continue;
        node_instruct(child, NULL, &(Instruction){action, .inherited = true});
        child->paused_by_parent = pausing;
    }
    instruct_idle_animations(node, action);
    if (pausing)
        node_transition(node, NCL_PAUSE, false);
    composite_mark_unsettled(node);
}

void composite_settle_early(Node *node)
{
    Composite *composite = node->composite;
    if (node->whole.state == NCL_SLEEPING || firing_is_pending_in(node))
        return;
    FOR_EACH (Node, child, &composite->children)
        if (child->composite)
            composite_settle_early(child);
    composite_settle(node);
}

static void start(Node *node, const Instruction *instruction)
{
    if (node->whole.state == NCL_PAUSED) {
        if (ncl_document_edition(node->app->document) == NCL_EDITION_2006)
            pause_or_resume(node, NCL_RESUME);
    } else if (node_is_switch(node)) {
        start_switch(node, instruction);
    } else {
        if (node->whole.state == NCL_SLEEPING)
            node_note_start(node, NULL, instruction);
        composite_wake(node, NULL);
        start_ports(node, instruction);
    }
}

void composite_instruct(Node *node, const Instruction *instruction)
{
    switch (instruction->action) {
    case NCL_START:
        start(node, instruction);
        break;
    case NCL_STOP:
    case NCL_ABORT:
        stop_or_abort(node, instruction);
        break;
    default:
        pause_or_resume(node, instruction->action);
    }
}
