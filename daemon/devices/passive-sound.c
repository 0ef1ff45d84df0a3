/* The samples go from the player straight to the server, through a socket that is made here. */
#include "daemon/devices/passive-sound.h"

#include <sys/socket.h>
#include <unistd.h>

static void close_socket(void *socket)
{
    close(GPOINTER_TO_INT(socket));
}

static void add_socket(void *socket, GVariantDict *options)
{
    g_variant_dict_insert(options, "sound", "h", GPOINTER_TO_INT(socket));
}

Playback *passive_sound_playback_new(Devices *devices, Players *players,
                                     const ContentRequest *request, GError **error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, ends) != 0) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "there is no socket for its sound");
        return NULL;
    }
    if (devices->events)
        devices->events->sound(devices->data, ends[0]);
    close(ends[0]);
    PlayerExtras extras = {add_socket, close_socket, GINT_TO_POINTER(ends[1])};
    Playback *playback = player_playback_new(players, request, &extras, error);
    if (!playback)
        close(ends[1]);
    return playback;
}
