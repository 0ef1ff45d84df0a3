/*
 * Whoever drives Channel1: a roda-tuner process, which is started again when it dies or hangs, or
 * a client on the bus.
 */
#pragma once

#include "protocol/bus/bus.h"

typedef struct Tuner Tuner;

/* None of these may free the tuner. */
typedef struct {
    /* A method of Channel1, from the tuner itself. */
    void (*called)(void *data, RodaCall *call, GVariant *arguments);
    /* A new process has taken over, and knows nothing yet. */
    void (*restarted)(void *data);
    /* It is gone for good. `cause` is NULL for a client that has left the bus. */
    void (*lost)(void *data, const char *cause);
} TunerEvents;

typedef struct {
    const char *source;  /* an absolute path or a URI; for a client, any name */
    const char *service; /* may be NULL */
    RodaBus *bus;        /* that of a client; NULL to start a process */
    const char *client;
} TunerSpec;

/* Each process writes in a new folder below `folder`. */
Tuner *tuner_new(const TunerSpec *spec, const char *folder, const TunerEvents *events, void *data,
                 GError **error);
void tuner_free(Tuner *tuner);

void tuner_emit(Tuner *tuner, const char *signal, GVariant *arguments);

/* A file is being played from now on, so a new process must skip what has been seen. */
void tuner_note_playing(Tuner *tuner);
/* It has nothing more to do, so a process that dies is not started again. */
void tuner_retire(Tuner *tuner);

GPid tuner_pid(const Tuner *tuner);
