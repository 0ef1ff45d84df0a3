/* Serves tv.roda.Display1. */
#pragma once

#include "compositor-glue/base/geometry.h"
#include "protocol/bus/bus.h"

struct wl_display;

typedef struct Compositor Compositor;

Compositor *compositor_new(RodaBus *bus, struct wl_display *display, Size screen, bool headless);
void compositor_free(Compositor *compositor);
