/* One-shot timers on the monotonic clock, and the order in which the main loop does its work. */
#pragma once

#include <glib.h>

#define NEVER G_MAXINT64

/*
 * A source runs only in a turn in which none before it is ready. The bus, at GLib's default
 * priority, comes first. So what clients have drawn reaches the layers only after every Commit
 * that was sent before they drew it.
 */
enum {
    PRIORITY_SETTLE = G_PRIORITY_DEFAULT + 1,
    PRIORITY_WAYLAND, /* frames too, so that neither starves the other */
};

typedef struct Timer Timer;

Timer *timer_new(int priority, void (*expired)(void *data), void *data);

/* Replaces the moment that was set. One in the past means the next turn of the loop. */
void timer_set(Timer *timer, gint64 moment);
void timer_free(Timer *timer);
