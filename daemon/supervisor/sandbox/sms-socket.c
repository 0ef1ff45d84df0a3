#include "daemon/supervisor/sandbox/sms-socket.h"

#include <glib-unix.h>

#include "common/paths.h"
#include "common/process/child.h"
#include "common/report.h"
#include "protocol/bus/bus.h"

struct SmsGate {
    char *name;
    char *application;
    int listener; /* -1 once the relay has it */
    guint watch;
    RodaChild *relay;
};

static gboolean on_knock(int listener, GIOCondition condition, void *data)
{
    SmsGate *gate = data;
    g_autofree char *program = roda_path_of_program("roda-sms-relay");
    RodaChildSpec spec = {.argv = (const char *[]){program, gate->application, NULL},
                          .fds = &listener,
                          .fd_count = 1,
                          .listens = true};
    g_autoptr(GError) error = NULL;
    if (!(gate->relay = roda_child_spawn(&spec, NULL, NULL, &error)))
        roda_print_warning("there is no sms: %s", error->message);
    close(g_steal_fd(&gate->listener));
    gate->watch = 0;
    return G_SOURCE_REMOVE;
}

SmsGate *sms_gate_new(const char *application)
{
    if (!g_getenv("RODA_SMS_BUS"))
        return NULL;
    g_autofree char *uuid = g_uuid_string_random();
    g_autofree char *name = g_strconcat("roda-sms-", uuid, NULL);
    g_autoptr(GError) error = NULL;
    int listener = roda_listen_abstract(name, &error);
    if (listener < 0) {
        roda_print_warning("there is no sms: %s", error->message);
        return NULL;
    }
    SmsGate *gate = g_new(SmsGate, 1);
    *gate = (SmsGate){g_steal_pointer(&name), g_strdup(application ? application : ""), listener,
                      g_unix_fd_add(listener, G_IO_IN, on_knock, gate)};
    return gate;
}

void sms_gate_free(SmsGate *gate)
{
    if (!gate)
        return;
    g_clear_handle_id(&gate->watch, g_source_remove);
    if (gate->listener >= 0)
        close(gate->listener);
    roda_child_abandon(gate->relay);
    g_free(gate->application);
    g_free(gate->name);
    g_free(gate);
}

const char *sms_gate_name(const SmsGate *gate)
{
    return gate->name;
}
