/* The order in which the main loop does its work. */
#pragma once

#include <glib.h>

/*
 * A source runs only in a turn in which none before it is ready. The bus, at GLib's default
 * priority, comes first. So what clients have drawn reaches the layers only after every Commit
 * that was sent before they drew it.
 */
enum {
    PRIORITY_SETTLE = G_PRIORITY_DEFAULT + 1,
    PRIORITY_WAYLAND, /* frames too, so that neither starves the other */
};
