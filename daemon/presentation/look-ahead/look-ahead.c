#include "daemon/presentation/look-ahead/look-ahead.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/content/timeline-positions.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/link.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/properties/layout.h"

enum {
    MAX_VISITS = 1000, /* so that the search costs the same in a document of any size */
    MAX_OBJECTS = 48,
    MAX_PROCESSES = 4,
    MAX_SCREENFULS = 8,
    PROCESS_LEAD = 5 * G_USEC_PER_SEC,
    /* A key may come at any time; it ranks after only what is about to happen anyway. */
    UNTIMED = G_USEC_PER_SEC,
};

typedef struct {
    Media *media;
    const NclElement *interface;
    const NclElement *descriptor;
    gint64 in; /* how long until it starts */
} Candidate;

typedef struct {
    Presentation *presentation;
    GArray *candidates;
    GHashTable *seen;
    int visits;
    bool at_entry; /* only what starts at once matters */
} Search;

static void consider_listeners(Search *search, const Event *event, NclAction transition, gint64 in);

static void consider_start(Search *search, Target target, const NclElement *descriptor, gint64 in)
{
    target = target_enter_switches(target_choose(target));
    Node *node = target.node;
    if (!node || target.property || (search->at_entry && in > 0) || ++search->visits > MAX_VISITS)
        return;
    gint64 *earliest = g_hash_table_lookup(search->seen, node);
    if (earliest && *earliest <= in)
        return;
    g_hash_table_insert(search->seen, node, g_memdup2(&in, sizeof in));

    Media *media = node->media;
    if (media && !media_is_presented(media))
        g_array_append_vals(search->candidates,
                            &(Candidate){media, target.interface, descriptor, in}, 1);
    if (media && media->nested && !media_is_presented(media))
        consider_start(search, (Target){nested_app(media)->body}, NULL, in);
    if (!media)
        NCL_FOR_EACH_CHILD (port, node->definition)
            if (port->kind == NCL_PORT && search->visits <= MAX_VISITS)
                consider_start(search, target_of(node, ncl_resolve_endpoint(port, NULL)), NULL, in);
    if (node->whole.state == NCL_SLEEPING)
        consider_listeners(search, &node->whole, NCL_START, in);
}

static void consider_step(Search *search, const Link *link, const NclStep *step, gint64 in)
{
    if (step->type == NCL_PRESENTATION && step->action == NCL_START)
        consider_start(search, target_of(link->context, step->target),
                       link_instruction(step).descriptor, in);
}

static void consider_listeners(Search *search, const Event *event, NclAction transition, gint64 in)
{
    FOR_EACH (Listener, listener, &event->listeners) {
        NclAction awaited;
        const Link *link = link_of_listener(listener, &awaited);
        if (++search->visits > MAX_VISITS)
            return;
        const NclLinkPlan *plan = link && awaited == transition ? link->plan : NULL;
        for (int i = 0; plan && i < plan->step_count && search->visits++ <= MAX_VISITS; i++)
            consider_step(search, link, &plan->steps[i], in + plan->steps[i].delay);
    }
}

static void consider_selections(Search *search, GSList *selections)
{
    for (; selections; selections = selections->next) {
        consider_listeners(search, &((Selection *)selections->data)->event, NCL_START, UNTIMED);
        consider_listeners(search, &((Selection *)selections->data)->event, NCL_STOP, UNTIMED);
    }
}

static gint64 time_until(gint64 cue, gint64 position)
{
    return cue == NCL_NO_TIME ? UNTIMED : MAX(cue - position, 0);
}

static void consider_properties(Search *search, const Node *node)
{
    for (const Property *property = node->properties; property && search->visits++ <= MAX_VISITS;
         property = property->next)
        consider_listeners(search, &property->event, NCL_STOP, UNTIMED);
}

static void consider_object(Search *search, Media *media)
{
    gint64 position = timeline_position(media);
    gint64 until_end = time_until(timeline_planned_end(media), position);
    consider_selections(search, media->node->selections);
    for (Node *alias = media->node; alias; alias = alias->next_alias) {
        /* Its end may be that of the contexts round it, too. */
        for (Node *node = alias; node; node = node->parent) {
            consider_listeners(search, &node->whole, NCL_STOP, until_end);
            if (node->parent && node->parent->composite->counts[NCL_OCCURRING] > 1)
                break;
        }
    }
    MEDIA_FOR_EACH_ANCHOR (anchor, media) {
        if (anchor->event.state != NCL_SLEEPING) {
            consider_selections(search, anchor->selections);
            consider_listeners(search, &anchor->event, NCL_STOP,
                               anchor->end == NCL_NO_TIME ? until_end
                                                          : time_until(anchor->end, position));
        } else if (anchor->begin >= position) {
            consider_listeners(search, &anchor->event, NCL_START,
                               time_until(anchor->begin, position));
        }
    }
    consider_properties(search, media->node);
}

static void consider_delays(Search *search, const Node *context)
{
    FOR_EACH (Delay, delay, &context->composite->delays) {
        gint64 in = delay->holds ? delay->remaining : delay->timer.due - now_of(context);
        const NclStep *step = link_step_of_delay(delay);
        if (++search->visits > MAX_VISITS)
            return;
        if (step)
            consider_step(search, delay->spec.subject, step, in);
        else if (delay->spec.waiting)
            consider_start(search,
                           (Target){delay->spec.waiting, delay->spec.waiting->repeat_interface},
                           delay->spec.waiting->repeat_descriptor, in);
    }
}

static int compare_candidates(const void *left, const void *right)
{
    const Candidate *a = left, *b = right;
    return (a->in > b->in) - (a->in < b->in);
}

static void on_due(void *data)
{
    ((Presentation *)data)->look_ahead_is_due = true;
}

typedef struct {
    int objects, processes;
    double pixels;
    gint64 revisit_in;
} Budget;

static bool fits(Budget *budget, const Candidate *candidate, const Content *content)
{
    if (content->traits.is_costly && candidate->in > PROCESS_LEAD) {
        budget->revisit_in = MIN(budget->revisit_in, candidate->in - PROCESS_LEAD / 2);
        return false;
    }
    NclBox box = layout_box(candidate->media, now_of(candidate->media->node));
    if (budget->objects <= 0 || budget->pixels <= 0 ||
        (content->traits.is_costly && budget->processes <= 0))
        return false;
    budget->objects--;
    budget->processes -= content->traits.is_costly;
    budget->pixels -= box.width * box.height;
    return true;
}

static void open_candidates(Search *search)
{
    Presentation *presentation = search->presentation;
    double screen = (double)presentation->spec.width * presentation->spec.height;
    Budget budget = {MAX_OBJECTS, MAX_PROCESSES, MAX_SCREENFULS * screen, NCL_NO_TIME};
    presentation->look_ahead_serial++;
    g_array_sort(search->candidates, compare_candidates);
    for (guint i = 0; i < search->candidates->len && (search->at_entry || budget.objects > 0);
         i++) {
        const Candidate *candidate = &g_array_index(search->candidates, Candidate, i);
        Media *media = candidate->media;
        Content *content = content_of_role(media, CONTENT_MAIN);
        if (content->wanted_in == presentation->look_ahead_serial || content->failed ||
            !media->source->src)
            continue;
        content_choose_descriptors(media, candidate->descriptor);
        if (!content_inspect(content) || !(search->at_entry || fits(&budget, candidate, content)))
            continue;
        media->main_anchor = target_anchor(media, candidate->interface);
        media->offset = 0;
        content_open_all(media);
        for (ContentRole role = 0; role < CONTENT_ROLE_COUNT; role++)
            if (media->contents[role])
                media->contents[role]->wanted_in = presentation->look_ahead_serial;
    }
    Scheduler *scheduler = &presentation->scheduler;
    timer_set(&presentation->look_ahead_timer, scheduler,
              budget.revisit_in == NCL_NO_TIME ? NCL_NO_TIME : scheduler->now + budget.revisit_in,
              on_due, presentation);
}

static void gather_next(Search *search)
{
    Presentation *presentation = search->presentation;
    FOR_EACH (Node, context, &presentation->waiting_contexts)
        if (search->visits++ <= MAX_VISITS)
            consider_delays(search, context);
    /* The latest to start are the likeliest to be answered. */
    for (GList *each = presentation->presented.tail; each && search->visits++ <= MAX_VISITS;
         each = each->prev)
        consider_object(search, each->data);
    FOR_EACH (App, app, &presentation->apps)
        if (app->settings && app->body->whole.state != NCL_SLEEPING)
            consider_properties(search, app->settings);
}

void look_ahead(Presentation *presentation)
{
    if (!presentation->look_ahead_is_due || presentation->looks_at == LOOK_NOWHERE)
        return;
    g_autoptr(GArray) candidates = g_array_new(FALSE, FALSE, sizeof(Candidate));
    g_autoptr(GHashTable) seen = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    Search search = {presentation, candidates, seen,
                     .at_entry = presentation->looks_at == LOOK_AT_ENTRY};
    if (search.at_entry)
        consider_start(&search, target_of_entry(presentation->app, presentation->entry_port), NULL,
                       0);
    else
        gather_next(&search);
    open_candidates(&search);
    presentation->look_ahead_is_due = false;
}
