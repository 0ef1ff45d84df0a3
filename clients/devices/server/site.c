/*
 * Every request is judged as soon as its headers are in, before libsoup looks for a handler or
 * keeps a byte of its body. No part of a request is ever used as a path on disk.
 */
#include "clients/devices/server/site.h"

#include <string.h>

#include "clients/devices/server/frame-guard.h"
#include "clients/devices/server/rate-limit.h"
#include "clients/devices/server/secret.h"
#include "clients/devices/server/session.h"

#define HELLO_KEY "roda-hello"
#define FINISHED_KEY "roda-finished"
#define PAGE_POLICY                                                                                \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "                     \
    "connect-src 'self' ws:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

enum {
    STATUS_TOO_MANY_REQUESTS = 429,
    MAX_SESSIONS = 64,
    JOINS_PER_SECOND = 10,
    REQUESTS_PER_SECOND = 1000,
    REQUEST_BURST = 5000,
    OPEN_TIMEOUT_MS = 10000,
};

static const struct {
    const char *route;
    const char *resource;
    const char *type;
} pages[] = {
    {"/", "/tv/roda/devices/index.html", "text/html; charset=utf-8"},
    {"/page.css", "/tv/roda/devices/page.css", "text/css; charset=utf-8"},
    {"/page.js", "/tv/roda/devices/page.js", "text/javascript; charset=utf-8"},
};

struct Site {
    Server *server;
    Listener *listener;
    SoupServer *http;
    char *token;
    char *url;
    RateLimit joins, requests;
};

/* What follows the token in the path; NULL without it. */
static const char *route_of(const Site *site, SoupServerMessage *message)
{
    GUri *uri = soup_server_message_get_uri(message);
    const char *path = uri ? g_uri_get_path(uri) : "";
    if (strlen(path) <= SECRET_LENGTH || *path != '/' || !secret_matches(site->token, path + 1))
        return NULL;
    const char *route = path + 1 + SECRET_LENGTH;
    return !*route ? "/" : *route == '/' ? route : NULL;
}

static void refuse(SoupServerMessage *message, guint status, const char *why)
{
    soup_server_message_set_status(message, status, NULL);
    soup_server_message_set_response(message, "text/plain; charset=utf-8", SOUP_MEMORY_STATIC, why,
                                     strlen(why));
}

static void on_headers(SoupServerMessage *message, Site *site)
{
    static const char *const headers[][2] = {{"Connection", "close"},
                                             {"Cache-Control", "no-store"},
                                             {"Referrer-Policy", "no-referrer"},
                                             {"X-Content-Type-Options", "nosniff"},
                                             {"Content-Security-Policy", PAGE_POLICY}};
    for (size_t i = 0; i < G_N_ELEMENTS(headers); i++)
        soup_message_headers_replace(soup_server_message_get_response_headers(message),
                                     headers[i][0], headers[i][1]);
    soup_message_body_set_accumulate(soup_server_message_get_request_body(message), FALSE);
    /* A range would have libsoup copy from a file's mapping, which faults if that has shrunk. */
    soup_message_headers_remove(soup_server_message_get_request_headers(message), "Range");

    const char *route = route_of(site, message);
    const char *method = soup_server_message_get_method(message);
    if (!route)
        refuse(message, SOUP_STATUS_FORBIDDEN, "Open the address that the receiver shows.\n");
    else if (method != SOUP_METHOD_GET && method != SOUP_METHOD_HEAD)
        refuse(message, SOUP_STATUS_METHOD_NOT_ALLOWED, "There is only GET.\n");
    else if (!rate_limit_take(&site->requests, REQUESTS_PER_SECOND, REQUEST_BURST))
        refuse(message, STATUS_TOO_MANY_REQUESTS, "Requests are coming too fast.\n");
}

static void on_request(SoupServer *http, SoupServerMessage *message, Site *site)
{
    g_signal_connect(message, "got-headers", G_CALLBACK(on_headers), site);
}

static void on_upgraded(SoupServerMessage *message, Site *site)
{
    g_autoptr(SoupServerMessage) kept = g_object_ref(message);
    g_autoptr(GIOStream) stream = soup_server_message_steal_connection(kept);
    g_autoptr(SoupWebsocketConnection) connection = soup_websocket_connection_new(
        stream, soup_server_message_get_uri(kept), SOUP_WEBSOCKET_CONNECTION_SERVER, NULL, NULL,
        g_list_append(NULL, frame_guard_new()));
    session_start(site->server, connection, g_object_get_data(G_OBJECT(kept), HELLO_KEY));
}

/* With no extension: deflate would compress every picture again for each viewer. */
static void serve_socket(Site *site, SoupServerMessage *message)
{
    Hello *hello = hello_parse(g_uri_get_query(soup_server_message_get_uri(message)));
    g_object_set_data_full(G_OBJECT(message), HELLO_KEY, hello, (GDestroyNotify)hello_free);
    if (!hello)
        refuse(message, SOUP_STATUS_BAD_REQUEST, "The version, class or size is not valid.\n");
    else if (hello->device_class == CLASS_MAIN && !site->server->allows_view)
        refuse(message, SOUP_STATUS_FORBIDDEN, "The main screen is not offered.\n");
    else if (!rate_limit_take(&site->joins, JOINS_PER_SECOND, MAX_SESSIONS))
        refuse(message, STATUS_TOO_MANY_REQUESTS, "Devices are joining too fast.\n");
    else if (site->server->sessions->len >= MAX_SESSIONS ||
             !listener_admit(site->listener, message))
        refuse(message, SOUP_STATUS_SERVICE_UNAVAILABLE, "There are too many devices.\n");
    else if (soup_websocket_server_process_handshake(message, NULL, NULL, NULL, NULL))
        g_signal_connect(message, "wrote-informational", G_CALLBACK(on_upgraded), site);
}

static void note_finished(SoupServerMessage *message)
{
    g_object_set_data(G_OBJECT(message), FINISHED_KEY, message);
}

static void on_file(void *data, GVariant *results, const GError *error)
{
    g_autoptr(SoupServerMessage) message = data;
    if (g_object_get_data(G_OBJECT(message), FINISHED_KEY))
        return;
    gint32 fd = -1;
    if (results)
        g_variant_get(results, "(h)", &fd);
    g_autoptr(GMappedFile) file = results ? g_mapped_file_new_from_fd(fd, FALSE, NULL) : NULL;
    if (file) {
        g_autoptr(GBytes) bytes = g_mapped_file_get_bytes(file);
        soup_server_message_set_status(message, SOUP_STATUS_OK, NULL);
        soup_message_headers_set_content_type(soup_server_message_get_response_headers(message),
                                              "application/octet-stream", NULL);
        if (g_bytes_get_size(bytes))
            soup_message_body_append_bytes(soup_server_message_get_response_body(message), bytes);
    } else {
        refuse(message, SOUP_STATUS_NOT_FOUND, "This device's class has no such file.\n");
    }
    soup_server_message_unpause(message);
}

/* DEVICE/OBJECT/INDEX, of which the first is the secret that the device was welcomed with. */
static void serve_file(Site *site, SoupServerMessage *message, const char *name)
{
    g_auto(GStrv) parts = g_strsplit(name, "/", 4);
    guint64 object, index;
    guint32 device = g_strv_length(parts) == 3 ? session_number_of(site->server, parts[0]) : 0;
    if (!device || !g_ascii_string_to_unsigned(parts[1], 10, 0, G_MAXUINT32, &object, NULL) ||
        !g_ascii_string_to_unsigned(parts[2], 10, 0, G_MAXUINT32, &index, NULL)) {
        refuse(message, SOUP_STATUS_FORBIDDEN, "Files are for devices that have joined.\n");
        return;
    }
    if (!listener_admit(site->listener, message)) {
        refuse(message, SOUP_STATUS_SERVICE_UNAVAILABLE, "There are too many connections.\n");
        return;
    }
    g_signal_connect(message, "finished", G_CALLBACK(note_finished), NULL);
    soup_server_message_pause(message);
    roda_proxy_call(site->server->devices, "OpenFile",
                    g_variant_new("(uuu)", device, (guint32)object, (guint32)index),
                    OPEN_TIMEOUT_MS, on_file, g_object_ref(message));
}

static bool serve_page(const Site *site, SoupServerMessage *message, const char *route)
{
    for (size_t i = 0; i < G_N_ELEMENTS(pages); i++) {
        if (!g_str_equal(route, pages[i].route))
            continue;
        g_autoptr(GBytes) bytes = g_resources_lookup_data(pages[i].resource, 0, NULL);
        g_autoptr(GString) text =
            g_string_new_len(g_bytes_get_data(bytes, NULL), (gssize)g_bytes_get_size(bytes));
        /* Relative links would lose the token, since the address need not end in a slash. */
        g_string_replace(text, "@TOKEN@", site->token, 0);
        soup_server_message_set_status(message, SOUP_STATUS_OK, NULL);
        soup_server_message_set_response(message, pages[i].type, SOUP_MEMORY_COPY, text->str,
                                         text->len);
        return true;
    }
    return false;
}

static void on_get(SoupServer *http, SoupServerMessage *message, const char *path,
                   GHashTable *query, void *data)
{
    Site *site = data;
    const char *route = route_of(site, message);
    if (!route)
        refuse(message, SOUP_STATUS_FORBIDDEN, "");
    else if (g_str_equal(route, "/socket"))
        serve_socket(site, message);
    else if (g_str_has_prefix(route, "/files/"))
        serve_file(site, message, route + strlen("/files/"));
    else if (!serve_page(site, message, route))
        refuse(message, SOUP_STATUS_NOT_FOUND, "There is no such page.\n");
}

Site *site_new(Server *server, Listener *listener)
{
    Site *site = g_new(Site, 1);
    *site = (Site){server, listener, soup_server_new("raw-paths", TRUE, NULL), secret_new()};
    site->url = g_strdup_printf("http://%s/%s", listener_authority(listener), site->token);
    g_signal_connect(site->http, "request-started", G_CALLBACK(on_request), site);
    soup_server_add_handler(site->http, NULL, on_get, site, NULL);
    listener_start(listener, site->http);
    return site;
}

const char *site_url(const Site *site)
{
    return site->url;
}

void site_free(Site *site)
{
    if (!site)
        return;
    soup_server_disconnect(site->http);
    g_object_unref(site->http);
    g_free(site->token);
    g_free(site->url);
    g_free(site);
}
