/* Selection events: one for each anchor and key that something asks about (H.761 7.2.8). */
#pragma once

#include "daemon/presentation/model/model.h"

/* Made if need be. `anchor` is NULL for the whole node, and `key` for the pointer and the focus. */
Selection *selection_of(Node *node, Anchor *anchor, const char *key);
Selection *selection_existing(const Node *node, const Anchor *anchor, const char *key);

/* Whether what it belongs to is being presented, and visible. */
bool selection_is_possible(const Selection *selection);

/* Runs its start and stop. With `announce` false the host has just heard of its twin. */
void selection_make(Selection *selection, const char *detail, bool announce);

/* Makes every possible selection that waits for this key. */
void selections_press(Presentation *presentation, const char *key);

void selections_free(GSList *selections);
