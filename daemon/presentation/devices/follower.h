/*
 * The presentation of an active device. Each of the parent's objects is a <media> element in a
 * document of its own, where no edit can reach it, and a node under the device's empty body. The
 * parent decides when it plays and where; what happens inside it is reported back.
 */
#pragma once

#include "daemon/presentation/host/follower-events.h"

/* Before the presentation starts, which it then keeps from ending. Free it before that, too. */
Follower *follower_new(Presentation *presentation, int device_class, const FollowerEvents *events,
                       void *data);
void follower_free(Follower *follower);

typedef struct {
    const char *id;
    const char *document;
    const char *source, *type, *player; /* each may be NULL */
    bool is_document;
    const char *const *declared;
    GVariant *properties;
    gint64 offset;
} FollowedSpec;

/* A failure is reported. */
void follower_open(Follower *follower, guint32 object, const FollowedSpec *spec);
/* NULL if it is not open. */
Followed *follower_find(const Follower *follower, guint32 object);
void followed_close(Followed *followed);

void followed_add_area(Followed *followed, const char *markup);
void followed_remove_area(Followed *followed, const char *id);

/* Makes the selections that wait for the key in nested documents. */
void follower_press(Follower *follower, const char *key);
void follower_set_variable(Follower *follower, const char *name, const char *value);

/* The rest is for the presentation, and not for the host. */

Presentation *follower_presentation(const Follower *follower);

/* Input goes to the parent, which knows who has the keys. */
void follower_forward_key(Follower *follower, const char *key, bool pressed);
void follower_forward_pointer(Follower *follower, PointerAction action, int x, int y);

/* At the end of each cascade: keeps the objects in time, and reports on their content. */
void follower_settle(Follower *follower);
