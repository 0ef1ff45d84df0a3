/*
 * A window on an X server that has no GPU. wlroots' own backend hands each frame to the Present
 * extension, which on such a server only holds it for a made-up refresh, and keeps several whole
 * buffers. This one paints one shared buffer, and has the server copy what changed at once.
 */
#pragma once

#include "compositor-glue/base/backend-events.h"
#include "compositor-glue/scene/scene.h"
#include "compositor-glue/wlroots/render-target.h"

typedef struct X11Window X11Window;

/* NULL if the server cannot be reached, has a GPU, or cannot share memory with this process. */
X11Window *x11_window_open(Size screen, const BackendEvents *events, void *data);
void x11_window_free(X11Window *window);

/* Whether anything was painted. `graphics` must be on the pixman path. */
bool x11_window_paint(X11Window *window, Graphics *graphics, const Layer *root, gint64 now);
