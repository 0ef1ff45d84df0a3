#include "daemon/presentation/editing/editor.h"

#include "daemon/ncl/uses.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/link.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/editing/interface-edits.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/tree/app.h"
#include "daemon/presentation/tree/interfaces.h"
#include "daemon/presentation/tree/removal.h"

/* A node to build, perhaps in place of one that was running. */
typedef struct {
    Node *parent;
    const NclElement *element;
    NclState state;
    const NclElement *chain;
    Instruction start;
    const NclElement *entry;
    GSList *running_areas; /* their ids */
    Node *node;
} NewNode;

typedef struct {
    App *app;
    NclEdit *edit;
    EditingFlags flags;
    GPtrArray *leaving;       /* of Node; none is inside another */
    GHashTable *replacements; /* a leaving Node -> the element that replaces it */
    GArray *new_nodes;
    GPtrArray *held_switches;
    GArray *moved_areas; /* of AnchorState */
} Editor;

#define FOR_EACH_CHANGE(change, edit)                                                              \
    for (const NclChange *(change) = (NclChange *)(edit)->changes->data;                           \
         (change) && (change) < (NclChange *)(edit)->changes->data + (edit)->changes->len;         \
         (change)++)

static bool is_leaving(const Node *node)
{
    while (node && !node->is_leaving)
        node = node->parent;
    return node;
}

static void mark_leaving(Editor *editor, const NclElement *element, const NclElement *replacement)
{
    g_autoptr(GSList) nodes = app_instances(editor->app, element);
    for (GSList *each = nodes; each; each = each->next) {
        Node *node = each->data;
        /* A copy is found by its definition too, but goes only if its own element does. */
        if (node->element != element || node->is_leaving)
            continue;
        node->is_leaving = true;
        g_ptr_array_add(editor->leaving, node);
        if (replacement)
            g_hash_table_insert(editor->replacements, node, (void *)replacement);
    }
}

static void find_leaving(Editor *editor)
{
    FOR_EACH_CHANGE (change, editor->edit)
        if (ncl_element_is(change->old, NCL_CHILD_NODES))
            mark_leaving(editor, change->old, change->fresh);
    for (guint i = 0; i < editor->edit->rebuilt->len; i++)
        mark_leaving(editor, editor->edit->rebuilt->pdata[i], editor->edit->rebuilt->pdata[i]);
    for (guint i = editor->leaving->len; i > 0; i--)
        if (is_leaving(((Node *)editor->leaving->pdata[i - 1])->parent))
            g_ptr_array_remove_index(editor->leaving, i - 1);
}

static void for_each_link(const Editor *editor, const NclElement *element, void (*visit)(Link *))
{
    g_autoptr(GSList) links = app_instances(editor->app, element);
    for (GSList *each = links; each; each = each->next)
        visit(each->data);
}

/* A shared object plays on for the nodes that stay. */
static void leave_shared_object(Node *node)
{
    for (const Node *alias = node->media ? node->owner : NULL; alias; alias = alias->next_alias) {
        if (alias->whole.state != NCL_SLEEPING && !is_leaving(alias)) {
            node_transition(node, NCL_STOP, false);
            return;
        }
    }
}

/* An attribution under way could not end under the name that it began with. */
static void end_animations(Node *node)
{
    for (Property *property = node->owner->properties; property; property = property->next)
        if (property->animation && property->event.node == node)
            attribution_instruct(property, NCL_STOP, &(Assignment){""});
}

static NewNode new_node_in_place_of(const Node *node, const NclElement *replacement)
{
    NewNode added = {node->parent,
                     replacement,
                     node->whole.state,
                     node->owner->chain,
                     {NCL_START, node->repeat_descriptor,
                      .repeat = {node->whole.repetitions, node->repeat_delay}},
                     node->repeat_interface};
    if (node->media)
        MEDIA_FOR_EACH_ANCHOR (anchor, node->media)
            if (anchor->event.state != NCL_SLEEPING)
                added.running_areas =
                    g_slist_prepend(added.running_areas, (char *)anchor->area->base.id);
    return added;
}

static void end_leaving(Editor *editor)
{
    for (guint i = 0; i < editor->leaving->len; i++) {
        Node *node = editor->leaving->pdata[i];
        const NclElement *replacement = g_hash_table_lookup(editor->replacements, node);
        app_for_each_node(node, app_remove_links);
        node->is_unreported = replacement;
        if (replacement) {
            NewNode added = new_node_in_place_of(node, replacement);
            g_array_append_val(editor->new_nodes, added);
        }
        /* It must not end before a replacement starts, or while its links are detached. */
        if (node_is_switch(node->parent)) {
            node->parent->composite->closing = true;
            g_ptr_array_add(editor->held_switches, node->parent);
        }
    }
    for (guint i = 0; i < editor->leaving->len; i++) {
        Node *node = editor->leaving->pdata[i];
        app_for_each_node(node, end_animations);
        app_for_each_node(node, leave_shared_object);
        node_instruct(node, NULL, &(Instruction){NCL_STOP, .inherited = true});
    }
}

/* The objects or composites that have the interfaces of this element, each once. */
static GSList *holders_of(const Editor *editor, const NclElement *element)
{
    GSList *holders = NULL;
    g_autoptr(GPtrArray) with_reuses = ncl_node_with_reuses(element->document, element);
    for (guint i = 0; i < with_reuses->len; i++) {
        const NclElement *member = with_reuses->pdata[i];
        bool is_holder = member == element ||
                         (member->kind == NCL_MEDIA && ncl_node_definition(member) == element);
        g_autoptr(GSList) nodes = is_holder ? app_instances(editor->app, member) : NULL;
        for (GSList *at = nodes; at; at = at->next) {
            Node *node = at->data;
            bool shares = node->element != element && node->owner->definition == element &&
                          node->owner != node;
            /* The children of a composite that reuses another mean nothing. */
            if (!shares && (node->media || node->definition == element))
                holders = g_slist_prepend(holders, node);
        }
    }
    return holders;
}

static void follow_interfaces(const Editor *editor, bool is_applied)
{
    FOR_EACH_CHANGE (change, editor->edit) {
        const NclElement *sample = change->old ? change->old : change->fresh;
        if (!ncl_element_is(sample, NCL_KIND(NCL_AREA) | NCL_KIND(NCL_PROPERTY)) &&
            !ncl_element_is(change->fresh, NCL_KIND(NCL_AREA) | NCL_KIND(NCL_PROPERTY)))
            continue;
        g_autoptr(GSList) holders = holders_of(editor, change->parent);
        for (GSList *each = holders; each; each = each->next) {
            AnchorState moved;
            if (!is_applied && change->fresh &&
                interface_save_anchor(each->data, change->old, change->fresh, &moved))
                g_array_append_val(editor->moved_areas, moved);
            if (!is_applied && change->old)
                interface_remove(each->data, change->old);
            if (is_applied)
                interface_follow(each->data, change->old, change->fresh,
                                 editor->flags & EDITING_KEEPS_VALUES);
        }
    }
}

static void disconnect_old(Editor *editor)
{
    NclEdit *edit = editor->edit;
    find_leaving(editor);
    for (guint i = 0; i < edit->links->len; i++)
        for_each_link(editor, edit->links->pdata[i], link_detach);
    FOR_EACH_CHANGE (change, edit)
        if (ncl_element_is(change->old, NCL_KIND(NCL_LINK)))
            for_each_link(editor, change->old, link_remove);
    end_leaving(editor);
    for (guint i = 0; i < editor->leaving->len; i++)
        app_remove_node(editor->leaving->pdata[i]);
    follow_interfaces(editor, false);
}

/* The running copies of a context or switch. */
static GSList *composites_of(const Editor *editor, const NclElement *element)
{
    GSList *nodes = app_instances(editor->app, element);
    for (GSList *each = nodes, *next; each; each = next) {
        next = each->next;
        if (((Node *)each->data)->definition != element)
            nodes = g_slist_delete_link(nodes, each);
    }
    return nodes;
}

static void build_nodes(Editor *editor)
{
    GArray *new_nodes = editor->new_nodes;
    FOR_EACH_CHANGE (change, editor->edit) {
        if (!ncl_element_is(change->fresh, NCL_CHILD_NODES) || change->old)
            continue;
        g_autoptr(GSList) parents = composites_of(editor, change->parent);
        for (GSList *each = parents; each; each = each->next)
            g_array_append_vals(new_nodes, &(NewNode){each->data, change->fresh}, 1);
    }
    for (guint i = 0; i < new_nodes->len; i++) {
        NewNode *added = &g_array_index(new_nodes, NewNode, i);
        added->node = app_add_node(added->parent, added->element);
        added->node->is_unreported = true;
    }
    for (guint i = 0; i < new_nodes->len; i++)
        app_for_each_node(g_array_index(new_nodes, NewNode, i).node, app_build_object);
}

static void connect_link(const Editor *editor, const NclElement *element)
{
    g_autoptr(GSList) contexts = composites_of(editor, element->parent);
    for (GSList *each = contexts; each; each = each->next)
        link_renew(each->data, NCL_AS(Link, element));
}

static void connect_links(const Editor *editor)
{
    for (guint i = 0; i < editor->new_nodes->len; i++)
        app_for_each_node(g_array_index(editor->new_nodes, NewNode, i).node, app_build_links);
    for (guint i = 0; i < editor->edit->links->len; i++)
        connect_link(editor, editor->edit->links->pdata[i]);
    FOR_EACH_CHANGE (change, editor->edit)
        if (ncl_element_is(change->fresh, NCL_KIND(NCL_LINK)))
            connect_link(editor, change->fresh);
}

static void restyle(const Editor *editor)
{
    const NclKinds unstyled = NCL_NODES | NCL_KIND(NCL_LINK) | NCL_KIND(NCL_CONNECTOR_BASE) |
                              NCL_KIND(NCL_RULE_BASE) | NCL_KIND(NCL_TRANSITION_BASE);
    for (guint i = 0; i < editor->edit->restyled->len; i++) {
        g_autoptr(GSList) nodes = app_instances(editor->app, editor->edit->restyled->pdata[i]);
        for (GSList *each = nodes; each; each = each->next)
            interface_restyle(each->data, editor->edit);
    }
    bool touches_styles = false;
    FOR_EACH_CHANGE (change, editor->edit)
        touches_styles |=
            !ncl_element_is(change->parent, unstyled) || ncl_element_is(change->old, NCL_IMPORTS);
    if (touches_styles)
        FOR_EACH (Node, node, &editor->app->bound)
            interface_restyle(node, editor->edit);
}

static const NclElement *area_like(const Node *node, const char *id)
{
    const NclElement *area = node->media && id ? ncl_find_interface(node->element, id) : NULL;
    return ncl_element_is(area, NCL_KIND(NCL_AREA)) ? area : NULL;
}

/* As the old node was started. Paused ancestors, which that wakes for a moment, stay paused. */
static void restart(const Editor *editor, const NewNode *added)
{
    Node *node = added->node;
    Instruction start = added->start;
    start.descriptor = interface_surviving_descriptor(start.descriptor, editor->edit);
    for (Node *above = node->parent; above && above->whole.state == NCL_PAUSED;
         above = above->parent)
        above->is_unreported = added->state == NCL_PAUSED;
    presentation_of(node)->current.chain = added->chain;
    node_instruct(node, area_like(node, added->entry ? added->entry->id : NULL), &start);
    if (added->state == NCL_PAUSED)
        node_instruct(node, NULL, &(Instruction){NCL_PAUSE});
    node->paused_by_parent =
        node->whole.state == NCL_PAUSED && node->parent->composite->paused_explicitly;
    for (Node *above = node->parent; above && above->is_unreported; above = above->parent) {
        node_transition(above, NCL_PAUSE, true);
        above->is_unreported = false;
    }
}

/* Where the new node has not taken up what the old one was doing, that has ended after all. */
static void report_new_node(NewNode *added)
{
    Node *node = added->node;
    for (GSList *each = added->running_areas; each; each = each->next) {
        const Anchor *anchor = target_anchor(node->media, area_like(node, each->data));
        if (anchor && anchor->event.state == NCL_SLEEPING)
            event_report_change(&anchor->event, NCL_OCCURRING, false);
    }
    g_clear_slist(&added->running_areas, NULL);
    node->is_unreported = false;
    event_report_change(&node->whole, added->state, true);
    composite_mark_unsettled(node->parent);
}

static void start_new_ports(const Editor *editor)
{
    FOR_EACH_CHANGE (change, editor->edit) {
        g_autoptr(GSList) contexts = ncl_element_is(change->fresh, NCL_KIND(NCL_PORT))
                                         ? composites_of(editor, change->parent)
                                         : NULL;
        for (GSList *each = contexts; each; each = each->next) {
            Node *context = each->data;
            Target target =
                target_choose(target_of(context, ncl_resolve_endpoint(change->fresh, NULL)));
            if (context->whole.state == NCL_OCCURRING && target.node && !target.property)
                node_instruct(target.node, target.interface, &(Instruction){NCL_START});
        }
    }
}

static void connect_new(Editor *editor)
{
    build_nodes(editor);
    restyle(editor);
    /* Anchors must exist before links listen to them, and begin only after. */
    follow_interfaces(editor, true);
    connect_links(editor);
    for (guint i = 0; i < editor->moved_areas->len; i++)
        interface_restore_anchor(&g_array_index(editor->moved_areas, AnchorState, i));
    for (guint i = 0; i < editor->new_nodes->len; i++)
        if (g_array_index(editor->new_nodes, NewNode, i).state != NCL_SLEEPING)
            restart(editor, &g_array_index(editor->new_nodes, NewNode, i));
    for (guint i = 0; i < editor->held_switches->len; i++) {
        Node *node = editor->held_switches->pdata[i];
        node->composite->closing = false;
        composite_mark_unsettled(node);
    }
    for (guint i = 0; i < editor->new_nodes->len; i++)
        report_new_node(&g_array_index(editor->new_nodes, NewNode, i));
    if (editor->flags & EDITING_STARTS_PORTS)
        start_new_ports(editor);
}

void editor_apply(Presentation *presentation, NclEdit *edit, EditingFlags flags)
{
    g_autoptr(GPtrArray) leaving = g_ptr_array_new();
    g_autoptr(GHashTable) replacements = g_hash_table_new(NULL, NULL);
    g_autoptr(GArray) new_nodes = g_array_new(FALSE, FALSE, sizeof(NewNode));
    g_autoptr(GPtrArray) held_switches = g_ptr_array_new();
    g_autoptr(GArray) moved_areas = g_array_new(FALSE, FALSE, sizeof(AnchorState));
    Editor editor = {presentation->app, edit,      flags,         leaving,
                     replacements,      new_nodes, held_switches, moved_areas};
    disconnect_old(&editor);
    ncl_edit_apply(edit);
    connect_new(&editor);
}
