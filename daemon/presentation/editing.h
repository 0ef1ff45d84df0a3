/* A presentation follows changes to its document (H.761 8.1.8, 8.1.9, 9.1). */
#pragma once

#include "daemon/presentation/editing/editor.h"
#include "daemon/presentation/presentation.h"

/*
 * Applies an edit of the presented document, as one cascade. A node that is removed stops, unheard
 * by the links that go with it. One that is replaced while it runs starts afresh, with no
 * transitions of its own. Everything else goes on as it was.
 */
void presentation_edit(Presentation *presentation, NclEdit *edit, EditingFlags flags);

/* An attribution on every instance of a node of the document. `name` may be a port's. */
void presentation_set_property(Presentation *presentation, const NclElement *node, const char *name,
                               const char *value);

/* Where a media node is in its content; 0 if it is not being presented. */
gint64 presentation_position(const Presentation *presentation, const NclElement *node);
