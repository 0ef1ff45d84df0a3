#include "daemon/presentation/core/firing.h"

enum {
    BASE_LIMIT = 20000,
    LIMIT_PER_STEP = 16,
};

void firing_queue(Link *link, const NclElement *chain)
{
    Presentation *presentation = presentation_of(link->context);
    Firing firing = {link,
                     0,
                     link->context->composite->epoch,
                     ++presentation->firings,
                     chain,
                     link->cascade == presentation->cascade};
    link->cascade = presentation->cascade;
    if (!firing.is_repeat || firing_count_action(presentation, &link->element->base))
        g_array_append_val(presentation->triggered, firing);
}

void firing_drop_all(const Link *link)
{
    /* Links go only between actions, when the stack is empty. */
    GArray *triggered = presentation_of(link->context)->triggered;
    for (guint i = triggered->len; i > 0; i--)
        if (g_array_index(triggered, Firing, i - 1).link == link)
            g_array_remove_index(triggered, i - 1);
}

bool firing_count_action(Presentation *presentation, const NclElement *origin)
{
    gint64 limit = BASE_LIMIT + LIMIT_PER_STEP * presentation->step_count;
    if (presentation->action_count++ == limit)
        ncl_report(presentation->spec.diagnostics, NCL_WARNING, origin,
                   "an endless cycle of links or repeats is cut after %" G_GINT64_FORMAT
                   " actions at one instant",
                   limit);
    return presentation->action_count <= limit;
}

bool firing_is_pending_in(const Node *context)
{
    const Presentation *presentation = presentation_of(context);
    const GArray *lists[] = {presentation->stack, presentation->triggered};
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++)
        for (guint i = 0; i < lists[list]->len; i++)
            if (g_array_index(lists[list], Firing, i).link->context == context)
                return true;
    return presentation->current.link && presentation->current.link->context == context;
}
