/* The layout of an X server's keyboard. */
#pragma once

#include <xcb/xcb.h>
#include <xkbcommon/xkbcommon.h>

/* NULL if the server does not tell it. */
struct xkb_keymap *x11_keymap_load(xcb_connection_t *connection, struct xkb_context *context);
