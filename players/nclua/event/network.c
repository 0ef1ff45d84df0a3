/*
 * The script's channels, and the classes tcp and rtp. News becomes an event in the script's queue,
 * and a socket is read again only when the script has worked through that. So a fast server cannot
 * fill the memory of a slow or paused script, and a disconnection comes after the last byte.
 */
#include "players/nclua/event/network.h"
#include "players/nclua/event/module.h"
#include "players/nclua/script/plugin.h"
#include "players/nclua/script/schedule.h"

enum {
    MAX_HOST_BYTES = 255,
    MAX_RTP_PAYLOAD = 65000,
    MAX_TIMEOUT_SECONDS = 86400,
};

struct Network {
    const NetworkPlugin *plugin;
    GPtrArray *channels;
    int last_number;
};

typedef struct {
    Channel *channel;
    const NetworkNews *news;
} Report;

static const char *const address_fields[] = {"class", "host", "port", NULL};

const NetworkPlugin *channel_plugin(lua_State *lua)
{
    Script *script = script_of(lua);
    if (!script->network) {
        Network network = {plugin_require(lua, "network"), g_ptr_array_new_with_free_func(g_free)};
        script->network = g_memdup2(&network, sizeof network);
    }
    return script->network->plugin;
}

void network_free(Network *network)
{
    if (!network)
        return;
    for (guint i = 0; i < network->channels->len; i++) {
        Channel *channel = network->channels->pdata[i];
        g_clear_pointer(&channel->link, network->plugin->close);
        luaL_unref(channel->script->lua, LUA_REGISTRYINDEX, channel->echo);
    }
    g_ptr_array_unref(network->channels);
    g_free(network);
}

void network_proceed(Network *network)
{
    for (guint i = 0; network && i < network->channels->len; i++) {
        Channel *channel = network->channels->pdata[i];
        if (channel->link && channel->report)
            network->plugin->proceed(channel->link);
    }
}

void channel_drop(lua_State *lua, Channel *channel)
{
    Network *network = channel->script->network;
    g_clear_pointer(&channel->link, network->plugin->close);
    luaL_unref(lua, LUA_REGISTRYINDEX, channel->echo);
    g_ptr_array_remove_fast(network->channels, channel);
}

static void queue_event(lua_State *lua, Channel *channel, const NetworkNews *news)
{
    lua_rawgeti(lua, LUA_REGISTRYINDEX, channel->echo);
    event_push_copy(lua, lua_gettop(lua));
    if (channel->report && channel->report(lua, channel, news))
        schedule_add(lua, 0);
}

static int report(lua_State *lua)
{
    const Report *told = lua_touserdata(lua, 1);
    const NetworkNews *news = told->news;
    /* An error on a connection is told apart from the disconnection that follows it. */
    if (news->kind == NEWS_ENDED && news->error && told->channel->connected)
        queue_event(lua, told->channel, &(NetworkNews){NEWS_FAULT, news->error});
    queue_event(lua, told->channel, news);
    if (news->kind == NEWS_ENDED)
        channel_drop(lua, told->channel);
    return 0;
}

static void tell(void *data, const NetworkNews *news)
{
    Channel *channel = data;
    script_run(channel->script, report, &(Report){channel, news});
}

/* The posted event's, which is in seconds. */
static guint read_timeout(lua_State *lua, guint otherwise)
{
    lua_getfield(lua, POSTED_EVENT, "timeout");
    lua_Number seconds = lua_tonumber(lua, -1);
    lua_pop(lua, 1);
    return seconds > 0 ? (guint)CLAMP(seconds * 1000, 1, MAX_TIMEOUT_SECONDS * 1000) : otherwise;
}

Channel *channel_new(lua_State *lua, ChannelReporter reporter, const char *const *fields,
                     NetworkClient *client)
{
    Script *script = script_of(lua);
    guint timeout = read_timeout(lua, DEFAULT_TIMEOUT_MS);
    channel_plugin(lua);
    lua_newtable(lua);
    for (; *fields; fields++) {
        lua_getfield(lua, POSTED_EVENT, *fields);
        lua_setfield(lua, -2, *fields);
    }
    if (script->network->channels->len >= QUOTA_CONNECTIONS)
        script_exceed(lua, QUOTA_CONNECTIONS, "connections");
    Channel made = {script, NULL, reporter, ++script->network->last_number,
                    luaL_ref(lua, LUA_REGISTRYINDEX)};
    Channel *channel = g_memdup2(&made, sizeof made);
    g_ptr_array_add(script->network->channels, channel);
    *client = (NetworkClient){script->request->network, timeout, tell, channel};
    return channel;
}

static bool echoes(lua_State *lua, const Channel *channel, const char *const *fields)
{
    int top = lua_gettop(lua);
    bool same = true;
    lua_rawgeti(lua, LUA_REGISTRYINDEX, channel->echo);
    for (; same && *fields; fields++, lua_pop(lua, 2)) {
        lua_getfield(lua, -1, *fields);
        lua_pushstring(lua, *fields);
        lua_rawget(lua, POSTED_EVENT);
        same = !lua_isnil(lua, -1) && lua_rawequal(lua, -1, -2);
    }
    lua_settop(lua, top);
    return same;
}

Channel *channel_find(lua_State *lua, ChannelReporter reporter, const char *const *fields)
{
    const Network *network = script_of(lua)->network;
    for (guint i = 0; network && i < network->channels->len; i++) {
        Channel *channel = network->channels->pdata[i];
        if (channel->report == reporter && echoes(lua, channel, fields))
            return channel;
    }
    return NULL;
}

void channel_set_bytes(lua_State *lua, const char *name, const NetworkNews *news)
{
    if (!news->bytes)
        return;
    lua_pushlstring(lua, news->bytes, news->length);
    lua_setfield(lua, -2, name);
}

static bool report_tcp(lua_State *lua, Channel *channel, const NetworkNews *news)
{
    bool disconnects = channel->connected && news->kind == NEWS_ENDED;
    script_set_text(lua, "type",
                    !channel->connected ? "connect"
                    : disconnects       ? "disconnect"
                                        : "data");
    script_set_text(lua, "error", disconnects ? NULL : news->error);
    channel_set_bytes(lua, "value", news);
    if (news->kind == NEWS_CONNECTED) {
        channel->connected = true;
        lua_rawgeti(lua, LUA_REGISTRYINDEX, channel->echo);
        for (int table = -3; table <= -2; table++) {
            lua_pushinteger(lua, channel->number);
            lua_setfield(lua, table, "connection");
        }
        lua_pop(lua, 1);
    }
    return true;
}

static bool report_rtp(lua_State *lua, Channel *channel, const NetworkNews *news)
{
    script_set_text(lua, "error", news->error);
    channel_set_bytes(lua, "value", news);
    return news->error || news->bytes;
}

/* NULL unless the posted event has a host and a port. */
static Channel *open_channel(lua_State *lua, ChannelReporter reporter)
{
    const char *host = script_field(lua, POSTED_EVENT, "host", NULL);
    guint16 port = event_port(lua);
    if (!host || !*host || strlen(host) > MAX_HOST_BYTES || !g_utf8_validate(host, -1, NULL) ||
        !port)
        return NULL;
    NetworkClient client;
    Channel *channel = channel_new(lua, reporter, address_fields, &client);
    const NetworkPlugin *plugin = channel_plugin(lua);
    if (reporter == report_rtp)
        client.timeout_ms = 0;
    channel->link =
        (reporter == report_tcp ? plugin->open_tcp : plugin->open_rtp)(&client, host, port);
    return channel;
}

static int send_value(lua_State *lua, Channel *channel, const char *value, size_t length,
                      guint timeout)
{
    if (length > MIB(QUOTA_SEND_MIB) ||
        channel_plugin(lua)->send(channel->link, value, length, timeout) > MIB(QUOTA_SEND_MIB))
        return script_exceed(lua, QUOTA_SEND_MIB, "MiB of unsent data");
    return event_accept(lua);
}

int network_post_tcp(lua_State *lua)
{
    size_t length;
    const char *type = script_field(lua, POSTED_EVENT, "type", NULL);
    if (g_strcmp0(type, "connect") == 0)
        return open_channel(lua, report_tcp) ? event_accept(lua)
                                             : script_refuse(lua, "a host and a port are needed");
    const char *value = script_field(lua, POSTED_EVENT, "value", &length);
    guint timeout = read_timeout(lua, 0);
    Channel *channel = channel_find(lua, report_tcp, (const char *const[]){"connection", NULL});
    if (!channel)
        return script_refuse(lua, "there is no such connection");
    if (g_strcmp0(type, "data") == 0 && value)
        return send_value(lua, channel, value, length, timeout);
    if (g_strcmp0(type, "disconnect") != 0)
        return script_refuse(lua, "the type is not connect, disconnect, or data with a value");
    channel->report = NULL;
    channel_plugin(lua)->finish(channel->link);
    return event_accept(lua);
}

int network_post_rtp(lua_State *lua)
{
    size_t length;
    const char *value = script_field(lua, POSTED_EVENT, "value", &length);
    guint timeout = read_timeout(lua, 0);
    if (!value || length > MAX_RTP_PAYLOAD)
        return script_refuse(lua, "a value of at most %d bytes is needed", MAX_RTP_PAYLOAD);
    Channel *channel = channel_find(lua, report_rtp, address_fields);
    if (!channel && !(channel = open_channel(lua, report_rtp)))
        return script_refuse(lua, "a host and a port are needed");
    return send_value(lua, channel, value, length, timeout);
}
