/* The instructions of H.761 8.1 for a media object and all the nodes that share it. */
#pragma once

#include "daemon/presentation/model/model.h"

void media_instruct(Node *node, const NclElement *interface, const Instruction *instruction);

/* Plays content that a started object had to wait for. */
void media_play(Media *media);

/* Stops or aborts the object; a natural end is a direct stop. */
void media_end(Media *media, const Instruction *instruction);

/* Pauses or resumes the object and its anchors. */
void media_hold(Media *media, NclAction action);

/*
 * Acts on an anchor of a presented object that runs code (H.761 8.3), or starts its main code if
 * `anchor` is NULL, and infers the state of the whole. `tell_player` is false when the player asked
 * for it.
 */
void media_instruct_imperative(Media *media, Anchor *anchor, NclAction action, bool tell_player);
