#include "daemon/presentation/core/node.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/device-wait.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/events/event.h"

bool node_transition(Node *node, NclAction transition, bool quiet)
{
    Event *event = &node->whole;
    if (!event_allows(event, transition))
        return false;
    if (node->parent && (transition == NCL_START || transition == NCL_RESUME))
        composite_wake(node->parent, node);

    event_change_state(event, transition);
    /* Something waking inside a composite does not resume the rest of it. */
    node->paused_by_parent &= node->composite && event->state != NCL_SLEEPING;
    if (node->parent)
        composite_count(node->parent, event->previous_state, event->state);
    if (!quiet && !node->is_unreported)
        event_report(event, transition, true);
    /* A switch has no links of its own that could keep it going, so it need not wait. */
    if (node->parent && node_is_switch(node->parent))
        composite_settle(node->parent);
    return true;
}

static void on_repeat(const Delay *delay)
{
    Node *node = delay->spec.waiting;
    Instruction again = {NCL_START, node->repeat_descriptor,
                         .repeat = {node->whole.repetitions, node->repeat_delay}};
    node_instruct(node, node->repeat_interface, &again);
}

void node_note_start(Node *node, const NclElement *interface, const Instruction *instruction)
{
    node->whole.repetitions = instruction->repeat.count;
    node->repeat_delay = instruction->repeat.delay;
    node->repeat_interface = interface;
    node->repeat_descriptor = instruction->descriptor;
    if (instruction->descriptor)
        queue_enter(&node->app->bound, &node->in_bound, node);
    node->owner->chain = presentation_of(node)->current.chain;
}

void node_note_end(Node *node, const Instruction *instruction)
{
    int *repetitions = &node->whole.repetitions;
    if (instruction->action == NCL_ABORT || instruction->inherited || !node->parent)
        *repetitions = 0;
    if (*repetitions == 0)
        return;
    *repetitions -= *repetitions != NCL_REPEAT_FOR_EVER;
    Firing *current = &presentation_of(node)->current;
    Firing running = *current;
    *current = (Firing){.chain = node->owner->chain};
    delay_start(&(DelaySpec){node->parent, node, on_repeat}, node->repeat_delay);
    *current = running;
}

void node_instruct_waits(Node *node, const Instruction *instruction)
{
    if (node->whole.state != NCL_SLEEPING && instruction->action != NCL_RESUME)
        return;
    guint64 firing = presentation_of(node)->current.serial;
    FOR_EACH (Delay, delay, &node->waits) {
        switch (instruction->action) {
        case NCL_STOP:
        case NCL_ABORT:
            /* One link that says "stop it now, start it later" means both. */
            if (firing && delay->firing == firing && !instruction->inherited)
                break;
            node->whole.repetitions = 0;
            delay_cancel(delay);
            break;
        case NCL_PAUSE:
        case NCL_RESUME:
            delay_hold(delay, HELD_BY_NODE, instruction->action == NCL_PAUSE);
            break;
        default:
            if (delay->holds & HELD_BY_NODE)
                delay_cancel(delay);
        }
    }
}

void node_instruct(Node *node, const NclElement *interface, const Instruction *instruction)
{
    node_instruct_waits(node, instruction);
    if (node->media)
        media_instruct(node, interface, instruction);
    else
        composite_instruct(node, instruction);
    device_wait_note_instruction(node, interface, instruction);
}

bool node_is_available(Node *node)
{
    return !node->media || content_is_available(node->media);
}
