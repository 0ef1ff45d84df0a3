/* The layout of the keyboard, which wlroots does not pass on. */
#pragma once

struct wlr_backend;
struct wlr_input_device;

/*
 * The display server's keymap, or else the one that XKB_DEFAULT_LAYOUT and its like describe.
 * NULL if there is none to be had.
 */
struct xkb_keymap *keymap_load(struct wlr_backend *backend, struct wlr_input_device *keyboard);
