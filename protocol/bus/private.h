/* What the files of the bus library share with each other. */
#pragma once

#include <dbus/dbus.h>

#include "protocol/bus/bus.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(DBusMessage, dbus_message_unref)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(DBusError, dbus_error_free)

/* Clear of the serials that libdbus gives its own few messages. */
#define FIRST_SERIAL (1U << 30)

/* Sees each message first, and returns true to keep it from the rest of the library. */
typedef struct {
    bool (*intercept)(RodaBus *bus, DBusMessage *message);
    GDestroyNotify free_data;
    void *data;
} BusInterceptor;

struct RodaBus {
    bool is_to_child;
    bool ends_turn;
    int answers; /* to calls, in this turn */
    grefcount references;
    DBusConnection *connection;
    GSource *source;
    bool closed;
    bool is_cut;
    char *destination; /* of every message; NULL unless it was dialled to a service */
    BusInterceptor interceptor;
    /*
     * libdbus loses a descriptor that arrives in the same read as the end of the handshake. So a
     * dialled connection greets its peer first, and everything waits here for the answer.
     */
    guint32 greeting;
    GQueue unsent;
    GPtrArray *exports;
    struct RodaTree *tree; /* may be NULL */
    GPid tapped_peer;      /* 0 if the tap may not see it */
    GPtrArray *proxies;
    GHashTable *pending; /* serial -> a call that awaits its reply */
    guint32 last_serial;
    void (*on_close)(void *data);
    void *close_data;
    void (*on_breach)(void *data, const char *breach);
    void *breach_data;
    double excess;     /* of the peer's messages, over the allowed rate */
    gint64 idle_since; /* 0 while more of them wait to be read */
};

RodaBus *bus_connect(const char *address, GError **error);
void bus_end_greeting(RodaBus *bus);
void bus_report_breach(RodaBus *bus, const char *format, ...) G_GNUC_PRINTF(2, 3);

RodaBus *bus_ref(RodaBus *bus);
void bus_unref(RodaBus *bus);

/* Returns the serial that a reply will name. */
guint32 bus_send(RodaBus *bus, DBusMessage *message);

const RodaMember *bus_find_member(const RodaInterface *interface, RodaMemberKind kind,
                                  const char *name);
const char *bus_error_name(RodaError code);
GError *bus_error_new(const DBusError *error);

/* loop.c */
GSource *bus_source_attach(RodaBus *bus);

/* marshal.c */

/* Consumes `values` if floating. Fails if they are not of the given signature. */
bool bus_message_write(DBusMessage *message, const char *signature, GVariant *values);
/* Returns a tuple, or NULL if a descriptor was lost. Adds received descriptors to `fds`. */
GVariant *bus_message_read(DBusMessage *message, GArray *fds);
/* An array that closes the descriptors which it still holds when it is freed. */
GArray *bus_fds_new(void);

/* object.c */
bool bus_serve_call(RodaBus *bus, DBusMessage *message);
RodaCall *bus_call_new(RodaBus *bus, DBusMessage *message, const char *results);
/* Returns false if there is no such method. */
bool bus_call_method(RodaBus *bus, const RodaInterface *interface, const RodaMethod *methods,
                     void *data, DBusMessage *message);
void bus_emit(RodaBus *bus, const char *path, const RodaInterface *interface, const char *signal,
              GVariant *arguments);
/* Answers Get or GetAll from an a{sv} of one interface's properties, which is consumed. */
void bus_answer_properties(RodaBus *bus, DBusMessage *message, const RodaInterface *interface,
                           GVariant *properties);
bool bus_asks_for_properties(DBusMessage *message);
/* The first element of `path` below `parent`, or NULL if it is not below it. */
char *bus_child_name(const char *parent, const char *path);

/* tap.c */
void bus_tap(RodaBus *bus, DBusMessage *message, const char *direction);

/* tree.c */
bool bus_tree_serve(struct RodaTree *tree, DBusMessage *message);
/* Adds what the tree has at and below a path. Returns whether it has an object there. */
bool bus_tree_introspect(struct RodaTree *tree, const char *path, GString *xml);

/* proxy.c */
void bus_deliver_signal(RodaBus *bus, DBusMessage *message);
void bus_deliver_reply(RodaBus *bus, DBusMessage *message);
void bus_fail_pending(RodaBus *bus);
