/*
 * Samples are added into a ring at the place that their moment gives, and leave it a little later,
 * when every player has had time to add its own. The timer runs only while the ring holds any, and
 * silence is not sent.
 */
#include "clients/devices/server/mixer.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    RATE = 48000,
    CHANNELS = 2,
    PACKET_FRAMES = 1024,
    BLOCK_MS = 40,
    BLOCK_FRAMES = RATE * BLOCK_MS / 1000,
    DELAY_FRAMES = 2 * BLOCK_FRAMES,
    RING_FRAMES = 2 * RATE,
    MAX_UNANSWERED = 12,
};

struct Mixer {
    GPtrArray *listeners; /* of Connection */
    GPtrArray *voices;
    gint32 *ring;
    gint64 head, end; /* the frames that are in it, counted from moment 0 */
    guint timer;
};

typedef struct {
    Mixer *mixer;
    int socket;
    guint watch;
    gint64 next; /* the frame after its last */
} Voice;

typedef struct {
    gint64 moment;
    gint16 samples[PACKET_FRAMES * CHANNELS];
} Packet;

static gint64 frame_at(gint64 moment)
{
    return moment / G_USEC_PER_SEC * RATE + moment % G_USEC_PER_SEC * RATE / G_USEC_PER_SEC;
}

static gint32 *slot_of(const Mixer *mixer, gint64 frame)
{
    return mixer->ring + frame % RING_FRAMES * CHANNELS;
}

static void send_block(Mixer *mixer)
{
    gint16 block[BLOCK_FRAMES * CHANNELS];
    bool is_silent = true;
    for (size_t i = 0; i < G_N_ELEMENTS(block); i++) {
        gint32 *sum = slot_of(mixer, mixer->head + (gint64)i / CHANNELS) + i % CHANNELS;
        block[i] = GINT16_TO_LE((gint16)CLAMP(*sum, G_MININT16, G_MAXINT16));
        is_silent &= *sum == 0;
        *sum = 0;
    }
    mixer->head += BLOCK_FRAMES;
    for (guint i = 0; i < mixer->listeners->len && !is_silent; i++) {
        Connection *connection = mixer->listeners->pdata[i];
        if (connection_count_unanswered(connection, MESSAGE_SOUND) < MAX_UNANSWERED)
            connection_send(connection, MESSAGE_SOUND, block, sizeof block);
    }
}

static gboolean on_block_due(void *data)
{
    Mixer *mixer = data;
    gint64 due = frame_at(g_get_monotonic_time()) - DELAY_FRAMES;
    while (mixer->head < mixer->end && mixer->head + BLOCK_FRAMES <= due)
        send_block(mixer);
    if (mixer->head < mixer->end)
        return G_SOURCE_CONTINUE;
    mixer->timer = 0;
    return G_SOURCE_REMOVE;
}

static void mix(Voice *voice, const Packet *packet, gint64 frames)
{
    Mixer *mixer = voice->mixer;
    gint64 first = frame_at(MAX(packet->moment, 0));
    /* Rounding must not leave a gap of one sample, which is heard as a click. */
    first = ABS(first - voice->next) <= 2 ? voice->next : first;
    voice->next = first + frames;
    if (!mixer->timer) {
        mixer->head = mixer->end = MAX(frame_at(g_get_monotonic_time()) - DELAY_FRAMES, 0);
        mixer->timer = g_timeout_add(BLOCK_MS / 2, on_block_due, mixer);
    }
    gint64 last = MIN(first + frames, mixer->head + RING_FRAMES);
    for (gint64 frame = MAX(first, mixer->head); frame < last; frame++) {
        for (int channel = 0; channel < CHANNELS; channel++) {
            gint32 *sum = slot_of(mixer, frame) + channel;
            *sum += GINT16_FROM_LE(packet->samples[(frame - first) * CHANNELS + channel]);
            *sum = CLAMP(*sum, G_MININT32 / 2, G_MAXINT32 / 2);
        }
    }
    mixer->end = MAX(mixer->end, last);
}

static gboolean on_readable(int socket, GIOCondition condition, void *data)
{
    Voice *voice = data;
    Packet packet;
    ssize_t length = recv(socket, &packet, sizeof packet, MSG_DONTWAIT);
    if (length > (ssize_t)sizeof packet.moment)
        mix(voice, &packet, (length - (ssize_t)sizeof packet.moment) / CHANNELS / 2);
    if (length > 0 || (length < 0 && errno == EAGAIN))
        return G_SOURCE_CONTINUE;
    voice->watch = 0;
    g_ptr_array_remove(voice->mixer->voices, voice);
    return G_SOURCE_REMOVE;
}

static void voice_free(void *data)
{
    Voice *voice = data;
    g_clear_handle_id(&voice->watch, g_source_remove);
    close(voice->socket);
    g_free(voice);
}

void mixer_add(Mixer *mixer, int socket)
{
    int own = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (own < 0)
        return;
    Voice *voice = g_new(Voice, 1);
    *voice = (Voice){mixer, own, g_unix_fd_add(own, G_IO_IN | G_IO_HUP, on_readable, voice)};
    g_ptr_array_add(mixer->voices, voice);
}

void mixer_set_listening(Mixer *mixer, Connection *connection, bool is_listening)
{
    g_ptr_array_remove(mixer->listeners, connection);
    if (is_listening)
        g_ptr_array_add(mixer->listeners, connection);
}

Mixer *mixer_new(void)
{
    Mixer *mixer = g_new(Mixer, 1);
    *mixer = (Mixer){g_ptr_array_new(), g_ptr_array_new_with_free_func(voice_free),
                     g_new0(gint32, (size_t)RING_FRAMES * CHANNELS)};
    return mixer;
}

void mixer_free(Mixer *mixer)
{
    g_clear_handle_id(&mixer->timer, g_source_remove);
    g_ptr_array_unref(mixer->listeners);
    g_ptr_array_unref(mixer->voices);
    g_free(mixer->ring);
    g_free(mixer);
}
