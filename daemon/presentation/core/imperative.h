/* The anchors of an object that runs code, which start and stop one by one (H.761 8.3). */
#pragma once

#include "daemon/presentation/model/model.h"

/*
 * Acts on an anchor of a presented object, or starts its main code if `anchor` is NULL, and
 * infers the state of the whole. `tell_player` is false when the player asked for it.
 */
void imperative_instruct(Media *media, Anchor *anchor, NclAction action, bool tell_player);
