/*
 * The player processes of one document, and the objects in them. A process can speak only of its
 * own objects, because each has a table of its own, and its death ends those objects and no others.
 * A player with a bus name is one process for every document.
 *
 * A process that hangs, floods or breaks the contract is cut off. To its objects that is a death.
 */
#pragma once

#include "daemon/supervisor/backoff.h"
#include "daemon/supervisor/sandbox/grant.h"
#include "protocol/bus/bus.h"

typedef struct PlayerPool PlayerPool;
typedef struct PlayerObject PlayerObject;

/* Makes a connection to the compositor, and returns the player's end or -1. It is made under the
 * number in `*client`, or under a new one if that is 0. */
typedef int (*DisplayConnectFunc)(void *data, guint32 *client);

typedef struct {
    /* One of Player1's signals, whose first argument is this object and whose words are valid. */
    void (*signal)(void *data, const char *name, GVariant *arguments);
    /* The process is gone; see player_object_loss(). The object must still be freed. */
    void (*lost)(void *data, const char *cause);
} PlayerObjectEvents;

typedef struct {
    const PlayerInfo *player;
    const Need *need;
    bool share;        /* even a per-object player's running process is used */
    guint32 partition; /* objects share a process only within a partition; 0 is the common one */
    const char *document, *name;      /* for the journal; may be NULL */
    const PlayerObjectEvents *events; /* may be NULL */
    void *data;
} PlayerObjectSpec;

/* What a death says about one of the process's objects. */
typedef struct {
    Blame blame;
    bool has_other_suspects; /* another object may have been the cause */
    /* Coming back in this partition, or after up to so many turns, parts it from most other
     * suspects. */
    guint32 partition;
    int turns;
} Loss;

/* `connect` is NULL for players that only probe. */
PlayerPool *pool_new(DisplayConnectFunc connect, void *data);

/* Every object must have been freed. It does not wait: the main loop reaps the processes. */
void pool_free(PlayerPool *pool);

/* Call once before exiting. Gives the processes of freed pools their moment, and kills them. */
void pool_finish(void);

/* For every pool: the compositor has gone, and then there is a new one. A player that cannot move
 * to that is lost. */
void pool_note_display_lost(void);
void pool_reconnect_displays(void);

/*
 * How long an object waits before it asks again, so that it comes to a service by itself; 0 for not
 * at all. Waiting for another object uses up one of `turns`, and waiting for the service does not.
 */
guint pool_wait_for_turn_ms(const PlayerInfo *player, int *turns);

/* Nothing is sent yet. */
PlayerObject *pool_open_object(PlayerPool *pool, const PlayerObjectSpec *spec, GError **error);

guint32 player_object_number(const PlayerObject *object);
guint32 player_object_client(const PlayerObject *object);
bool player_object_is_connected(const PlayerObject *object);
GPid player_object_pid(const PlayerObject *object);
const Loss *player_object_loss(const PlayerObject *object);

/* Its calls are forgotten when the object is freed. */
RodaProxy *player_object_proxy(const PlayerObject *object);

/* As grant_open_content(). The caller closes it. */
int player_object_open_content(const PlayerObject *object, const char *uri);

/* A call has been answered. Until the first is, the health check allows for loading. */
void player_object_note_answer(PlayerObject *object);

/* The player has broken the contract. `breach` finishes "it ...". */
void player_object_report_breach(PlayerObject *object, const char *breach);

/* Sends Release, and retires a process that has nothing more to do. */
void player_object_free(PlayerObject *object);

/* The facts in a reply to Prepare or Probe. Returns whether the content is visual. */
bool player_read_facts(GVariant *reply, ContentFacts *facts);
