#include "clients/devices/server/session.h"

#include <math.h>
#include <string.h>

#include "clients/devices/server/rate-limit.h"
#include "clients/devices/server/secret.h"
#include "protocol/bus/interfaces.h"
#include "protocol/keys.h"
#include "protocol/screen-size.h"

enum {
    LINES_PER_SECOND = 1000,
    LINE_BURST = 10000,
    INPUTS_PER_SECOND = 100,
    INPUT_BURST = 200,
    MAX_PASSIVE_SIDE = 1920,
    MAX_PASSIVE_PIXELS = 1920 * 1080,
    MAX_PLAYERS_LENGTH = 1024,
    /* Nothing is queued without end for a formatter that is not reading. */
    MAX_BUS_BACKLOG = 8 << 20,
    JOIN_TIMEOUT_MS = 25000,
    CLOSE_WAIT_MS = 300,
};

typedef struct {
    Server *server;
    SoupWebsocketConnection *socket; /* the connection holds the reference */
    Connection *connection;
    RodaProxy *joining;
    guint32 number, device_class;
    char *secret;
    GHashTable *held_keys;
    RateLimit lines, inputs;
} Session;

static bool read_number(GHashTable *fields, const char *name, guint least, guint most,
                        guint32 *number)
{
    const char *text = g_hash_table_lookup(fields, name);
    guint64 value;
    if (!text || !g_ascii_string_to_unsigned(text, 10, least, most, &value, NULL))
        return false;
    *number = (guint32)value;
    return true;
}

Hello *hello_parse(const char *query)
{
    g_autoptr(GHashTable) fields = query ? g_uri_parse_params(query, -1, "&", 0, NULL) : NULL;
    Hello hello;
    if (!fields || g_strcmp0(g_hash_table_lookup(fields, "version"), WIRE_VERSION) != 0 ||
        !read_number(fields, "class", CLASS_MAIN, CLASS_LAST, &hello.device_class))
        return NULL;
    bool is_active = hello.device_class > CLASS_PASSIVE;
    guint side = is_active ? RODA_MAX_SCREEN_SIDE : MAX_PASSIVE_SIDE;
    const char *players = g_hash_table_lookup(fields, "players");
    if (!read_number(fields, "width", 1, side, &hello.width) ||
        !read_number(fields, "height", 1, side, &hello.height) ||
        (!is_active && hello.width * hello.height > MAX_PASSIVE_PIXELS) ||
        (players && strlen(players) > MAX_PLAYERS_LENGTH))
        return NULL;
    hello.players = g_utf8_make_valid(players ? players : "", -1);
    return g_memdup2(&hello, sizeof hello);
}

void hello_free(Hello *hello)
{
    if (hello)
        g_free(hello->players);
    g_free(hello);
}

static void tell(Session *session, const char *method, GVariant *arguments)
{
    roda_proxy_call(session->server->devices, method, arguments, 0, NULL, NULL);
}

static void session_free(void *data)
{
    Session *session = data;
    Server *server = session->server;
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, session->held_keys);
    for (void *key; g_hash_table_iter_next(&iter, &key, NULL);)
        tell(session, "Key", g_variant_new("(usb)", session->number, key, false));
    tell(session, "Leave", g_variant_new("(u)", session->number));
    if (session->device_class <= CLASS_PASSIVE)
        feed_remove(server->feeds[session->device_class], session->connection);
    mixer_set_listening(server->mixer, session->connection, false);
    g_ptr_array_remove(server->sessions, session);

    g_signal_handlers_disconnect_by_data(session->socket, session);
    connection_free(session->connection);
    roda_proxy_free(session->joining);
    g_hash_table_unref(session->held_keys);
    g_free(session->secret);
    g_free(session);
}

static void send_words(Session *session, const char *const *words)
{
    g_autofree char *line = wire_join_words(words);
    connection_send(session->connection, MESSAGE_WORDS, line, strlen(line));
}

/* Each of these takes the words after the first, and returns whether they were valid. */

static bool hear_got(Session *session, char **words)
{
    MessageKind kind;
    if (!connection_take_answer(session->connection, words[0], &kind))
        return false;
    if (kind == MESSAGE_PICTURE)
        feed_serve(session->server->feeds[session->device_class]);
    return true;
}

static bool hear_key(Session *session, char **words)
{
    const char *key = roda_key_lookup(words[0]);
    bool pressed = g_str_equal(words[1], "down");
    if (!key || !(pressed || g_str_equal(words[1], "up")))
        return false;
    if (pressed ? !rate_limit_take(&session->inputs, INPUTS_PER_SECOND, INPUT_BURST)
                : !g_hash_table_remove(session->held_keys, key))
        return true;
    tell(session, "Key", g_variant_new("(usb)", session->number, key, pressed));
    if (pressed)
        g_hash_table_add(session->held_keys, (char *)key);
    return true;
}

static bool read_fraction(const char *text, double *fraction)
{
    char *end;
    *fraction = g_ascii_strtod(text, &end);
    return *text && !*end && isfinite(*fraction);
}

static bool hear_pointer(Session *session, char **words)
{
    static const char *const actions[] = {"press", "release", "move", NULL};
    double x, y;
    if (!g_strv_contains(actions, words[0]) || !read_fraction(words[1], &x) ||
        !read_fraction(words[2], &y))
        return false;
    /* Moves get half of the burst, so that a busy mouse does not use up the clicks. */
    int burst = g_str_equal(words[0], "move") ? INPUT_BURST / 2 : INPUT_BURST;
    if (rate_limit_take(&session->inputs, INPUTS_PER_SECOND, burst))
        tell(session, "Pointer", g_variant_new("(usdd)", session->number, words[0], x, y));
    return true;
}

static bool hear_report(Session *session, char **words)
{
    guint64 object, run;
    if (session->device_class <= CLASS_PASSIVE ||
        !g_ascii_string_to_unsigned(words[0], 10, 0, G_MAXUINT32, &object, NULL) ||
        !g_ascii_string_to_unsigned(words[1], 10, 0, G_MAXUINT32, &run, NULL))
        return false;
    tell(session, "Report",
         g_variant_new("(uuu^as)", session->number, (guint32)object, (guint32)run, words + 2));
    return true;
}

static bool hear_time(Session *session, char **words)
{
    g_autofree char *now = g_strdup_printf("%" G_GINT64_FORMAT, g_get_monotonic_time());
    send_words(session, (const char *[]){"time", words[0], now, NULL});
    return true;
}

static bool hear_sound(Session *session, char **words)
{
    mixer_set_listening(session->server->mixer, session->connection,
                        g_str_equal(words[0], "on") && session->device_class == CLASS_PASSIVE);
    return true;
}

static const struct {
    const char *verb;
    guint words;
    bool (*hear)(Session *session, char **words);
} verbs[] = {
    {"got", 1, hear_got},       {"key", 2, hear_key},   {"pointer", 3, hear_pointer},
    {"report", 3, hear_report}, {"time", 1, hear_time}, {"sound", 1, hear_sound},
};

static bool hear(Session *session, char **words)
{
    for (size_t i = 0; words && i < G_N_ELEMENTS(verbs); i++)
        if (g_str_equal(words[0], verbs[i].verb))
            return g_strv_length(words) > verbs[i].words && verbs[i].hear(session, words + 1);
    return false;
}

static void on_message(SoupWebsocketConnection *socket, int type, GBytes *message, Session *session)
{
    if (connection_is_dropped(session->connection))
        return;
    g_auto(GStrv) words =
        wire_split_words(g_bytes_get_data(message, NULL), g_bytes_get_size(message));
    if (!rate_limit_take(&session->lines, LINES_PER_SECOND, LINE_BURST) ||
        roda_bus_backlog(session->server->attachment->bus) > MAX_BUS_BACKLOG)
        connection_drop(session->connection, "it sends too much");
    else if (type != SOUP_WEBSOCKET_DATA_TEXT || !hear(session, words))
        connection_drop(session->connection, "it sent what is not understood");
}

static void on_closing(Session *session)
{
    connection_drop(session->connection, "the connection has ended");
}

static void on_joined(void *data, GVariant *results, const GError *error)
{
    Session *session = data;
    Server *server = session->server;
    if (error) {
        connection_drop(session->connection, "the receiver refused it");
        return;
    }
    send_words(session, (const char *[]){"welcome", session->secret,
                                         server->allows_view ? "view" : "no-view", NULL});
    if (session->device_class <= CLASS_PASSIVE)
        feed_add(server->feeds[session->device_class], session->connection);
    if (session->device_class != CLASS_MAIN)
        code_note_joined(server->code);
}

void session_start(Server *server, SoupWebsocketConnection *socket, const Hello *hello)
{
    static guint32 last_number;
    Session *session = g_new(Session, 1);
    *session = (Session){
        server,
        socket,
        connection_new(socket, hello->device_class > CLASS_PASSIVE, session_free, session),
        attachment_proxy(server->attachment, &roda_devices1, NULL, NULL),
        ++last_number,
        hello->device_class,
        secret_new(),
        .held_keys = g_hash_table_new(NULL, NULL)};
    g_ptr_array_add(server->sessions, session);
    soup_websocket_connection_set_max_incoming_payload_size(socket, WIRE_MAX_LINE);
    g_signal_connect(socket, "message", G_CALLBACK(on_message), session);
    g_signal_connect_swapped(socket, "closing", G_CALLBACK(on_closing), session);
    g_signal_connect_swapped(socket, "closed", G_CALLBACK(on_closing), session);
    g_signal_connect_swapped(socket, "error", G_CALLBACK(on_closing), session);
    roda_proxy_call(session->joining, "Join",
                    g_variant_new("(uuuus)", session->number, hello->device_class, hello->width,
                                  hello->height, hello->players),
                    JOIN_TIMEOUT_MS, on_joined, session);
}

static void note_late(void *is_late)
{
    *(bool *)is_late = true;
}

void sessions_end(Server *server)
{
    for (guint i = 0; i < server->sessions->len; i++) {
        const Session *session = server->sessions->pdata[i];
        connection_close(session->connection, SOUP_WEBSOCKET_CLOSE_GOING_AWAY,
                         "the receiver has ended");
    }
    bool is_late = false;
    guint timer = g_timeout_add_once(CLOSE_WAIT_MS, note_late, &is_late);
    while (server->sessions->len && !is_late)
        g_main_context_iteration(NULL, TRUE);
    if (!is_late)
        g_source_remove(timer);
    while (server->sessions->len)
        session_free(server->sessions->pdata[0]);
}

guint32 session_number_of(const Server *server, const char *secret)
{
    for (guint i = 0; i < server->sessions->len && strlen(secret) == SECRET_LENGTH; i++) {
        const Session *session = server->sessions->pdata[i];
        if (secret_matches(session->secret, secret))
            return session->number;
    }
    return 0;
}

Connection *session_find_connection(const Server *server, guint32 number)
{
    for (guint i = 0; i < server->sessions->len; i++) {
        const Session *session = server->sessions->pdata[i];
        if (session->number == number)
            return session->connection;
    }
    return NULL;
}
