#include "clients/tuner/input/open.h"

#include "clients/tuner/input/datagrams.h"
#include "clients/tuner/input/stream.h"

Input *input_open(const char *source, gint64 skip, const InputSink *sink, GError **error)
{
    static const struct {
        const char *scheme;
        Input *(*open)(const char *uri, const InputSink *sink, GError **error);
    } schemes[] = {
        {"udp", datagrams_open},     {"rtp", datagrams_open},  {"http", stream_open_http},
        {"https", stream_open_http}, {"dvb", stream_open_dvb},
    };
    const char *scheme = g_uri_peek_scheme(source);
    if (!scheme)
        return stream_open_file(source, skip, sink, error);
    for (size_t i = 0; i < G_N_ELEMENTS(schemes); i++)
        if (g_str_equal(scheme, schemes[i].scheme))
            return schemes[i].open(source, sink, error);
    g_set_error(error, G_URI_ERROR, G_URI_ERROR_BAD_SCHEME,
                "a channel is a file or a udp, rtp, http, https or dvb URI");
    return NULL;
}
