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
} PendingReport;

typedef struct {
    PendingReport loading, services, guide;
    bool has_guide, has_application;
} StatusReports;

typedef struct {
    const Decoder *decoder;
    Changes changes;
    bool has_application;
    gint64 now;         /* since the first packet */
    gint64 time_moment; /* when the last TOT or TDT came */
    bool is_flush;      /* nothing more is coming for now, so nothing is held back */
} StatusChanges;

void status_reports_send(StatusReports *reports, Channel *channel, const StatusChanges *news);
