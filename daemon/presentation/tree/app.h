/* Builds a document's nodes, anchors and links. removal.h takes them down again. */
#pragma once

#include "daemon/presentation/model/model.h"

/* `holder` is the object that a nested document plays in, or NULL. Only a nested one is taken. */
App *app_new(Presentation *presentation, NclDocument *document, Media *holder);

/* Builds the document that is an object's content. It takes the document, also on failure. */
bool app_nest(Media *holder, NclDocument *document, GError **error);

/* The Nodes or Links made from an element: one, and one more in each reuse of what it is in. */
GSList *app_instances(const App *app, const NclElement *element);

void app_for_each_node(Node *node, void (*visit)(Node *));

/* A subtree is built in three passes, because each needs all of the one before. */
Node *app_add_node(Node *parent, const NclElement *element);
void app_build_object(Node *node);
void app_build_links(Node *node);

/* A reused composite is a copy, whose links must find the copies of its children. */
bool app_node_has_own_scope(const Node *node);

/* The element that has a media node's src: its definition, or what that mirrors. */
const NclNode *app_find_source(const Node *node);
