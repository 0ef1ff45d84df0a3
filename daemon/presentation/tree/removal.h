/* Takes down links, nodes and documents, and closes content, which may have a document in it. */
#pragma once

#include "daemon/presentation/model/model.h"

void app_remove_links(Node *node);

/* The subtree must be asleep, and no link may be listening to it. */
void app_remove_node(Node *node);

/* With no transitions. Not while a cascade runs, whose firings may point into it. */
void app_free(App *app);

/* Closes idle content that is no longer wanted. Not while a cascade runs. */
void app_close_unwanted_content(Presentation *presentation);
