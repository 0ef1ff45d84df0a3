/*
 * A presentation on the real clock, with live players and the compositor.
 *
 * It opens in three steps: what starts with the document is prepared; the document starts, with
 * its clock held at 0; and the frame that shows it becomes time zero.
 */
#pragma once

#include "daemon/display/display.h"
#include "daemon/playback/script-edits.h"
#include "daemon/presentation/presentation.h"
#include "daemon/supervisor/key-files/registry.h"

typedef struct Show Show;

/* None of these may free the show. */
typedef struct {
    void (*started)(void *data, gint64 time_zero);
    void (*transition)(void *data, const RodaEventLine *event);
    void (*ended)(void *data);
    /* show_count_undrawn() may have changed. */
    void (*progressed)(void *data);
    void (*setting_changed)(void *data, const char *name);
    /* False if the script asks too much. */
    bool (*edit_requested)(void *data, const EditRequest *request);
} ShowEvents;

typedef struct {
    Stage *stage;
    const Registry *registry;
    Settings *settings;
    int width, height;
    const ShowEvents *events;
    void *data;
    const char *ceiling; /* see script_home_new(); read only by show_new() */
    const char *port;    /* see presentation_start(); likewise */
    gint64 offset;
    guint64 rank; /* at equal zIndex, a show of higher rank is in front */
    struct Devices *devices;
    struct Broadcast *broadcast;
    gint64 delay;  /* it is prepared at once, but starts no sooner than this */
    Layer *parent; /* what its layers lie in; NULL for the screen */
} ShowSpec;

/* The document, and the diagnostics that its warnings go to, must outlive it. */
Show *show_new(NclDocument *document, NclDiagnostics *diagnostics, const ShowSpec *spec);
void show_free(Show *show);

bool show_has_ended(const Show *show);

/* 0 once it has started, and all that it has started is drawn. */
guint show_count_undrawn(const Show *show);

/* The stage's `presented`. */
void show_note_frame(Show *show, guint64 serial, gint64 moment);

/* The presentation, with its clock brought up to date. */
Presentation *show_presentation(Show *show);
const Presentation *show_peek(const Show *show);
