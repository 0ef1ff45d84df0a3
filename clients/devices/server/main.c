/* roda-devices: lets browsers and other receivers join a formatter as second screens. */
#include <stdlib.h>
#include <sys/resource.h>

#include "clients/devices-config.h"
#include "clients/devices/server/code.h"
#include "clients/devices/server/feed.h"
#include "clients/devices/server/mixer.h"
#include "clients/devices/server/session.h"
#include "clients/devices/server/site.h"
#include "common/process/confinement.h"
#include "common/report.h"
#include "protocol/bus/interfaces.h"

enum {
    EXIT_USAGE = 2,
    CALL_TIMEOUT_MS = 25000,
    /* When the processor runs short, viewers lose frames before the main screen does. */
    NICENESS = 5,
    MAX_MEMORY_MIB = 1024,
};

static void on_commands(void *server, GVariant *arguments)
{
    guint32 number;
    g_autoptr(GVariant) commands = NULL;
    g_variant_get(arguments, "(u@a(suv))", &number, &commands);
    Connection *connection = session_find_connection(server, number);
    g_autoptr(GBytes) bytes = connection ? wire_write_commands(commands) : NULL;
    if (bytes)
        connection_send(connection, MESSAGE_COMMANDS, g_bytes_get_data(bytes, NULL),
                        g_bytes_get_size(bytes));
}

static void on_sound(void *server, GVariant *arguments)
{
    gint32 socket;
    g_variant_get(arguments, "(h)", &socket);
    mixer_add(((Server *)server)->mixer, socket);
}

/* It needs no file and no new socket: the formatter opens whatever a device may read. */
static bool confine(GError **error)
{
    g_autoptr(RodaConfinement) confinement =
        roda_confinement_new(0, &(RodaLimits){.memory = (guint64)MAX_MEMORY_MIB << 20});
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
    return roda_confinement_enter(confinement, error);
}

static bool attend(Server *server, GError **error)
{
    g_autoptr(GVariant) reply =
        roda_proxy_call_wait(server->devices, "Attend", NULL, CALL_TIMEOUT_MS, error);
    return reply;
}

static int serve(Server *server, Listener *listener, bool shows_code)
{
    for (guint32 i = 0; i < G_N_ELEMENTS(server->feeds); i++)
        server->feeds[i] = feed_new(server->attachment, i);
    g_autoptr(Site) site = site_new(server, listener);
    server->code = code_new(server->attachment, server->devices, site_url(site), shows_code);
    roda_print_note("devices can join at %s", site_url(site));
    attachment_note_ready(server->attachment);
    int status = attachment_run(server->attachment);

    sessions_end(server);
    code_free(server->code);
    for (size_t i = 0; i < G_N_ELEMENTS(server->feeds); i++)
        feed_free(server->feeds[i]);
    return status;
}

static int run(Attachment *attachment, const char *address, bool shows_code, bool allows_view)
{
    static const RodaSignal signals[] = {{"Orders", on_commands}, {"Sound", on_sound}, {0}};
    g_autoptr(GError) error = NULL;
    g_autoptr(Listener) listener = NULL;
    if (!attachment_open(attachment, &error) || !(listener = listener_new(address, &error)) ||
        !confine(&error)) {
        roda_print_error("%s", error->message);
        return EXIT_FAILURE;
    }
    g_autoptr(GPtrArray) sessions = g_ptr_array_new();
    Server server = {attachment, .allows_view = allows_view, .sessions = sessions};
    g_autoptr(RodaProxy) devices = attachment_proxy(attachment, &roda_devices1, signals, &server);
    server.devices = devices;
    server.mixer = mixer_new();
    int status = attend(&server, &error) ? serve(&server, listener, shows_code) : EXIT_FAILURE;
    if (error)
        roda_print_error("%s", error->message);
    mixer_free(server.mixer);
    return status;
}

int main(int argc, char **argv)
{
    g_autofree char *address = NULL;
    gboolean shows_code = FALSE, allows_view = FALSE;
    const GOptionEntry entries[] = {
        {"listen", 0, 0, G_OPTION_ARG_FILENAME, &address, "Where devices join", "ADDRESS:PORT"},
        {"code", 0, 0, G_OPTION_ARG_NONE, &shows_code, "Show a QR code until one has", NULL},
        {"view", 0, 0, G_OPTION_ARG_NONE, &allows_view, "Offer the main screen too", NULL},
        {0},
    };
    g_auto(Attachment) attachment = {0};
    if (!attachment_parse(&attachment, entries, argv))
        return EXIT_USAGE;
    if (!address)
        address = devices_configured("Listen");
    if (!address || !*address || g_str_equal(address, DEVICES_OFF))
        return EXIT_SUCCESS;
    g_autofree char *code = devices_configured("Code");
    return run(&attachment, address, shows_code || g_strcmp0(code, "true") == 0, allows_view);
}
