#include "daemon/presentation/tree/app.h"

#include "daemon/ncl/bounds.h"
#include "daemon/ncl/names.h"
#include "daemon/presentation/core/link.h"
#include "daemon/presentation/core/nested.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/tree/interfaces.h"

enum {
    MAX_MIRROR_CHAIN = 16,
    MAX_DOCUMENTS = 64,
};

void app_for_each_node(Node *node, void (*visit)(Node *))
{
    visit(node);
    if (node->composite)
        FOR_EACH (Node, child, &node->composite->children)
            app_for_each_node(child, visit);
}

bool app_node_has_own_scope(const Node *node)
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
    node->scope = app_node_has_own_scope(node) ? g_hash_table_new(NULL, NULL) : parent->scope;
    app->presentation->node_count++;
    if (app_node_has_own_scope(node)) {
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

const NclNode *app_find_source(const Node *node)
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

static void add_interfaces(Node *node, const NclElement *holder)
{
    NCL_FOR_EACH_CHILD (child, holder) {
        if (child->kind == NCL_PROPERTY)
            property_declare(node, NCL_AS(Property, child));
        if (child->kind != NCL_AREA)
            continue;
        /* A reuse that an edit adds may bring areas to an object that is playing. */
        Anchor *anchor = interface_add_anchor(node, child);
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
    owner->media->source = app_find_source(owner);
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

static GQuark nesting_error_quark(void)
{
    return g_quark_from_static_string("nesting-error");
}

bool app_nest(Media *holder, NclDocument *given, GError **error)
{
    g_autoptr(NclDocument) document = given;
    Presentation *presentation = presentation_of(holder->node);
    if (!ncl_document_body(document)) {
        g_set_error(error, nesting_error_quark(), 0, "the document has no body");
        return false;
    }
    if (presentation->apps.length > MAX_DOCUMENTS || presentation->node_count > NCL_MAX_NODES) {
        g_set_error(error, nesting_error_quark(), 0,
                    "it passes the limit of %d nested documents or %d nodes at once", MAX_DOCUMENTS,
                    NCL_MAX_NODES);
        return false;
    }
    nested_connect(holder, app_new(presentation, g_steal_pointer(&document), holder));
    return true;
}
