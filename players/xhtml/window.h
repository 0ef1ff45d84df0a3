/* The window that holds a web view, though it is never shown. */
#pragma once

#include <gtk/gtk.h>

#include "players/kit/roda-player.h"

typedef struct Window Window;

/* Takes over the widget. */
Window *window_new(GtkWidget *widget, RodaSize size);
void window_free(Window *window);

/* Whether that is a new size. */
bool window_resize(Window *window, RodaSize size);

void window_point(Window *window, RodaPointerAction action, int x, int y);
