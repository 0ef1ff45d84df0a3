/* The areas and properties of a node come and go, perhaps while it is being presented. */
#pragma once

#include "daemon/presentation/model/model.h"

/* NULL if the object has it already. */
Anchor *interface_add_anchor(Node *node, const NclElement *area);

/* A new anchor joins whatever its object is doing (H.761 8.1.8). */
void interface_note_anchor(Anchor *anchor);

/* Before an <area> or <property> is taken out. An area ends with no transition (H.761 8.1.9). */
void interface_remove(Node *node, const NclElement *old);

/* Its player and timeline are not told, so this is only for when the whole object goes. */
void anchor_free(Anchor *anchor);

/* For Presentation.anchors. */
guint anchor_hash(const void *anchor);
gboolean anchor_equal(const void *left, const void *right);
