/*
 * How soon to start something again, and when to give up. Losses add points by whose fault they
 * are, and running well forgives them. docs/recovery.md has the table.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
    BLAME_NONE,    /* it went with the compositor */
    BLAME_OUTSIDE, /* it was killed or stopped, which says little about its content */
    BLAME_CRASH,   /* it crashed, exited or hung up */
    BLAME_BREACH,  /* it hung, or was cut off */
} Blame;

/* All zero at first. */
typedef struct {
    gint64 crash_debt_ms, breach_debt_ms; /* the running that would forgive them */
    int outside_points;
    int kills;       /* in a row, excused ones too */
    gint64 up_since; /* 0 while it is down or loading */
} Backoff;

/* It is doing its work. Only the first call after a loss counts. */
void backoff_note_up(Backoff *backoff, gint64 now);
void backoff_note_loss(Backoff *backoff, Blame blame, gint64 now);

/* Whether the losses look like more than bad luck. */
bool backoff_is_repeating(const Backoff *backoff);
/* Whether it is killed so regularly that it may be the cause, as by running out of memory. */
bool backoff_is_always_killed(const Backoff *backoff);
/* The losses may have been another's doing, so this one stays a suspect and no more. */
void backoff_excuse(Backoff *backoff);

bool backoff_is_spent(const Backoff *backoff);
/* The same, with kills left out. */
bool backoff_is_spent_by_faults(const Backoff *backoff);
guint backoff_delay_ms(const Backoff *backoff);
