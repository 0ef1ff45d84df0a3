/*
 * What can ever be presented: a fixed point from the body's ports. A link counts once its
 * condition could be met, which takes the nodes that it waits for. Whatever depends on values
 * (rules, assessments, attributions) is taken as possible, and all the copies of a reused context
 * as one, so the analysis errs only towards silence.
 */
#include "tools/check/check.h"

/* For each term of a link, how many more of its children must be met. */
typedef struct {
    const NclLinkPlan *plan;
    int missing[];
} Progress;

typedef struct {
    Progress *progress;
    int term;
} Waiter;

typedef struct {
    NclEndpoint endpoint;
    bool enters; /* it is started, rather than woken by a child or a shared instance */
} Start;

typedef struct {
    GArray *starts;       /* of Start: those still to follow */
    GHashTable *entered;  /* composites and interfaces */
    GHashTable *active;   /* nodes */
    GHashTable *used;     /* active nodes, and others that need not be: such as reused ones */
    GHashTable *targeted; /* nodes that some link starts, whether or not it can fire */
    GHashTable *waiters;  /* node -> GArray of Waiter */
    GHashTable *sharers;  /* node -> GArray of the elements that reuse it with instSame */
    GPtrArray *links;     /* of Progress */
} Reach;

static void push(Reach *reach, NclEndpoint endpoint, bool enters)
{
    Start start = {endpoint, enters};
    if (endpoint.node && !endpoint.property)
        g_array_append_val(reach->starts, start);
}

static void add_to_list(GHashTable *lists, const void *key, const void *item, guint size)
{
    GArray *list = g_hash_table_lookup(lists, key);
    if (!list)
        g_hash_table_insert(lists, (void *)key, list = g_array_new(FALSE, FALSE, size));
    g_array_append_vals(list, item, 1);
}

static void use(Reach *reach, const NclElement *node)
{
    while (ncl_element_is(node, NCL_NODES) && g_hash_table_add(reach->used, (void *)node))
        node = node->parent;
}

/* A <media> with no content serves to hold properties even if it never starts. */
static void use_as_holder(Reach *reach, NclEndpoint endpoint)
{
    const NclElement *node = check_through_ports(endpoint).node;
    const NclElement *definition = node ? ncl_node_definition(node) : NULL;
    if (ncl_element_is(definition, NCL_KIND(NCL_MEDIA)) &&
        NCL_AS(Node, definition)->content == NCL_CONTENT_NONE) {
        use(reach, node);
        use(reach, definition);
    }
}

static bool starts_node(const NclStep *step)
{
    return step->type == NCL_PRESENTATION && step->action == NCL_START;
}

static void meet(Reach *reach, Waiter waiter)
{
    const NclLinkPlan *plan = waiter.progress->plan;
    int term = waiter.term;
    while (term >= 0 && --waiter.progress->missing[term] == 0)
        term = plan->terms[term].parent;
    for (int i = 0; term < 0 && i < plan->step_count; i++)
        if (starts_node(&plan->steps[i]))
            push(reach, plan->steps[i].target, true);
}

static void add_link(Reach *reach, const NclLinkPlan *plan)
{
    Progress *progress = g_malloc(sizeof *progress + plan->term_count * sizeof(int));
    progress->plan = plan;
    g_ptr_array_add(reach->links, progress);
    for (int i = 0; i < plan->term_count; i++) {
        const NclTerm *term = &plan->terms[i];
        progress->missing[i] = term->kind == NCL_TERM_ALL ? term->triggers : 1;
        if (term->type == NCL_ATTRIBUTION)
            use_as_holder(reach, term->endpoint);
        if (term->kind != NCL_TERM_TRIGGER)
            continue;
        const NclElement *node = check_through_ports(term->endpoint).node;
        Waiter waiter = {progress, i};
        if (term->type == NCL_ATTRIBUTION || ncl_node_is_settings(node))
            meet(reach, waiter);
        else
            add_to_list(reach->waiters, node, &waiter, sizeof waiter);
    }
    for (const NclStep *step = plan->steps; step < plan->steps + plan->step_count; step++) {
        if (starts_node(step))
            g_hash_table_add(reach->targeted, (void *)step->target.node);
        if (step->type == NCL_ATTRIBUTION)
            use_as_holder(reach, step->target);
        use_as_holder(reach, step->source);
    }
}

static void survey(Reach *reach, const NclElement *element)
{
    if (check_plan_of(element))
        add_link(reach, check_plan_of(element));
    if (element->kind != NCL_MEDIA)
        return;
    const NclElement *definition = ncl_node_definition(element);
    if (ncl_node_is_settings(element))
        use(reach, element);
    if (definition != element && NCL_AS(Node, element)->instance == NCL_INSTANCE_SAME)
        add_to_list(reach->sharers, definition, &element, sizeof element);
}

static void activate(Reach *reach, const NclElement *node)
{
    if (!g_hash_table_add(reach->active, (void *)node))
        return;
    const NclElement *definition = ncl_node_definition(node);
    use(reach, node);
    use(reach, definition);
    if (node->kind != NCL_BODY)
        push(reach, (NclEndpoint){node->parent}, false);
    if (node->kind != NCL_MEDIA || NCL_AS(Node, node)->instance != NCL_INSTANCE_NEW)
        push(reach, (NclEndpoint){definition}, false);
    if (NCL_AS(Node, definition)->content == NCL_CONTENT_MIRROR)
        use(reach,
            ncl_document_find(definition->document, ncl_mirror_source(NCL_AS(Node, definition)),
                              NCL_KIND(NCL_MEDIA)));

    const GArray *sharers = g_hash_table_lookup(reach->sharers, node);
    for (guint i = 0; sharers && i < sharers->len; i++)
        push(reach, (NclEndpoint){g_array_index(sharers, const NclElement *, i)}, false);
    const GArray *waiters = g_hash_table_lookup(reach->waiters, node);
    for (guint i = 0; waiters && i < waiters->len; i++)
        meet(reach, g_array_index(waiters, Waiter, i));
}

/* Follows the children of `holder` that are of those kinds, each of which names a component. */
static void enter(Reach *reach, const NclElement *holder, NclKinds kinds, const void *key)
{
    if (!g_hash_table_add(reach->entered, (void *)key))
        return;
    NCL_FOR_EACH_CHILD (child, holder)
        if (ncl_element_is(child, kinds))
            push(reach, ncl_resolve_endpoint(child, NULL), true);
}

static void follow(Reach *reach, Start start)
{
    const NclElement *interface = start.endpoint.interface;
    const NclElement *definition = ncl_node_definition(start.endpoint.node);
    activate(reach, start.endpoint.node);
    if (ncl_element_is(interface, NCL_KIND(NCL_PORT))) {
        push(reach, ncl_resolve_endpoint(interface, NULL), true);
    } else if (ncl_element_is(interface, NCL_KIND(NCL_SWITCH_PORT))) {
        enter(reach, interface, NCL_KIND(NCL_MAPPING), interface);
        /* Any pointer of the switch's own will do, to mark that its default is entered. */
        enter(reach, definition, NCL_KIND(NCL_DEFAULT_COMPONENT), &definition->first_child);
    } else if (start.enters) {
        enter(reach, definition,
              NCL_KIND(NCL_PORT) | NCL_KIND(NCL_BIND_RULE) | NCL_KIND(NCL_DEFAULT_COMPONENT),
              definition);
    }
}

/* Of a context that nothing starts, only the context is named. */
static void report_unused(Check *check, const Reach *reach, const NclElement *composite)
{
    NCL_FOR_EACH_CHILD (node, composite) {
        if (!ncl_element_is(node, NCL_CHILD_NODES))
            continue;
        if (g_hash_table_contains(reach->used, node)) {
            if (ncl_node_definition(node) == node)
                report_unused(check, reach, node);
        } else if (g_hash_table_contains(reach->targeted, node)) {
            check_warn(check, node, node->id, "nothing starts \"%s\": its links can never fire",
                       node->id);
        } else {
            check_warn(check, node, node->id, "nothing starts \"%s\"", node->id);
        }
    }
}

static void reach_clear(Reach *reach)
{
    GHashTable *tables[] = {reach->entered, reach->active, reach->targeted, reach->waiters,
                            reach->sharers};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        g_hash_table_unref(tables[i]);
    g_array_unref(reach->starts);
    g_ptr_array_unref(reach->links);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Reach, reach_clear)

GHashTable *check_reach(Check *check, const NclDocument *document)
{
    g_auto(Reach) reach = {
        .starts = g_array_new(FALSE, FALSE, sizeof(Start)),
        .entered = g_hash_table_new(NULL, NULL),
        .active = g_hash_table_new(NULL, NULL),
        .used = g_hash_table_new(NULL, NULL),
        .targeted = g_hash_table_new(NULL, NULL),
        .waiters = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref),
        .sharers = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref),
        .links = g_ptr_array_new_with_free_func(g_free),
    };
    const NclElement *body = ncl_document_body(document);
    if (!ncl_element_first(body, NCL_CHILD_NODES))
        return reach.used;
    if (!ncl_element_first(body, NCL_KIND(NCL_PORT))) {
        check_warn(check, body, "body", "the <body> has no <port>, so nothing starts");
        return reach.used;
    }

    for (const NclElement *each = document->root; each; each = check_following(each))
        survey(&reach, each);
    push(&reach, (NclEndpoint){body}, true);
    while (reach.starts->len) {
        Start start = g_array_index(reach.starts, Start, reach.starts->len - 1);
        g_array_set_size(reach.starts, reach.starts->len - 1);
        follow(&reach, start);
    }
    report_unused(check, &reach, body);
    return reach.used;
}
