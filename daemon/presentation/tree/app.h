/* Building a document's nodes, anchors and links, and taking them down again. */
#pragma once

#include "daemon/presentation/model/model.h"

/* `holder` is the object that a nested document plays in, or NULL. Only a nested one is taken. */
App *app_new(Presentation *presentation, NclDocument *document, Media *holder);

/* With no transitions. Not while a cascade runs, whose firings may point into it. */
void app_free(App *app);

/* The Nodes or Links made from an element: one, and one more in each reuse of what it is in. */
GSList *app_instances(const App *app, const NclElement *element);

void app_for_each_node(Node *node, void (*visit)(Node *));

/* A subtree is built in three passes, because each needs all of the one before. */
Node *app_add_node(Node *parent, const NclElement *element);
void app_build_object(Node *node);
void app_build_links(Node *node);

void app_remove_links(Node *node);
/* The subtree must be asleep, and no link may be listening to it. */
void app_remove_node(Node *node);

/* NULL if the object has it already. */
Anchor *app_add_anchor(Node *node, const NclElement *area);
void app_remove_anchor(Anchor *anchor);

/* For Presentation.anchors. */
guint anchor_hash(const void *anchor);
gboolean anchor_equal(const void *left, const void *right);
