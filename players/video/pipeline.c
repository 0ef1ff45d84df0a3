/*
 * Loading, seeking and the pipeline's bus. A pipeline is "loading" from its creation or a seek
 * until it has what is needed to play from there; pictures on the way are not passed on, and
 * loading has a time limit.
 */
#include "players/video/pipeline.h"

#include "players/video/elements.h"

enum {
    LOAD_SECONDS = 10,
};

struct Pipeline {
    GstElement *bin;
    Streams *streams;
    bool live;
    guint bus_watch;
    guint load_timer;  /* set while loading */
    gint64 first_seek; /* to be made once the content is known, or -1 */
    const PipelineEvents *events;
    void *data;
};

static gboolean on_load_timeout(void *data)
{
    Pipeline *pipeline = data;
    pipeline->load_timer = 0;
    pipeline->events->failed(pipeline->data,
                             pipeline->live ? "nothing that can be played has arrived"
                                            : "it takes too long to load",
                             NULL);
    return G_SOURCE_REMOVE;
}

static void begin_loading(Pipeline *pipeline)
{
    g_clear_handle_id(&pipeline->load_timer, g_source_remove);
    pipeline->load_timer = g_timeout_add_seconds(LOAD_SECONDS, on_load_timeout, pipeline);
}

static void pass_picture_on(Pipeline *pipeline)
{
    guint dropped;
    g_autoptr(GstSample) sample = streams_take_picture(pipeline->streams, &dropped);
    if (dropped && !pipeline->load_timer)
        pipeline->events->dropped(pipeline->data, dropped);
    if (sample)
        pipeline->events->picture(pipeline->data, sample);
}

/* An MP3 with no header that gives its length has a constant bit rate, which does. */
static bool estimate_mp3_duration(Pipeline *pipeline, gint64 *nanoseconds)
{
    g_autoptr(GstIterator) parsers =
        gst_bin_iterate_all_by_element_factory_name(GST_BIN(pipeline->bin), "mpegaudioparse");
    g_auto(GValue) parser = G_VALUE_INIT;
    if (gst_iterator_next(parsers, &parser) != GST_ITERATOR_OK)
        return false;
    GstElement *element = g_value_get_object(&parser);
    gint64 bytes;
    return gst_element_query_duration(element, GST_FORMAT_BYTES, &bytes) &&
           gst_element_query_convert(element, GST_FORMAT_BYTES, bytes, GST_FORMAT_TIME,
                                     nanoseconds);
}

/* 0 if it is not known. */
static gint64 find_duration(Pipeline *pipeline)
{
    gint64 nanoseconds;
    bool known = gst_element_query_duration(pipeline->bin, GST_FORMAT_TIME, &nanoseconds) ||
                 estimate_mp3_duration(pipeline, &nanoseconds);
    return known ? MAX(nanoseconds, 0) / GST_USECOND : 0;
}

static void finish_loading(Pipeline *pipeline)
{
    RodaContent content = {0};
    gint64 first_seek = pipeline->first_seek;
    pipeline->first_seek = -1;
    if (!streams_describe(pipeline->streams, &content)) {
        pipeline->events->failed(pipeline->data, "it has neither sound nor picture", NULL);
        return;
    }
    if ((first_seek > 0 || (first_seek == 0 && streams_need_first_seek(pipeline->streams))) &&
        pipeline_seek(pipeline, first_seek))
        return;
    if (first_seek > 0) {
        pipeline->events->failed(pipeline->data, "it can only play from its beginning", NULL);
        return;
    }
    content.duration = find_duration(pipeline);
    pass_picture_on(pipeline);
    g_clear_handle_id(&pipeline->load_timer, g_source_remove);
    pipeline->events->ready(pipeline->data, &content);
}

/* Asked afresh at each message, since one from before a seek may still have been on the bus. */
static bool has_loaded(Pipeline *pipeline)
{
    if (pipeline->live)
        return streams_are_flowing(pipeline->streams);
    return gst_element_get_state(pipeline->bin, NULL, NULL, 0) == GST_STATE_CHANGE_SUCCESS;
}

static char *describe_error(Pipeline *pipeline, const GError *error)
{
    const char *unplayable = streams_unplayable(pipeline->streams);
    bool lacks_plugin = g_error_matches(error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN) ||
                        g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND);
    if (lacks_plugin && unplayable)
        return g_strdup_printf("%s cannot be played here", unplayable);
    if (g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND))
        return g_strdup("it is not audio or video of any known format");
    return g_strdup(error->message);
}

static void handle_error(Pipeline *pipeline, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    g_autofree char *cause = describe_error(pipeline, error);
    Sound fallback;
    bool survives = streams_can_survive(pipeline->streams, GST_MESSAGE_SRC(message), &fallback);
    pipeline->events->failed(pipeline->data, cause, survives ? &fallback : NULL);
}

static gboolean on_message(GstBus *bus, GstMessage *message, void *data)
{
    Pipeline *pipeline = data;
    GstFormat unit;
    switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_APPLICATION:
    case GST_MESSAGE_ASYNC_DONE:
        if (!pipeline->load_timer)
            pass_picture_on(pipeline);
        else if (has_loaded(pipeline))
            finish_loading(pipeline);
        break;
    case GST_MESSAGE_EOS:
        if (!pipeline->load_timer && GST_STATE_TARGET(pipeline->bin) == GST_STATE_PLAYING)
            pipeline->events->ended(pipeline->data);
        break;
    case GST_MESSAGE_ERROR:
        handle_error(pipeline, message);
        break;
    case GST_MESSAGE_QOS:
        /* One for each picture that is dropped; those for sound count samples. */
        gst_message_parse_qos_stats(message, &unit, NULL, NULL);
        if (unit == GST_FORMAT_BUFFERS)
            pipeline->events->dropped(pipeline->data, 1);
        break;
    case GST_MESSAGE_LATENCY:
        gst_bin_recalculate_latency(GST_BIN(pipeline->bin));
        break;
    case GST_MESSAGE_CLOCK_LOST:
        if (GST_STATE_TARGET(pipeline->bin) == GST_STATE_PLAYING) {
            pipeline_set_playing(pipeline, false);
            pipeline_set_playing(pipeline, true);
        }
        break;
    default:
        break;
    }
    return G_SOURCE_CONTINUE;
}

Pipeline *pipeline_new(const Source *source, gint64 position, const StreamOptions *options,
                       const PipelineEvents *events, void *data, GError **error)
{
    g_autoptr(GstElement) bin = gst_object_ref_sink(gst_pipeline_new(NULL));
    GstElement *origin = source_add(source, position, GST_BIN(bin), error);
    if (!origin)
        return NULL;
    g_autoptr(GstBus) bus = gst_element_get_bus(bin);
    bool live = source->fd < 0;
    Pipeline *pipeline = g_new(Pipeline, 1);
    *pipeline = (Pipeline){
        .bin = gst_object_ref(bin),
        .streams = streams_new(GST_BIN(bin), origin, source_counts_sessions(source), options),
        .live = live,
        .bus_watch = gst_bus_add_watch(bus, on_message, pipeline),
        .first_seek = live ? -1 : position,
        .events = events,
        .data = data,
    };
    begin_loading(pipeline);
    /* A failure also comes as a message, which has the cause. */
    pipeline_set_playing(pipeline, live);
    return pipeline;
}

void pipeline_free(Pipeline *pipeline)
{
    if (!pipeline)
        return;
    g_source_remove(pipeline->bus_watch);
    g_clear_handle_id(&pipeline->load_timer, g_source_remove);
    gst_element_set_state(pipeline->bin, GST_STATE_NULL);
    gst_object_unref(pipeline->bin);
    streams_free(pipeline->streams);
    g_free(pipeline);
}

bool pipeline_seek(Pipeline *pipeline, gint64 position)
{
    pipeline_set_playing(pipeline, false);
    GstEvent *seek = element_seek_event(streams_begin_at(pipeline->streams, position));
    if (!gst_element_send_event(pipeline->bin, seek))
        return false;
    begin_loading(pipeline);
    return true;
}

void pipeline_set_playing(Pipeline *pipeline, bool playing)
{
    gst_element_set_state(pipeline->bin, playing ? GST_STATE_PLAYING : GST_STATE_PAUSED);
}

bool pipeline_get_position(Pipeline *pipeline, gint64 *position)
{
    gint64 nanoseconds;
    if (pipeline->load_timer ||
        !gst_element_query_position(pipeline->bin, GST_FORMAT_TIME, &nanoseconds) ||
        nanoseconds < 0)
        return false;
    *position = nanoseconds / GST_USECOND;
    return true;
}

Streams *pipeline_streams(Pipeline *pipeline)
{
    return pipeline->streams;
}
