#include "daemon/presentation/tree/removal.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/animation.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/device-wait.h"
#include "daemon/presentation/core/link.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/events/selection.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/tree/app.h"
#include "daemon/presentation/tree/interfaces.h"

static void close_content(Content *content)
{
    app_free(content_take_nested(content));
    content_close(content);
}

void app_close_unwanted_content(Presentation *presentation)
{
    /* Closing a nested document takes its own content off the queue, so no walk can be trusted. */
    for (guint left = presentation->idle.length; left && presentation->idle.head; left--) {
        Content *content = presentation->idle.head->data;
        queue_leave(&presentation->idle, &content->in_idle);
        if (media_is_presented(content->media))
            continue;
        if (content_is_wanted(content))
            queue_enter(&presentation->idle, &content->in_idle, content);
        else
            close_content(content);
    }
}

static void content_free(Content *content)
{
    device_wait_cancel(content->media);
    close_content(content);
    g_free(content->traits.uri);
    g_free(content);
}

void app_remove_links(Node *node)
{
    if (node->composite)
        FOR_EACH (Link, link, &node->composite->links)
            link_remove(link);
}

static void hand_over(Node *owner, Node *successor)
{
    App *app = owner->app;
    Media *media = owner->media;
    properties_hand_over(owner, successor);
    successor->selections = g_steal_pointer(&owner->selections);
    successor->chain = owner->chain;
    for (Node *alias = successor; alias; alias = alias->next_alias)
        alias->owner = successor;
    media->node = successor;
    media->source = app_find_source(successor);
    app->settings = app->settings == owner ? successor : app->settings;
    if (g_hash_table_lookup(app->shared, owner->definition) == owner)
        g_hash_table_insert(app->shared, (void *)owner->definition, successor);
    if (owner->in_bound.data)
        queue_enter(&app->bound, &successor->in_bound, successor);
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
    dirty_mark(media);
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
    if (app_node_has_own_scope(node))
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
