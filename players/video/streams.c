/*
 * decodebin finds the demuxer and decoders, under the rules of on_select(), and the first video
 * and first audio stream each get an output. Its signals come from streaming threads, so all that
 * they share with the main thread is here, under one lock.
 */
#include "players/video/streams.h"

#include <string.h>

#include "players/video/containers.h"
#include "players/video/picture.h"

/* The results of decodebin's "autoplug-select", which no header declares. */
typedef enum {
    AUTOPLUG_TRY,
    AUTOPLUG_EXPOSE,
    AUTOPLUG_SKIP,
} Autoplug;

/* Their decoders follow the references in a drawing. */
static const char *const refused_plugins[] = {"gdkpixbuf", "rsvg", NULL};

enum {
    LONGEST_SKIP = 40 * GST_MSECOND,
    LONGEST_KEY_FRAME_GAP = 3 * G_USEC_PER_SEC,
};

struct Streams {
    GstBin *pipeline;
    GMutex lock;
    StreamOptions options;
    int unfinished; /* elements that may yet announce a stream */
    const char *unplayable;
    bool has_encoded_video;
    Container container;
    GstClockTime first_timestamp;
    GstClockTime beginning; /* of what is to be played, if the demuxer cannot be left to find it */
    GstPad *video, *audio;  /* where each leaves its decoder */
    GstElement *audio_output;
    GstSample *picture;
    bool had_picture;
    GstClockTime taken_timestamp; /* a prerolled picture comes again, and is then no loss */
    guint overwritten;
};

#define LOCKED(streams)                                                                            \
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&(streams)->lock)

static void announce(Streams *streams)
{
    GstObject *pipeline = GST_OBJECT(streams->pipeline);
    gst_element_post_message(GST_ELEMENT(pipeline), gst_message_new_application(
                                                        pipeline, gst_structure_new_empty("news")));
}

static void post_error(Streams *streams, GError *error)
{
    GstObject *pipeline = GST_OBJECT(streams->pipeline);
    gst_element_post_message(GST_ELEMENT(pipeline), gst_message_new_error(pipeline, error, NULL));
}

static bool is_of_class(GstElementFactory *factory, const char *word)
{
    const char *class = gst_element_factory_get_metadata(factory, GST_ELEMENT_METADATA_KLASS);
    return class && strstr(class, word);
}

static const char *media_type(const GstCaps *caps)
{
    return gst_caps_get_size(caps) ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
}

static bool is_video(const GstCaps *caps)
{
    return g_str_has_prefix(media_type(caps), "video/") ||
           g_str_has_prefix(media_type(caps), "image/");
}

static bool is_audio(const GstCaps *caps)
{
    return g_str_has_prefix(media_type(caps), "audio/");
}

static bool size_is_allowed(Streams *streams, const GstCaps *caps)
{
    const GstStructure *format = gst_caps_get_structure(caps, 0);
    g_autoptr(GError) error = NULL;
    int width, height;
    if (gst_structure_get_int(format, "width", &width) &&
        gst_structure_get_int(format, "height", &height) &&
        !roda_size_check(MAX(width, 1), MAX(height, 1), &error))
        post_error(streams, error);
    return !error;
}

static Autoplug on_select(GstElement *decoder, GstPad *pad, GstCaps *caps,
                          GstElementFactory *factory, Streams *streams)
{
    const char *plugin = gst_plugin_feature_get_plugin_name(GST_PLUGIN_FEATURE(factory)) ?: "";
    LOCKED(streams);
    if (is_of_class(factory, "Demux")) {
        const Container *container = container_find(plugin);
        if (container)
            streams->container = *container;
        return container ? AUTOPLUG_TRY : AUTOPLUG_SKIP;
    }
    if (!is_of_class(factory, "Decoder"))
        return AUTOPLUG_TRY;

    bool wanted = is_video(caps) ? size_is_allowed(streams, caps)
                                 : is_audio(caps) && streams->options.sound != SOUND_LEFT_OUT;
    if (!wanted || g_strv_contains(refused_plugins, plugin))
        return AUTOPLUG_SKIP;
    streams->has_encoded_video |= is_video(caps);
    return streams->options.probe ? AUTOPLUG_EXPOSE : AUTOPLUG_TRY;
}

static void on_unknown_type(GstElement *decoder, GstPad *pad, GstCaps *caps, Streams *streams)
{
    LOCKED(streams);
    /* Subtitles and data beside a programme are not missed. */
    if (!streams->unplayable && (is_video(caps) || is_audio(caps) || !streams->has_encoded_video))
        streams->unplayable = g_intern_string(media_type(caps));
}

static void on_picture(void *data, GstSample *sample)
{
    Streams *streams = data;
    LOCKED(streams);
    if (!streams->picture)
        announce(streams);
    else if (gst_sample_get_buffer(streams->picture) != gst_sample_get_buffer(sample) &&
             GST_BUFFER_PTS(gst_sample_get_buffer(streams->picture)) != streams->taken_timestamp)
        streams->overwritten++;
    g_clear_pointer(&streams->picture, gst_sample_unref);
    streams->picture = sample;
    if (!streams->had_picture)
        streams->first_timestamp = GST_BUFFER_PTS(gst_sample_get_buffer(sample));
    streams->had_picture = true;
}

static GstElement *null_output_new(void)
{
    return gst_element_factory_make_full("fakesink", "sync", TRUE, "enable-last-sample", FALSE,
                                         NULL);
}

/* NULL for a stream that is not wanted. */
static GstElement *output_for(Streams *streams, GstPad *pad, GError **error)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad) ?: gst_pad_query_caps(pad, NULL);
    LOCKED(streams);
    const StreamOptions *options = &streams->options;
    if (is_video(caps) && !streams->video) {
        streams->video = gst_object_ref(pad);
        return options->probe ? null_output_new()
                              : picture_output_new(caps, on_picture, streams, error);
    }
    if (!is_audio(caps) || streams->audio || options->sound == SOUND_LEFT_OUT)
        return NULL;
    streams->audio = gst_object_ref(pad);
    if (options->probe || options->sound == SOUND_SILENT ||
        !(streams->audio_output = options->sound_socket < 0
                                      ? audio_output_new()
                                      : audio_output_new_for_socket(options->sound_socket)))
        return null_output_new();
    audio_output_set_levels(streams->audio_output, &options->levels);
    return streams->audio_output;
}

static void attach(Streams *streams, GstPad *pad, GstElement *element)
{
    g_autoptr(GstPad) sink = gst_element_get_static_pad(element, "sink");
    gst_bin_add(streams->pipeline, element);
    gst_pad_link_full(pad, sink, GST_PAD_LINK_CHECK_NOTHING);
    gst_element_sync_state_with_parent(element);
}

static GstPadProbeReturn on_stream_event(GstPad *pad, GstPadProbeInfo *probe, void *data)
{
    Streams *streams = data;
    LOCKED(streams);
    if (GST_EVENT_TYPE(probe->data) == GST_EVENT_SEGMENT &&
        GST_CLOCK_TIME_IS_VALID(streams->beginning))
        probe->data =
            container_move_segment(probe->data, streams->first_timestamp, streams->beginning);
    return GST_PAD_PROBE_OK;
}

static void on_element(GstBin *decoder, GstElement *element, Streams *streams)
{
    static const char *const parsers[] = {"h264parse", "h265parse", NULL};
    GstElementFactory *factory = gst_element_get_factory(element);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element, "sink");
    LOCKED(streams);
    if (streams->container.misreads_range && factory &&
        g_strv_contains(parsers, GST_OBJECT_NAME(factory)))
        container_ignore_colorimetry(pad);
}

/*
 * A decoder that hears of a late picture skips as far again beyond the present. After a stall, or
 * the old key frame that a broadcast is joined at, that would freeze it for seconds.
 */
static GstPadProbeReturn limit_skipping(GstPad *pad, GstPadProbeInfo *probe, void *data)
{
    GstQOSType type;
    double proportion;
    GstClockTimeDiff lateness = 0;
    GstClockTime timestamp;
    if (GST_EVENT_TYPE(probe->data) == GST_EVENT_QOS)
        gst_event_parse_qos(probe->data, &type, &proportion, &lateness, &timestamp);
    if (lateness > LONGEST_SKIP) {
        gst_event_unref(probe->data);
        probe->data =
            gst_event_new_qos(type, proportion, LONGEST_SKIP, timestamp + lateness - LONGEST_SKIP);
    }
    return GST_PAD_PROBE_OK;
}

static void on_stream(GstElement *decoder, GstPad *pad, Streams *streams)
{
    g_autoptr(GError) error = NULL;
    GstElement *output = output_for(streams, pad, &error);
    if (output) {
        gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_stream_event, streams, NULL);
        gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, limit_skipping, NULL, NULL);
        attach(streams, pad, output);
    } else if (error) {
        post_error(streams, error);
    }
}

static void on_no_more_streams(GstElement *element, Streams *streams)
{
    LOCKED(streams);
    streams->unfinished--;
    announce(streams);
}

static void on_source_pad(GstElement *source, GstPad *pad, Streams *streams)
{
    if (!GST_PAD_IS_SRC(pad))
        return;
    GstElement *decoder = gst_element_factory_make("decodebin", NULL);
    if (!decoder) {
        GST_ELEMENT_ERROR(source, CORE, MISSING_PLUGIN, ("decodebin is not installed"), (NULL));
        return;
    }
    g_signal_connect(decoder, "autoplug-select", G_CALLBACK(on_select), streams);
    g_signal_connect(decoder, "element-added", G_CALLBACK(on_element), streams);
    g_signal_connect(decoder, "unknown-type", G_CALLBACK(on_unknown_type), streams);
    g_signal_connect(decoder, "pad-added", G_CALLBACK(on_stream), streams);
    g_signal_connect(decoder, "no-more-pads", G_CALLBACK(on_no_more_streams), streams);
    g_mutex_lock(&streams->lock);
    streams->unfinished++;
    g_mutex_unlock(&streams->lock);
    attach(streams, pad, decoder);
}

Streams *streams_new(GstBin *pipeline, GstElement *source, bool counts_sessions,
                     const StreamOptions *options)
{
    Streams *streams = g_new(Streams, 1);
    *streams = (Streams){
        .pipeline = pipeline,
        .options = *options,
        .unfinished = counts_sessions,
        .first_timestamp = GST_CLOCK_TIME_NONE,
        .beginning = GST_CLOCK_TIME_NONE,
        .taken_timestamp = GST_CLOCK_TIME_NONE,
    };
    g_mutex_init(&streams->lock);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(source, "src");
    if (pad)
        on_source_pad(source, pad, streams);
    g_signal_connect(source, "pad-added", G_CALLBACK(on_source_pad), streams);
    if (counts_sessions)
        g_signal_connect(source, "no-more-pads", G_CALLBACK(on_no_more_streams), streams);
    return streams;
}

void streams_free(Streams *streams)
{
    if (!streams)
        return;
    gst_clear_object(&streams->video);
    gst_clear_object(&streams->audio);
    g_clear_pointer(&streams->picture, gst_sample_unref);
    g_mutex_clear(&streams->lock);
    g_free(streams);
}

bool streams_are_flowing(Streams *streams)
{
    LOCKED(streams);
    return streams->unfinished <= 0 &&
           (streams->video ? streams->had_picture || streams->options.probe : !!streams->audio);
}

/* Leaves `number` as it is if the pad, its caps or the field is missing. */
static void read_number(GstPad *pad, const char *field, double *number)
{
    g_autoptr(GstCaps) caps = pad ? gst_pad_get_current_caps(pad) : NULL;
    const GValue *value =
        caps ? gst_structure_get_value(gst_caps_get_structure(caps, 0), field) : NULL;
    g_auto(GValue) converted = G_VALUE_INIT;
    if (value && g_value_transform(value, g_value_init(&converted, G_TYPE_DOUBLE)))
        *number = g_value_get_double(&converted);
}

bool streams_describe(Streams *streams, RodaContent *content)
{
    LOCKED(streams);
    double sample_rate = 0;
    read_number(streams->video, "framerate", &content->frame_rate);
    read_number(streams->audio, "rate", &sample_rate);
    content->sample_rate = (guint32)MAX(sample_rate, 0);
    content->invisible = !(streams->options.probe ? !!streams->video : streams->had_picture);
    return !content->invisible || streams->audio;
}

const char *streams_unplayable(Streams *streams)
{
    LOCKED(streams);
    return streams->unplayable;
}

GstSample *streams_take_picture(Streams *streams, guint *dropped)
{
    LOCKED(streams);
    *dropped = streams->overwritten;
    streams->overwritten = 0;
    if (streams->picture)
        streams->taken_timestamp = GST_BUFFER_PTS(gst_sample_get_buffer(streams->picture));
    return g_steal_pointer(&streams->picture);
}

bool streams_need_first_seek(Streams *streams)
{
    LOCKED(streams);
    return streams->container.unindexed && !streams->options.probe;
}

gint64 streams_begin_at(Streams *streams, gint64 position)
{
    LOCKED(streams);
    if (!streams->container.unindexed || !GST_CLOCK_TIME_IS_VALID(streams->first_timestamp))
        return position;
    streams->beginning = position * GST_USECOND;
    return MAX(position - LONGEST_KEY_FRAME_GAP, 0);
}

void streams_set_levels(Streams *streams, const AudioLevels *levels)
{
    LOCKED(streams);
    streams->options.levels = *levels;
    if (streams->audio_output)
        audio_output_set_levels(streams->audio_output, levels);
}

bool streams_can_survive(Streams *streams, GstObject *failed, Sound *sound)
{
    LOCKED(streams);
    if (streams->audio_output &&
        gst_object_has_as_ancestor(failed, GST_OBJECT(streams->audio_output))) {
        *sound = SOUND_SILENT;
        return true;
    }
    GstElementFactory *factory =
        GST_IS_ELEMENT(failed) ? gst_element_get_factory(GST_ELEMENT(failed)) : NULL;
    *sound = SOUND_LEFT_OUT;
    return factory && is_of_class(factory, "Audio") &&
           (streams->has_encoded_video || streams->video) &&
           streams->options.sound != SOUND_LEFT_OUT;
}
