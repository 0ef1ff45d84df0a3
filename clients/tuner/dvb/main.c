/*
 * roda-dvb tunes a DVB device through GStreamer, for the tuner. The whole transport stream goes to
 * descriptor 3. It runs until it fails, and then writes the cause to descriptor 4.
 *
 *   dvb://FREQUENCY[?PROPERTY=VALUE&...]   in hertz, or a UHF channel of ABNT NBR 15601
 */
#include <gst/gst.h>
#include <stdbool.h>
#include <stdio.h>

#include "common/process/confinement.h"

enum {
    STREAM_FD = 3,
    OUTCOME_FD = 4,
    EXIT_USAGE = 2,
    FIRST_CHANNEL = 14,
    LAST_CHANNEL = 69,
    FIRST_CHANNEL_HERTZ = 473142857,
    CHANNEL_HERTZ = 6000000,
};

G_GNUC_PRINTF(2, 3) static bool fail(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error,
                      g_error_new_valist(GST_CORE_ERROR, GST_CORE_ERROR_FAILED, format, arguments));
    va_end(arguments);
    return false;
}

static bool confine(GError **error)
{
    g_autoptr(RodaConfinement) confinement = roda_confinement_new(0, &(RodaLimits){0});
    roda_confinement_allow(confinement, "/dev/dvb", RODA_ACCESS_DEVICE);
    return roda_confinement_enter(confinement, error);
}

/* With no registry, which a confined process could not save. */
static GstElement *make_element(const char *plugin_name, const char *name, GError **error)
{
    g_autofree char *path = g_strdup_printf("%s/libgst%s.so", GSTREAMER_PLUGINS, plugin_name);
    g_autoptr(GstPlugin) plugin = gst_plugin_load_file(path, NULL);
    GstElement *element = plugin ? gst_element_factory_make(name, NULL) : NULL;
    if (!element)
        fail(error, "GStreamer's %s element is not installed", name);
    return element ? gst_object_ref_sink(element) : NULL;
}

static bool set_property(GstElement *source, const char *name, const char *text, GError **error)
{
    GParamSpec *property = g_object_class_find_property(G_OBJECT_GET_CLASS(source), name);
    if (!property || !(property->flags & G_PARAM_WRITABLE) ||
        property->owner_type != G_OBJECT_TYPE(source))
        return fail(error, "dvbsrc has no setting \"%s\"", name);
    g_auto(GValue) value = G_VALUE_INIT;
    g_value_init(&value, property->value_type);
    if (!gst_value_deserialize(&value, text) || g_param_value_validate(property, &value))
        return fail(error, "\"%s\" is not a value of %s", text, name);
    g_object_set_property(G_OBJECT(source), name, &value);
    return true;
}

static bool configure(GstElement *source, const char *text, GError **error)
{
    g_autoptr(GUri) uri = g_uri_parse(text, G_URI_FLAGS_NONE, error);
    if (!uri)
        return false;
    guint64 frequency;
    if (!g_uri_get_host(uri) || !g_ascii_string_to_unsigned(g_uri_get_host(uri), 10, FIRST_CHANNEL,
                                                            G_MAXUINT, &frequency, NULL))
        return fail(error,
                    "write it as dvb://FREQUENCY, in hertz, or as dvb://CHANNEL, from 14 to 69");
    if (frequency <= LAST_CHANNEL)
        frequency = FIRST_CHANNEL_HERTZ + (frequency - FIRST_CHANNEL) * CHANNEL_HERTZ;
    g_object_set(source, "frequency", (guint)frequency, "bandwidth-hz", CHANNEL_HERTZ, "pids",
                 "8192", NULL);
    gst_util_set_object_arg(G_OBJECT(source), "delsys", "isdb-t");
    g_autoptr(GHashTable) settings =
        g_uri_parse_params(g_uri_get_query(uri) ? g_uri_get_query(uri) : "", -1, "&", 0, error);
    if (!settings)
        return false;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, settings);
    for (void *name, *value; g_hash_table_iter_next(&iterator, &name, &value);)
        if (!set_property(source, name, value, error))
            return false;
    return true;
}

static void receive(const char *uri, GError **error)
{
    g_autoptr(GstElement) source = make_element("dvb", "dvbsrc", error);
    g_autoptr(GstElement) sink = source ? make_element("coreelements", "fdsink", error) : NULL;
    if (!sink || !configure(source, uri, error))
        return;
    g_object_set(sink, "fd", STREAM_FD, "sync", false, NULL);
    g_autoptr(GstElement) pipeline = gst_object_ref_sink(gst_pipeline_new(NULL));
    gst_bin_add_many(GST_BIN(pipeline), source, sink, NULL);
    gst_element_link(source, sink);
    bool started = gst_element_set_state(pipeline, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE;
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
        bus, started ? GST_CLOCK_TIME_NONE : 0, GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
    if (message && GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        gst_message_parse_error(message, error, NULL);
    else
        fail(error, "the device gives no stream");
    gst_element_set_state(pipeline, GST_STATE_NULL);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: roda-dvb URI 3>STREAM 4>OUTCOME\n", stderr);
        return EXIT_USAGE;
    }
    g_setenv("GST_REGISTRY_DISABLE", "yes", true);
    g_autoptr(GError) error = NULL;
    if (confine(&error) && gst_init_check(NULL, NULL, &error))
        receive(argv[1], &error);
    dprintf(OUTCOME_FD, "%s\n", error->message);
    return EXIT_FAILURE;
}
