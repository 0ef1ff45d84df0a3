#include "clients/cli/remote.h"

#include <poll.h>
#include <sys/pidfd.h>
#include <unistd.h>

#include "clients/cli/buses.h"
#include "clients/cli/shot.h"
#include "clients/cli/step.h"
#include "protocol/bus/interfaces.h"

enum {
    PROCESS_EXIT_MS = 3000
};

void remote_clear(Remote *remote)
{
    roda_proxy_free(remote->formatter);
    roda_bus_free(remote->bus);
    g_free(remote->owner);
    g_free(remote->address);
    *remote = (Remote){0};
}

static bool open_at(Remote *remote, const char *address, GError **error)
{
    remote->bus = roda_bus_open(address, error);
    remote->owner = remote->bus ? bus_find_formatter(remote->bus, error) : NULL;
    if (!remote->owner) {
        g_prefix_error(error, "no receiver is running at %s: ", address);
        remote_clear(remote);
        return false;
    }
    remote->address = g_strdup(address);
    remote->formatter = roda_proxy_new(remote->bus, remote->owner, RODA_FORMATTER_PATH,
                                       &roda_formatter1, NULL, NULL);
    return true;
}

/* Anyone can see the name on the system bus, but its policy lets few call it. */
static bool open_on_system_bus(Remote *remote, const char *otherwise, GError **error)
{
    g_autofree char *address = roda_bus_system_address();
    if (!open_at(remote, address, NULL)) {
        g_set_error_literal(error, RODA_ERROR, RODA_ERROR_NO_SUCH_NAME, otherwise);
        return false;
    }
    g_autoptr(RodaProxy) properties = roda_proxy_new(
        remote->bus, remote->owner, RODA_FORMATTER_PATH, &roda_bus_properties, NULL, NULL);
    g_autoptr(GError) cause = NULL;
    g_autoptr(GVariant) version = roda_proxy_call_wait(
        properties, "Get", g_variant_new("(ss)", roda_formatter1.name, "Version"), CALL_TIMEOUT_MS,
        &cause);
    if (g_error_matches(cause, RODA_ERROR, RODA_ERROR_NO_REPLY))
        g_set_error(error, RODA_ERROR, RODA_ERROR_NO_REPLY, "the receiver does not respond");
    else if (cause)
        g_set_error(error, RODA_ERROR, RODA_ERROR_NOT_ALLOWED,
                    "only root and the group \"roda\" may control the system's receiver");
    return version;
}

static bool open_given(Remote *remote, const char *address, GError **error)
{
    if (g_str_equal(address, "system"))
        return open_on_system_bus(remote, "no receiver is running on the system bus", error);
    g_autofree char *meant =
        g_str_equal(address, "session") ? roda_bus_session_address() : g_strdup(address);
    if (!meant)
        g_set_error(error, RODA_ERROR, RODA_ERROR_NO_SUCH_NAME, "there is no session bus");
    return meant && open_at(remote, meant, error);
}

bool remote_open(Remote *remote, const char *address, GError **error)
{
    if (address)
        return open_given(remote, address, error);
    g_autofree char *session = roda_bus_session_address();
    if (session && open_at(remote, session, NULL))
        return true;

    g_auto(GStrv) buses = private_bus_list();
    if (!buses[0])
        return open_on_system_bus(remote, "no receiver is running; `roda play` starts one", error);
    if (buses[1]) {
        g_autofree char *list = g_strjoinv(" ", buses);
        g_set_error(error, RODA_ERROR, RODA_ERROR_FAILED,
                    "several receivers are running; choose one with --address: %s", list);
        return false;
    }
    return open_at(remote, buses[0], error);
}

typedef struct {
    const char *owner;
    bool formatter_gone, bus_gone, late;
} Departure;

static void on_owner_changed(void *data, GVariant *arguments)
{
    Departure *departure = data;
    const char *name;
    g_variant_get(arguments, "(&s&s&s)", &name, NULL, NULL);
    departure->formatter_gone |= g_str_equal(name, departure->owner);
}

static void on_bus_gone(void *data)
{
    ((Departure *)data)->bus_gone = true;
}

static gboolean on_late(void *data)
{
    ((Departure *)data)->late = true;
    return G_SOURCE_CONTINUE;
}

static bool quit_and_wait(Remote *remote, GError **error)
{
    static const RodaSignal signals[] = {{"NameOwnerChanged", on_owner_changed}, {0}};
    Departure departure = {.owner = remote->owner};
    RodaProxy *daemon = bus_daemon_proxy(remote->bus, signals, &departure);
    roda_bus_on_close(remote->bus, on_bus_gone, &departure);
    GPid pid = bus_find_process(remote->bus, remote->owner);
    departure.formatter_gone |= !pid;
    struct pollfd process = {.fd = pidfd_open(pid, 0), .events = POLLIN};

    /* A private bus is the last part of its receiver to go. */
    bool ends_with_bus = private_bus_has_address(remote->address);
    guint timeout = g_timeout_add(CALL_TIMEOUT_MS, on_late, &departure);
    roda_proxy_call(remote->formatter, "Quit", NULL, 0, NULL, NULL);
    while (!departure.late && !departure.bus_gone && (ends_with_bus || !departure.formatter_gone))
        g_main_context_iteration(NULL, TRUE);
    g_source_remove(timeout);
    roda_bus_on_close(remote->bus, NULL, NULL);
    roda_proxy_free(daemon);

    if (process.fd >= 0) {
        poll(&process, 1, departure.late ? 0 : PROCESS_EXIT_MS);
        close(process.fd);
    }
    if (departure.late)
        g_set_error(error, RODA_ERROR, RODA_ERROR_NO_REPLY, "the receiver does not respond");
    return !departure.late;
}

bool verb_act(const Command *command, GError **error)
{
    g_auto(Step) step = {0};
    g_auto(Remote) remote = {0};
    if (!step_parse_action(&step, command->verb, command->operands, error) ||
        !remote_open(&remote, command->address, error))
        return false;
    if (step.kind == STEP_QUIT)
        return quit_and_wait(&remote, error);

    g_autoptr(GVariant) results = roda_proxy_call_wait(
        remote.formatter, step_method(&step), step_arguments(&step), CALL_TIMEOUT_MS, error);
    if (!results || step.kind != STEP_SHOT)
        return results;
    g_autoptr(Shot) shot = shot_new(results, step.file, error);
    return shot && shot_save(shot, error);
}
