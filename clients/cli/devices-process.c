#include "clients/cli/devices-process.h"

#include <glib-unix.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clients/devices-config.h"
#include "common/paths.h"
#include "common/process/child.h"
#include "common/report.h"

enum {
    GRACE_MS = 2000,
};

struct DevicesProcess {
    bool is_server;
    DevicesProcessEndFunc end;
    void *data;
    RodaChild *process;
    int ready_pipe;
    guint ready_watch;
    bool is_ready, has_exited;
};

bool devices_process_is_wanted(const Command *command)
{
    if (command->parent)
        return true;
    g_autofree char *address =
        command->devices ? g_strdup(command->devices) : devices_configured("Listen");
    bool is_on = address && *address && !g_str_equal(address, DEVICES_OFF);
    if (!is_on && (command->devices_code || command->devices_view))
        roda_print_warning("--devices-code and --devices-view do nothing without --devices");
    return is_on;
}

static gboolean on_ready(int fd, GIOCondition condition, void *data)
{
    DevicesProcess *devices = data;
    devices->ready_watch = 0;
    devices->is_ready = condition & G_IO_IN;
    return G_SOURCE_REMOVE;
}

static void on_exited(void *data, int wait_status)
{
    DevicesProcess *devices = data;
    devices->has_exited = true;
    /* One that is told to end before it has set itself up dies of the signal. */
    bool ended_well =
        !wait_status || (WIFSIGNALED(wait_status) && WTERMSIG(wait_status) == SIGTERM);
    bool has_said_why = WIFEXITED(wait_status) && WEXITSTATUS(wait_status) == EXIT_FAILURE;
    g_autofree char *exit_text = roda_child_describe_exit(wait_status);
    if (devices->is_server && devices->is_ready) {
        if (!ended_well)
            roda_print_warning("the device server %s, so there are no second screens", exit_text);
        return;
    }
    if (!ended_well && !has_said_why)
        roda_print_error("%s %s", devices->is_server ? "the device server" : "roda-join",
                         exit_text);
    devices->end(devices->data, !ended_well);
}

static GStrv command_line(const Command *command, const char *program, const char *bus)
{
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    g_autofree char *device_class = g_strdup_printf("%d", command->device_class);
    g_strv_builder_add_many(words, program, "--address", bus, "--ready-fd",
                            G_STRINGIFY(RODA_CHILD_FIRST_FD), NULL);
    if (command->parent)
        g_strv_builder_add_many(words, "--url", command->parent, NULL);
    if (command->device_class)
        g_strv_builder_add_many(words, "--class", device_class, NULL);
    if (command->devices)
        g_strv_builder_add_many(words, "--listen", command->devices, NULL);
    if (command->devices_code)
        g_strv_builder_add(words, "--code");
    if (command->devices_view)
        g_strv_builder_add(words, "--view");
    return g_strv_builder_end(words);
}

DevicesProcess *devices_process_start(const Command *command, const char *bus,
                                      DevicesProcessEndFunc end, void *data, GError **error)
{
    g_autofree char *program = roda_path_of_program(command->parent ? "roda-join" : "roda-devices");
    if (!g_file_test(program, G_FILE_TEST_EXISTS)) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_NOENT,
                    "there is no %s: this Roda was built without second screens", program);
        return NULL;
    }
    int ends[2];
    if (!g_unix_open_pipe(ends, FD_CLOEXEC, error))
        return NULL;
    DevicesProcess *devices = g_new(DevicesProcess, 1);
    *devices = (DevicesProcess){!command->parent, end, data, .ready_pipe = ends[0]};
    devices->ready_watch = g_unix_fd_add(ends[0], G_IO_IN | G_IO_HUP, on_ready, devices);
    g_auto(GStrv) argv = command_line(command, program, bus);
    RodaChildSpec spec = {
        .argv = (const char *const *)argv, .fds = &ends[1], .fd_count = 1, .death_signal = SIGTERM};
    devices->process = roda_child_spawn(&spec, on_exited, devices, error);
    close(ends[1]);
    if (!devices->process)
        g_clear_pointer(&devices, devices_process_free);
    return devices;
}

bool devices_process_is_ready(const DevicesProcess *devices)
{
    return devices->is_ready;
}

GPid devices_process_pid(const DevicesProcess *devices)
{
    return devices ? roda_child_pid(devices->process) : 0;
}

void devices_process_free(DevicesProcess *devices)
{
    if (!devices)
        return;
    if (devices->process && !devices->has_exited) {
        roda_child_signal(devices->process, SIGTERM);
        roda_child_wait(devices->process, GRACE_MS);
    }
    roda_child_free(devices->process);
    g_clear_handle_id(&devices->ready_watch, g_source_remove);
    close(devices->ready_pipe);
    g_free(devices);
}
