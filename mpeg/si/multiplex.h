/* What a transport stream says of itself: its PAT, PMTs, NIT, SDT and TOT. */
#pragma once

#include "mpeg/ts/psi.h"

typedef struct {
    guint16 id;
    guint16 pmt_pid;
    Pmt *pmt; /* NULL until it has come */
} Service;

/* What the SDT says of a service. */
typedef struct {
    guint16 id;
    guint8 running_status;
    Reader descriptors;
} ServiceEntry;

typedef struct {
    int id;              /* transport_stream_id; -1 until it is known */
    GPtrArray *services; /* in the order of the PAT */
    bool has_pat, has_nit, has_sdt;
    GArray *entries;                  /* of ServiceEntry */
    int channel_number;               /* remote_control_key_id; -1 if there is none */
    char *network_name, *stream_name; /* may be NULL */
    GArray *partial;                  /* the ids of one-seg services, as guint16 */
    gint64 time;        /* of the last TOT or TDT, in seconds since 1970; -1 if none */
    gint64 time_offset; /* from that to the local time */

    Table pat, nit, sdt;
    GPtrArray *sdt_bodies; /* what `entries` points into */
} Multiplex;

Multiplex *multiplex_new(void);
void multiplex_free(Multiplex *multiplex);

/* These are true if something changed. */
bool multiplex_push(Multiplex *multiplex, const Section *section);
bool multiplex_push_time(Multiplex *multiplex, const Section *section);

/* These give NULL if there is none. */
const Service *multiplex_find(const Multiplex *multiplex, guint16 id);
const Service *multiplex_find_by_pid(const Multiplex *multiplex, guint16 stream_pid);
const ServiceEntry *multiplex_find_entry(const Multiplex *multiplex, guint16 id);

bool multiplex_is_one_seg(const Multiplex *multiplex, const Service *service);

enum {
    WANT_ANY_SERVICE = -1,
    WANT_ONE_SEG = -2
};

/*
 * The service with the id `wanted`, the first one-seg service, or for WANT_ANY_SERVICE the first
 * full service with video. NULL while its PMT is missing. Once `may_wait` is false, a missing
 * PMT is passed over for the next best.
 */
const Service *multiplex_choose(const Multiplex *multiplex, int wanted, bool may_wait);
