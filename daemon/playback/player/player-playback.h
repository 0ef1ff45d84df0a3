/* Content in a live player. */
#pragma once

#include "daemon/playback/playback.h"
#include "daemon/playback/service-information.h"

/* The player processes and the downloads of one presentation. */
typedef struct Players Players;

Players *players_new(Playbacks *owner, ServiceInformation *information);
/* Free the owner first. */
void players_free(Players *players);
/* Call after playbacks_dispatch(). */
void players_start_downloads(Players *players);

typedef struct {
    /*
     * Adds options just before each Prepare, so again whenever the player has been restarted. A
     * descriptor stays the caller's, and may be closed once the main loop has had a turn.
     */
    void (*add_options)(void *data, GVariantDict *options);
    /* The playback is over. May be NULL. */
    GDestroyNotify free_data;
    void *data;
} PlayerExtras;

/* `extras` may be NULL. It is copied, and on failure its data stays the caller's. */
Playback *player_playback_new(Players *players, const ContentRequest *request,
                              const PlayerExtras *extras, GError **error);
