/* Gives the keys of a keyboard or remote control their names in H.761 7.2.8. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <xkbcommon/xkbcommon.h>

typedef struct Keyboard Keyboard;

typedef struct {
    const char *name;  /* NULL for a key with no name, and for a repeat */
    unsigned terminal; /* the n of Ctrl+Alt+Fn, or 0 */
    bool quits;        /* Ctrl+Alt+Backspace */
} Keystroke;

/* Takes over the keymap. With NULL, only the keys of a remote control are known. */
Keyboard *keyboard_new(struct xkb_keymap *keymap);
void keyboard_free(Keyboard *keyboard);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Keyboard, keyboard_free)

/* Takes an evdev code. A release has the name of its press, whatever happened in between. */
Keystroke keyboard_feed(Keyboard *keyboard, guint32 code, bool pressed);
