/* A Wayland display that shows nothing, for GTK and WebKit, which will not start without one. */
#pragma once

#include "players/kit/roda-player.h"

/* Serves it from a thread, as `name` in XDG_RUNTIME_DIR, with one monitor of that size. */
bool dummy_display_start(const char *name, RodaSize screen, GError **error);
