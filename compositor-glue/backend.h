/* What the screen is shown on and where input comes from: a window, a console, or nothing. */
#pragma once

#include "compositor-glue/base/backend-events.h"
#include "compositor-glue/scene/scene.h"
#include "compositor-glue/wlroots/render-target.h"

struct wl_display;

typedef enum {
    PAINTED_NOTHING,
    PAINTED,
    PAINTED_AWAITING_REFRESH, /* `refreshed` should follow, though a hidden window's may not */
} Painted;

typedef struct Backend Backend;

/* Falls back to headless, with a note. */
Backend *backend_open(struct wl_display *display, Size screen, bool headless,
                      const BackendEvents *events, void *data);
void backend_free(Backend *backend);

Graphics *backend_graphics(Backend *backend);

/* Call after the display's events have been dispatched. */
void backend_check_connection(Backend *backend);

/* The time between refreshes. */
gint64 backend_frame_period(Backend *backend);

Painted backend_paint(Backend *backend, const Layer *root, gint64 now);

/* Copies the frame just painted, at the logical size and with no cursor, into `image`. */
bool backend_read(Backend *backend, const Layer *root, gint64 now, pixman_image_t *image);
