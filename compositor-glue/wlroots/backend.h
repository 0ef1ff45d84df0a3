/* A backend of wlroots, with its outputs and input: a Wayland or X11 window, or a console. */
#pragma once

#include "compositor-glue/base/backend-events.h"
#include "compositor-glue/wlroots/output.h"

struct wl_display;

typedef struct WlrootsBackend WlrootsBackend;

/* NULL if no kind opens. */
WlrootsBackend *wlroots_backend_open(struct wl_display *display, Size screen,
                                     const BackendEvents *events, void *data);
void wlroots_backend_free(WlrootsBackend *backend);

/* It lasts as long as the backend, even if the display server goes. */
Graphics *wlroots_backend_graphics(WlrootsBackend *backend);

/* An array of Output, which changes as monitors come and go. */
const GPtrArray *wlroots_backend_outputs(const WlrootsBackend *backend);

/* False while the console shows another terminal. */
bool wlroots_backend_is_active(const WlrootsBackend *backend);

/* Reports `closed` if the display server has gone. */
void wlroots_backend_check_connection(WlrootsBackend *backend);
