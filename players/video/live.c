/*
 * A broadcast cannot be sought or paused, so once started it plays whatever comes, through loss,
 * jumps of its clock and silence. Until there is a picture it shows black, and then the last one.
 */
#include "players/video/live.h"

#include <errno.h>
#include <glib-unix.h>
#include <string.h>
#include <sys/socket.h>

#include "players/video/live-track.h"
#include "players/video/picture.h"

enum {
    REPORT_MS = 200,
    LEAST_REPORT_MS = 20,
    READ_PACKETS = 512,
    /* Where a stream has no PCR, its data is taken to come this long before it is decoded. */
    ASSUMED_DELAY = 300 * 1000,
    LONGEST_SOUND = 500 * 1000, /* of one PES packet, whose stamp is that of its beginning */
};

typedef struct Live Live;

typedef struct {
    Live *live;
    int pid;
    PesReader reader;
    LiveTrack *track; /* NULL if there is no such stream, or it cannot be played */
} Stream;

enum {
    VIDEO,
    AUDIO,
    STREAM_COUNT
};

struct Live {
    RodaObject *object;
    int feed;
    guint feed_watch;
    guint8 input[READ_PACKETS * TS_PACKET_BYTES];
    size_t filled;
    int pcr_pid;
    bool has_pcr;
    LiveClock clock;
    Stream streams[STREAM_COUNT];
    Stream *first, *end; /* of those that have a track */
    guint release_timer, report_timer;
    gint64 sound_due; /* where there is no video: the moment of the first sound */
    bool has_ended;

    GstSample *sample; /* the picture on the screen */
    GByteArray *scratch;
};

/* The moment at which it will have played all that it has. */
static gint64 running_until(const Live *live)
{
    return live_track_last_due(live->first->track) +
           (live->streams[VIDEO].track ? 0 : LONGEST_SOUND);
}

static void on_report_due(void *data);

/* The next report comes no later than the last picture, so that NPT stops with it. */
static void report(Live *live, gint64 due, bool runs)
{
    gint64 left = (running_until(live) - g_get_monotonic_time()) / G_TIME_SPAN_MILLISECOND + 1;
    roda_object_report_position(live->object, live_clock_read(&live->clock, due), runs);
    live->report_timer =
        runs ? g_timeout_add_once(CLAMP(left, LEAST_REPORT_MS, REPORT_MS), on_report_due, live) : 0;
}

static void on_report_due(void *data)
{
    gint64 now = g_get_monotonic_time();
    report(data, now, now < running_until(data));
}

/* What is being played now was due at that moment. */
static void begin_reporting(Live *live, gint64 due)
{
    if (!live->report_timer && !live->has_ended)
        report(live, due, true);
}

static void live_draw(void *self)
{
    Live *live = self;
    if (!live->streams[VIDEO].track)
        return;
    RodaFrame *frame = live->sample ? picture_convert(live->sample, live->object, live->scratch)
                                    : roda_object_take_frame(live->object, (RodaSize){1, 1});
    if (frame && !live->sample) {
        frame->pixels[0] = 0xff000000;
        frame->opaque = true;
    }
    if (frame)
        roda_object_show(live->object, frame);
}

static void on_picture(void *data, GstSample *sample)
{
    Live *live = data;
    GstClockTime due = GST_BUFFER_PTS(gst_sample_get_buffer(sample));
    g_clear_pointer(&live->sample, gst_sample_unref);
    live->sample = gst_sample_ref(sample);
    live_draw(live);
    begin_reporting(live, GST_CLOCK_TIME_IS_VALID(due) ? (gint64)(due / GST_USECOND)
                                                       : g_get_monotonic_time());
}

static void on_ended(void *data)
{
    Live *live = data;
    for (Stream *stream = live->first; stream < live->end; stream++)
        if (!live_track_has_ended(stream->track))
            return;
    g_clear_handle_id(&live->report_timer, g_source_remove);
    if (!live->has_ended)
        roda_object_report_end(live->object);
    live->has_ended = true;
}

static void on_faulted(void *data, const char *cause)
{
    roda_object_warn(((Live *)data)->object, "decoding starts again: %s", cause);
}

static void release_due(void *data);

static void on_release_due(void *data)
{
    ((Live *)data)->release_timer = 0;
    release_due(data);
}

static void release_due(void *data)
{
    Live *live = data;
    gint64 now = g_get_monotonic_time();
    gint64 next = G_MAXINT64;
    for (Stream *stream = live->first; stream < live->end; stream++) {
        gint64 wanted = live_track_release(stream->track, now);
        next = MIN(next, wanted);
    }
    if (!live->streams[VIDEO].track && !live->report_timer && now < running_until(live)) {
        if (!live->sound_due)
            live->sound_due = live_track_last_due(live->streams[AUDIO].track);
        if (now < live->sound_due)
            next = MIN(next, live->sound_due);
        else
            begin_reporting(live, now);
    }
    g_clear_handle_id(&live->release_timer, g_source_remove);
    if (next != G_MAXINT64)
        live->release_timer =
            g_timeout_add_once((next - now) / G_TIME_SPAN_MILLISECOND + 1, on_release_due, live);
}

static void set_clock(Live *live, gint64 pcr)
{
    gint64 now = g_get_monotonic_time();
    if (live->clock.moment && live_clock_breaks(&live->clock, pcr, now))
        for (Stream *stream = live->first; stream < live->end; stream++) {
            pes_reader_flush(&stream->reader);
            live_track_break(stream->track);
        }
    live_clock_add(&live->clock, pcr, now);
}

static void on_pes(void *data, const Pes *pes)
{
    Stream *stream = data;
    Live *live = stream->live;
    if (!live->has_pcr && stream == live->first && pes->dts != NO_STAMP)
        set_clock(live, (pes->dts - ASSUMED_DELAY + STC_PERIOD) % STC_PERIOD);
    if (live->clock.moment)
        live_track_add(stream->track, pes);
}

static void take_packet(Live *live, const guint8 *bytes)
{
    TsPacket packet;
    if (!ts_packet_parse(bytes, &packet))
        return;
    if (packet.pid == live->pcr_pid && packet.pcr != NO_STAMP) {
        /* A clock that was only assumed gives way, with no break in the data. */
        if (!live->has_pcr)
            live->clock = (LiveClock){0};
        live->has_pcr = true;
        set_clock(live, packet.pcr);
    }
    for (Stream *stream = live->first; stream < live->end; stream++)
        if (packet.pid == stream->pid)
            pes_reader_add(&stream->reader, &packet);
}

/* A tuner that is restarted may leave half a packet behind. */
static void take_input(Live *live)
{
    size_t at = 0;
    while (live->filled - at >= TS_PACKET_BYTES) {
        size_t next = at + TS_PACKET_BYTES;
        bool is_packet = live->input[at] == TS_SYNC_BYTE &&
                         (next == live->filled || live->input[next] == TS_SYNC_BYTE);
        if (is_packet)
            take_packet(live, live->input + at);
        at = is_packet ? next : at + 1;
    }
    live->filled -= at;
    memmove(live->input, live->input + at, live->filled);
}

static gboolean on_readable(int fd, GIOCondition condition, void *data)
{
    Live *live = data;
    ssize_t count =
        recv(fd, live->input + live->filled, sizeof live->input - live->filled, MSG_DONTWAIT);
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return G_SOURCE_CONTINUE;
    if (count > 0) {
        live->filled += count;
        take_input(live);
    } else {
        live->feed_watch = 0;
        for (Stream *stream = live->first; stream < live->end; stream++) {
            pes_reader_flush(&stream->reader);
            live_track_finish(stream->track);
        }
    }
    release_due(live);
    return count > 0;
}

static void live_act(void *self, RodaAction action, const char *anchor, gint64 offset)
{
    Live *live = self;
    if (action == RODA_ACTION_START && !live->feed_watch)
        live->feed_watch = g_unix_fd_add(live->feed, G_IO_IN, on_readable, live);
    else if (action == RODA_ACTION_STOP || action == RODA_ACTION_ABORT)
        g_clear_handle_id(&live->feed_watch, g_source_remove);
}

static void live_set_properties(void *self, GVariant *changed)
{
    Live *live = self;
    const RodaProperties *properties = roda_object_properties(live->object);
    if (live->streams[AUDIO].track)
        live_track_set_levels(live->streams[AUDIO].track,
                              &(AudioLevels){properties->sound_level, properties->bass_level,
                                             properties->treble_level, properties->balance_level});
}

static int read_pid(const char *text)
{
    return text ? (int)MIN(g_ascii_strtoull(text, NULL, 10), G_MAXINT) : -1;
}

/* `description` is "PID,CODEC", or NULL. */
static void open_stream(Live *live, Stream *stream, const char *description)
{
    static const LiveTrackEvents events = {on_picture, on_ended, on_faulted};
    const char *comma = description ? strchr(description, ',') : NULL;
    if (!comma)
        return;
    g_autoptr(GError) error = NULL;
    *stream = (Stream){live,
                       read_pid(description),
                       {on_pes, stream},
                       live_track_new(comma + 1, roda_object_request(live->object)->sound,
                                      &live->clock, &events, live, &error)};
    if (error)
        roda_object_warn(live->object, "%s, and is left out", error->message);
}

static void live_release(void *self)
{
    Live *live = self;
    g_clear_handle_id(&live->feed_watch, g_source_remove);
    g_clear_handle_id(&live->release_timer, g_source_remove);
    g_clear_handle_id(&live->report_timer, g_source_remove);
    g_clear_pointer(&live->sample, gst_sample_unref);
    for (Stream *stream = live->first; stream < live->end; stream++) {
        pes_reader_clear(&stream->reader);
        live_track_free(stream->track);
    }
    g_byte_array_unref(live->scratch);
    g_free(live);
}

static void *live_prepare(RodaObject *object)
{
    const char *query = strchr(roda_object_request(object)->uri, '?');
    g_autoptr(GError) error = NULL;
    g_autoptr(GHashTable) streams =
        g_uri_parse_params(query ? query + 1 : "", -1, "&", G_URI_PARAMS_NONE, &error);
    if (!streams) {
        roda_object_fail(object, "%s", error->message);
        return NULL;
    }
    int feed = roda_object_feed(object);
    if (feed < 0)
        return NULL;
    Live *live = g_new0(Live, 1);
    live->object = object;
    live->feed = feed;
    live->pcr_pid = read_pid(g_hash_table_lookup(streams, "pcr"));
    live->scratch = g_byte_array_new();
    open_stream(live, &live->streams[VIDEO], g_hash_table_lookup(streams, "video"));
    open_stream(live, &live->streams[AUDIO], g_hash_table_lookup(streams, "audio"));
    live->first = live->streams + (live->streams[VIDEO].track ? VIDEO : AUDIO);
    live->end = live->streams + (live->streams[AUDIO].track ? STREAM_COUNT : AUDIO);
    live_set_properties(live, NULL);
    roda_object_describe(object, &(RodaContent){.invisible = !live->streams[VIDEO].track});
    if (live->first == live->end)
        roda_object_fail(object, "it has neither sound nor picture that can be played");
    return live;
}

const RodaPlayer live_player = {
    .prepare = live_prepare,
    .release = live_release,
    .draw = live_draw,
    .act = live_act,
    .set_properties = live_set_properties,
};
