/*
 * One tuning of one source: tv.roda.Channel1, and the channel's way from the first sign of a
 * service, through its time zero, to the end of a file.
 */
#pragma once

#include "daemon/broadcast/edit-queue.h"
#include "daemon/broadcast/programme.h"
#include "daemon/broadcast/tuner.h"
#include "daemon/playback/service-information.h"

typedef struct Channel Channel;

/* None of these may free the channel. */
typedef struct {
    /* The first services are known. Fills in who the channel is; the strings must outlive it. */
    void (*entered)(void *data, const Multiplex *multiplex, EditOrigin *origin);
    void (*services_changed)(void *data);
    /* Any of the functions below that only read may now say something else. */
    void (*changed)(void *data);
} ChannelEvents;

typedef struct {
    TunerSpec tuner;
    const char *folder; /* must outlive the channel */
    NclOptions options;
    Bases *bases;
    Programme *programme;
    ServiceInformation *information;
    const ChannelEvents *events;
    void *data;
} ChannelSpec;

Channel *channel_new(const ChannelSpec *spec, GError **error);
/* Takes its programme off the air. Its bases stay as they are. */
void channel_free(Channel *channel);

/* ProgrammeSpec's callbacks. */
void channel_feed(Channel *channel, int socket, const Tracks *tracks);
void channel_note_programme(Channel *channel);

/* NULL until the service has been found. */
const Multiplex *channel_multiplex(const Channel *channel);

/* Whether the source is open and simply silent. */
bool channel_is_waiting(const Channel *channel);
/* Why it cannot be received, or NULL. */
const char *channel_failure(const Channel *channel);
/* Whether its tuner was a client, and has left the bus. */
bool channel_is_abandoned(const Channel *channel);
/* Whether its first picture, or something that it has just commanded, is still to come. */
bool channel_is_undrawn(const Channel *channel);

/* Adds the keys of Formatter1.GetChannel. */
void channel_describe(const Channel *channel, GVariantDict *keys);
