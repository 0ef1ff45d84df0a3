#include "daemon/presentation/core/cascade.h"

#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/firing.h"
#include "daemon/presentation/core/link.h"
#include "daemon/presentation/core/nested.h"
#include "daemon/presentation/input/focus.h"

void cascade_begin(Presentation *presentation)
{
    presentation->cascade++;
    presentation->action_count = 0;
    presentation->current = (Firing){0};
}

static void stack_triggered(Presentation *presentation)
{
    GArray *triggered = presentation->triggered;
    for (guint i = triggered->len; i > 0; i--)
        g_array_append_val(presentation->stack, g_array_index(triggered, Firing, i - 1));
    g_array_set_size(triggered, 0);
}

static void run_next_step(Presentation *presentation)
{
    GArray *stack = presentation->stack;
    guint top = stack->len - 1;
    Firing firing = g_array_index(stack, Firing, top);
    Link *link = firing.link;
    const Composite *context = link->context->composite;
    g_array_set_size(stack, top);
    const App *app = link->context->app;
    bool is_over = app->is_replaced || (app->holder && !media_is_presented(app->holder));
    if (firing.epoch != context->epoch || is_over ||
        (firing.is_repeat && !firing_count_action(presentation, &link->element->base)))
        return;

    presentation->current = firing;
    link_run_step(link, firing.next_step++);
    /* A link that stops its own context still finishes what it does at once. */
    firing.stopped_context |= firing.epoch != context->epoch;
    firing.epoch = context->epoch;
    if (firing.next_step < link->plan->step_count)
        g_array_append_val(stack, firing);
    presentation->current = (Firing){0};
}

static bool settle_something(Presentation *presentation)
{
    FOR_EACH (App, app, &presentation->apps)
        if (focus_settle(app) || (app->holder && nested_settle_chains(app->holder)))
            return true;
    Node *composite = g_queue_peek_head(&presentation->unsettled);
    if (composite)
        composite_settle(composite);
    return composite;
}

void cascade_run(Presentation *presentation)
{
    do {
        for (stack_triggered(presentation); presentation->stack->len; stack_triggered(presentation))
            run_next_step(presentation);
    } while (settle_something(presentation));
    presentation->current = (Firing){0};
}
