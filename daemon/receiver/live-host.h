/*
 * The host of one presentation, on the real clock. It chooses the kind of playback for each
 * content, and passes the layers to the display.
 *
 * It opens in three steps: what starts with the document is prepared; the document starts, with
 * its clock held at 0; and the frame that shows it becomes time zero.
 */
#pragma once

#include "daemon/broadcast/broadcast.h"
#include "daemon/devices/devices.h"
#include "daemon/devices/following.h"
#include "daemon/display/display.h"
#include "daemon/playback/script-edits.h"
#include "daemon/presentation/presentation.h"
#include "daemon/supervisor/key-files/registry.h"

typedef struct LiveHost LiveHost;

/* None of these may free the host. */
typedef struct {
    void (*started)(void *data, gint64 time_zero);
    void (*transition)(void *data, const RodaEventLine *event);
    void (*ended)(void *data);
    /* live_host_count_undrawn() may have changed. */
    void (*progressed)(void *data);
    void (*setting_changed)(void *data, const char *name);
    /* False if the script asks too much. */
    bool (*edit_requested)(void *data, const EditRequest *request);
} LiveHostEvents;

typedef struct {
    Display *display;
    const Registry *registry;
    Settings *settings;
    int width, height;
    const LiveHostEvents *events;
    void *data;
    const char *ceiling; /* see script_home_new(); read only by live_host_new() */
    const char *port;    /* see presentation_start(); likewise */
    gint64 offset;
    guint64 rank; /* at equal zIndex, a document of higher rank is in front */
    Devices *devices;
    Following *following;
    Broadcast *broadcast;
    gint64 delay;  /* it is prepared at once, but starts no sooner than this */
    Layer *parent; /* what its layers lie in; NULL for the screen */
} LiveHostSpec;

/* The document, and the diagnostics that its warnings go to, must outlive it. */
LiveHost *live_host_new(NclDocument *document, NclDiagnostics *diagnostics,
                        const LiveHostSpec *spec);
void live_host_free(LiveHost *host);

bool live_host_has_ended(const LiveHost *host);

/* 0 once it has started, and all that it has started is drawn. */
guint live_host_count_undrawn(const LiveHost *host);

/* The display's `presented`. */
void live_host_note_frame(LiveHost *host, guint64 serial, gint64 moment);

/* The presentation, with its clock brought up to date. */
Presentation *live_host_presentation(LiveHost *host);
const Presentation *live_host_peek(const LiveHost *host);
