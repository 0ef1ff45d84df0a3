#include "daemon/presentation/core/node.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/properties/device-class.h"
#include "daemon/presentation/properties/properties.h"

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
    device_note_instruction(node, interface, instruction);
}

bool node_is_available(Node *node)
{
    return !node->media || content_is_available(node->media);
}

bool node_is_visible(const Node *node)
{
    while (node && property_value(node, NCL_PROP_VISIBLE).keyword) {
        const Media *holder = node->app->holder;
        node = node->parent ? node->parent : holder ? holder->node : NULL;
    }
    return !node;
}
