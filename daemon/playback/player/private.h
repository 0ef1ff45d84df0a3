/* What the files of the player-backed kind of playback share. */
#pragma once

#include "daemon/fetch/download.h"
#include "daemon/playback/player/player-playback.h"
#include "daemon/playback/player/record.h"
#include "daemon/supervisor/pool.h"

struct Players {
    Playbacks *owner;
    ServiceInformation *information;
    PlayerPool *pool;
    GQueue awaiting_download;
    int downloads;
    int kept_downloads;
};

typedef struct {
    Playback base;
    Players *players;
    const PlayerInfo *player;
    PlayerExtras extras;
    char *uri, *name, *type;
    NclDocument *document; /* that names it */
    bool share;
    bool is_continuous;
    GVariant *home; /* a{sv}: see script_home_describe() */
    Surface *surface;
    Record *record;
    Inquirer *inquirer; /* NULL until it has asked for service information */
    GQueue deferred;    /* instructions that wait for time zero */
    bool started;
    bool is_prepared; /* as far as the presentation knows */
    bool has_run;     /* a player has answered its latest Start */

    Download *download;
    bool needs_download;
    int content_fd; /* what was downloaded, kept for a restart; or -1 */

    /* These last for one process. */
    PlayerObject *object; /* NULL while it waits to be restarted */
    GVariant *properties; /* these two wait for the Prepare call */
    gint64 offset;
    GQueue calls;
    int unanswered;
    int unanswered_runs; /* of those, the stops and aborts of the whole */
    int unanswered_past; /* of those, the first ones, which repeat what the document has seen */
    bool missed_calls;

    Backoff backoff;
    guint32 partition;
    int turns;
    guint restart_timer;
} PlayerPlayback;

/* calls.c */

/* Finds it a process, and queues Prepare from its record. */
bool player_open(PlayerPlayback *playback, GError **error);
/* Leaves its process, and forgets the calls to it. */
void player_close(PlayerPlayback *playback);
/* `arguments` are those after the object's number. With no process, the record stands for it. */
void player_queue_call(PlayerPlayback *playback, const char *method, GVariant *arguments,
                       bool redraws);
void player_send_calls(PlayerPlayback *playback);

/* download.c */
void player_await_download(PlayerPlayback *playback);
void player_drop_download(PlayerPlayback *playback);

/* reports.c */
void player_on_signal(void *playback, const char *name, GVariant *arguments);

/* restart.c */
void player_on_lost(void *playback, const char *cause);
