#include "players/nclua/event/sockets.h"

#include "players/nclua/event/event.h"
#include "players/nclua/event/network.h"

enum {
    MAX_HOST_BYTES = 255,
    MAX_RTP_PAYLOAD = 65000,
};

static const char *const address_fields[] = {"class", "host", "port", NULL};

static bool report_tcp(lua_State *lua, Connection *connection, const NetworkNotice *notice)
{
    bool disconnects = connection->connected && notice->kind == NOTICE_ENDED;
    script_set_text(lua, "type",
                    !connection->connected ? "connect"
                    : disconnects          ? "disconnect"
                                           : "data");
    script_set_text(lua, "error", disconnects ? NULL : notice->error);
    network_set_bytes(lua, "value", notice);
    if (notice->kind == NOTICE_CONNECTED) {
        connection->connected = true;
        lua_rawgeti(lua, LUA_REGISTRYINDEX, connection->repeated);
        for (int table = -3; table <= -2; table++) {
            lua_pushinteger(lua, connection->number);
            lua_setfield(lua, table, "connection");
        }
        lua_pop(lua, 1);
    }
    return true;
}

static bool report_rtp(lua_State *lua, Connection *connection, const NetworkNotice *notice)
{
    script_set_text(lua, "error", notice->error);
    network_set_bytes(lua, "value", notice);
    return notice->error || notice->bytes;
}

/* NULL unless the posted event has a host and a port. */
static Connection *open_connection(lua_State *lua, ConnectionReporter reporter)
{
    const char *host = script_field(lua, POSTED_EVENT, "host", NULL);
    guint16 port = event_port(lua);
    if (!host || !*host || strlen(host) > MAX_HOST_BYTES || !g_utf8_validate(host, -1, NULL) ||
        !port)
        return NULL;
    NetworkClient client;
    Connection *connection = network_connection_new(lua, reporter, address_fields, &client);
    const NetworkPlugin *plugin = connections_plugin(lua);
    if (reporter == report_rtp)
        client.timeout_ms = 0;
    connection->link =
        (reporter == report_tcp ? plugin->open_tcp : plugin->open_rtp)(&client, host, port);
    return connection;
}

static int send_value(lua_State *lua, Connection *connection, const char *value, size_t length,
                      guint timeout)
{
    if (length > MIB(QUOTA_SEND_MIB) ||
        connections_plugin(lua)->send(connection->link, value, length, timeout) >
            MIB(QUOTA_SEND_MIB))
        return script_exceed(lua, QUOTA_SEND_MIB, "MiB of unsent data");
    return event_accept(lua);
}

int tcp_post(lua_State *lua)
{
    size_t length;
    const char *type = script_field(lua, POSTED_EVENT, "type", NULL);
    if (g_strcmp0(type, "connect") == 0)
        return open_connection(lua, report_tcp)
                   ? event_accept(lua)
                   : script_refuse(lua, "a host and a port are needed");
    const char *value = script_field(lua, POSTED_EVENT, "value", &length);
    guint timeout = network_read_timeout(lua, 0);
    Connection *connection =
        network_find_connection(lua, report_tcp, (const char *const[]){"connection", NULL});
    if (!connection)
        return script_refuse(lua, "there is no such connection");
    if (g_strcmp0(type, "data") == 0 && value)
        return send_value(lua, connection, value, length, timeout);
    if (g_strcmp0(type, "disconnect") != 0)
        return script_refuse(lua, "the type is not connect, disconnect, or data with a value");
    connection->report = NULL;
    connections_plugin(lua)->finish(connection->link);
    return event_accept(lua);
}

int rtp_post(lua_State *lua)
{
    size_t length;
    const char *value = script_field(lua, POSTED_EVENT, "value", &length);
    guint timeout = network_read_timeout(lua, 0);
    if (!value || length > MAX_RTP_PAYLOAD)
        return script_refuse(lua, "a value of at most %d bytes is needed", MAX_RTP_PAYLOAD);
    Connection *connection = network_find_connection(lua, report_rtp, address_fields);
    if (!connection && !(connection = open_connection(lua, report_rtp)))
        return script_refuse(lua, "a host and a port are needed");
    return send_value(lua, connection, value, length, timeout);
}
