/*
 * All that is known of a broadcast, from its sections. It does no I/O and has no clock, so the
 * tuner, `roda unpack` and the fuzzers run the same code.
 */
#pragma once

#include "mpeg/dsmcc/carousel.h"
#include "mpeg/edit/events.h"
#include "mpeg/edit/structures.h"
#include "mpeg/si/ait.h"
#include "mpeg/si/guide.h"

typedef enum {
    CHANGED_SERVICES = 1 << 0,
    CHANGED_GUIDE = 1 << 1,
    CHANGED_TIME = 1 << 2,
    CHANGED_APPLICATIONS = 1 << 3,
    CHANGED_LOADING = 1 << 4,
    CHANGED_FILES = 1 << 5,
} Changes;

typedef struct {
    EventListener events;
    void (*ait)(void *data, const Ait *ait); /* for each new version; may be NULL */
} DecoderListener;

typedef struct {
    Multiplex *multiplex;
    Guide *guide;
    GPtrArray *aits;
    Carousels *carousels;
    Structures *structures;
    Events *events;
    Warnings *warnings;
    int chosen_service; /* only its EITs are kept; -1, at first, for all */
    Changes changes;    /* they add up until its owner clears them */
    SectionFaults faults;

    const DecoderListener *listener;
    void *data;
    SectionAssembler *assemblers[PID_COUNT];
} Decoder;

Decoder *decoder_new(const DecoderListener *listener, void *data, Warnings *warnings);
void decoder_free(Decoder *decoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Decoder, decoder_free)

/* A packet of a PID that may carry sections. */
void decoder_push_packet(Decoder *decoder, const guint8 *packet);
void decoder_push_section(Decoder *decoder, const Section *section);

/* Drops the applications and files that came on a PID. */
void decoder_forget_pid(Decoder *decoder, guint16 pid);

/* The name that a stream event object or an event map gives; NULL if none does. */
const char *decoder_event_name(const Decoder *decoder, guint16 id);

/* True if its name says so, or if no event is named as the one for editing commands. */
bool decoder_is_editing_event(const Decoder *decoder, guint16 id);
