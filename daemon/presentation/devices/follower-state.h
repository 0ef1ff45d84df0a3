/* The structures that follower.c and followed.c share, and that the host does not see. */
#pragma once

#include "daemon/presentation/host/follower-events.h"
#include "daemon/presentation/model/model.h"

struct Follower {
    Presentation *presentation;
    const FollowerEvents *events;
    void *data;
    GHashTable *objects; /* number -> Followed */
};

struct Followed {
    Follower *follower;
    guint32 number, run;
    NclDocument *document;
    Node *node;
    GPtrArray *watches;
    FromParent from_parent;
    NclTransition transition; /* what the effect in `from_parent` points to */

    /* What the parent is causing just now, and so need not be told. */
    const Event *instructed;
    bool told_prepared, told_failed, told_ended;

    gint64 position, time; /* as the parent last gave them */
    bool paused;
    bool is_untimed; /* the timeline has yet to take them up */
    bool is_new;     /* and so has the document inside */
    gint64 lag;      /* of that document */
    int skips;
};
