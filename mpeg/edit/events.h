/*
 * Stream events and NPT descriptors: table 0x3D (ISO/IEC 13818-6 8). An event is sent many times,
 * and comes out once. An immediate one is known again by its table, version and bytes, and a timed
 * one by its time and bytes.
 */
#pragma once

#include "mpeg/edit/parts.h"
#include "mpeg/ts/section.h"

typedef struct {
    EventOrigin origin;
    guint16 id;
    gint64 npt;        /* in ticks; 0 for "now" */
    int content_id;    /* of the time base that ran when it came; -1 if none did */
    bool follows_loss; /* the version before it was lost, and may yet be repeated */
    bool is_fresh;     /* the listener may note that it was not on the air when reception began */
    Command *command;  /* NULL if it is not one; the listener may steal it */
    Reader data;
} StreamEvent;

/* From the clock's reading `stc` on, NPT runs from `npt` at the given rate. */
typedef struct {
    guint8 content_id;
    gint64 stc, npt;
    gint16 numerator;
    guint16 denominator;
} TimeBase;

typedef struct {
    void (*event)(void *data, StreamEvent *event);
    void (*time_base)(void *data, const TimeBase *base); /* when it is new or differs */
} EventListener;

typedef struct Events Events;

Events *events_new(const EventListener *listener, void *data, Warnings *warnings);
void events_free(Events *events);

void events_push(Events *events, const Section *section);

/* The clock has jumped. If it went back, the events so far belong to an earlier lap of a loop. */
void events_follow_jump(Events *events, bool went_back);

/* What the events of earlier laps did is gone, so they are news again. */
void events_forget_laps(Events *events);
