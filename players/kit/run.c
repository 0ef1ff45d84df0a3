/*
 * The process. A spawned player has one caller, on a private connection. One with a bus name has a
 * service for each connection that calls it, so no caller can name or hear another's objects, and
 * what a caller leaves behind goes with it.
 */
#include "players/kit/kit-private.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "common/report.h"
#include "protocol/bus/interfaces.h"

typedef struct {
    RodaPlayer player;
    RodaBus *bus;
    RodaExport *export;
    GHashTable *callers; /* unique name, or "" for all -> Caller */
    bool is_shared;      /* all callers are one, as successive runs of busctl need */
} Server;

typedef struct {
    Server *server;
    KitService *service;
    RodaClients *presence; /* of this caller alone; NULL if it cannot leave */
} Caller;

static void caller_free(void *data)
{
    Caller *caller = data;
    roda_clients_free(caller->presence);
    kit_service_free(caller->service);
    g_free(caller);
}

static void on_caller_gone(void *data)
{
    Caller *caller = data;
    g_hash_table_remove(caller->server->callers, caller->service->caller);
}

static Caller *add_caller(Server *server, const char *name)
{
    Caller *caller = g_new(Caller, 1);
    *caller = (Caller){server, kit_service_new(&server->player, server->export, name)};
    g_hash_table_insert(server->callers, name ? caller->service->caller : "", caller);
    if (name) {
        caller->presence = roda_clients_new(server->bus, on_caller_gone, caller);
        roda_clients_add(caller->presence, name);
    }
    return caller;
}

static void handle_call(void *data, RodaCall *call, GVariant *arguments)
{
    Server *server = data;
    const char *name = server->is_shared ? NULL : roda_call_sender(call);
    Caller *caller = g_hash_table_lookup(server->callers, name ? name : "");
    kit_service_handle((caller ? caller : add_caller(server, name))->service, call, arguments);
}

static char *find_bus(GError **error)
{
    const char *bus = g_getenv("RODA_PLAYER_BUS");
    if (!bus || !*bus)
        bus = g_getenv("DBUS_STARTER_ADDRESS");
    if (!bus || !*bus)
        bus = "session";
    char *address = g_str_equal(bus, "session")  ? roda_bus_session_address()
                    : g_str_equal(bus, "system") ? roda_bus_system_address()
                                                 : g_strdup(bus);
    if (!address)
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "there is no %s bus", bus);
    return address;
}

static RodaBus *join_bus(const char *name, GError **error)
{
    g_autofree char *address = find_bus(error);
    g_autoptr(RodaBus) bus = address ? roda_bus_open(address, error) : NULL;
    return bus && roda_bus_own_name(bus, name, error) ? g_steal_pointer(&bus) : NULL;
}

/* Each object keeps its file open, and the usual soft limit is only 1024. */
static void allow_many_files(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = MIN(limit.rlim_max, MAX(limit.rlim_cur, (rlim_t)3 * KIT_MAX_OBJECTS));
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static void on_hang_up(void *loop)
{
    g_main_loop_quit(loop);
}

int roda_player_run_sized(const RodaPlayer *player, size_t size)
{
    static const RodaMethod methods[] = {{NULL, handle_call}};
    Server server = {0};
    memcpy(&server.player, player, MIN(size, sizeof *player));
    if (!server.player.prepare || !server.player.release) {
        roda_print_error("a RodaPlayer needs `prepare` and `release`");
        return EXIT_FAILURE;
    }
    const char *name = g_getenv("LISTEN_FDS") ? NULL : g_getenv("RODA_PLAYER_NAME");
    g_autoptr(GError) error = NULL;
    g_autoptr(RodaBus) bus = name ? join_bus(name, &error) : roda_bus_accept(&error);
    if (!bus) {
        roda_print_error("%s", error->message);
        return EXIT_FAILURE;
    }
    signal(SIGPIPE, SIG_IGN);
    allow_many_files();

    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
    server.bus = bus;
    server.is_shared = !name || g_strcmp0(g_getenv("RODA_PLAYER_SHARED"), "1") == 0;
    server.callers = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, caller_free);
    server.export = roda_export_new(bus, RODA_PLAYER_PATH, &roda_player1, methods, &server);
    roda_bus_on_close(bus, on_hang_up, loop);
    g_main_loop_run(loop);

    g_hash_table_unref(server.callers);
    roda_export_free(server.export);
    return EXIT_SUCCESS;
}
