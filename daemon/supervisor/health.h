/*
 * The health check. One timer pings every peer. One that stays silent is then observed for a
 * moment, because silence alone does not tell a hang from a loaded machine, from content that is
 * being decoded, or from a formatter that was itself suspended.
 *
 * Waking every process would be most of what a still screen costs. So a child that has answered out
 * of a long sleep, and has neither run nor been sent anything since, is left to rest.
 */
#pragma once

#include "common/process/child.h"
#include "daemon/supervisor/backoff.h"
#include "protocol/bus/bus.h"

typedef struct {
    RodaProxy *proxy;       /* for the object whose Ping is called */
    GPid pid;               /* 0 if it is not known */
    const RodaChild *child; /* NULL for a service */
    /* The compositor, which may wait for a display to open, and for which players wait. */
    bool is_display;
    /* Whether it has long work to do, for which it may leave its loop. May be NULL. */
    bool (*is_working)(void *data);
    /* Called once. The check may be freed from here. */
    void (*hung)(void *data, Blame blame);
    void *data;
} HealthSpec;

typedef struct Health Health;

Health *health_new(const HealthSpec *spec);
void health_free(Health *health);

/* Its loop has done something, so a ping that waits behind other calls proves nothing. */
void health_note_life(Health *health);
