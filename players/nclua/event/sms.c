/*
 * The service is on the bus that RODA_SMS_BUS names, which is joined when a script first posts an
 * sms event. With no such bus the class is unsupported.
 */
#include "players/nclua/event/sms.h"

#include "players/nclua/event/event.h"
#include "players/nclua/script/log.h"
#include "players/nclua/script/schedule.h"
#include "protocol/bus/interfaces.h"

#define SMS_NAME "tv.roda.Sms1"
#define SMS_PATH "/tv/roda/Sms1"

enum {
    CALL_TIMEOUT_MS = 120000, /* the service may ask the viewer first */
    MAX_NUMBER_BYTES = 64,
    MAX_MESSAGE_BYTES = 32 << 10,
};

struct Sms {
    Script *script;
    RodaBus *bus;
    RodaProxy *proxy;
    GPtrArray *dispatches;
    bool receiving;
};

typedef struct {
    Sms *sms;
    int confirmation; /* a reference to the event that will answer it */
    const GError *error;
} Dispatch;

void sms_free(Sms *sms)
{
    if (!sms)
        return;
    roda_proxy_free(sms->proxy);
    roda_bus_free(sms->bus);
    for (guint i = 0; i < sms->dispatches->len; i++)
        luaL_unref(sms->script->lua, LUA_REGISTRYINDEX,
                   ((Dispatch *)sms->dispatches->pdata[i])->confirmation);
    g_ptr_array_unref(sms->dispatches);
    g_free(sms);
}

static Sms *join(Script *script)
{
    const char *address = g_getenv("RODA_SMS_BUS");
    if (script->sms || !address)
        return script->sms;
    g_autoptr(GError) error = NULL;
    RodaBus *bus = roda_bus_open(address, &error);
    if (!bus) {
        log_warn_once(script->log, error->message);
        return NULL;
    }
    Sms sms = {script, bus, roda_proxy_new(bus, SMS_NAME, SMS_PATH, &roda_sms1, NULL, NULL),
               g_ptr_array_new_with_free_func(g_free)};
    return script->sms = g_memdup2(&sms, sizeof sms);
}

static int confirm(lua_State *lua)
{
    const Dispatch *dispatch = lua_touserdata(lua, 1);
    lua_rawgeti(lua, LUA_REGISTRYINDEX, dispatch->confirmation);
    luaL_unref(lua, LUA_REGISTRYINDEX, dispatch->confirmation);
    lua_pushboolean(lua, !dispatch->error);
    lua_setfield(lua, -2, "sent");
    script_set_text(lua, "error", dispatch->error ? dispatch->error->message : NULL);
    schedule_add(lua, 0);
    return 0;
}

static void on_sent(void *data, GVariant *results, const GError *error)
{
    Dispatch *dispatch = data;
    dispatch->error = error;
    script_run(dispatch->sms->script, confirm, dispatch);
    g_ptr_array_remove_fast(dispatch->sms->dispatches, dispatch);
}

static int post_send(lua_State *lua, Sms *sms)
{
    size_t length;
    const char *to = script_field(lua, POSTED_EVENT, "to", NULL);
    const char *value = script_field(lua, POSTED_EVENT, "value", &length);
    if (!to || !*to || strlen(to) > MAX_NUMBER_BYTES || !g_str_is_ascii(to))
        return script_refuse(lua, "the message needs a number to go to");
    if (!value || length > MAX_MESSAGE_BYTES)
        return script_refuse(lua, "a value of at most %d bytes is needed", MAX_MESSAGE_BYTES);
    event_push(lua, "sms", "send");
    for (const char *const *field = (const char *const[]){"to", "id", NULL}; *field; field++) {
        lua_getfield(lua, POSTED_EVENT, *field);
        lua_setfield(lua, -2, *field);
    }
    if (sms->dispatches->len >= QUOTA_CONNECTIONS)
        return script_exceed(lua, QUOTA_CONNECTIONS, "unsent messages");
    Dispatch made = {sms, luaL_ref(lua, LUA_REGISTRYINDEX)};
    Dispatch *dispatch = g_memdup2(&made, sizeof made);
    g_ptr_array_add(sms->dispatches, dispatch);
    roda_proxy_call(sms->proxy, "Send",
                    g_variant_new("(ss@ay)", sms->script->request->document, to,
                                  g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, value, length, 1)),
                    CALL_TIMEOUT_MS, on_sent, dispatch);
    return event_accept(lua);
}

static int queue_message(lua_State *lua)
{
    const char *from;
    guint16 port;
    g_autoptr(GVariant) value = NULL;
    g_variant_get(lua_touserdata(lua, 1), "(&sq@ay)", &from, &port, &value);
    event_push(lua, "sms", "receive");
    script_set_text(lua, "from", from);
    lua_pushinteger(lua, port);
    lua_setfield(lua, -2, "port");
    size_t length = g_variant_get_size(value);
    lua_pushlstring(lua, length ? g_variant_get_data(value) : "", length);
    lua_setfield(lua, -2, "value");
    schedule_add(lua, 0);
    return 0;
}

static void on_received(void *data, GVariant *results, const GError *error);

static void receive(Sms *sms)
{
    if (!sms->receiving)
        roda_proxy_call(sms->proxy, "Receive", NULL, RODA_NO_TIMEOUT, on_received, sms);
    sms->receiving = true;
}

static void on_received(void *data, GVariant *results, const GError *error)
{
    Sms *sms = data;
    sms->receiving = false;
    if (error) {
        log_line(sms->script->log, "warning", "no more sms can be received: %s", error->message);
        return;
    }
    script_run(sms->script, queue_message, results);
    receive(sms);
}

static void on_registered(void *data, GVariant *results, const GError *error)
{
    Sms *sms = data;
    if (error)
        log_line(sms->script->log, "warning", "an sms port is refused: %s", error->message);
    else
        receive(sms);
}

int sms_post(lua_State *lua)
{
    Sms *sms = join(script_of(lua));
    if (!sms)
        return script_refuse(lua, "this receiver has no sms service");
    const char *type = script_field(lua, POSTED_EVENT, "type", NULL);
    if (!type || g_str_equal(type, "send")) /* the portable profile has no types */
        return post_send(lua, sms);
    guint16 port = event_port(lua);
    if (port && g_str_equal(type, "register"))
        roda_proxy_call(sms->proxy, "Register",
                        g_variant_new("(sq)", sms->script->request->document, port),
                        CALL_TIMEOUT_MS, on_registered, sms);
    else if (port && g_str_equal(type, "unregister"))
        roda_proxy_call(sms->proxy, "Unregister", g_variant_new("(q)", port), 0, NULL, NULL);
    else
        return script_refuse(lua, "the type is not send, or register or unregister with a port");
    return event_accept(lua);
}
