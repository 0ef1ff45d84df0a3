/* Content that the formatter downloads for a player, a few files at a time. */
#include "daemon/playback/player/private.h"

#include <fcntl.h>
#include <unistd.h>

enum {
    MAX_DOWNLOADS = 8,
    MAX_KEPT = 128, /* descriptors; other content is downloaded again if its player dies */
};

static void end_download(PlayerPlayback *playback)
{
    playback->players->downloads -= playback->download != NULL;
    g_clear_pointer(&playback->download, download_free);
}

static void hand_over(PlayerPlayback *playback, int fd)
{
    Players *players = playback->players;
    playback->content_fd = fd;
    player_send_calls(playback);
    bool keeps = playback->player->is_restorable && players->kept_downloads < MAX_KEPT;
    playback->content_fd = keeps ? fcntl(fd, F_DUPFD_CLOEXEC, 0) : -1;
    players->kept_downloads += playback->content_fd >= 0;
}

static void on_downloaded(void *data, int fd, const char *final_uri, const GError *error)
{
    g_autoptr(Playback) base = playback_ref(data);
    PlayerPlayback *playback = data;
    if (!error) {
        playback->needs_download = false;
        hand_over(playback, fd);
    }
    end_download(playback);
    if (error)
        playback_fail(base, error->message, true);
    playbacks_dispatch(base->owner);
    players_start_downloads(playback->players);
}

void players_start_downloads(Players *players)
{
    while (players->downloads < MAX_DOWNLOADS && players->awaiting_download.length) {
        PlayerPlayback *playback = g_queue_pop_head(&players->awaiting_download);
        playback->download =
            download_start(playback->uri, DOWNLOAD_MEDIA_LIMIT, on_downloaded, playback);
        players->downloads++;
    }
}

void player_await_download(PlayerPlayback *playback)
{
    if (playback->content_fd >= 0) {
        lseek(playback->content_fd, 0, SEEK_SET);
    } else if (!playback->needs_download &&
               registry_needs_download(playback->player, playback->uri)) {
        playback->needs_download = true;
        g_queue_push_tail(&playback->players->awaiting_download, playback);
    }
}

void player_drop_download(PlayerPlayback *playback)
{
    if (playback->needs_download)
        g_queue_remove(&playback->players->awaiting_download, playback);
    end_download(playback);
    if (playback->content_fd >= 0) {
        close(playback->content_fd);
        playback->players->kept_downloads--;
    }
}
