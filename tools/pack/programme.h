/*
 * The programme that the application is added to, as one pass over its file has found it: its
 * tables, its PIDs, and the time of each packet. Without a file it is a clock and nothing else.
 *
 * Times are microseconds from the first picture, and run on through breaks in the clock. Packets
 * arrive ahead of the pictures that they hold, so the first ones have negative times.
 */
#pragma once

#include "mpeg/ts/psi.h"
#include "tools/pack/options.h"
#include "tools/pack/progress.h"

/* A packet with a PCR. */
typedef struct {
    gint64 packet, time;
} Mark;

/* From `time` on, the clock runs from `stc`, in ticks. */
typedef struct {
    gint64 time, stc;
} Epoch;

/* A version of a PMT on the service's PID, which other services may share. */
typedef struct {
    gint64 time;
    Pmt *pmt;
} MapVersion;

typedef struct {
    const char *path; /* NULL if there is no file */
    guint16 stream_id, network_id, service, pmt_pid, pcr_pid;
    guint service_count;
    GArray *maps, *marks, *epochs;
    gint64 start, end;   /* of its packets */
    gint64 last_picture; /* which is shown after the end */
    gint64 packets[PID_COUNT];
    bool taken[PID_COUNT]; /* it has packets, or a table names it */
} Programme;

Programme *programme_scan(const Options *options, GError **error);

/* It has no end until one is given to it. */
Programme *programme_new_empty(const Options *options);

void programme_free(Programme *programme);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Programme, programme_free)

/* The reading of the system clock, in 33 bits. */
gint64 programme_stc_at(const Programme *programme, gint64 time);

/* Gives every packet of the file to `found`, for as long as `*going` is true. */
bool programme_read(const char *path, PacketFunc found, void *data, const bool *going,
                    Progress *progress, GError **error);
