/*
 * A private bus listens on an abstract socket that is made here and handed to dbus-daemon, whose
 * configuration is a memory file. So the daemon and its clients start side by side, nothing is
 * ever on disk, and the kernel's list of sockets is the list of running receivers.
 */
#include "clients/cli/buses.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "protocol/bus/bus.h"

#define ABSTRACT "unix:abstract="
#define SOCKET_PREFIX (&RODA_PRIVATE_BUS_PREFIX[strlen(ABSTRACT)])

/* With no rule about users, the daemon admits only its own. */
static const char configuration[] = "<busconfig>"
                                    "<listen>systemd:</listen>"
                                    "<auth>EXTERNAL</auth>"
                                    "<apparmor mode='disabled'/>"
                                    "<policy context='default'>"
                                    "<allow own='*'/>"
                                    "<allow send_destination='*' eavesdrop='true'/>"
                                    "<allow receive_sender='*' eavesdrop='true'/>"
                                    "</policy>"
                                    "<limit name='max_incoming_bytes'>1000000000</limit>"
                                    "<limit name='max_outgoing_bytes'>1000000000</limit>"
                                    "<limit name='max_replies_per_connection'>50000</limit>"
                                    "</busconfig>";

static RodaChild *spawn_daemon(int listener, GError **error)
{
    int file = memfd_create("roda-bus.conf", MFD_CLOEXEC);
    RodaChildSpec spec = {
        /* Off standard error, where as root in a container it would complain of its limits. */
        .argv = (const char *[]){"dbus-daemon", "--config-file=/proc/self/fd/4", "--nofork",
                                 "--nopidfile", "--syslog-only", NULL},
        .environment = (const char *[]){"NOTIFY_SOCKET", NULL},
        .fds = (int[]){listener, file},
        .fd_count = 2,
        .listens = true,
    };
    RodaChild *daemon = NULL;
    if (file >= 0 && write(file, configuration, strlen(configuration)) > 0)
        daemon = roda_child_spawn(&spec, NULL, NULL, error);
    else
        g_set_error(error, RODA_ERROR, RODA_ERROR_FAILED, "cannot configure a bus: %s",
                    g_strerror(errno));
    if (file >= 0)
        close(file);
    return daemon;
}

RodaChild *private_bus_start(char **address, GError **error)
{
    g_autofree char *name = g_strdup_printf("%s%d-%08x", SOCKET_PREFIX, getpid(), g_random_int());
    int listener = roda_listen_abstract(name, error);
    if (listener < 0)
        return NULL;
    RodaChild *daemon = spawn_daemon(listener, error);
    close(listener);
    if (daemon)
        *address = g_strconcat(ABSTRACT, name, NULL);
    return daemon;
}

/* Anyone can bind any abstract name, so only the listener's credentials say whose it is. */
static bool is_ours(const char *name)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    g_strlcpy(address.sun_path + 1, name, sizeof address.sun_path - 1);
    socklen_t length = offsetof(struct sockaddr_un, sun_path) + 1 + strlen(address.sun_path + 1);
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0)
        return false;
    struct ucred peer;
    socklen_t size = sizeof peer;
    bool ours = connect(fd, (struct sockaddr *)&address, length) == 0 &&
                getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
    close(fd);
    return ours;
}

GStrv private_bus_list(void)
{
    g_autofree char *table = NULL;
    g_file_get_contents("/proc/net/unix", &table, NULL, NULL);
    g_auto(GStrv) rows = g_strsplit(table ? table : "", "\n", -1);

    /* A name has a row for its listener and another for each connection. */
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GStrvBuilder) addresses = g_strv_builder_new();
    for (char **row = rows; *row; row++) {
        char *found = strstr(*row, " @");
        if (!found || !g_str_has_prefix(found + strlen(" @"), SOCKET_PREFIX))
            continue;
        char *name = found + strlen(" @");
        const char *serial = name + strlen(SOCKET_PREFIX);
        if (serial[strspn(serial, "0123456789abcdef-")] || !g_hash_table_add(seen, name) ||
            !is_ours(name))
            continue;
        g_autofree char *address = g_strconcat(ABSTRACT, name, NULL);
        g_strv_builder_add(addresses, address);
    }
    return g_strv_builder_end(addresses);
}

bool private_bus_has_address(const char *address)
{
    return g_str_has_prefix(address, RODA_PRIVATE_BUS_PREFIX);
}

RodaProxy *bus_daemon_proxy(RodaBus *bus, const RodaSignal *signals, void *data)
{
    return roda_proxy_new(bus, RODA_BUS_DAEMON_NAME, RODA_BUS_DAEMON_PATH, &roda_bus_daemon,
                          signals, data);
}

static GVariant *ask_about(RodaBus *bus, const char *method, const char *name, GError **error)
{
    g_autoptr(RodaProxy) daemon = bus_daemon_proxy(bus, NULL, NULL);
    return roda_proxy_call_wait(daemon, method, g_variant_new("(s)", name), CALL_TIMEOUT_MS, error);
}

char *bus_find_formatter(RodaBus *bus, GError **error)
{
    g_autoptr(GVariant) reply = ask_about(bus, "GetNameOwner", RODA_FORMATTER_NAME, error);
    char *owner = NULL;
    if (reply)
        g_variant_get(reply, "(s)", &owner);
    return owner;
}

GPid bus_find_process(RodaBus *bus, const char *name)
{
    g_autoptr(GVariant) reply = ask_about(bus, "GetConnectionUnixProcessID", name, NULL);
    guint32 pid = 0;
    if (reply)
        g_variant_get(reply, "(u)", &pid);
    return (GPid)pid;
}
