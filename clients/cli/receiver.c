/*
 * The session bus is tried first and a private bus second, each as one attempt: spawn the
 * formatter, then wait for its name to appear. Two receivers may both find the name free, so on
 * the session bus the winner's process is checked before anything is sent to it.
 *
 * The formatter has ended when its process has exited and its connection has left the bus. The
 * bus announces that after the connection's last signal, so no event is lost.
 */
#include "clients/cli/receiver.h"

#include <signal.h>
#include <sys/wait.h>

#include "clients/cli/buses.h"
#include "clients/cli/devices-process.h"
#include "clients/cli/process.h"
#include "common/paths.h"
#include "common/report.h"
#include "protocol/bus/interfaces.h"

enum {
    EXIT_NAME_TAKEN = 3,
    /* A formatter that was asked to end may be silent this long, or busy this many times longer. */
    GRACE_MS = 3000,
    MAX_GRACES = 10,
};

/* All that belongs to one bus. */
typedef struct {
    char *address;
    RodaChild *daemon; /* NULL on the session bus */
    RodaBus *bus;
    RodaProxy *names;
    RodaChild *process;
    char *owner;
    RodaProxy *formatter;
    bool exited, left_bus;
    int wait_status;
} Attempt;

struct Receiver {
    const Command *command;
    const RodaSignal *signals;
    void *data;
    Attempt attempt;
    ProcessGuard *guard;
    DevicesProcess *devices;
    bool stopping, interrupted, failed;
    guint grace_timer;
    int graces;
    bool heard;
};

static void attempt_clear(Attempt *attempt)
{
    if (attempt->process && !attempt->exited) {
        roda_child_signal(attempt->process, SIGTERM);
        roda_child_wait(attempt->process, GRACE_MS);
    }
    roda_child_free(attempt->process);
    roda_proxy_free(attempt->formatter);
    roda_proxy_free(attempt->names);
    roda_bus_free(attempt->bus);
    roda_child_free(attempt->daemon);
    g_free(attempt->owner);
    g_free(attempt->address);
    *attempt = (Attempt){0};
}

static void on_exited(void *data, int wait_status)
{
    Attempt *attempt = data;
    attempt->exited = true;
    attempt->wait_status = wait_status;
}

static void on_owner_changed(void *data, GVariant *arguments)
{
    Attempt *attempt = data;
    const char *name, *owner;
    g_variant_get(arguments, "(&s&s&s)", &name, NULL, &owner);
    if (!attempt->owner && *owner && g_str_equal(name, RODA_FORMATTER_NAME))
        attempt->owner = g_strdup(owner);
    else if (!*owner && g_strcmp0(name, attempt->owner) == 0)
        attempt->left_bus = true;
}

static void on_bus_closed(void *data)
{
    Receiver *receiver = data;
    receiver->attempt.left_bus = true;
    if (receiver->stopping || !receiver->attempt.formatter)
        return;
    roda_print_error("the bus %s has gone", receiver->attempt.address);
    receiver->failed = true;
    receiver_stop(receiver);
}

static bool spawn_formatter(Receiver *receiver, GError **error)
{
    Attempt *attempt = &receiver->attempt;
    g_autofree char *program = roda_path_of_program("roda-formatter");
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    g_strv_builder_add_many(arguments, program, "--address", attempt->address, NULL);
    command_forward_screen(receiver->command, arguments);
    if (receiver->command->headless)
        g_strv_builder_add(arguments, "--headless");

    g_auto(GStrv) argv = g_strv_builder_end(arguments);
    RodaChildSpec spec = {.argv = (const char *const *)argv, .death_signal = SIGTERM};
    attempt->process = roda_child_spawn(&spec, on_exited, attempt, error);
    return attempt->process;
}

/* Succeeds whether or not the name has an owner yet. */
static bool watch_name(Receiver *receiver, GError **error)
{
    static const RodaSignal signals[] = {{"NameOwnerChanged", on_owner_changed}, {0}};
    Attempt *attempt = &receiver->attempt;
    attempt->bus = roda_bus_open(attempt->address, error);
    if (!attempt->bus)
        return false;
    roda_bus_on_close(attempt->bus, on_bus_closed, receiver);
    attempt->names = bus_daemon_proxy(attempt->bus, signals, attempt);
    g_autofree char *owner = bus_find_formatter(attempt->bus, NULL);
    if (!attempt->owner)
        attempt->owner = g_steal_pointer(&owner);
    return true;
}

static void await_owner(Receiver *receiver)
{
    Attempt *attempt = &receiver->attempt;
    while (!attempt->owner && !attempt->exited && !receiver->stopping)
        g_main_context_iteration(NULL, TRUE);
}

static bool session_name_is_free(Receiver *receiver)
{
    receiver->attempt.address = roda_bus_session_address();
    return receiver->attempt.address && watch_name(receiver, NULL) && !receiver->attempt.owner;
}

/* Whether the formatter that was spawned on the session bus has been beaten to the name. */
static bool lost_race(Receiver *receiver)
{
    Attempt *attempt = &receiver->attempt;
    await_owner(receiver);
    bool is_taken = attempt->owner && bus_find_process(attempt->bus, attempt->owner) !=
                                          roda_child_pid(attempt->process);
    if (attempt->exited)
        return WIFEXITED(attempt->wait_status) &&
               WEXITSTATUS(attempt->wait_status) == EXIT_NAME_TAKEN;
    return is_taken && !receiver->stopping;
}

static bool start_privately(Receiver *receiver, GError **error)
{
    Attempt *attempt = &receiver->attempt;
    attempt_clear(attempt);
    attempt->daemon = private_bus_start(&attempt->address, error);
    if (!attempt->daemon || !spawn_formatter(receiver, error) || !watch_name(receiver, error))
        return false;
    await_owner(receiver);
    return true;
}

static void on_interrupt(void *data)
{
    Receiver *receiver = data;
    receiver->interrupted = true;
    receiver_stop(receiver);
}

static bool is_child(void *data, GPid pid)
{
    const Attempt *attempt = &((Receiver *)data)->attempt;
    return (attempt->process && pid == roda_child_pid(attempt->process)) ||
           (attempt->daemon && pid == roda_child_pid(attempt->daemon)) ||
           pid == devices_process_pid(((Receiver *)data)->devices);
}

static bool launch(Receiver *receiver, GError **error)
{
    /* Before the guard, so that a session bus which hangs cannot keep an interrupt waiting. */
    bool shared = session_name_is_free(receiver);
    receiver->guard = process_guard_new(on_interrupt, is_child, receiver, error);
    if (!receiver->guard || (shared && !spawn_formatter(receiver, error)))
        return false;
    return (shared && !lost_race(receiver)) || start_privately(receiver, error);
}

static void on_devices_ended(void *data, bool failed)
{
    Receiver *receiver = data;
    receiver->failed |= failed && !receiver->stopping;
    receiver_stop(receiver);
}

/* Before anything is presented, so that no device can miss the address of a short document. */
static void start_devices(Receiver *receiver)
{
    g_autoptr(GError) error = NULL;
    receiver->devices = devices_process_start(receiver->command, receiver->attempt.address,
                                              on_devices_ended, receiver, &error);
    if (!receiver->devices) {
        roda_print_error("%s", error->message);
        on_devices_ended(receiver, true);
    }
    while (!receiver->stopping && !receiver->attempt.exited &&
           !devices_process_is_ready(receiver->devices))
        g_main_context_iteration(NULL, TRUE);
}

Receiver *receiver_new(const Command *command, const RodaSignal *signals, void *data)
{
    Receiver *receiver = g_new(Receiver, 1);
    *receiver = (Receiver){.command = command, .signals = signals, .data = data};
    return receiver;
}

RodaProxy *receiver_start(Receiver *receiver)
{
    Attempt *attempt = &receiver->attempt;
    g_autoptr(GError) error = NULL;
    if (!launch(receiver, &error)) {
        roda_print_error("%s", error->message);
        receiver->failed = true;
        receiver_stop(receiver);
    }
    if (receiver->stopping || attempt->exited)
        return NULL;
    attempt->formatter = roda_proxy_new(attempt->bus, attempt->owner, RODA_FORMATTER_PATH,
                                        &roda_formatter1, receiver->signals, receiver->data);
    if (devices_process_is_wanted(receiver->command))
        start_devices(receiver);
    return receiver->stopping ? NULL : attempt->formatter;
}

RodaProxy *receiver_proxy(const Receiver *receiver, const char *path,
                          const RodaInterface *interface)
{
    return roda_proxy_new(receiver->attempt.bus, receiver->attempt.owner, path, interface, NULL,
                          NULL);
}

void receiver_announce(const Receiver *receiver, bool always)
{
    if (always || receiver->attempt.daemon)
        roda_print_note("the receiver's bus is %s", receiver->attempt.address);
}

void receiver_heard(Receiver *receiver)
{
    receiver->heard = true;
}

static gboolean on_grace_over(void *data)
{
    Receiver *receiver = data;
    Attempt *attempt = &receiver->attempt;
    if (receiver->heard && ++receiver->graces < MAX_GRACES) {
        receiver->heard = false;
        return G_SOURCE_CONTINUE;
    }
    if (!attempt->exited) {
        roda_print_error("the formatter does not respond, so it is killed");
        receiver->failed = true;
        roda_child_signal(attempt->process, SIGKILL);
    }
    attempt->left_bus = true;
    receiver->grace_timer = 0;
    return G_SOURCE_REMOVE;
}

void receiver_stop(Receiver *receiver)
{
    Attempt *attempt = &receiver->attempt;
    if (receiver->stopping)
        return;
    receiver->stopping = true;
    if (!attempt->process)
        return;
    if (attempt->formatter && !attempt->left_bus)
        roda_proxy_call(attempt->formatter, "Quit", NULL, 0, NULL, NULL);
    else
        roda_child_signal(attempt->process, SIGTERM);
    receiver->heard = false;
    receiver->grace_timer = g_timeout_add(GRACE_MS, on_grace_over, receiver);
}

bool receiver_is_stopping(const Receiver *receiver)
{
    return receiver->stopping;
}

bool receiver_was_interrupted(const Receiver *receiver)
{
    return receiver->interrupted;
}

bool receiver_wait(Receiver *receiver)
{
    Attempt *attempt = &receiver->attempt;
    while (attempt->process && !attempt->exited)
        g_main_context_iteration(NULL, TRUE);
    bool was_asked = receiver->stopping;
    receiver_stop(receiver);
    while (attempt->formatter && !attempt->left_bus)
        g_main_context_iteration(NULL, TRUE);

    int status = attempt->wait_status;
    /* Until it has set itself up, a formatter dies of the SIGTERM that asks it to end. */
    if (status == 0 || (was_asked && WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM))
        return !receiver->failed;
    bool has_said_why = WIFEXITED(status) && WEXITSTATUS(status) == EXIT_FAILURE;
    /* A signal to the whole group may end the compositor first, which the formatter finds fatal. */
    if (has_said_why && receiver->interrupted)
        return !receiver->failed;
    if (!has_said_why && !receiver->failed) {
        g_autofree char *cause = roda_child_describe_exit(status);
        roda_print_error("the formatter %s", cause);
    }
    return false;
}

void receiver_free(Receiver *receiver)
{
    if (!receiver)
        return;
    g_clear_handle_id(&receiver->grace_timer, g_source_remove);
    g_clear_pointer(&receiver->devices, devices_process_free);
    attempt_clear(&receiver->attempt);
    process_await_orphans();
    process_guard_free(receiver->guard);
    g_free(receiver);
}
