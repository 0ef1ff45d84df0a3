/* Passes instructions and anchors to the player that has an object's content open. */
#pragma once

#include "daemon/presentation/model/model.h"

/* Whether it is open in a player that can be told things. `content` may be NULL. */
static inline bool content_is_live(const Content *content)
{
    return content && content->playback && host_of(content->media->node)->display;
}

/* Passes an instruction to the player of the object's own content, if it has one. */
void content_instruct(Media *media, NclAction action, const Anchor *anchor, gint64 offset);

/* Starts or stops an alternative. */
void content_set_playing(Content *content, bool playing);

/* Tell its player, if that has any use for the anchor (H.761 8.1.8, 8.1.9). */
void content_add_anchor(Media *media, const Anchor *anchor);
void content_remove_anchor(Media *media, const Anchor *anchor);
