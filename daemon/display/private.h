/* What display.c, which keeps the layers, shares with compositor.c, which keeps the process. */
#pragma once

#include "daemon/display/display.h"
#include "daemon/supervisor/peer.h"

struct Display {
    const DisplayEvents *events;
    void *data;

    GStrv command;
    bool headless;
    Peer *compositor; /* a lost one stays until there is a new one */
    bool has_ever_run;
    Backoff backoff;
    guint restart_timer;
    GList *listeners;
    GQueue screenshots;   /* of RodaCall, in the order asked */
    const char *held_key; /* pressed, and not yet released */
    guint32 last_client;

    guint32 last_layer;
    guint64 serial;
    guint64 held_serial; /* 0 if no commit is held */
    GHashTable *layers;
    GHashTable *dirty;   /* of Layer */
    GHashTable *awaited; /* of Surface: those that the held commit waits for */
    GArray *removed;
};

bool display_open_compositor(Display *display, int width, int height, bool headless,
                             GError **error);
void display_close_compositor(Display *display);

void display_note_presented(Display *display, guint64 serial);
/* Sends every layer to a compositor that knows none. */
void display_rebuild(Display *display);
