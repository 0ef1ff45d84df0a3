/*
 * Brings an object back when its process has gone. The presentation is not told: its instructions
 * go on into the record, which a new process is given whole, and the surface keeps its last frame.
 */
#include "daemon/playback/player/private.h"

#include "daemon/presentation/presentation.h"

static void repeat_call(void *playback, const char *method, GVariant *arguments)
{
    /* The frame waits for keys, or the way back to a scrolled place would be seen. */
    player_queue_call(playback, method, arguments, g_str_equal(method, "Key"));
}

static void restart(void *data)
{
    g_autoptr(Playback) base = playback_ref(data);
    PlayerPlayback *playback = data;
    g_autoptr(GError) error = NULL;
    guint wait_ms = pool_wait_for_turn_ms(playback->player, &playback->turns);
    playback->restart_timer = wait_ms ? g_timeout_add_once(wait_ms, restart, playback) : 0;
    if (wait_ms)
        return;
    if (player_open(playback, &error)) {
        record_replay(playback->record, repeat_call, playback);
        playback->unanswered_past = playback->has_run ? playback->unanswered : 0;
    } else {
        playback_fail(base, error->message, false);
    }
    playbacks_note_answer(base->owner);
}

/* Content that has worked is not parted from the other objects, and so not given up, for a mere
 * kill. */
static bool is_likely_blameless(const PlayerPlayback *playback, const Loss *loss)
{
    return loss->has_other_suspects &&
           (loss->blame == BLAME_OUTSIDE || loss->blame == BLAME_NONE) &&
           (playback->started ? playback->has_run : playback->is_prepared) &&
           !backoff_is_always_killed(&playback->backoff);
}

/* Returns how long it waits, or -1 if it does not come back. */
static int plan_restart(PlayerPlayback *playback, const Loss *loss)
{
    Backoff *backoff = &playback->backoff;
    backoff_note_loss(backoff, loss->blame, g_get_monotonic_time());
    if (!backoff_is_repeating(backoff)) {
        playback->partition = 0;
        playback->turns = 0;
        return (int)backoff_delay_ms(backoff);
    }
    /* What nobody has asked for must not keep the document waiting. It is tried when it starts. */
    bool is_unwanted = !playback->started && !playback->is_prepared;
    if (loss->has_other_suspects)
        backoff_excuse(backoff);
    else if (backoff_is_spent(backoff) || is_unwanted)
        return -1;
    if (!is_likely_blameless(playback, loss))
        playback->partition = loss->partition;
    playback->turns = loss->turns;
    return (int)backoff_delay_ms(backoff);
}

/* Anchors wait with the picture. */
static void hold_position(PlayerPlayback *playback)
{
    gint64 position = record_halt(playback->record), time_zero;
    if (playback->is_continuous && playback_catch_up(&playback->base, &time_zero))
        content_position(playback->base.content, position,
                         time_zero ? g_get_monotonic_time() - time_zero : 0, false);
}

void player_on_lost(void *data, const char *cause)
{
    g_autoptr(Playback) base = playback_ref(data);
    PlayerPlayback *playback = data;
    bool is_restorable = playback->player->is_restorable;
    int delay_ms =
        is_restorable ? plan_restart(playback, player_object_loss(playback->object)) : -1;
    player_close(playback);
    if (delay_ms >= 0) {
        playback->restart_timer = g_timeout_add_once(delay_ms, restart, playback);
        hold_position(playback);
    } else {
        g_autofree char *last =
            g_strconcat(cause, is_restorable ? ", and has failed on it too often" : "", NULL);
        playback_fail(base, last, false);
    }
    playbacks_note_answer(base->owner);
}
