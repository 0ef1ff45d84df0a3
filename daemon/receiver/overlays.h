/*
 * What the receiver itself puts above every application (ABNT NBR 15606-2 5.2). Each is a show of a
 * small document that is made for it, in no base, inside a layer that no zIndex can pass.
 */
#pragma once

#include "daemon/receiver/live-host.h"

typedef struct Overlays Overlays;

/* `screen` has all of a ShowSpec that is the same for every show. Its `data` is for `progressed`.
 */
Overlays *overlays_new(const ShowSpec *screen, void (*progressed)(void *data));
void overlays_free(Overlays *overlays);

/* These two answer Formatter1's ShowOverlay and HideOverlay. */
void overlays_show(Overlays *overlays, RodaCall *call, GVariant *arguments);
void overlays_hide(Overlays *overlays, RodaCall *call, GVariant *arguments);

/* As for a show. */
void overlays_note_frame(Overlays *overlays, guint64 serial, gint64 moment);
guint overlays_count_undrawn(const Overlays *overlays);
