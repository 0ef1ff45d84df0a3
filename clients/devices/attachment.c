#include "clients/devices/attachment.h"

#include <glib-unix.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/report.h"

enum {
    CALL_TIMEOUT_MS = 25000
};

bool attachment_parse(Attachment *attachment, const GOptionEntry *entries, char **argv)
{
    *attachment = (Attachment){.ready_fd = -1};
    const GOptionEntry common[] = {
        {"address", 0, 0, G_OPTION_ARG_FILENAME, &attachment->address, "The formatter's bus",
         "ADDRESS"},
        {"system", 0, 0, G_OPTION_ARG_NONE, &attachment->system, "Use the system bus", NULL},
        {"ready-fd", 0, 0, G_OPTION_ARG_INT, &attachment->ready_fd, "Write a line there when ready",
         "FD"},
        {0},
    };
    g_autoptr(GOptionContext) options = g_option_context_new(NULL);
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) words = g_strdupv(argv);
    g_option_context_add_main_entries(options, entries, NULL);
    g_option_context_add_main_entries(options, common, NULL);
    if (g_option_context_parse_strv(options, &words, &error) && !words[1])
        return true;
    roda_print_error("%s", error ? error->message : "it takes only options; see --help");
    return false;
}

static char *bus_address(const Attachment *attachment)
{
    if (attachment->address)
        return g_strdup(attachment->address);
    return attachment->system ? roda_bus_system_address() : roda_bus_session_address();
}

static void on_owner_changed(void *data, GVariant *arguments)
{
    Attachment *attachment = data;
    const char *name, *owner;
    g_variant_get(arguments, "(&s&s&s)", &name, NULL, &owner);
    if (!*owner && g_strcmp0(name, attachment->formatter) == 0)
        attachment_end(attachment, EXIT_SUCCESS);
}

static void on_bus_closed(void *attachment)
{
    attachment_end(attachment, EXIT_SUCCESS);
}

bool attachment_open(Attachment *attachment, GError **error)
{
    static const RodaSignal signals[] = {{"NameOwnerChanged", on_owner_changed}, {0}};
    signal(SIGPIPE, SIG_IGN);
    /* GIO would otherwise load the desktop's modules, and look for its services. */
    g_setenv("GIO_USE_PROXY_RESOLVER", "dummy", TRUE);
    g_setenv("GIO_USE_VFS", "local", TRUE);
    g_autofree char *address = bus_address(attachment);
    if (!address) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "there is no session bus");
        return false;
    }
    attachment->bus = roda_bus_open(address, error);
    if (!attachment->bus)
        return false;
    roda_bus_on_close(attachment->bus, on_bus_closed, attachment);
    attachment->names = roda_proxy_new(attachment->bus, RODA_BUS_DAEMON_NAME, RODA_BUS_DAEMON_PATH,
                                       &roda_bus_daemon, signals, attachment);
    g_autoptr(GVariant) owner =
        roda_proxy_call_wait(attachment->names, "GetNameOwner",
                             g_variant_new("(s)", RODA_FORMATTER_NAME), CALL_TIMEOUT_MS, error);
    if (owner)
        g_variant_get(owner, "(s)", &attachment->formatter);
    else
        g_prefix_error(error, "no receiver is running: ");
    return owner;
}

RodaProxy *attachment_proxy(const Attachment *attachment, const RodaInterface *interface,
                            const RodaSignal *signals, void *data)
{
    return roda_proxy_new(attachment->bus, attachment->formatter, RODA_FORMATTER_PATH, interface,
                          signals, data);
}

void attachment_note_ready(Attachment *attachment)
{
    if (attachment->ready_fd < 0)
        return;
    if (write(attachment->ready_fd, "\n", 1) < 0)
        attachment_end(attachment, EXIT_SUCCESS); /* whoever started it has gone */
    close(attachment->ready_fd);
    attachment->ready_fd = -1;
}

void attachment_end(Attachment *attachment, int status)
{
    if (!attachment->is_over)
        attachment->status = status;
    attachment->is_over = true;
}

static gboolean on_signal(void *attachment)
{
    attachment_end(attachment, EXIT_SUCCESS);
    return G_SOURCE_CONTINUE;
}

int attachment_run(Attachment *attachment)
{
    g_unix_signal_add(SIGTERM, on_signal, attachment);
    g_unix_signal_add(SIGHUP, on_signal, attachment);
    while (!attachment->is_over)
        g_main_context_iteration(NULL, TRUE);
    return attachment->status;
}

void attachment_clear(Attachment *attachment)
{
    roda_proxy_free(attachment->names);
    roda_bus_free(attachment->bus);
    g_free(attachment->formatter);
    g_free(attachment->address);
}
