#include "daemon/presentation/core/target.h"

#include "daemon/presentation/events/selection.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/properties/rules.h"

Node *target_node(const Node *composite, const NclElement *element)
{
    Node *node = element ? g_hash_table_lookup(composite->scope, element) : NULL;
    /* A reused context may name something outside itself. */
    if (element && !node)
        node = g_hash_table_lookup(composite->app->body->scope, element);
    return node;
}

Target target_of(const Node *composite, NclEndpoint endpoint)
{
    Node *node = target_node(composite, endpoint.node);
    while (node && ncl_element_is(endpoint.interface, NCL_KIND(NCL_PORT))) {
        endpoint = ncl_resolve_endpoint(endpoint.interface, NULL);
        node = endpoint.node ? g_hash_table_lookup(node->scope, endpoint.node) : NULL;
    }
    return node ? (Target){node, endpoint.interface, endpoint.property} : (Target){0};
}

Target target_of_entry(const App *app, const char *port)
{
    Node *body = app->body;
    if (!body || !port)
        return (Target){body};
    return target_of(body, (NclEndpoint){body->element, ncl_find_interface(body->element, port)});
}

static Target enter_switch(Node *node, const NclElement *port)
{
    const Node *selected = node->composite->selected;
    const NclElement *chosen =
        selected ? selected->element : rules_choose(node->app, node->definition, port);
    const NclElement *mapping = chosen && port ? rules_mapping(port, chosen) : NULL;
    if (mapping)
        return target_of(node, ncl_resolve_endpoint(mapping, NULL));
    /* The default stands behind every port, as a whole, whether or not it is mapped. */
    return (Target){port && chosen != rules_default(node->definition) ? NULL
                                                                      : target_node(node, chosen)};
}

Target target_choose(Target target)
{
    while (ncl_element_is(target.interface, NCL_KIND(NCL_SWITCH_PORT)))
        target = enter_switch(target.node, target.interface);
    return target;
}

Target target_enter_switches(Target target)
{
    while (target.node && node_is_switch(target.node) && !target.interface && !target.property)
        target = enter_switch(target.node, NULL);
    return target;
}

typedef struct {
    bool enter_switches;
    void (*visit)(Target target, void *data);
    void *data;
    GHashTable *ports; /* those entered already, so that repeated mappings cannot multiply */
} Walk;

static bool is_first_visit(Walk *walk, Target target)
{
    walk->ports = walk->ports ? walk->ports : g_hash_table_new(NULL, NULL);
    GSList *nodes = g_hash_table_lookup(walk->ports, target.interface);
    if (g_slist_find(nodes, target.node))
        return false;
    g_hash_table_insert(walk->ports, (void *)target.interface, g_slist_prepend(nodes, target.node));
    return true;
}

static void walk_from(Walk *walk, Target target)
{
    if (!target.node)
        return;
    if (target.interface && target.interface->kind == NCL_SWITCH_PORT) {
        if (!is_first_visit(walk, target))
            return;
        NCL_FOR_EACH_CHILD (mapping, target.interface)
            walk_from(walk, target_of(target.node, ncl_resolve_endpoint(mapping, NULL)));
        const NclElement *fallback = rules_default(target.node->definition);
        if (fallback && !rules_mapping(target.interface, fallback))
            walk_from(walk, (Target){target_node(target.node, fallback)});
    } else if (walk->enter_switches && node_is_switch(target.node) && !target.property) {
        FOR_EACH (Node, child, &target.node->composite->children)
            walk_from(walk, (Target){child});
    } else {
        walk->visit(target, walk->data);
    }
}

static void free_visits(void *port, void *nodes, void *unused)
{
    g_slist_free(nodes);
}

void target_for_each_alternative(Target target, bool enter_switches,
                                 void (*visit)(Target target, void *data), void *data)
{
    Walk walk = {enter_switches, visit, data};
    walk_from(&walk, target);
    if (walk.ports) {
        g_hash_table_foreach(walk.ports, free_visits, NULL);
        g_hash_table_unref(walk.ports);
    }
}

Anchor *target_anchor(Media *media, const NclElement *interface)
{
    if (!media || !ncl_element_is(interface, NCL_KIND(NCL_AREA)))
        return NULL;
    return g_hash_table_lookup(presentation_of(media->node)->anchors,
                               &(Anchor){media, NCL_AS(Area, interface)});
}

Event *target_event(Target target, NclEventType type, const char *key)
{
    if ((type == NCL_ATTRIBUTION) != (target.property != NULL))
        return NULL;
    if (type == NCL_ATTRIBUTION)
        return &property_of(target.node, target.property)->event;
    Anchor *anchor = target_anchor(target.node->media, target.interface);
    if (type == NCL_SELECTION)
        return &selection_of(target.node, anchor, key)->event;
    if (type != NCL_PRESENTATION)
        return NULL;
    return anchor ? &anchor->event : &target.node->whole;
}
