/*
 * The calling side. Replies are matched by serial here rather than with DBusPendingCall, so that
 * calls can wait for authentication, and replies and signals arrive in the order they were sent.
 */
#include "protocol/bus/private.h"

struct RodaProxy {
    RodaBus *bus;
    char *destination;
    char *path;
    char *match_rule;
    const RodaInterface *interface;
    const RodaSignal *signals;
    void *data;
};

typedef struct {
    RodaProxy *proxy;
    const RodaMember *member;
    guint32 serial;
    guint timeout;
    bool keeps_fds;
    RodaReplyFunc done;
    void *data;
} Pending;

const RodaInterface roda_bus_daemon = {
    .name = DBUS_INTERFACE_DBUS,
    .members =
        (const RodaMember[]){
            {RODA_MEMBER_METHOD, "Hello", "", "s"},
            {RODA_MEMBER_METHOD, "StartServiceByName", "su", "u"},
            {RODA_MEMBER_METHOD, "AddMatch", "s", ""},
            {RODA_MEMBER_METHOD, "RemoveMatch", "s", ""},
            {RODA_MEMBER_METHOD, "GetNameOwner", "s", "s"},
            {RODA_MEMBER_METHOD, "GetConnectionUnixProcessID", "s", "u"},
            {RODA_MEMBER_SIGNAL, "NameOwnerChanged", "sss", ""},
            {0},
        },
};

static void change_match(RodaProxy *proxy, const char *method)
{
    g_autoptr(RodaProxy) daemon =
        roda_proxy_new(proxy->bus, DBUS_SERVICE_DBUS, DBUS_PATH_DBUS, &roda_bus_daemon, NULL, NULL);
    roda_proxy_call(daemon, method, g_variant_new("(s)", proxy->match_rule), 0, NULL, NULL);
}

RodaProxy *roda_proxy_new(RodaBus *bus, const char *destination, const char *path,
                          const RodaInterface *interface, const RodaSignal *signals, void *data)
{
    RodaProxy *proxy = g_new(RodaProxy, 1);
    *proxy = (RodaProxy){
        bus_ref(bus), g_strdup(destination), g_strdup(path), NULL, interface, signals, data};
    g_ptr_array_add(bus->proxies, proxy);
    if (destination && signals) {
        proxy->match_rule = g_strdup_printf("type='signal',sender='%s',path='%s',interface='%s'",
                                            destination, path, interface->name);
        change_match(proxy, "AddMatch");
    }
    return proxy;
}

RodaProxy *roda_proxy_new_beside(const RodaProxy *other, const RodaSignal *signals, void *data)
{
    return roda_proxy_new(other->bus, other->destination, other->path, other->interface, signals,
                          data);
}

static void pending_free(Pending *pending)
{
    g_clear_handle_id(&pending->timeout, g_source_remove);
    g_free(pending);
}

static gboolean forget_if_made_by(void *serial, void *value, void *proxy)
{
    Pending *pending = value;
    if (pending->proxy != proxy)
        return FALSE;
    pending_free(pending);
    return TRUE;
}

void roda_proxy_free(RodaProxy *proxy)
{
    if (!proxy)
        return;
    if (proxy->match_rule)
        change_match(proxy, "RemoveMatch");
    g_hash_table_foreach_remove(proxy->bus->pending, forget_if_made_by, proxy);
    g_ptr_array_remove(proxy->bus->proxies, proxy);
    bus_unref(proxy->bus);
    g_free(proxy->destination);
    g_free(proxy->path);
    g_free(proxy->match_rule);
    g_free(proxy);
}

void roda_proxy_end_turn(RodaProxy *proxy)
{
    proxy->bus->ends_turn = true;
}

guint32 roda_proxy_last_serial(const RodaProxy *proxy)
{
    return proxy->bus->last_serial;
}

static void pending_finish(Pending *pending, GVariant *results, const GError *error)
{
    g_hash_table_remove(pending->proxy->bus->pending, GUINT_TO_POINTER(pending->serial));
    pending->done(pending->data, results, error);
    pending_free(pending);
}

static gboolean give_up(void *data)
{
    Pending *pending = data;
    pending->timeout = 0;
    g_autoptr(GError) error =
        g_error_new(RODA_ERROR, RODA_ERROR_NO_REPLY, "%s got no reply: %s", pending->member->name,
                    pending->proxy->bus->closed ? "the connection is closed" : "it took too long");
    pending_finish(pending, NULL, error);
    return G_SOURCE_REMOVE;
}

static Pending *send_call(RodaProxy *proxy, const char *method, GVariant *arguments, int timeout_ms,
                          RodaReplyFunc done, void *data)
{
    const RodaMember *member = bus_find_member(proxy->interface, RODA_MEMBER_METHOD, method);
    if (!member)
        g_error("%s has no method %s", proxy->interface->name, method);
    g_autoptr(DBusMessage) message = dbus_message_new_method_call(proxy->destination, proxy->path,
                                                                  proxy->interface->name, method);
    dbus_message_set_no_reply(message, !done);
    bool written = bus_message_write(message, member->arguments, arguments);
    guint32 serial = written ? bus_send(proxy->bus, message) : ++proxy->bus->last_serial;
    if (!done)
        return NULL;

    Pending *pending = g_new(Pending, 1);
    *pending = (Pending){proxy, member, serial, .done = done, .data = data};
    g_hash_table_insert(proxy->bus->pending, GUINT_TO_POINTER(serial), pending);
    if (!written || proxy->bus->closed)
        timeout_ms = 0;
    if (timeout_ms != RODA_NO_TIMEOUT)
        pending->timeout = g_timeout_add(timeout_ms, give_up, pending);
    return pending;
}

void roda_proxy_call(RodaProxy *proxy, const char *method, GVariant *arguments, int timeout_ms,
                     RodaReplyFunc done, void *data)
{
    send_call(proxy, method, arguments, timeout_ms, done, data);
}

typedef struct {
    GVariant *results;
    GError *error;
} Outcome;

static void keep_outcome(void *data, GVariant *results, const GError *error)
{
    *(Outcome *)data = results ? (Outcome){.results = g_variant_ref(results)}
                               : (Outcome){.error = g_error_copy(error)};
}

GVariant *roda_proxy_call_wait(RodaProxy *proxy, const char *method, GVariant *arguments,
                               int timeout_ms, GError **error)
{
    Outcome outcome = {0};
    send_call(proxy, method, arguments, timeout_ms, keep_outcome, &outcome)->keeps_fds = true;
    while (!outcome.results && !outcome.error)
        g_main_context_iteration(NULL, TRUE);
    if (outcome.error)
        g_propagate_error(error, outcome.error);
    return outcome.results;
}

void bus_deliver_reply(RodaBus *bus, DBusMessage *message)
{
    Pending *pending =
        g_hash_table_lookup(bus->pending, GUINT_TO_POINTER(dbus_message_get_reply_serial(message)));
    if (!pending)
        return;
    bus->answers++;

    g_auto(DBusError) refusal = DBUS_ERROR_INIT;
    g_autoptr(GArray) fds = bus_fds_new();
    g_autoptr(GVariant) results = NULL;
    g_autoptr(GError) error = NULL;
    if (dbus_set_error_from_message(&refusal, message))
        error = bus_error_new(&refusal);
    else if (dbus_message_has_signature(message, pending->member->results))
        results = bus_message_read(message, fds);
    if (!results && !error)
        bus_report_breach(bus, "answered %s with the wrong types", pending->member->name);
    if (bus->is_cut)
        return;
    if (!results && !error)
        error = g_error_new(RODA_ERROR, RODA_ERROR_FAILED, "the reply to %s is not of type \"%s\"",
                            pending->member->name, pending->member->results);
    if (results && pending->keeps_fds)
        g_array_set_clear_func(fds, NULL);
    pending_finish(pending, results, error);
}

void bus_fail_pending(RodaBus *bus)
{
    /* A callback may free proxies or make new calls, so look each one up afresh. */
    g_autoptr(GList) serials = g_hash_table_get_keys(bus->pending);
    for (GList *link = serials; link; link = link->next) {
        Pending *pending = g_hash_table_lookup(bus->pending, link->data);
        if (!pending)
            continue;
        g_clear_handle_id(&pending->timeout, g_source_remove);
        give_up(pending);
    }
}

static const RodaSignal *find_handler(RodaProxy *proxy, DBusMessage *message)
{
    if (!proxy->signals || !dbus_message_has_path(message, proxy->path) ||
        !dbus_message_has_interface(message, proxy->interface->name) ||
        (proxy->destination && !dbus_message_has_sender(message, proxy->destination)))
        return NULL;
    const char *name = dbus_message_get_member(message);
    const RodaMember *member = bus_find_member(proxy->interface, RODA_MEMBER_SIGNAL, name);
    if (!member)
        return NULL;
    if (!dbus_message_has_signature(message, member->arguments)) {
        bus_report_breach(proxy->bus, "sent %s with the wrong types", name);
        return NULL;
    }
    for (const RodaSignal *signal = proxy->signals; signal->name; signal++)
        if (g_str_equal(signal->name, name))
            return signal;
    return NULL;
}

void bus_deliver_signal(RodaBus *bus, DBusMessage *message)
{
    g_autoptr(GPtrArray) proxies = g_ptr_array_copy(bus->proxies, NULL, NULL);
    for (guint i = 0; i < proxies->len; i++) {
        RodaProxy *proxy = proxies->pdata[i];
        const RodaSignal *signal =
            g_ptr_array_find(bus->proxies, proxy, NULL) ? find_handler(proxy, message) : NULL;
        if (!signal)
            continue;
        g_autoptr(GArray) fds = bus_fds_new();
        g_autoptr(GVariant) arguments = bus_message_read(message, fds);
        if (arguments)
            signal->handle(proxy->data, arguments);
    }
}
