/*
 * A process that serves one interface on a connection of its own, under a health check: the
 * compositor, a spawned player, or a player that is a service with a bus name.
 */
#pragma once

#include "daemon/supervisor/backoff.h"
#include "daemon/supervisor/sandbox/grant.h"
#include "protocol/bus/bus.h"

typedef struct {
    const char *const *argv; /* NULL for a service */
    const char *bus_name;
    const char *path;
    const RodaInterface *interface;
    const RodaSignal *signals;
    /* A spawned player's only way to a display, or none if it is -1. It stays the caller's. */
    int wayland_fd;
    Grant *grant; /* may be NULL */
    bool is_player;
    int death_signal; /* as in RodaChildSpec */
    /* See HealthSpec. */
    bool (*is_working)(void *data);
    /* Called once, when the process has gone or hung up. `fate` finishes "the process ...". */
    void (*lost)(void *data, const char *fate);
    void *data;
} PeerSpec;

typedef struct Peer Peer;

/* The bus that the formatter serves on. Services are sought there, or on the session bus if that
 * one is the receiver's own or none is set. */
void peer_set_service_bus(const char *address);

/* Never waits: calls can be made at once, and a service that cannot be started is `lost`. */
Peer *peer_start(const PeerSpec *spec, GError **error);

/* NULL once the peer has hung up, been hung up on, or been cut off. */
RodaBus *peer_bus(const Peer *peer);
RodaProxy *peer_proxy(const Peer *peer);
/* 0 for a service that has not been found yet. */
GPid peer_pid(const Peer *peer);
/* The moment at which it got that pid. */
gint64 peer_found_at(const Peer *peer);

/* See health_note_life(). */
void peer_note_life(Peer *peer);

/* These two are for once it is lost. It left tidily if it exited with status 0. */
bool peer_left_tidily(const Peer *peer);
Blame peer_blame(const Peer *peer);

/* Hears no more from it, and kills it unless it is a service. `lost` follows, with this fate. */
void peer_cut_off(Peer *peer, Blame blame, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Closes the connection, which is the process's cue to exit. It is killed if it lingers. */
void peer_hang_up(Peer *peer);

/*
 * `lost` is not called. A process that still runs is given a moment and then killed, which blocks:
 * so until the formatter is ending, free only a peer that is lost.
 */
void peer_free(Peer *peer);
