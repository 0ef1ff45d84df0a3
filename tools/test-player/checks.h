/*
 * The checks of the contract: H.761 clause 8 as far as it falls to a player, and what
 * tv.roda.Player1 adds. A check that passes leaves the current object asleep and as it was.
 * The command line and the report call each check a point.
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
    const char *needs;                  /* an earlier check, without which it cannot be judged */
    const char *claim;
    void (*run)(Tester *tester);
} Check;

/* They are run in this order, and each table ends with {0}. Only the first needs no content. */
extern const Check opening_checks[], playing_checks[], event_checks[], surface_checks[],
    content_checks[], closing_checks[];
