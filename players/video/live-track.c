#include "players/video/live-track.h"

#include <gst/app/gstappsrc.h>

#include "players/video/elements.h"

enum {
    LEAD = 400 * 1000, /* enough for a decoder that reorders, and a sound device's buffer */
    FURTHEST_STAMP = 10 * G_USEC_PER_SEC, /* from now; one that is further is corrupt */
    LONGEST_FRAME = 1100 * 1000,
    EARLY_PICTURE = 5 * 1000,
    REST_AFTER_FAULT = 500 * 1000,
    MAX_WAITING_BYTES = 16 << 20,
};

static const struct {
    const char *name;
    const char *caps;
} codecs[] = {
    {"h264", "video/x-h264,stream-format=byte-stream"},
    {"h265", "video/x-h265,stream-format=byte-stream"},
    {"mpeg-video", "video/mpeg,mpegversion=2,systemstream=false"},
    {"mpeg4-video", "video/mpeg,mpegversion=4,systemstream=false"},
    {"mpeg-audio", "audio/mpeg,mpegversion=1"},
    {"aac-adts", "audio/mpeg,mpegversion=4,stream-format=adts"},
    {"aac-latm", "audio/mpeg,mpegversion=4,stream-format=loas"},
    {"ac3", "audio/x-ac3"},
    {"eac3", "audio/x-eac3"},
};

typedef struct {
    GstBuffer *buffer;
    gint64 pts, dts; /* moments once it `is_stamped`, and 0 for none */
    bool is_stamped;
} Unit;

struct LiveTrack {
    LiveClock *clock;
    const LiveTrackEvents *events;
    void *data;
    GstCaps *caps;
    bool is_video;
    StreamOptions options;

    GQueue waiting;
    size_t waiting_bytes;
    gint64 last_dts;
    gint64 handed_dts; /* the moment of the last that was handed on */
    gint64 last_due;
    bool is_finished, has_ended;

    GstElement *pipeline; /* NULL until there is data, and after a fault */
    GstElement *source;
    Streams *streams;
    guint bus_watch;
    gint64 fault_moment;
};

static void unit_free(void *data)
{
    gst_buffer_unref(((Unit *)data)->buffer);
    g_free(data);
}

static void stop_pipeline(LiveTrack *track)
{
    if (!track->pipeline)
        return;
    g_clear_handle_id(&track->bus_watch, g_source_remove);
    gst_element_set_state(track->pipeline, GST_STATE_NULL);
    gst_clear_object(&track->pipeline);
    g_clear_pointer(&track->streams, streams_free);
}

static void end(LiveTrack *track)
{
    track->has_ended = true;
    track->events->ended(track->data);
}

static void fault(LiveTrack *track, const char *cause)
{
    if (!track->fault_moment)
        track->events->faulted(track->data, cause);
    track->fault_moment = g_get_monotonic_time();
    stop_pipeline(track);
}

static void handle_error(LiveTrack *track, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    Sound fallback;
    if (streams_can_survive(track->streams, GST_MESSAGE_SRC(message), &fallback))
        track->options.sound = fallback;
    fault(track, error->message);
    if (track->is_finished && !track->waiting.length)
        end(track);
}

static void pass_picture_on(LiveTrack *track)
{
    g_autoptr(GstSample) sample = streams_take_picture(track->streams, &(guint){0});
    GstClockTime due = sample ? GST_BUFFER_PTS(gst_sample_get_buffer(sample)) : 0;
    /* The first is prerolled, and comes again when it is due. */
    if (sample && (!GST_CLOCK_TIME_IS_VALID(due) ||
                   (gint64)(due / GST_USECOND) < g_get_monotonic_time() + EARLY_PICTURE))
        track->events->picture(track->data, sample);
}

static gboolean on_message(GstBus *bus, GstMessage *message, void *data)
{
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_APPLICATION)
        pass_picture_on(data);
    else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
        end(data);
    else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        handle_error(data, message);
    return G_SOURCE_CONTINUE;
}

/* Its running time is CLOCK_MONOTONIC. */
static void start_pipeline(LiveTrack *track)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GstClock) clock = gst_system_clock_obtain();
    track->pipeline = gst_object_ref_sink(gst_pipeline_new(NULL));
    track->source = element_add(GST_BIN(track->pipeline), "appsrc", &error);
    if (error) {
        fault(track, error->message);
        return;
    }
    g_object_set(track->source, "caps", track->caps, "is-live", TRUE, "format", GST_FORMAT_TIME,
                 "max-bytes", (guint64)MAX_WAITING_BYTES, "leaky-type",
                 GST_APP_LEAKY_TYPE_DOWNSTREAM, NULL);
    track->streams = streams_new(GST_BIN(track->pipeline), track->source, false, &track->options);
    g_autoptr(GstBus) bus = gst_element_get_bus(track->pipeline);
    track->bus_watch = gst_bus_add_watch(bus, on_message, track);
    gst_pipeline_use_clock(GST_PIPELINE(track->pipeline), clock);
    gst_pipeline_set_latency(GST_PIPELINE(track->pipeline), 0);
    gst_element_set_start_time(track->pipeline, GST_CLOCK_TIME_NONE);
    gst_element_set_base_time(track->pipeline, 0);
    gst_element_set_state(track->pipeline, GST_STATE_PLAYING);
}

/* Loading takes longer than the first picture can wait. */
static bool load_decoder(const GstCaps *caps)
{
    GList *all =
        gst_element_factory_list_get_elements(GST_ELEMENT_FACTORY_TYPE_DECODER, GST_RANK_MARGINAL);
    GList *fitting = g_list_sort(gst_element_factory_list_filter(all, caps, GST_PAD_SINK, FALSE),
                                 gst_plugin_feature_rank_compare_func);
    GstPluginFeature *loaded = fitting ? gst_plugin_feature_load(fitting->data) : NULL;
    bool is_there = loaded;
    gst_clear_object(&loaded);
    gst_plugin_feature_list_free(fitting);
    gst_plugin_feature_list_free(all);
    return is_there;
}

LiveTrack *live_track_new(const char *codec, int sound_socket, LiveClock *clock,
                          const LiveTrackEvents *events, void *data, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(codecs); i++) {
        g_autoptr(GstCaps) caps =
            g_str_equal(codec, codecs[i].name) ? gst_caps_from_string(codecs[i].caps) : NULL;
        if (!caps || !load_decoder(caps))
            continue;
        LiveTrack *track = g_new(LiveTrack, 1);
        *track = (LiveTrack){clock,
                             events,
                             data,
                             g_steal_pointer(&caps),
                             g_str_has_prefix(codecs[i].caps, "video/"),
                             .options.sound_socket = sound_socket,
                             .last_dts = NO_STAMP};
        return track;
    }
    g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND,
                "%s cannot be played here", codec);
    return NULL;
}

void live_track_free(LiveTrack *track)
{
    if (!track)
        return;
    stop_pipeline(track);
    g_queue_clear_full(&track->waiting, unit_free);
    gst_caps_unref(track->caps);
    g_free(track);
}

/* A parser lets go of a picture only when the next begins. */
static void note_arrival(LiveTrack *track, gint64 dts)
{
    bool follows = track->last_dts != NO_STAMP && dts > track->last_dts &&
                   dts - track->last_dts < LONGEST_FRAME;
    if (follows)
        live_clock_note_arrival(track->clock, track->is_video ? track->last_dts : dts,
                                g_get_monotonic_time());
    track->last_dts = dts;
}

void live_track_add(LiveTrack *track, const Pes *pes)
{
    /* A gap in the sound is kinder than a wrong frame of it. */
    if ((pes->is_damaged && !track->is_video) || track->waiting_bytes > MAX_WAITING_BYTES)
        return;
    if (pes->dts != NO_STAMP && !pes->is_damaged)
        note_arrival(track, pes->dts);
    Unit unit = {gst_buffer_new_memdup(pes->payload, pes->length), pes->pts, pes->dts};
    track->waiting_bytes += pes->length;
    g_queue_push_tail(&track->waiting, g_memdup2(&unit, sizeof unit));
}

/* 0 for a stamp that is missing or cannot be right. */
static gint64 moment_of(const LiveTrack *track, const Unit *unit, gint64 stamp, gint64 now)
{
    if (unit->is_stamped)
        return stamp;
    gint64 due = stamp == NO_STAMP ? 0 : live_clock_due(track->clock, stamp);
    return due > 0 && ABS(due - now) < FURTHEST_STAMP ? due : 0;
}

static void stamp_unit(void *item, void *data)
{
    Unit *unit = item;
    gint64 now = g_get_monotonic_time();
    unit->pts = moment_of(data, unit, unit->pts, now);
    unit->dts = moment_of(data, unit, unit->dts, now);
    unit->is_stamped = true;
}

void live_track_break(LiveTrack *track)
{
    g_queue_foreach(&track->waiting, stamp_unit, track);
    track->last_dts = NO_STAMP;
}

static void hand_on(LiveTrack *track, Unit *unit, gint64 now)
{
    track->waiting_bytes -= gst_buffer_get_size(unit->buffer);
    stamp_unit(unit, track);
    if (unit->pts && unit->dts) {
        GST_BUFFER_PTS(unit->buffer) = unit->pts * GST_USECOND;
        GST_BUFFER_DTS(unit->buffer) = unit->dts * GST_USECOND;
    }
    track->handed_dts = unit->dts;
    track->last_due = MAX(track->last_due, unit->pts);
    if (!track->pipeline && now - track->fault_moment > REST_AFTER_FAULT)
        start_pipeline(track);
    if (track->pipeline)
        gst_app_src_push_buffer(GST_APP_SRC(track->source), unit->buffer);
    else
        gst_buffer_unref(unit->buffer);
    g_free(unit);
}

gint64 live_track_release(LiveTrack *track, gint64 now)
{
    for (const Unit *next; (next = g_queue_peek_head(&track->waiting));) {
        gint64 due = moment_of(track, next, next->dts, now);
        /* The picture before it needs it too, to get out of the parser. */
        if (track->is_video && due - track->handed_dts < LONGEST_FRAME)
            due = MIN(due, track->handed_dts);
        gint64 when = MAX(due - LEAD, next->is_stamped ? 0 : live_clock_settled(track->clock));
        if (when > now)
            return when;
        hand_on(track, g_queue_pop_head(&track->waiting), now);
    }
    if (track->is_finished && track->pipeline)
        gst_app_src_end_of_stream(GST_APP_SRC(track->source));
    else if (track->is_finished && !track->has_ended)
        end(track);
    return G_MAXINT64;
}

gint64 live_track_last_due(const LiveTrack *track)
{
    return track->last_due;
}

void live_track_finish(LiveTrack *track)
{
    track->is_finished = true;
}

bool live_track_has_ended(const LiveTrack *track)
{
    return track->has_ended;
}

void live_track_set_levels(LiveTrack *track, const AudioLevels *levels)
{
    track->options.levels = *levels;
    if (track->streams)
        streams_set_levels(track->streams, levels);
}
