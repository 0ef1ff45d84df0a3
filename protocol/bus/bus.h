/*
 * The one D-Bus helper library: libdbus driven from GLib's main context, with GVariant as the
 * only marshalling. Every message in or out is checked against tables generated from the XML, so
 * a handler may unpack its arguments without looking at their types.
 *
 * A value of type "h" is a file descriptor's number. One that is sent stays the sender's. One
 * that is received is closed when the callback returns, so dup() it to keep it.
 *
 * Floating GVariant arguments are consumed; NULL stands for no arguments. Any object of this
 * library may be freed from any of its callbacks. It is for the main thread only.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define RODA_FORMATTER_NAME "tv.roda.Formatter1"
#define RODA_FORMATTER_PATH "/tv/roda/Formatter1"
#define RODA_CHANNEL_PATH RODA_FORMATTER_PATH "/channel"
/* How the address of a bus that `roda` starts for one receiver begins. */
#define RODA_PRIVATE_BUS_PREFIX "unix:abstract=roda-bus-"
#define RODA_PLAYER_PATH "/tv/roda/Player1"
#define RODA_DISPLAY_PATH "/tv/roda/Display1"

typedef enum {
    RODA_ERROR_FAILED,
    RODA_ERROR_INVALID_ARGS,
    RODA_ERROR_BAD_DOCUMENT,
    RODA_ERROR_UNAVAILABLE,
    RODA_ERROR_NOT_FOUND,
    RODA_ERROR_BAD_EDIT,
    RODA_ERROR_WRONG_STATE,
    RODA_ERROR_NOT_ALLOWED,
    RODA_ERROR_STORAGE,
    RODA_ERROR_NO_SUCH_OBJECT,
    RODA_ERROR_NO_REPLY,    /* timed out, or the peer went away */
    RODA_ERROR_NO_SUCH_NAME /* nobody owns the destination */
} RodaError;

#define RODA_ERROR (roda_error_quark())
GQuark roda_error_quark(void);

typedef enum {
    RODA_MEMBER_METHOD,
    RODA_MEMBER_SIGNAL,
    RODA_MEMBER_PROPERTY,
} RodaMemberKind;

typedef struct {
    RodaMemberKind kind;
    const char *name;
    const char *arguments;
    const char *results;
} RodaMember;

typedef struct {
    const char *name;
    guint32 version;
    const RodaMember *members;
    const char *xml;
} RodaInterface;

/* A floating string of text that may be NULL, or not be the UTF-8 that the bus demands. */
GVariant *roda_text_value(const char *text);

/* Connections */

typedef struct RodaBus RodaBus;

/* A listening socket in the abstract namespace, for a child to inherit; -1 on failure. */
int roda_listen_abstract(const char *name, GError **error);

/* Connects to a bus daemon, and blocks until that has given the connection a name. */
RodaBus *roda_bus_open(const char *address, GError **error);

/*
 * The parent's side of a private connection, usable at once. Hand `*listener` to the child (see
 * common/process/child.h) and close it. It closes if the child sends a message above 1 MiB, or
 * leaves 64 MiB unread.
 */
RodaBus *roda_bus_dial(int *listener, GError **error);

typedef void (*RodaFoundFunc)(void *data, GPid pid);

/*
 * A connection that reaches only the service with this name, which the bus daemon starts if need
 * be. It is usable at once and as a private one is, with no destination. It closes if the service
 * cannot be found, or leaves. `found` comes before the first call is sent.
 */
RodaBus *roda_bus_dial_service(const char *address, const char *name, RodaFoundFunc found,
                               void *data, GError **error);
/* Why such a connection has closed, in words that finish "the service ...". */
const char *roda_bus_service_fate(const RodaBus *bus);

/* NULL if the environment names none. A bus is never launched. */
char *roda_bus_session_address(void);
char *roda_bus_system_address(void);

/* The child's side: takes the connection that waits on the inherited listener. */
RodaBus *roda_bus_accept(GError **error);

/* Closes the connection without waiting for what is still queued. */
void roda_bus_free(RodaBus *bus);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RodaBus, roda_bus_free)

/* Called once, after the last message, when the peer has gone. */
void roda_bus_on_close(RodaBus *bus, void (*closed)(void *data), void *data);

/* Hears nothing more, not even what has come already. It then closes as if the peer had gone. */
void roda_bus_cut(RodaBus *bus);

/*
 * Called if the peer floods the connection, or sends a known signal or reply with the wrong types.
 * `breach` finishes "it ...". It may cut the connection, but free nothing.
 */
void roda_bus_on_breach(RodaBus *bus, void (*breached)(void *data, const char *breach), void *data);

bool roda_bus_is_closed(const RodaBus *bus);

/* Blocks. Fails with RODA_ERROR_UNAVAILABLE if the name is taken. */
bool roda_bus_own_name(RodaBus *bus, const char *name, GError **error);

/* Blocks until all that is queued has been written. */
void roda_bus_flush(RodaBus *bus);

/* How many bytes are queued for a peer that has not read them yet. */
size_t roda_bus_backlog(RodaBus *bus);

/* One message of a tapped connection: the arguments of Formatter1.PlayerMessage. */
typedef void (*RodaTapFunc)(void *data, GVariant *message);

/* Lets the tap see a private connection, as that of this process. */
void roda_bus_allow_tap(RodaBus *bus, GPid peer);

/* There is one tap for the whole program. With none, which NULL restores, it costs nothing. */
void roda_bus_set_tap(RodaTapFunc tap, void *data);

/* Serving an interface */

/*
 * A call that awaits its answer. Answer it exactly once, at any time, even after the bus is gone.
 */
typedef struct RodaCall RodaCall;

void roda_call_return(RodaCall *call, GVariant *results);
void roda_call_fail(RodaCall *call, RodaError code, const char *format, ...) G_GNUC_PRINTF(3, 4);
void roda_call_fail_with(RodaCall *call, const GError *error);

const char *roda_call_method(const RodaCall *call);
/* The caller's unique name; NULL on a private connection. */
const char *roda_call_sender(const RodaCall *call);

/* A table of these ends with {0}, or with {NULL, a handler for the interface's other methods}. */
typedef struct {
    const char *name;
    void (*handle)(void *data, RodaCall *call, GVariant *arguments);
} RodaMethod;

typedef struct RodaExport RodaExport;

/* Serves `methods`, and also introspection and the Version property. */
RodaExport *roda_export_new(RodaBus *bus, const char *path, const RodaInterface *interface,
                            const RodaMethod *methods, void *data);
void roda_export_emit(RodaExport *export, const char *signal, GVariant *arguments);
/* To one connection of a bus daemon, or to all if `destination` is NULL. */
void roda_export_emit_to(RodaExport *export, const char *destination, const char *signal,
                         GVariant *arguments);
void roda_export_free(RodaExport *export);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RodaExport, roda_export_free)

/* A set of connections to a bus daemon, by unique name. One that leaves the bus leaves the set. */
typedef struct RodaClients RodaClients;

/* `emptied`, which may be NULL, is called whenever the last one goes. */
RodaClients *roda_clients_new(RodaBus *bus, void (*emptied)(void *data), void *data);
void roda_clients_add(RodaClients *clients, const char *name);
void roda_clients_remove(RodaClients *clients, const char *name);
bool roda_clients_any(const RodaClients *clients);
void roda_clients_free(RodaClients *clients);

/* Using an interface */

typedef struct {
    const char *name;
    void (*handle)(void *data, GVariant *arguments);
} RodaSignal;

/* Exactly one of `results` and `error` is set. */
typedef void (*RodaReplyFunc)(void *data, GVariant *results, const GError *error);

#define RODA_NO_TIMEOUT G_MAXINT

typedef struct RodaProxy RodaProxy;

/* The bus daemon's own GetNameOwner, GetConnectionUnixProcessID and NameOwnerChanged. */
extern const RodaInterface roda_bus_daemon;
#define RODA_BUS_DAEMON_NAME "org.freedesktop.DBus"
#define RODA_BUS_DAEMON_PATH "/org/freedesktop/DBus"

/*
 * `destination` is NULL on a private connection. On a bus daemon, signals come only to a proxy
 * for a unique name (or the daemon itself), because that is what their sender field holds.
 * `signals` ends with {0} and may be NULL.
 */
RodaProxy *roda_proxy_new(RodaBus *bus, const char *destination, const char *path,
                          const RodaInterface *interface, const RodaSignal *signals, void *data);

/* Another proxy for the same object, with signals and calls of its own. */
RodaProxy *roda_proxy_new_beside(const RodaProxy *other, const RodaSignal *signals, void *data);

/* Never blocks, and never calls `done` before returning. With no `done`, no reply is asked for. */
void roda_proxy_call(RodaProxy *proxy, const char *method, GVariant *arguments, int timeout_ms,
                     RodaReplyFunc done, void *data);

/* Runs the main context until the reply. The caller owns the results and any descriptor in them. */
GVariant *roda_proxy_call_wait(RodaProxy *proxy, const char *method, GVariant *arguments,
                               int timeout_ms, GError **error);

/* From a handler: sources of a higher priority run before the peer's next message. */
void roda_proxy_end_turn(RodaProxy *proxy);

/* It changes with each message that is sent on the proxy's connection, by any proxy or export. */
guint32 roda_proxy_last_serial(const RodaProxy *proxy);

/* Calls still under way are forgotten: their `done` never runs. */
void roda_proxy_free(RodaProxy *proxy);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RodaProxy, roda_proxy_free)

/* org.freedesktop.DBus.Properties and org.freedesktop.DBus.ObjectManager. */
extern const RodaInterface roda_bus_properties, roda_bus_object_manager;

/* The paths of the formatter's objects */

char *roda_object_path_below(const char *parent, const char *id);
char *roda_object_path_of_base(const char *base);
char *roda_object_path_of_document(const char *base, const char *document);

/* Option dictionaries */

typedef struct {
    const char *key;
    const char *type;
} RodaOption;

/* Fails if an a{sv} gives one of the `known` keys, which end with {0}, another type. */
bool roda_options_check(GVariant *options, const RodaOption *known, GError **error);
