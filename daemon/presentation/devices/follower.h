/*
 * The presentation of an active device. Each of the parent's objects is a <media> element in a
 * document of its own, where no edit can reach it, and a node under the device's empty body. The
 * parent decides when it plays and where; what happens inside it is reported back.
 */
#pragma once

#include "daemon/presentation/device-host.h"
#include "daemon/presentation/model/model.h"

int follower_class(const Follower *follower);

/* Input goes to the parent, which knows who has the keys. */
void follower_forward_key(Follower *follower, const char *key, bool pressed);
void follower_forward_pointer(Follower *follower, PointerAction action, int x, int y);

/* At the end of each cascade: keeps the objects in time, and reports on their content. */
void follower_settle(Follower *follower);

/* NULL unless the object is the parent's. */
const LayerState *followed_place(const Media *media);
bool followed_is_blank(const Followed *followed);
/* What its player is to be prepared with. */
GVariant *followed_properties(Followed *followed);

/* input.c: gives a key to an object's player, or to the document in it. */
void input_give_key(Media *media, const char *key, bool pressed);

/* For device-followed.c */

struct Follower {
    Presentation *presentation;
    int device_class;
    const FollowerEvents *events;
    void *data;
    GHashTable *objects; /* number -> Followed */
};

struct Followed {
    Follower *follower;
    guint32 number, run;
    NclDocument *document;
    Node *node;
    GVariantDict *properties;
    GPtrArray *watches;
    LayerState place;
    NclTransition transition;
    bool is_blank;

    /* What the parent is causing just now, and so need not be told. */
    const Event *obeyed;
    bool told_prepared, told_failed, told_ended;

    gint64 position, time; /* as the parent last gave them */
    bool paused;
    bool is_untimed; /* the timeline has yet to take them up */
    bool is_new;     /* and so has the document inside */
    gint64 lag;      /* of that document */
    int skips;
};

/* The words of a Devices1.Report. */
void followed_report(const Followed *followed, const char *kind, ...) G_GNUC_NULL_TERMINATED;
void followed_fail(Followed *followed, const char *cause);
void followed_settle(Followed *followed);
