/* What every kind of backend reports to the compositor, be it a window or a console. */
#pragma once

#include <stdbool.h>

/* For the kinds that are a window. */
#define WINDOW_TITLE "Roda"

typedef struct {
    /* The display has taken the last frame. */
    void (*refreshed)(void *data);
    /* An output needs a frame, whether or not the scene has changed. */
    void (*exposed)(void *data);
    void (*closed)(void *data);
    void (*key)(void *data, const char *name, bool pressed);
    void (*pointer)(void *data, const char *action, int x, int y);
} BackendEvents;
