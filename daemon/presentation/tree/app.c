#include "daemon/presentation/tree/app.h"

#include "daemon/ncl/names.h"
#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/animation.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/link.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/core/nested.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/editing/interface-edits.h"
#include "daemon/presentation/events/selection.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/scene/scene.h"

enum {
    MAX_MIRROR_CHAIN = 16
};

guint anchor_hash(const void *data)
{
    const Anchor *anchor = data;
    return g_direct_hash(anchor->media) ^ g_direct_hash(anchor->area) * 31;
}

gboolean anchor_equal(const void *left, const void *right)
{
    const Anchor *a = left, *b = right;
    return a->media == b->media && a->area == b->area;
}

void app_for_each_node(Node *node, void (*visit)(Node *))
{
    visit(node);
    if (node->composite)
        FOR_EACH (Node, child, &node->composite->children)
            app_for_each_node(child, visit);
}

/* A reused composite is a copy, whose links must find the copies of its children. */
static bool has_own_scope(const Node *node)
{
    return !node->parent || (node->composite && node->definition != node->element);
}

/* Cycles are refused, but one that edits of duplicate ids let through must still end. */
static const NclElement *definition_under(const Node *parent, const NclElement *element)
{
    const NclElement *definition = ncl_node_definition(element);
    for (; parent && definition != element; parent = parent->parent)
        if (parent->definition == definition)
            return element;
    return definition;
}

static Node *node_new(App *app, Node *parent, const NclElement *element)
{
    bool is_media = element->kind == NCL_MEDIA;
    Node *node = g_malloc0(sizeof(Node) + (is_media ? 0 : sizeof(Composite)));
    node->app = app;
    node->parent = parent;
    node->owner = node;
    node->element = element;
    node->definition = definition_under(parent, element);
    node->whole = (Event){node, NULL, NCL_PRESENTATION};
    node->composite = is_media ? NULL : (Composite *)(node + 1);
    node->scope = has_own_scope(node) ? g_hash_table_new(NULL, NULL) : parent->scope;
    app->presentation->node_count++;
    if (has_own_scope(node)) {
        g_hash_table_insert(node->scope, (void *)node->definition, node);
        queue_enter(&app->copies, &node->in_copies, node);
    }
    if (parent) {
        g_hash_table_insert(parent->scope, (void *)element, node);
        queue_enter(&parent->composite->children, &node->sibling, node);
    }
    if (node->composite)
        NCL_FOR_EACH_CHILD (child, node->definition)
            if (ncl_element_is(child, NCL_CHILD_NODES))
                node_new(app, node, child);
    return node;
}

Node *app_add_node(Node *parent, const NclElement *element)
{
    return node_new(parent->app, parent, element);
}

GSList *app_instances(const App *app, const NclElement *element)
{
    GSList *instances = NULL;
    FOR_EACH (Node, copy, &app->copies) {
        void *instance = g_hash_table_lookup(copy->scope, element);
        instances = instance ? g_slist_prepend(instances, instance) : instances;
    }
    return g_slist_reverse(instances);
}

static Node *find_owner(Node *node)
{
    App *app = node->app;
    if (NCL_AS(Node, node->definition)->content == NCL_CONTENT_SETTINGS) {
        app->settings = app->settings ? app->settings : node;
        return app->settings;
    }
    if (node->definition == node->element ||
        NCL_AS(Node, node->element)->instance == NCL_INSTANCE_NEW)
        return node;
    Node *owner = target_node(node->parent, node->definition);
    if (!owner && !(owner = g_hash_table_lookup(app->shared, node->definition)))
        g_hash_table_insert(app->shared, (void *)node->definition, owner = node);
    return owner;
}

static const NclNode *find_source(const Node *node)
{
    const NclNode *source = NCL_AS(Node, node->definition);
    for (int hops = 0; source->content == NCL_CONTENT_MIRROR && hops < MAX_MIRROR_CHAIN; hops++) {
        node->app->has_mirrors = true;
        const NclElement *mirrored = ncl_document_find(
            source->base.document, ncl_mirror_source(source), NCL_KIND(NCL_MEDIA));
        if (!mirrored)
            break;
        source = NCL_AS(Node, ncl_node_definition(mirrored));
    }
    return source;
}

Anchor *app_add_anchor(Node *node, const NclElement *area)
{
    Media *media = node->media;
    if (target_anchor(media, area))
        return NULL;
    Anchor *anchor = g_new(Anchor, 1);
    *anchor = (Anchor){media, NCL_AS(Area, area), {node, area->id, NCL_PRESENTATION}};
    media->anchors = media->anchors ? media->anchors : g_ptr_array_new();
    g_ptr_array_add(media->anchors, anchor);
    g_hash_table_add(presentation_of(node)->anchors, anchor);
    return anchor;
}

static void anchor_free(Anchor *anchor)
{
    g_hash_table_remove(presentation_of(anchor->media->node)->anchors, anchor);
    selections_free(anchor->selections);
    g_free(anchor);
}

void app_remove_anchor(Anchor *anchor)
{
    Media *media = anchor->media;
    content_remove_anchor(media, anchor);
    timeline_remove_anchor(media, anchor);
    if (media->nested)
        nested_disconnect_anchor(media, anchor);
    media->awaited_anchors = g_slist_remove_all(media->awaited_anchors, anchor);
    for (Node *alias = media->node; alias; alias = alias->next_alias)
        if (alias->repeat_interface == &anchor->area->base)
            alias->repeat_interface = NULL;
    g_ptr_array_remove(media->anchors, anchor);
    anchor_free(anchor);
}

static void add_interfaces(Node *node, const NclElement *holder)
{
    NCL_FOR_EACH_CHILD (child, holder) {
        if (child->kind == NCL_PROPERTY)
            property_declare(node, NCL_AS(Property, child));
        if (child->kind != NCL_AREA)
            continue;
        /* A reuse that an edit adds may bring areas to an object that is playing. */
        Anchor *anchor = app_add_anchor(node, child);
        if (anchor)
            interface_note_anchor(anchor);
    }
}

static void give_media(Node *owner)
{
    if (owner->media)
        return;
    owner->media = g_new0(Media, 1);
    owner->media->node = owner;
    owner->media->source = find_source(owner);
    add_interfaces(owner, owner->definition);
}

void app_build_object(Node *node)
{
    if (node->composite) {
        add_interfaces(node, node->definition);
        return;
    }
    Node *owner = find_owner(node);
    give_media(owner);
    if (owner != node) {
        node->owner = owner;
        node->media = owner->media;
        node->next_alias = owner->next_alias;
        owner->next_alias = node;
    }
    /* Each settings node is a definition of its own, although all of them are one object. */
    if (node->element != owner->definition)
        add_interfaces(node, node->element);
    if (owner == node->app->settings)
        variables_declare(node->app, node->element);
}

void app_build_links(Node *node)
{
    if (node->composite)
        NCL_FOR_EACH_CHILD (child, node->definition)
            if (child->kind == NCL_LINK && NCL_AS(Link, child)->plan)
                link_add(node, NCL_AS(Link, child));
}

App *app_new(Presentation *presentation, NclDocument *document, Media *holder)
{
    App *app = g_new0(App, 1);
    app->presentation = presentation;
    app->document = document;
    app->holder = holder;
    app->focusable = g_sequence_new(NULL);
    app->shared = g_hash_table_new(NULL, NULL);
    app->variables = g_hash_table_new_full(ncl_name_hash, g_str_equal, g_free, g_free);
    queue_enter(&presentation->apps, &app->in_apps, app);

    const NclElement *body = ncl_document_body(document);
    if (body) {
        app->body = node_new(app, NULL, body);
        app_for_each_node(app->body, app_build_object);
        app_for_each_node(app->body, app_build_links);
    }
    return app;
}

void app_remove_links(Node *node)
{
    if (node->composite)
        FOR_EACH (Link, link, &node->composite->links)
            link_remove(link);
}

static void hand_over(Node *owner, Node *heir)
{
    App *app = owner->app;
    Media *media = owner->media;
    properties_hand_over(owner, heir);
    heir->selections = g_steal_pointer(&owner->selections);
    heir->chain = owner->chain;
    for (Node *alias = heir; alias; alias = alias->next_alias)
        alias->owner = heir;
    media->node = heir;
    media->source = find_source(heir);
    app->settings = app->settings == owner ? heir : app->settings;
    if (g_hash_table_lookup(app->shared, owner->definition) == owner)
        g_hash_table_insert(app->shared, (void *)owner->definition, heir);
    if (owner->in_bound.data)
        queue_enter(&app->bound, &heir->in_bound, heir);
}

static void rename_events(GSList *selections, const Node *leaving)
{
    for (; selections; selections = selections->next) {
        Event *event = &((Selection *)selections->data)->event;
        event->node = event->node == leaving ? leaving->media->node : event->node;
    }
}

/* The node leaves an object that others share, and takes along only what it had added. */
static void leave_object(Node *node)
{
    Media *media = node->media;
    NCL_FOR_EACH_CHILD (child, node->element) {
        bool is_shared = false;
        for (const Node *alias = node->owner; alias; alias = alias->next_alias)
            is_shared |= alias != node &&
                         (alias->element == node->element || alias->definition == node->element);
        if (!is_shared)
            interface_remove(node, child);
    }
    if (node->owner == node)
        hand_over(node, node->next_alias);
    for (Node **place = &media->node->next_alias; *place; place = &(*place)->next_alias) {
        if (*place == node) {
            *place = node->next_alias;
            break;
        }
    }

    for (Property *property = media->node->properties; property; property = property->next)
        property->event.node = property->event.node == node ? media->node : property->event.node;
    rename_events(media->node->selections, node);
    MEDIA_FOR_EACH_ANCHOR (anchor, media) {
        anchor->event.node = anchor->event.node == node ? media->node : anchor->event.node;
        rename_events(anchor->selections, node);
    }
    scene_touch(media);
    node->media = NULL;
    node->owner = node;
}

static void leave_if_shared(Node *node)
{
    if (node->media && (node->owner != node || node->next_alias))
        leave_object(node);
}

/* Ends all that refers from one node to another, so that the nodes can go in any order. */
static void disconnect_node(Node *node)
{
    app_remove_links(node);
    if (node->composite)
        FOR_EACH (Delay, delay, &node->composite->delays)
            delay_cancel(delay);
    FOR_EACH (Delay, delay, &node->waits)
        delay_cancel(delay);
    for (Property *property = node->properties; property; property = property->next) {
        g_clear_pointer(&property->animation, animation_free);
        FOR_EACH (Delay, delay, &property->again.delays)
            delay_cancel(delay);
    }
    if (node->media && node->owner == node)
        for (ContentRole role = 0; role < CONTENT_ROLE_COUNT; role++)
            g_clear_pointer(&node->media->contents[role], content_free);
}

static void media_free(Media *media)
{
    App *app = media->node->app;
    Presentation *presentation = app->presentation;
    queue_leave(&presentation->presented, &media->in_presented);
    queue_leave(&presentation->dirty, &media->in_dirty);
    queue_leave(&presentation->scripts, &media->in_scripts);
    app->focus = app->focus == media ? NULL : app->focus;
    g_clear_pointer(&media->in_focusable, g_sequence_remove);
    g_free(media->focus_index);
    timeline_stop(media);
    g_slist_free(media->awaited_anchors);
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        anchor_free(anchor);
    g_clear_pointer(&media->anchors, g_ptr_array_unref);
    g_free(media);
}

static void node_free(Node *node)
{
    App *app = node->app;
    if (node->composite) {
        FOR_EACH (Node, child, &node->composite->children)
            node_free(child);
        queue_leave(&app->presentation->unsettled, &node->composite->in_unsettled);
    }
    selections_free(node->selections);
    properties_free(node);
    if (node->media && node->owner == node)
        media_free(node->media);
    if (has_own_scope(node))
        g_hash_table_unref(node->scope);
    queue_leave(&app->copies, &node->in_copies);
    queue_leave(&app->bound, &node->in_bound);
    app->presentation->node_count--;
    g_free(node);
}

static void unindex_node(Node *node)
{
    App *app = node->app;
    g_hash_table_remove(node->parent->scope, node->element);
    if (g_hash_table_lookup(app->shared, node->definition) == node)
        g_hash_table_remove(app->shared, node->definition);
    app->settings = app->settings == node ? NULL : app->settings;
}

void app_remove_node(Node *node)
{
    Composite *parent = node->parent->composite;
    app_for_each_node(node, leave_if_shared);
    app_for_each_node(node, disconnect_node);
    app_for_each_node(node, unindex_node);
    parent->selected = parent->selected == node ? NULL : parent->selected;
    queue_leave(&parent->children, &node->sibling);
    node_free(node);
}

void app_free(App *app)
{
    if (!app)
        return;
    if (app->body) {
        app_for_each_node(app->body, disconnect_node);
        node_free(app->body);
    }
    queue_leave(&app->presentation->apps, &app->in_apps);
    g_sequence_free(app->focusable);
    g_hash_table_unref(app->shared);
    g_hash_table_unref(app->variables);
    if (app->holder)
        ncl_document_free(app->document);
    g_free(app);
}
