/* What the screen is shown on and where input comes from: a window, a console, or nothing. */
#pragma once

#include "compositor-glue/paint/frame-composer.h"

#define WINDOW_TITLE "Roda"

struct wl_display;

typedef struct {
    /* The display has taken the last frame. */
    void (*refreshed)(void *data);
    /* An output needs a frame, whether or not the scene has changed. */
    void (*exposed)(void *data);
    void (*closed)(void *data);
    void (*key)(void *data, const char *name, bool pressed);
    void (*pointer)(void *data, const char *action, int x, int y);
} HostEvents;

typedef enum {
    PAINTED_NOTHING,
    PAINTED,
    PAINTED_AWAITING_REFRESH, /* `refreshed` should follow, though a hidden window's may not */
} Painted;

typedef struct Host Host;

/* Falls back to headless, with a note. */
Host *host_open(struct wl_display *display, Size screen, bool headless, const HostEvents *events,
                void *data);
void host_free(Host *host);

Graphics *host_graphics(Host *host);

/* Call after the display's events have been dispatched. */
void host_check_connection(Host *host);

/* The time between refreshes. */
gint64 host_frame_period(Host *host);

Painted host_paint(Host *host, const Layer *root, gint64 now);

/* Copies the frame just painted, at the logical size and with no cursor, into `image`. */
bool host_read(Host *host, const Layer *root, gint64 now, pixman_image_t *image);
