/*
 * Loading progress and service information. Both change in bursts, so each is sent once it has
 * come to rest, or has been due for a while. Start it as {0}.
 */
#pragma once

#include "clients/tuner/channel.h"
#include "mpeg/decoder/decoder.h"

typedef struct {
    bool is_due;
    gint64 since, changed;
} Bulletin;

typedef struct {
    Bulletin loading, services, guide;
    bool has_guide, has_application;
} Bulletins;

typedef struct {
    const Decoder *decoder;
    Changes changes;
    bool has_application;
    gint64 now;         /* since the first packet */
    gint64 time_moment; /* when the last TOT or TDT came */
    bool is_last_call;  /* for now: nothing is held back */
} BulletinNews;

void bulletins_send(Bulletins *bulletins, Channel *channel, const BulletinNews *news);
