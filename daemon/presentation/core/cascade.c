#include "daemon/presentation/core/cascade.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/link.h"
#include "daemon/presentation/core/nested.h"
#include "daemon/presentation/input/focus.h"
#include "daemon/presentation/look-ahead/look-ahead.h"
#include "daemon/presentation/scene/scene.h"
#include "daemon/presentation/tree/app.h"

enum {
    BASE_ALLOWANCE = 20000,
    ALLOWANCE_PER_STEP = 16,
};

void cascade_begin(Presentation *presentation)
{
    presentation->cascade++;
    presentation->spent = 0;
    presentation->current = (Firing){0};
}

void cascade_fire(Link *link, const NclElement *chain)
{
    Presentation *presentation = presentation_of(link->context);
    Firing firing = {link,
                     0,
                     link->context->composite->epoch,
                     ++presentation->firings,
                     chain,
                     link->cascade == presentation->cascade};
    link->cascade = presentation->cascade;
    if (!firing.is_repeat || cascade_spend(presentation, &link->element->base))
        g_array_append_val(presentation->triggered, firing);
}

void cascade_forget(const Link *link)
{
    /* Links go only between actions, when the stack is empty. */
    GArray *triggered = presentation_of(link->context)->triggered;
    for (guint i = triggered->len; i > 0; i--)
        if (g_array_index(triggered, Firing, i - 1).link == link)
            g_array_remove_index(triggered, i - 1);
}

bool cascade_spend(Presentation *presentation, const NclElement *culprit)
{
    gint64 allowance = BASE_ALLOWANCE + ALLOWANCE_PER_STEP * presentation->step_count;
    if (presentation->spent++ == allowance)
        ncl_report(presentation->spec.diagnostics, NCL_WARNING, culprit,
                   "an endless cycle of links or repeats is cut after %" G_GINT64_FORMAT
                   " actions at one instant",
                   allowance);
    return presentation->spent <= allowance;
}

bool cascade_has_firings_in(const Node *context)
{
    const Presentation *presentation = presentation_of(context);
    const GArray *lists[] = {presentation->stack, presentation->triggered};
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++)
        for (guint i = 0; i < lists[list]->len; i++)
            if (g_array_index(lists[list], Firing, i).link->context == context)
                return true;
    return presentation->current.link && presentation->current.link->context == context;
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
    bool is_over = app->is_retired || (app->holder && !media_is_presented(app->holder));
    if (firing.epoch != context->epoch || is_over ||
        (firing.is_repeat && !cascade_spend(presentation, &link->element->base)))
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

void cascade_finish(Presentation *presentation)
{
    const PresentationHost *host = &presentation->spec.host;
    cascade_run(presentation);
    look_ahead(presentation);
    g_clear_slist(&presentation->retired, (GDestroyNotify)app_free);
    content_close_unwanted(presentation);
    scene_update(presentation);
    if (host->settled)
        host->settled(host->data);
}
