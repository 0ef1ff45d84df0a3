/* A real rtspsrc, and a server on loopback that answers an offer of TCP as it pleases. */
#include <gio/gio.h>
#include <stdbool.h>

#include "players/video/interleaving.h"

typedef struct {
    const char *transport; /* PORT stands for a UDP socket of the test's own */
    bool is_refused;
} Case;

typedef struct {
    GSocketListener *listener;
    GString *transport;
} Server;

/* Returns the method, or NULL at the end of the connection. */
static char *read_request(GDataInputStream *requests, GString *reply)
{
    char *method = NULL;
    for (;;) {
        g_autofree char *line = g_data_input_stream_read_line(requests, NULL, NULL, NULL);
        if (!line || !*g_strchomp(line))
            return method;
        if (!method)
            method = g_strndup(line, strcspn(line, " "));
        if (g_str_has_prefix(line, "CSeq:"))
            g_string_append_printf(reply, "%s\r\n", line);
    }
}

/* Goes away when it is told to play, by when the client has opened its way out. */
static void *serve(void *data)
{
    static const char description[] = "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=a\r\nt=0 0\r\n"
                                      "m=video 0 RTP/AVP 33\r\na=control:one\r\n";
    const Server *server = data;
    g_autoptr(GIOStream) client =
        G_IO_STREAM(g_socket_listener_accept(server->listener, NULL, NULL, NULL));
    g_autoptr(GDataInputStream) requests =
        g_data_input_stream_new(g_io_stream_get_input_stream(client));
    for (;;) {
        g_autoptr(GString) reply = g_string_new("RTSP/1.0 200 OK\r\n");
        g_autofree char *method = read_request(requests, reply);
        if (!method || g_str_equal(method, "PLAY"))
            return NULL;
        if (g_str_equal(method, "DESCRIBE"))
            g_string_append_printf(reply,
                                   "Content-Type: application/sdp\r\nContent-Length: %zu\r\n\r\n%s",
                                   strlen(description), description);
        else if (g_str_equal(method, "SETUP"))
            g_string_append_printf(reply, "Session: 1\r\nTransport: %s\r\n\r\n",
                                   server->transport->str);
        else
            g_string_append(reply, "Public: DESCRIBE, SETUP, PLAY\r\n\r\n");
        g_output_stream_write_all(g_io_stream_get_output_stream(client), reply->str, reply->len,
                                  NULL, NULL, NULL);
    }
}

static GSocket *bind_loopback(GSocketType type, guint16 *port)
{
    g_autoptr(GSocketAddress) wanted = g_inet_socket_address_new_from_string("127.0.0.1", 0);
    GSocket *socket = g_socket_new(G_SOCKET_FAMILY_IPV4, type, G_SOCKET_PROTOCOL_DEFAULT, NULL);
    g_assert_true(g_socket_bind(socket, wanted, FALSE, NULL));
    g_autoptr(GSocketAddress) address = g_socket_get_local_address(socket, NULL);
    *port = g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(address));
    return socket;
}

/* GStreamer 1.22's rtspsrc says this, harmlessly, if a session ends before its streams begin.
 */
static gboolean is_fault(const char *domain, GLogLevelFlags level, const char *message, void *data)
{
    return !g_str_has_prefix(message, "gst_event_set_seqnum:");
}

static void log_faults(const char *domain, GLogLevelFlags level, const char *message, void *data)
{
    if (is_fault(domain, level, message, data))
        g_log_default_handler(domain, level, message, data);
}

static void test_transport(const void *data)
{
    const Case *test = data;
    g_test_log_set_fatal_handler(is_fault, NULL);
    guint16 tcp_port, udp_port;
    g_autoptr(GSocket) bystander = bind_loopback(G_SOCKET_TYPE_DATAGRAM, &udp_port);
    g_autoptr(GSocket) socket = bind_loopback(G_SOCKET_TYPE_STREAM, &tcp_port);
    g_autoptr(GSocketListener) listener = g_socket_listener_new();
    g_assert_true(g_socket_listen(socket, NULL));
    g_assert_true(g_socket_listener_add_socket(listener, socket, NULL, NULL));
    g_autofree char *port = g_strdup_printf("%u", udp_port);
    g_autoptr(GString) transport = g_string_new(test->transport);
    g_string_replace(transport, "PORT", port, 0);
    Server server = {listener, transport};
    GThread *thread = g_thread_new("server", serve, &server);

    g_autofree char *uri = g_strdup_printf("rtsp://127.0.0.1:%u/film", tcp_port);
    g_autoptr(GstElement) pipeline = gst_pipeline_new(NULL);
    GstElement *rtsp = gst_element_factory_make_full("rtspsrc", "location", uri, NULL);
    interleaving_require(rtsp);
    gst_bin_add(GST_BIN(pipeline), rtsp);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    g_thread_join(thread);
    g_socket_listener_close(listener);

    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GstMessage) message =
        gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    g_assert_cmpint(g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED),
                    ==, test->is_refused);
    g_assert_cmpint(g_socket_condition_check(bystander, G_IO_IN), ==, 0);
}

int main(int argc, char **argv)
{
    static const Case tcp = {"RTP/AVP/TCP;unicast;interleaved=0-1", false};
    static const Case udp = {"RTP/AVP;unicast;source=127.0.0.1;server_port=PORT-PORT", true};
    g_test_init(&argc, &argv, NULL);
    g_setenv("GIO_USE_PROXY_RESOLVER", "dummy", TRUE);
    g_log_set_handler("GStreamer", G_LOG_LEVEL_CRITICAL | G_LOG_FLAG_FATAL, log_faults, NULL);
    gst_init(NULL, NULL);
    g_test_add_data_func("/interleaving/tcp", &tcp, test_transport);
    g_test_add_data_func("/interleaving/udp", &udp, test_transport);
    return g_test_run();
}
