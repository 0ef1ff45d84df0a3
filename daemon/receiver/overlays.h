/*
 * What the receiver itself puts above every application (ABNT NBR 15606-2 5.2). Each presents a
 * small document that is made for it, in no base, inside a layer that no zIndex can pass.
 */
#pragma once

#include "daemon/receiver/live-host.h"

typedef struct Overlays Overlays;

/*
 * `screen` has all of a LiveHostSpec that is the same for every document. Its `data` is for
 * `progressed`.
 */
Overlays *overlays_new(const LiveHostSpec *screen, void (*progressed)(void *data));
void overlays_free(Overlays *overlays);

/* These two answer Formatter1's ShowOverlay and HideOverlay. */
void overlays_show(Overlays *overlays, RodaCall *call, GVariant *arguments);
void overlays_hide(Overlays *overlays, RodaCall *call, GVariant *arguments);

/* As for any other document. */
void overlays_note_devices(Overlays *overlays);
void overlays_note_frame(Overlays *overlays, guint64 serial, gint64 moment);
guint overlays_count_undrawn(const Overlays *overlays);
