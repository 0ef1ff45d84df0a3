#include "daemon/presentation/content/player-sync.h"

#include "daemon/presentation/content/player-calls.h"
#include "daemon/presentation/content/timeline-positions.h"
#include "protocol/player-timing.h"

enum {
    TOLERANCE = 25 * 1000,
    /* A jump aims this far ahead, to allow for the seek; twice as far if that was too little. */
    FIRST_LEAD = 120 * 1000,
    MAX_LEAD = 4 * G_USEC_PER_SEC,
    /* Before it is made to wait: a seek on resuming would leave it behind again. */
    LEAST_RUN = RODA_PLAYER_WAKING_TIME * 3 / 2,
};

struct PlayerSync {
    Content *content;
    gint64 lead;
    gint64 ahead_since; /* NCL_NO_TIME unless it was ahead at its last report */
    Timer wait;
};

PlayerSync *player_sync_new(Content *content)
{
    PlayerSync *sync = g_new(PlayerSync, 1);
    *sync = (PlayerSync){content, FIRST_LEAD, NCL_NO_TIME};
    return sync;
}

void player_sync_free(PlayerSync *sync)
{
    timer_cancel(&sync->wait);
    g_free(sync);
}

static bool is_moving(const Media *media)
{
    return media_is_presented(media) && !media->awaiting_content && !media->timeline.paused &&
           !media->timeline.content_over;
}

static void on_wait_over(void *data)
{
    Media *media = ((PlayerSync *)data)->content->media;
    if (is_moving(media))
        content_instruct(media, NCL_RESUME, NULL, 0);
}

void player_sync_report(PlayerSync *sync, gint64 position, gint64 time, bool advancing)
{
    Media *media = sync->content->media;
    gint64 duration = sync->content->facts.duration;
    /* A live stream has no positions that two receivers would share. */
    if (!advancing || !is_moving(media) || sync->wait.place || duration == NCL_NO_TIME)
        return;
    gint64 now = now_of(media->node);
    gint64 wanted = timeline_position(media);
    gint64 ahead = CLAMP(position, 0, duration) + now - CLAMP(time, now - MAX_LEAD, now) - wanted;
    sync->ahead_since = ahead > TOLERANCE ? MIN(sync->ahead_since, now) : NCL_NO_TIME;
    if (ahead > TOLERANCE) {
        if (now - sync->ahead_since < LEAST_RUN)
            return;
        sync->ahead_since = NCL_NO_TIME;
        content_instruct(media, NCL_PAUSE, NULL, 0);
        timer_set(&sync->wait, &presentation_of(media->node)->scheduler, now + ahead, on_wait_over,
                  sync);
    } else if (ahead >= -TOLERANCE) {
        sync->lead = FIRST_LEAD;
    } else if (wanted + sync->lead < duration) {
        content_instruct(media, NCL_STOP, NULL, 0);
        content_instruct(media, NCL_START, NULL, wanted + sync->lead);
        sync->lead = MIN(2 * sync->lead, MAX_LEAD);
    }
}
