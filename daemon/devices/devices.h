/*
 * Second screens, as far as they are the formatter's business: as a parent (tv.roda.Devices1), and
 * as a device of another receiver (tv.roda.Device1). The network is left to clients.
 */
#pragma once

#include "daemon/playback/playback.h"
#include "daemon/receiver/live-host.h"
#include "daemon/receiver/receiver.h"

typedef struct Devices Devices;

typedef struct {
    Receiver *receiver;
    Stage *stage;
    const Registry *registry;
    int width, height;
} DevicesSpec;

Devices *devices_new(const DevicesSpec *spec);
void devices_serve(Devices *devices, RodaBus *bus);
/* After the last show, and before the stage. */
void devices_free(Devices *devices);

/* For shows */

/* After its presentation is made and before that is prepared; and before it is freed. */
void devices_add_show(Devices *devices, Show *show);
void devices_remove_show(Devices *devices, Show *show);
void devices_note_started(Devices *devices, Show *show, gint64 time_zero);

/* Whether it presents a parent's objects, whose scripts may not edit it. */
bool devices_is_following(const Devices *devices, const Show *show);

/* A PresentationHost's `input_class`. */
int devices_input_class(const Devices *devices);

/* For content of any class but 0. */
Playback *devices_prepare(Devices *devices, Playbacks *owner, const ContentRequest *request,
                          GError **error);

/* PlayerPort's `place`. `time_zero` is 0 until it is known. */
void devices_place(Playback *playback, const LayerState *state, int width, int height,
                   gint64 time_zero);

/* The layer that is the passive class's screen. */
Layer *devices_passive_screen(Devices *devices);
