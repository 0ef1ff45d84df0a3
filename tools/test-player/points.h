/*
 * The points of the contract: H.761 clause 8 as far as it falls to a player, and what
 * tv.roda.Player1 adds. A point that passes leaves the current object asleep and as it was.
 */
#pragma once

#include "tools/test-player/object.h"

typedef enum {
    CLAUSES_BASIC,      /* 8.1 */
    CLAUSES_HYPERMEDIA, /* 8.2 */
    CLAUSES_IMPERATIVE, /* 8.3 */
    CLAUSES_COUNT,
} Clauses;

typedef struct {
    const char *name;
    const char *clauses[CLAUSES_COUNT]; /* the first stands for any that is missing */
    const char *needs;                  /* an earlier point, without which it cannot be judged */
    const char *claim;
    void (*check)(Trial *trial);
} Point;

/* They are run in this order, and each table ends with {0}. Only the first needs no content. */
extern const Point opening_points[], playing_points[], event_points[], surface_points[],
    content_points[], closing_points[];
