#include "clients/devices/server/connection.h"

enum {
    MAX_UNANSWERED = 10000
};

typedef struct {
    guint32 tag;
    MessageKind kind;
    size_t length;
} Receipt;

struct Connection {
    SoupWebsocketConnection *socket;
    bool is_active;
    void (*ended)(void *data);
    void *data;

    GQueue receipts; /* of the messages that it has yet to answer */
    size_t unanswered_bytes;
    guint unanswered[128]; /* by kind */
    GSource *deadline;
    const char *fault; /* why it is to be dropped, when that is not silence */
};

static bool is_open(const Connection *connection)
{
    return soup_websocket_connection_get_state(connection->socket) == SOUP_WEBSOCKET_STATE_OPEN;
}

void connection_close(Connection *connection, SoupWebsocketCloseCode code, const char *reason)
{
    if (is_open(connection))
        soup_websocket_connection_close(connection->socket, code, reason);
}

static gboolean on_deadline(GSource *source, GSourceFunc callback, void *data)
{
    Connection *connection = data;
    connection_close(connection, SOUP_WEBSOCKET_CLOSE_POLICY_VIOLATION,
                     connection->fault ? connection->fault : "it stopped answering");
    connection->ended(connection->data);
    return G_SOURCE_REMOVE;
}

Connection *connection_new(SoupWebsocketConnection *socket, bool is_active,
                           void (*ended)(void *data), void *data)
{
    static GSourceFuncs deadline_functions = {.dispatch = on_deadline};
    Connection *connection = g_new(Connection, 1);
    *connection = (Connection){g_object_ref(socket), is_active, ended, data,
                               .deadline = g_source_new(&deadline_functions, sizeof(GSource))};
    g_source_set_callback(connection->deadline, NULL, connection, NULL);
    g_source_attach(connection->deadline, NULL);
    return connection;
}

void connection_free(Connection *connection)
{
    g_object_unref(connection->socket);
    g_source_destroy(connection->deadline);
    g_source_unref(connection->deadline);
    g_queue_clear_full(&connection->receipts, g_free);
    g_free(connection);
}

bool connection_is_dropped(const Connection *connection)
{
    return connection->fault;
}

void connection_drop(Connection *connection, const char *fault)
{
    if (!connection->fault)
        connection->fault = fault;
    g_source_set_ready_time(connection->deadline, 0);
}

/* A browser owes nothing while the picture is still. */
static void renew_deadline(Connection *connection)
{
    bool owes = connection->receipts.length || connection->is_active;
    if (!connection->fault)
        g_source_set_ready_time(
            connection->deadline,
            owes ? g_get_monotonic_time() + WIRE_SILENCE_SECONDS * G_TIME_SPAN_SECOND : -1);
}

void connection_send(Connection *connection, MessageKind kind, const void *body, size_t length)
{
    if (connection->receipts.length >= MAX_UNANSWERED ||
        connection->unanswered_bytes + length + WIRE_HEADER_BYTES > WIRE_MAX_MESSAGE)
        connection_drop(connection, "it has fallen too far behind");
    if (connection->fault || !is_open(connection))
        return;
    Receipt receipt = {g_random_int(), kind, length};
    g_queue_push_tail(&connection->receipts, g_memdup2(&receipt, sizeof receipt));
    connection->unanswered[kind]++;
    connection->unanswered_bytes += length;
    if (connection->receipts.length == 1)
        renew_deadline(connection);

    guint32 tag = GUINT32_TO_BE(receipt.tag);
    g_autoptr(GByteArray) message = g_byte_array_sized_new(WIRE_HEADER_BYTES + length);
    g_byte_array_append(message, &(guint8){kind}, 1);
    g_byte_array_append(message, (guint8 *)&tag, sizeof tag);
    if (length)
        g_byte_array_append(message, body, length);
    soup_websocket_connection_send_binary(connection->socket, message->data, message->len);
}

bool connection_take_answer(Connection *connection, const char *tag, MessageKind *kind)
{
    const Receipt *oldest = g_queue_peek_head(&connection->receipts);
    if (!oldest || !g_ascii_string_to_unsigned(tag, 10, oldest->tag, oldest->tag, NULL, NULL))
        return false;
    g_autofree Receipt *receipt = g_queue_pop_head(&connection->receipts);
    connection->unanswered[receipt->kind]--;
    connection->unanswered_bytes -= receipt->length;
    renew_deadline(connection);
    *kind = receipt->kind;
    return true;
}

guint connection_count_unanswered(const Connection *connection, MessageKind kind)
{
    return connection->unanswered[kind];
}
