/* A running node follows edits to its areas, properties and descriptors. */
#pragma once

#include "daemon/ncl/edit.h"
#include "daemon/presentation/model/model.h"

/* After one has been taken out, put in, or both. */
void interface_follow(Node *node, const NclElement *old, const NclElement *fresh, bool keep_value);

/* What an area was doing before an edit moved it. */
typedef struct {
    Media *media;
    const NclElement *area; /* the new one */
    NclState state;
    bool is_main;
} AnchorState;

/* False unless both are areas. */
bool interface_save_anchor(Node *node, const NclElement *old, const NclElement *fresh,
                           AnchorState *saved);
/* Once links listen again: an area that was occurring, and no longer is, has ended. */
void interface_restore_anchor(const AnchorState *saved);

/* Its descriptors or its region may have changed, or gone. */
void interface_restyle(Node *node, const NclEdit *edit);

/* The descriptor itself; or if the edit took it out, what has its id now, which may be NULL. */
const NclElement *interface_surviving_descriptor(const NclElement *descriptor, const NclEdit *edit);
