/* The one wl_output that clients see: the logical screen, whatever it is shown on. */
#pragma once

#include <wayland-server-core.h>

#include "compositor-glue/base/geometry.h"

#define USUAL_REFRESH_MHZ 60000

typedef struct ScreenGlobal ScreenGlobal;

ScreenGlobal *screen_global_new(struct wl_display *display, Size size);

/* Tells a wl_surface that it is on the screen. */
void screen_global_enter(ScreenGlobal *screen, struct wl_resource *surface);

/* Call once the clients have gone. */
void screen_global_free(ScreenGlobal *screen);
