/*
 * Levels are applied to the samples, by elements of our own pipeline. The sink's volume is never
 * touched: on a sound server that would move the user's own.
 *
 * The sink is picked here and not by autoaudiosink, which on a box with no sound card goes on to
 * JACK and OpenAL, and they print pages of complaints.
 */
#include "players/video/audio.h"

#include <math.h>
#include <sys/socket.h>

#include "common/report.h"

/* Each passes samples through untouched while its level is the default. */
#define FILTERS                                                                                    \
    "audioconvert ! equalizer-3bands name=roda-tone ! volume name=roda-volume ! "                  \
    "audiopanorama name=roda-balance method=simple ! audioconvert ! audioresample"

enum {
    DEEPEST_CUT_DB = -24, /* the equalizer's limit */
    BASS_CORNER_HZ = 200,
    TREBLE_CORNER_HZ = 4000,
};

/* What Player1.Prepare says of its `sound` socket. */
#define SOCKET_SINK                                                                                \
    "capsfilter caps=audio/x-raw,format=S16LE,rate=48000,channels=2,layout=interleaved ! "         \
    "fakesink name=roda-socket sync=true signal-handoffs=true enable-last-sample=false"

enum {
    SOCKET_RATE = 48000,
    SOCKET_FRAME_BYTES = 4,
    SOCKET_PACKET_FRAMES = 1024,
    /* Samples follow on from the last ones unless that puts them further than this from now. */
    SOCKET_SLACK = 60 * 1000,
};

typedef struct {
    int socket;
    gint64 start;  /* the moment of an unbroken stretch */
    gint64 frames; /* sent since then */
} Sender;

static const char *const device_sinks[] = {"pulsesink", "alsasink"};

/* Takes a floating sink, and gives it back if its device opens. */
static GstElement *if_it_opens(GstElement *sink)
{
    if (!sink || gst_element_set_state(sink, GST_STATE_READY) != GST_STATE_CHANGE_FAILURE)
        return sink;
    gst_element_set_state(sink, GST_STATE_NULL);
    gst_object_unref(gst_object_ref_sink(sink));
    return NULL;
}

static GstElement *parse(const char *description, const char *purpose)
{
    g_autoptr(GError) error = NULL;
    GstElement *bin = gst_parse_bin_from_description_full(description, TRUE, NULL,
                                                          GST_PARSE_FLAG_FATAL_ERRORS, &error);
    if (!bin)
        roda_print_warning("no sound: %s: %s", purpose, error->message);
    return bin;
}

static GstElement *open_sink(void)
{
    const char *description = g_getenv("RODA_AUDIO_SINK");
    if (description && *description)
        return if_it_opens(parse(description, "RODA_AUDIO_SINK"));
    GstElement *sink = NULL;
    for (size_t i = 0; !sink && i < G_N_ELEMENTS(device_sinks); i++)
        sink = if_it_opens(gst_element_factory_make(device_sinks[i], NULL));
    return sink;
}

static GstElement *output_into(GstElement *sink)
{
    if (!sink)
        return NULL;
    GstElement *output = gst_bin_new(NULL);
    GstElement *filters = parse(FILTERS, "the level controls");
    gst_bin_add_many(GST_BIN(output), sink, filters, NULL);
    if (!filters || !gst_element_link(filters, sink)) {
        gst_element_set_state(sink, GST_STATE_NULL);
        gst_object_unref(gst_object_ref_sink(output));
        return NULL;
    }
    g_autoptr(GstPad) pad = gst_element_get_static_pad(filters, "sink");
    gst_element_add_pad(output, gst_ghost_pad_new("sink", pad));
    return output;
}

GstElement *audio_output_new(void)
{
    return output_into(open_sink());
}

static gint64 next_moment(const Sender *sender)
{
    return sender->start + sender->frames * G_USEC_PER_SEC / SOCKET_RATE;
}

static void send_samples(GstElement *sink, GstBuffer *buffer, GstPad *pad, Sender *sender)
{
    gint64 now = g_get_monotonic_time();
    if (ABS(next_moment(sender) - now) > SOCKET_SLACK)
        *sender = (Sender){sender->socket, now};
    guint8 samples[SOCKET_PACKET_FRAMES * SOCKET_FRAME_BYTES];
    for (size_t at = 0, length; (length = gst_buffer_extract(buffer, at, samples, sizeof samples));
         at += length) {
        gint64 moment = next_moment(sender);
        struct iovec parts[] = {{&moment, sizeof moment}, {samples, length}};
        sendmsg(sender->socket, &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2},
                MSG_DONTWAIT | MSG_NOSIGNAL);
        sender->frames += (gint64)length / SOCKET_FRAME_BYTES;
    }
}

GstElement *audio_output_new_for_socket(int socket)
{
    GstElement *bin = parse(SOCKET_SINK, "the way to a second screen");
    if (!bin)
        return NULL;
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(bin), "roda-socket");
    Sender *sender = g_memdup2(&(Sender){socket}, sizeof(Sender));
    g_object_set_data_full(G_OBJECT(sink), "roda-sender", sender, g_free);
    g_signal_connect(sink, "handoff", G_CALLBACK(send_samples), sender);
    return output_into(bin);
}

static double decibels(double level)
{
    return level > 0 ? MAX(20 * log10(level), DEEPEST_CUT_DB) : DEEPEST_CUT_DB;
}

/* The equalizer's outer bands are shelves; this width is the steepest that does not overshoot. */
static void set_shelf(GstElement *tone, guint band, double corner, double level)
{
    g_autoptr(GObject) shelf = gst_child_proxy_get_child_by_index(GST_CHILD_PROXY(tone), band);
    g_object_set(shelf, "freq", corner, "bandwidth", corner * G_SQRT2, "gain", decibels(level),
                 NULL);
}

void audio_output_set_levels(GstElement *output, const AudioLevels *levels)
{
    g_autoptr(GstElement) tone = gst_bin_get_by_name(GST_BIN(output), "roda-tone");
    g_autoptr(GstElement) volume = gst_bin_get_by_name(GST_BIN(output), "roda-volume");
    g_autoptr(GstElement) balance = gst_bin_get_by_name(GST_BIN(output), "roda-balance");
    set_shelf(tone, 0, BASS_CORNER_HZ, levels->bass);
    set_shelf(tone, 2, TREBLE_CORNER_HZ, levels->treble);
    g_object_set(volume, "volume", levels->volume, NULL);
    g_object_set(balance, "panorama", levels->balance, NULL);
}
