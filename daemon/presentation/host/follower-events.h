/* What the presentation of an active device tells its host, to be passed on to the parent. */
#pragma once

#include "daemon/presentation/host/host.h"

typedef struct Follower Follower;
typedef struct Followed Followed;

/* None of these may call back into the presentation. */
typedef struct {
    /* `words` are those of Devices1.Report. */
    void (*report)(void *data, guint32 object, guint32 run, const char *const *words);
    void (*key)(void *data, const char *key, bool pressed);
    /* At fractions of the screen. */
    void (*pointer)(void *data, PointerAction action, double x, double y);
} FollowerEvents;
