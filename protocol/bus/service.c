/*
 * A connection to a bus daemon that stands for one service, and then behaves as a private one.
 * The steps that find the service are its greeting, so calls wait for them and nothing blocks.
 */
#include "protocol/bus/private.h"

typedef enum {
    STEP_HELLO,
    STEP_START,
    STEP_OWNER,
    STEP_PID,
} Step;

typedef struct {
    char *name;
    Step step;
    char *start_failure;
    char *fate;
    RodaFoundFunc found;
    void *data;
} Search;

static void search_free(void *data)
{
    Search *search = data;
    g_free(search->name);
    g_free(search->start_failure);
    g_free(search->fate);
    g_free(search);
}

/* With `serial`, a reply is awaited. */
static void ask_daemon(RodaBus *bus, const char *method, GVariant *arguments, guint32 *serial)
{
    g_autoptr(DBusMessage) message = dbus_message_new_method_call(DBUS_SERVICE_DBUS, DBUS_PATH_DBUS,
                                                                  DBUS_INTERFACE_DBUS, method);
    dbus_message_set_no_reply(message, !serial);
    bus_message_write(message,
                      bus_find_member(&roda_bus_daemon, RODA_MEMBER_METHOD, method)->arguments,
                      arguments);
    dbus_connection_send(bus->connection, message, serial);
}

static void listen_to_owner(RodaBus *bus, const char *name)
{
    g_autofree char *signals = g_strdup_printf("type='signal',sender='%s'", bus->destination);
    g_autofree char *departure = g_strdup_printf(
        "type='signal',sender='" DBUS_SERVICE_DBUS "',member='NameOwnerChanged',arg0='%s'", name);
    ask_daemon(bus, "AddMatch", g_variant_new("(s)", signals), NULL);
    ask_daemon(bus, "AddMatch", g_variant_new("(s)", departure), NULL);
}

static void end(RodaBus *bus, Search *search, char *fate)
{
    search->fate = fate;
    roda_bus_cut(bus);
}

static void take_step(RodaBus *bus, Search *search, DBusMessage *reply)
{
    g_auto(DBusError) refusal = DBUS_ERROR_INIT;
    const char *owner = NULL;
    guint32 pid = 0;
    dbus_set_error_from_message(&refusal, reply);
    switch (search->step++) {
    case STEP_HELLO:
        ask_daemon(bus, "StartServiceByName", g_variant_new("(su)", search->name, 0),
                   &bus->greeting);
        break;
    case STEP_START:
        /* A service that runs already need not be one that the bus can start. */
        search->start_failure = g_strdup(refusal.message);
        ask_daemon(bus, "GetNameOwner", g_variant_new("(s)", search->name), &bus->greeting);
        break;
    case STEP_OWNER:
        if (refusal.name ||
            !dbus_message_get_args(reply, NULL, DBUS_TYPE_STRING, &owner, DBUS_TYPE_INVALID)) {
            end(bus, search,
                g_strdup_printf("could not be started as %s: %s", search->name,
                                search->start_failure ? search->start_failure : "it left at once"));
            break;
        }
        bus->destination = g_strdup(owner);
        listen_to_owner(bus, search->name);
        ask_daemon(bus, "GetConnectionUnixProcessID", g_variant_new("(s)", owner), &bus->greeting);
        break;
    case STEP_PID:
        dbus_message_get_args(reply, NULL, DBUS_TYPE_UINT32, &pid, DBUS_TYPE_INVALID);
        search->found(search->data, (GPid)pid);
        bus_end_greeting(bus);
        break;
    }
}

/* The daemon may fail the calls under way before it announces the departure. */
static bool tells_of_departure(const RodaBus *bus, DBusMessage *message)
{
    const char *name, *old_owner;
    if (dbus_message_is_signal(message, DBUS_INTERFACE_DBUS, "NameOwnerChanged"))
        return dbus_message_get_args(message, NULL, DBUS_TYPE_STRING, &name, DBUS_TYPE_STRING,
                                     &old_owner, DBUS_TYPE_INVALID) &&
               g_strcmp0(old_owner, bus->destination) == 0;
    return dbus_message_is_error(message, DBUS_ERROR_NO_REPLY) ||
           dbus_message_is_error(message, DBUS_ERROR_SERVICE_UNKNOWN) ||
           dbus_message_is_error(message, DBUS_ERROR_NAME_HAS_NO_OWNER);
}

static bool intercept(RodaBus *bus, DBusMessage *message)
{
    Search *search = bus->interceptor.data;
    if (!dbus_message_has_sender(message, DBUS_SERVICE_DBUS))
        return !bus->destination || !dbus_message_has_sender(message, bus->destination);
    if (bus->greeting && dbus_message_get_reply_serial(message) == bus->greeting)
        take_step(bus, search, message);
    else if (tells_of_departure(bus, message))
        end(bus, search, g_strdup("left the bus"));
    else
        return dbus_message_get_type(message) != DBUS_MESSAGE_TYPE_ERROR;
    return true;
}

RodaBus *roda_bus_dial_service(const char *address, const char *name, RodaFoundFunc found,
                               void *data, GError **error)
{
    if (!dbus_validate_bus_name(name, NULL)) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "%s is not a bus name", name);
        return NULL;
    }
    RodaBus *bus = bus_connect(address, error);
    if (!bus)
        return NULL;
    Search *search = g_new(Search, 1);
    *search = (Search){g_strdup(name), .found = found, .data = data};
    bus->is_to_child = true;
    bus->interceptor = (BusInterceptor){intercept, search_free, search};
    ask_daemon(bus, "Hello", NULL, &bus->greeting);
    return bus;
}

const char *roda_bus_service_fate(const RodaBus *bus)
{
    const Search *search = bus->interceptor.data;
    return search->fate ? search->fate : "can no longer be reached over the bus";
}
