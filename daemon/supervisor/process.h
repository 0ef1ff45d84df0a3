/* One player process, and the objects in it: what pool.c chooses among. */
#pragma once

#include "daemon/supervisor/peer.h"
#include "daemon/supervisor/pool.h"

typedef struct Process Process;

typedef struct {
    DisplayConnectFunc connect;
    void *data;
} DisplayConnector;

struct Process {
    PlayerPool *pool;         /* NULL for a service, and once that is freed */
    const PlayerInfo *player; /* NULL once it has been let go, when that may be freed */
    DisplayConnector display;
    Grant *grant; /* NULL for a service */
    guint32 partition;
    bool is_extra; /* not a shared player's usual process, so it ends with its last object */
    Peer *peer;
    guint32 client;
    GHashTable *objects; /* number -> PlayerObject */
    guint32 last_number;
    gint64 began;
    gint64 last_arrival; /* of an object */
    bool retiring;
    bool lacks_display;
    void (*gone)(Process *process);
};

struct PlayerObject {
    int *count;       /* of its pool's objects */
    Process *process; /* NULL once that is gone */
    guint32 number;
    guint32 client;
    RodaProxy *proxy;
    const PlayerObjectEvents *events;
    void *data;
    char *document, *name;
    bool has_loaded;
    Loss loss;
};

/* Of `model`, the fields up to `is_extra` and `gone` are used. The grant is taken. */
Process *process_start(const Process *model, GError **error);
void process_free(Process *process);

bool process_is_usable(const Process *process);
PlayerObject *process_add_object(Process *process, const PlayerObjectSpec *spec, int *count);
void process_send_display(Process *process);

/* It must have no objects. `gone` follows. */
void process_let_go(Process *process);
