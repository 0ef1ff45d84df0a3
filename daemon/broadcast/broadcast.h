/*
 * What is tuned, and what a change of channel does to the rest of the receiver: to its bases
 * (H.761 9.3), and to the settings that last only as long as a service or a channel (table 7-6).
 */
#pragma once

#include "daemon/broadcast/programme.h"
#include "daemon/broadcast/tuner.h"
#include "daemon/playback/service-information.h"

typedef struct Broadcast Broadcast;

typedef struct {
    Display *display;
    const Registry *registry;
    Settings *settings;
    Bases *bases;
    int width, height;
    /* The variable has another value, or none. */
    void (*setting_changed)(void *data, const char *name);
    /* broadcast_describe() has changed to this. */
    void (*changed)(void *data, GVariant *description);
    /* broadcast_is_undrawn() may have changed. */
    void (*progressed)(void *data);
    void *data;
} BroadcastSpec;

Broadcast *broadcast_new(const BroadcastSpec *spec);
/* For a receiver that is ending: the first before its bases are freed, and the second after. */
void broadcast_stop(Broadcast *broadcast);
void broadcast_free(Broadcast *broadcast);

/* Answers Formatter1's Tune or, where the spec has a bus, AttachTuner. With no `call`, a failure is
 * a warning. */
void broadcast_tune(Broadcast *broadcast, const TunerSpec *tuner, const NclOptions *options,
                    RodaCall *call);

/* The last Tune that was taken up, even if it failed. Its source is NULL if there is none, and
 * after an empty one or AttachTuner. */
TunerSpec broadcast_last_asked(const Broadcast *broadcast);

/* Formatter1.GetChannel. Floating. */
GVariant *broadcast_describe(const Broadcast *broadcast);

/* A document has started or ended, or a setting of the user's has changed. */
void broadcast_note_change(Broadcast *broadcast);

bool broadcast_is_undrawn(const Broadcast *broadcast);

Programme *broadcast_programme(const Broadcast *broadcast);
ServiceInformation *broadcast_information(const Broadcast *broadcast);
