/*
 * Opening, routing and closing connections.
 *
 * libdbus cannot adopt a socket pair, so a private connection is made the other way round: the
 * parent binds a listener, connects to it, and lets the child inherit it. The parent can then
 * queue calls before the child has even started, and the socket, being abstract, leaves no file.
 */
#include "protocol/bus/private.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    MAX_CHILD_MESSAGE_BYTES = 1 << 20,
    ACCEPT_TIMEOUT_MS = 5000,
    MAX_MESSAGE_BYTES = 64 << 20,
};

G_DEFINE_QUARK(roda_error, roda_error)

static const struct {
    RodaError code;
    const char *name;
} error_names[] = {
    {RODA_ERROR_FAILED, DBUS_ERROR_FAILED},
    {RODA_ERROR_INVALID_ARGS, DBUS_ERROR_INVALID_ARGS},
    {RODA_ERROR_BAD_DOCUMENT, "tv.roda.Error.BadDocument"},
    {RODA_ERROR_UNAVAILABLE, "tv.roda.Error.Unavailable"},
    {RODA_ERROR_NOT_FOUND, "tv.roda.Error.NotFound"},
    {RODA_ERROR_BAD_EDIT, "tv.roda.Error.BadEdit"},
    {RODA_ERROR_WRONG_STATE, "tv.roda.Error.WrongState"},
    {RODA_ERROR_NOT_ALLOWED, "tv.roda.Error.NotAllowed"},
    {RODA_ERROR_STORAGE, "tv.roda.Error.Storage"},
    {RODA_ERROR_NO_SUCH_OBJECT, DBUS_ERROR_UNKNOWN_OBJECT},
    {RODA_ERROR_NO_REPLY, DBUS_ERROR_NO_REPLY},
    {RODA_ERROR_NO_SUCH_NAME, DBUS_ERROR_SERVICE_UNKNOWN},
    {RODA_ERROR_NO_SUCH_NAME, DBUS_ERROR_NAME_HAS_NO_OWNER},
};

const char *bus_error_name(RodaError code)
{
    for (size_t i = 0; i < G_N_ELEMENTS(error_names); i++)
        if (error_names[i].code == code)
            return error_names[i].name;
    return DBUS_ERROR_FAILED;
}

GError *bus_error_new(const DBusError *error)
{
    RodaError code = RODA_ERROR_FAILED;
    for (size_t i = 0; i < G_N_ELEMENTS(error_names); i++)
        if (dbus_error_has_name(error, error_names[i].name))
            code = error_names[i].code;
    return g_error_new_literal(RODA_ERROR, code, error->message ? error->message : error->name);
}

const RodaMember *bus_find_member(const RodaInterface *interface, RodaMemberKind kind,
                                  const char *name)
{
    for (const RodaMember *member = interface->members; member->name; member++)
        if (member->kind == kind && g_strcmp0(member->name, name) == 0)
            return member;
    return NULL;
}

static void send_unsent(RodaBus *bus)
{
    if (bus->closed || bus->greeting)
        return;
    while (!g_queue_is_empty(&bus->unsent)) {
        g_autoptr(DBusMessage) message = g_queue_pop_head(&bus->unsent);
        if (bus->destination)
            dbus_message_set_destination(message, bus->destination);
        dbus_connection_send(bus->connection, message, NULL);
    }
}

void bus_end_greeting(RodaBus *bus)
{
    bus->greeting = 0;
    send_unsent(bus);
}

void bus_report_breach(RodaBus *bus, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *breach = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (bus->on_breach)
        bus->on_breach(bus->breach_data, breach);
}

static void handle_disconnect(RodaBus *bus)
{
    bus->closed = true;
    bus_fail_pending(bus);
    if (bus->on_close)
        bus->on_close(bus->close_data);
}

static DBusHandlerResult route(DBusConnection *connection, DBusMessage *message, void *data)
{
    RodaBus *bus = data;
    if (dbus_message_is_signal(message, DBUS_INTERFACE_LOCAL, "Disconnected")) {
        handle_disconnect(bus);
        return DBUS_HANDLER_RESULT_HANDLED;
    }
    if (bus->is_cut || (bus->interceptor.intercept && bus->interceptor.intercept(bus, message)))
        return DBUS_HANDLER_RESULT_HANDLED;
    if (!bus->greeting)
        bus_tap(bus, message, "from");
    switch (dbus_message_get_type(message)) {
    case DBUS_MESSAGE_TYPE_METHOD_CALL:
        /* libdbus answers what is left with UnknownMethod. */
        return bus_serve_call(bus, message) ? DBUS_HANDLER_RESULT_HANDLED
                                            : DBUS_HANDLER_RESULT_NOT_YET_HANDLED;
    case DBUS_MESSAGE_TYPE_SIGNAL:
        bus_deliver_signal(bus, message);
        break;
    default:
        if (bus->greeting && dbus_message_get_reply_serial(message) == bus->greeting)
            bus_end_greeting(bus);
        else
            bus_deliver_reply(bus, message);
    }
    return DBUS_HANDLER_RESULT_HANDLED;
}

static RodaBus *bus_new(DBusConnection *connection)
{
    RodaBus *bus = g_new0(RodaBus, 1);
    g_ref_count_init(&bus->references);
    bus->connection = connection;
    bus->exports = g_ptr_array_new();
    bus->proxies = g_ptr_array_new();
    bus->pending = g_hash_table_new(NULL, NULL);
    bus->last_serial = FIRST_SERIAL;
    dbus_connection_set_exit_on_disconnect(connection, FALSE);
    dbus_connection_set_max_message_size(connection, MAX_MESSAGE_BYTES);
    dbus_connection_add_filter(connection, route, bus, NULL);
    bus->source = bus_source_attach(bus);
    return bus;
}

RodaBus *bus_connect(const char *address, GError **error)
{
    g_auto(DBusError) failure = DBUS_ERROR_INIT;
    DBusConnection *connection = dbus_connection_open_private(address, &failure);
    if (!connection) {
        g_propagate_error(error, bus_error_new(&failure));
        return NULL;
    }
    return bus_new(connection);
}

char *roda_bus_session_address(void)
{
    const char *given = g_getenv("DBUS_SESSION_BUS_ADDRESS");
    if (given && *given)
        return strstr(given, "autolaunch:") ? NULL : g_strdup(given);

    const char *folder = g_getenv("XDG_RUNTIME_DIR");
    if (!folder || !g_path_is_absolute(folder))
        return NULL;
    g_autofree char *escaped = g_uri_escape_string(folder, "/", FALSE);
    g_autoptr(GString) address = g_string_new(NULL);
    g_string_printf(address, "unix:path=%s/bus", escaped);
    /* The one character that a URI may leave bare and a bus address may not. */
    g_string_replace(address, "~", "%7e", 0);
    return g_strdup(address->str);
}

char *roda_bus_system_address(void)
{
    const char *given = g_getenv("DBUS_SYSTEM_BUS_ADDRESS");
    return g_strdup(given && *given ? given : "unix:path=/run/dbus/system_bus_socket");
}

RodaBus *roda_bus_open(const char *address, GError **error)
{
    g_auto(DBusError) failure = DBUS_ERROR_INIT;
    g_autoptr(RodaBus) bus = bus_connect(address, error);
    if (bus && !dbus_bus_register(bus->connection, &failure)) {
        g_propagate_error(error, bus_error_new(&failure));
        return NULL;
    }
    return g_steal_pointer(&bus);
}

int roda_listen_abstract(const char *name, GError **error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    g_strlcpy(address.sun_path + 1, name, sizeof address.sun_path - 1);
    socklen_t length = offsetof(struct sockaddr_un, sun_path) + 1 + strlen(address.sun_path + 1);
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd >= 0 && bind(fd, (struct sockaddr *)&address, length) == 0 && listen(fd, SOMAXCONN) == 0)
        return fd;
    int cause = errno;
    g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(cause), "cannot listen on %s: %s",
                name, g_strerror(cause));
    if (fd >= 0)
        close(fd);
    return -1;
}

RodaBus *roda_bus_dial(int *listener, GError **error)
{
    g_autofree char *uuid = g_uuid_string_random();
    g_autofree char *name = g_strconcat("roda-peer-", uuid, NULL);
    int fd = roda_listen_abstract(name, error);
    if (fd < 0)
        return NULL;

    g_autofree char *address = g_strconcat("unix:abstract=", name, NULL);
    RodaBus *bus = bus_connect(address, error);
    if (!bus) {
        close(fd);
        return NULL;
    }
    bus->is_to_child = true;
    dbus_connection_set_max_message_size(bus->connection, MAX_CHILD_MESSAGE_BYTES);
    g_autoptr(DBusMessage) ping =
        dbus_message_new_method_call(NULL, "/", DBUS_INTERFACE_PEER, "Ping");
    dbus_connection_send(bus->connection, ping, &bus->greeting);
    *listener = fd;
    return bus;
}

static void keep_connection(DBusServer *server, DBusConnection *connection, void *data)
{
    *(DBusConnection **)data = dbus_connection_ref(connection);
}

static dbus_bool_t keep_watch(DBusWatch *watch, void *data)
{
    *(DBusWatch **)data = watch;
    return TRUE;
}

RodaBus *roda_bus_accept(GError **error)
{
    if (!g_getenv("LISTEN_FDS")) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                    "this program is started by the formatter, not by hand");
        return NULL;
    }
    /* A wrapper script may stand between the formatter and this process. */
    g_autofree char *pid = g_strdup_printf("%d", getpid());
    g_setenv("LISTEN_PID", pid, TRUE);

    g_auto(DBusError) failure = DBUS_ERROR_INIT;
    DBusServer *server = dbus_server_listen("systemd:", &failure);
    if (!server) {
        g_propagate_error(error, bus_error_new(&failure));
        return NULL;
    }

    DBusConnection *connection = NULL;
    DBusWatch *watch = NULL;
    dbus_server_set_auth_mechanisms(server, (const char *[]){"EXTERNAL", NULL});
    dbus_server_set_new_connection_function(server, keep_connection, &connection, NULL);
    dbus_server_set_watch_functions(server, keep_watch, NULL, NULL, &watch, NULL);
    struct pollfd waiting = {.fd = watch ? dbus_watch_get_unix_fd(watch) : -1, .events = POLLIN};
    if (poll(&waiting, 1, ACCEPT_TIMEOUT_MS) == 1)
        dbus_watch_handle(watch, DBUS_WATCH_READABLE);
    dbus_server_disconnect(server);
    dbus_server_unref(server);

    if (!connection) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "the formatter did not connect");
        return NULL;
    }
    return bus_new(connection);
}

RodaBus *bus_ref(RodaBus *bus)
{
    g_ref_count_inc(&bus->references);
    return bus;
}

void bus_unref(RodaBus *bus)
{
    if (!g_ref_count_dec(&bus->references))
        return;
    dbus_connection_unref(bus->connection);
    g_ptr_array_unref(bus->exports);
    g_ptr_array_unref(bus->proxies);
    g_hash_table_unref(bus->pending);
    if (bus->interceptor.data)
        bus->interceptor.free_data(bus->interceptor.data);
    g_free(bus->destination);
    g_free(bus);
}

void roda_bus_free(RodaBus *bus)
{
    if (!bus)
        return;
    bus->closed = true;
    bus->on_close = NULL;
    bus->on_breach = NULL;
    dbus_connection_remove_filter(bus->connection, route, bus);
    dbus_connection_close(bus->connection);
    dbus_connection_set_watch_functions(bus->connection, NULL, NULL, NULL, NULL, NULL);
    g_source_destroy(bus->source);
    g_clear_pointer(&bus->source, g_source_unref);
    g_queue_clear_full(&bus->unsent, (GDestroyNotify)dbus_message_unref);
    bus_unref(bus);
}

void roda_bus_on_close(RodaBus *bus, void (*closed)(void *data), void *data)
{
    bus->on_close = closed;
    bus->close_data = data;
}

void roda_bus_cut(RodaBus *bus)
{
    bus->is_cut = true;
    dbus_connection_close(bus->connection);
}

void roda_bus_on_breach(RodaBus *bus, void (*breached)(void *data, const char *breach), void *data)
{
    bus->on_breach = breached;
    bus->breach_data = data;
}

bool roda_bus_is_closed(const RodaBus *bus)
{
    return bus->closed || bus->is_cut;
}

bool roda_bus_own_name(RodaBus *bus, const char *name, GError **error)
{
    g_auto(DBusError) failure = DBUS_ERROR_INIT;
    if (!g_utf8_validate(name, -1, NULL) || !dbus_validate_bus_name(name, NULL)) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "\"%s\" is not a bus name", name);
        return false;
    }
    int outcome =
        dbus_bus_request_name(bus->connection, name, DBUS_NAME_FLAG_DO_NOT_QUEUE, &failure);
    if (outcome < 0)
        g_propagate_error(error, bus_error_new(&failure));
    else if (outcome != DBUS_REQUEST_NAME_REPLY_PRIMARY_OWNER)
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "the name %s is taken", name);
    return outcome == DBUS_REQUEST_NAME_REPLY_PRIMARY_OWNER;
}

guint32 bus_send(RodaBus *bus, DBusMessage *message)
{
    if (++bus->last_serial == 0)
        bus->last_serial = 1;
    if (!bus->closed) {
        dbus_message_set_serial(message, bus->last_serial);
        bus_tap(bus, message, "to");
        g_queue_push_tail(&bus->unsent, dbus_message_ref(message));
        send_unsent(bus);
    }
    return bus->last_serial;
}

void roda_bus_flush(RodaBus *bus)
{
    dbus_connection_flush(bus->connection);
}

size_t roda_bus_backlog(RodaBus *bus)
{
    return dbus_connection_get_outgoing_size(bus->connection);
}
