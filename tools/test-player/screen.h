/* A headless compositor of the program's own, with at most one surface in view. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define SCREEN_WIDTH 160
#define SCREEN_HEIGHT 120

typedef struct Screen Screen;

Screen *screen_new(GError **error);
void screen_free(Screen *screen);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Screen, screen_free)

/* NULL while the compositor works. Once it does not, nothing that it showed proves anything. */
const char *screen_fault(const Screen *screen);

/* Returns a socket for a player, or -1. Layers made from now on are for that client. */
int screen_connect(Screen *screen);

/* A hidden layer that fills the screen with the surface of this title. */
guint32 screen_add_layer(Screen *screen, const char *title);

/*
 * Shows only this layer, and gives its surface that size. Returns whether the surface was there,
 * with a buffer and its size acknowledged, within the time.
 */
bool screen_show(Screen *screen, guint32 layer, int width, int height, gint64 longest);

/* The share of the screen, from 0 to 1, that has about this 0xRRGGBB. */
double screen_share_of(Screen *screen, guint32 colour);
