/*
 * One GSource per connection. It wakes only for the socket, and dispatches a bounded number of
 * messages per turn so that a flooding peer cannot starve timers or other peers.
 */
#include "protocol/bus/private.h"

#include <sys/ioctl.h>

enum {
    MESSAGES_PER_TURN = 64,
    MAX_CHILD_BACKLOG_BYTES = 64 << 20,
    /* A flood is more than the rate allows, by more than the burst. */
    FLOOD_RATE = 2500,
    FLOOD_BURST = 20000,
    MESSAGES_PER_ANSWER = 4, /* the answer to a call, and what else the call may cause */
    MAX_WATCHES = 2,         /* a socket has one for reading and one for writing */
};

typedef struct {
    GSource source;
    RodaBus *bus;
    struct {
        DBusWatch *watch;
        void *tag;
    } slots[MAX_WATCHES];
} BusSource;

static const struct {
    unsigned flag;
    GIOCondition condition;
} conditions[] = {
    {DBUS_WATCH_READABLE, G_IO_IN},
    {DBUS_WATCH_WRITABLE, G_IO_OUT},
    {DBUS_WATCH_ERROR, G_IO_ERR},
    {DBUS_WATCH_HANGUP, G_IO_HUP},
};

static GIOCondition wanted_condition(DBusWatch *watch)
{
    GIOCondition wanted = 0;
    for (size_t i = 0; dbus_watch_get_enabled(watch) && i < G_N_ELEMENTS(conditions); i++)
        if (dbus_watch_get_flags(watch) & conditions[i].flag)
            wanted |= conditions[i].condition;
    return wanted;
}

static dbus_bool_t add_watch(DBusWatch *watch, void *data)
{
    BusSource *self = data;
    for (int i = 0; i < MAX_WATCHES; i++) {
        if (self->slots[i].watch)
            continue;
        self->slots[i].watch = watch;
        self->slots[i].tag = g_source_add_unix_fd(&self->source, dbus_watch_get_unix_fd(watch),
                                                  wanted_condition(watch));
        return TRUE;
    }
    return FALSE;
}

static void remove_watch(DBusWatch *watch, void *data)
{
    BusSource *self = data;
    for (int i = 0; i < MAX_WATCHES; i++) {
        if (self->slots[i].watch != watch)
            continue;
        g_source_remove_unix_fd(&self->source, self->slots[i].tag);
        self->slots[i].watch = NULL;
    }
}

static void toggle_watch(DBusWatch *watch, void *data)
{
    BusSource *self = data;
    for (int i = 0; i < MAX_WATCHES; i++)
        if (self->slots[i].watch == watch)
            g_source_modify_unix_fd(&self->source, self->slots[i].tag, wanted_condition(watch));
}

static bool has_messages(RodaBus *bus)
{
    return dbus_connection_get_dispatch_status(bus->connection) == DBUS_DISPATCH_DATA_REMAINS;
}

static gboolean source_prepare(GSource *source, int *timeout)
{
    RodaBus *bus = ((BusSource *)source)->bus;
    if (bus->is_to_child && roda_bus_backlog(bus) > MAX_CHILD_BACKLOG_BYTES)
        dbus_connection_close(bus->connection);
    *timeout = -1;
    return has_messages(bus);
}

static void handle_watches(BusSource *self)
{
    for (int i = 0; i < MAX_WATCHES; i++) {
        if (!self->slots[i].watch)
            continue;
        GIOCondition ready = g_source_query_unix_fd(&self->source, self->slots[i].tag);
        unsigned flags = 0;
        for (size_t c = 0; c < G_N_ELEMENTS(conditions); c++)
            if (ready & conditions[c].condition)
                flags |= conditions[c].flag;
        /* On a hang-up libdbus drops what is unread, unless it is told to read. */
        if (ready & G_IO_IN)
            flags = DBUS_WATCH_READABLE;
        if (flags && dbus_watch_get_enabled(self->slots[i].watch))
            dbus_watch_handle(self->slots[i].watch, flags);
    }
}

static bool has_unread_bytes(RodaBus *bus)
{
    int fd, count = 0;
    return dbus_connection_get_unix_fd(bus->connection, &fd) && ioctl(fd, FIONREAD, &count) == 0 &&
           count > 0;
}

/*
 * Counted here, because libdbus answers some calls without showing them. Time for which the peer's
 * messages were waiting is not to its credit, or a slow machine would never see a flood.
 */
static void watch_for_flood(RodaBus *bus, int messages)
{
    gint64 now = g_get_monotonic_time();
    double idle = bus->idle_since ? (double)(now - bus->idle_since) / G_USEC_PER_SEC : 0;
    double earned = idle * FLOOD_RATE + bus->answers * MESSAGES_PER_ANSWER;
    bus->excess = MAX(bus->excess - earned, 0) + messages;
    bus->idle_since = messages > 1 && has_unread_bytes(bus) ? 0 : now;
    if (bus->excess > FLOOD_BURST)
        bus_report_breach(bus, "sent a flood of messages");
}

static gboolean source_dispatch(GSource *source, GSourceFunc callback, void *data)
{
    BusSource *self = (BusSource *)source;
    RodaBus *bus = bus_ref(self->bus);
    handle_watches(self);
    bus->ends_turn = false;
    bus->answers = 0;
    int messages = 0;
    for (; messages < MESSAGES_PER_TURN && !bus->ends_turn && bus->source && has_messages(bus);
         messages++)
        dbus_connection_dispatch(bus->connection);
    if (bus->on_breach)
        watch_for_flood(bus, messages);
    bus_unref(bus);
    return G_SOURCE_CONTINUE;
}

GSource *bus_source_attach(RodaBus *bus)
{
    static GSourceFuncs functions = {.prepare = source_prepare, .dispatch = source_dispatch};
    BusSource *self = (BusSource *)g_source_new(&functions, sizeof(BusSource));
    self->bus = bus;
    dbus_connection_set_watch_functions(bus->connection, add_watch, remove_watch, toggle_watch,
                                        self, NULL);
    g_source_attach(&self->source, NULL);
    return &self->source;
}
