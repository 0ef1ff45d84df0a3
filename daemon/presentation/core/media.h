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

/* The state of the object as a whole. */
NclState media_state(const Media *media);

#define MEDIA_FOR_EACH_ANCHOR(anchor, media)                                                       \
    for (guint anchor##_at = 0; (media)->anchors && anchor##_at < (media)->anchors->len;           \
         anchor##_at++)                                                                            \
        for (Anchor * (anchor) = (media)->anchors->pdata[anchor##_at]; (anchor); (anchor) = NULL)
