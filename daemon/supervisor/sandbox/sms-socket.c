#include "daemon/supervisor/sandbox/sms-socket.h"

#include <glib-unix.h>

#include "common/paths.h"
#include "common/process/child.h"
#include "common/report.h"
#include "protocol/bus/bus.h"

struct SmsSocket {
    char *name;
    char *application;
    int listener; /* -1 once the relay has it */
    guint watch;
    RodaChild *relay;
};

static gboolean on_connection(int listener, GIOCondition condition, void *data)
{
    SmsSocket *sms = data;
    g_autofree char *program = roda_path_of_program("roda-sms-relay");
    RodaChildSpec spec = {.argv = (const char *[]){program, sms->application, NULL},
                          .fds = &listener,
                          .fd_count = 1,
                          .listens = true};
    g_autoptr(GError) error = NULL;
    if (!(sms->relay = roda_child_spawn(&spec, NULL, NULL, &error)))
        roda_print_warning("there is no sms: %s", error->message);
    close(g_steal_fd(&sms->listener));
    sms->watch = 0;
    return G_SOURCE_REMOVE;
}

SmsSocket *sms_socket_new(const char *application)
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
    SmsSocket *sms = g_new(SmsSocket, 1);
    *sms = (SmsSocket){g_steal_pointer(&name), g_strdup(application ? application : ""), listener,
                       g_unix_fd_add(listener, G_IO_IN, on_connection, sms)};
    return sms;
}

void sms_socket_free(SmsSocket *sms)
{
    if (!sms)
        return;
    g_clear_handle_id(&sms->watch, g_source_remove);
    if (sms->listener >= 0)
        close(sms->listener);
    roda_child_abandon(sms->relay);
    g_free(sms->application);
    g_free(sms->name);
    g_free(sms);
}

const char *sms_socket_name(const SmsSocket *sms)
{
    return sms->name;
}
