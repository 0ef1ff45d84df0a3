/*
 * roda-join: makes a formatter an active device of another receiver. It carries commands from the
 * parent's server to tv.roda.Device1, and reports and input back.
 */
#include <stdlib.h>
#include <string.h>

#include "clients/devices/attachment.h"
#include "clients/devices/join/command-queue.h"
#include "clients/devices/join/parent-clock.h"
#include "clients/devices/wire.h"
#include "common/process/confinement.h"
#include "common/report.h"
#include "protocol/bus/interfaces.h"

enum {
    EXIT_USAGE = 2,
    CALL_TIMEOUT_MS = 25000,
    /* A large file keeps it from being ready no longer than this. */
    FIRST_FILES_MS = 3000,
    MAX_FETCHES = 6,
    MAX_MEMORY_MIB = 1024,
    MAX_BUS_BACKLOG = 64 << 20,
};

typedef struct {
    Attachment *attachment;
    char *url; /* ends in "/" */
    guint32 device_class;
    Folder *folder;
    RodaProxy *device;
    SoupSession *http;
    SoupMessage *request;
    SoupWebsocketConnection *parent;

    ParentClock clock;
    gint64 heard; /* the moment of the parent's last word */
    guint keepalive, first_files_timer;
    CommandQueue *queue;
    GQueue early; /* of commands that came before the clock was known */
} Join;

G_GNUC_PRINTF(2, 3) static void fail(Join *join, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!join->attachment->is_over)
        roda_print_error("%s", message);
    attachment_end(join->attachment, EXIT_FAILURE);
}

static void say(Join *join, const char *const *words)
{
    g_autofree char *line = wire_join_words(words);
    if (strlen(line) > WIRE_MAX_LINE)
        roda_print_warning("a report is too long for the parent, and is dropped");
    else if (join->parent &&
             soup_websocket_connection_get_state(join->parent) == SOUP_WEBSOCKET_STATE_OPEN)
        soup_websocket_connection_send_text(join->parent, line);
}

static void say_number(Join *join, const char *verb, gint64 number)
{
    g_autofree char *text = g_strdup_printf("%" G_GINT64_FORMAT, number);
    say(join, (const char *[]){verb, text, NULL});
}

static void on_report(void *join, GVariant *arguments)
{
    guint32 object, run;
    g_autofree const char **words = NULL;
    g_variant_get(arguments, "(uu^a&s)", &object, &run, &words);
    g_autofree char *object_text = g_strdup_printf("%u", object);
    g_autofree char *run_text = g_strdup_printf("%u", run);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add_many(builder, "report", object_text, run_text, NULL);
    g_strv_builder_addv(builder, words);
    g_auto(GStrv) line = g_strv_builder_end(builder);
    say(join, (const char *const *)line);
}

static void on_key(void *join, GVariant *arguments)
{
    const char *key;
    gboolean pressed;
    g_variant_get(arguments, "(&sb)", &key, &pressed);
    say(join, (const char *[]){"key", key, pressed ? "down" : "up", NULL});
}

static void on_pointer(void *join, GVariant *arguments)
{
    const char *action;
    double x, y;
    char across[G_ASCII_DTOSTR_BUF_SIZE], down[G_ASCII_DTOSTR_BUF_SIZE];
    g_variant_get(arguments, "(&sdd)", &action, &x, &y);
    say(join, (const char *[]){"pointer", action, g_ascii_dtostr(across, sizeof across, x),
                               g_ascii_dtostr(down, sizeof down, y), NULL});
}

/* With nowhere to present its objects, it must not be counted among the parent's devices. */
static void on_document_ended(void *data, GVariant *arguments)
{
    Join *join = data;
    const char *id;
    g_variant_get_child(arguments, 0, "&s", &id);
    if (g_str_equal(id, DOCUMENT_ID))
        attachment_end(join->attachment, EXIT_SUCCESS);
}

static void become_ready(Join *join)
{
    if (join->first_files_timer)
        roda_print_note("joined as a device of class %u", join->device_class);
    g_clear_handle_id(&join->first_files_timer, g_source_remove);
    attachment_note_ready(join->attachment);
}

static gboolean on_first_files_late(void *join)
{
    become_ready(join);
    return G_SOURCE_REMOVE;
}

static void on_obeyed(void *data, GVariant *results, const GError *error)
{
    Join *join = data;
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_WRONG_STATE))
        fail(join, "%s", error->message);
    else if (results && command_queue_is_empty(join->queue))
        become_ready(join);
}

static void deliver(void *data, GVariant *given)
{
    Join *join = data;
    g_autoptr(GVariant) commands = g_variant_ref_sink(given);
    if (roda_bus_backlog(join->attachment->bus) > MAX_BUS_BACKLOG)
        fail(join, "the parent sends more than this receiver can take");
    else if (g_variant_n_children(commands) || join->first_files_timer)
        roda_proxy_call(join->device, "Obey",
                        g_variant_new("(@a(suv)x)", commands, parent_clock_ahead(&join->clock)),
                        CALL_TIMEOUT_MS, on_obeyed, join);
}

static void pass_commands_on(Join *join)
{
    while (join->queue && parent_clock_is_known(&join->clock) && join->early.length) {
        g_autoptr(GVariant) commands = g_queue_pop_head(&join->early);
        if (!command_queue_add(join->queue, commands))
            fail(join, "the parent's files come too slowly for its orders");
    }
}

static void hear_words(Join *join, char **words)
{
    gint64 now = g_get_monotonic_time(), asked, told;
    if (g_str_equal(words[0], "welcome") && words[1] && !join->queue) {
        g_autofree char *secret = g_uri_escape_string(words[1], NULL, FALSE);
        g_autofree char *files = g_strdup_printf("%sfiles/%s/", join->url, secret);
        join->queue = command_queue_new(join->http, files, join->folder, deliver, join);
        join->first_files_timer = g_timeout_add(FIRST_FILES_MS, on_first_files_late, join);
    } else if (g_str_equal(words[0], "time") && g_strv_length(words) >= 3 &&
               g_ascii_string_to_signed(words[1], 10, 0, now, &asked, NULL) &&
               g_ascii_string_to_signed(words[2], 10, 0, G_MAXINT64 / 2, &told, NULL)) {
        parent_clock_add(&join->clock, asked, told, now);
    }
    if (!parent_clock_is_known(&join->clock))
        say_number(join, "time", g_get_monotonic_time());
}

static void on_message(SoupWebsocketConnection *parent, int type, GBytes *message, Join *join)
{
    size_t length;
    const char *bytes = g_bytes_get_data(message, &length);
    guint32 tag;
    if (length < WIRE_HEADER_BYTES || join->attachment->is_over)
        return;
    join->heard = g_get_monotonic_time();
    memcpy(&tag, bytes + 1, sizeof tag);
    say_number(join, "got", GUINT32_FROM_BE(tag));
    length -= WIRE_HEADER_BYTES;
    if (*bytes == MESSAGE_WORDS) {
        g_auto(GStrv) words = wire_split_words(bytes + WIRE_HEADER_BYTES, length);
        if (words)
            hear_words(join, words);
    } else if (*bytes == MESSAGE_COMMANDS) {
        GVariant *commands = wire_read_commands(bytes + WIRE_HEADER_BYTES, length);
        if (commands)
            g_queue_push_tail(&join->early, commands);
        else
            fail(join, "the parent sent orders that cannot be read");
    }
    pass_commands_on(join);
}

static gboolean on_keepalive(void *data)
{
    Join *join = data;
    if (g_get_monotonic_time() - join->heard > WIRE_SILENCE_SECONDS * G_TIME_SPAN_SECOND)
        fail(join, "the parent does not answer");
    say_number(join, "time", g_get_monotonic_time());
    return G_SOURCE_CONTINUE;
}

static void on_closed(SoupWebsocketConnection *parent, Join *join)
{
    const char *why = soup_websocket_connection_get_close_data(parent);
    if (soup_websocket_connection_get_close_code(parent) == SOUP_WEBSOCKET_CLOSE_GOING_AWAY) {
        if (!join->attachment->is_over)
            roda_print_note("the parent has ended");
        attachment_end(join->attachment, EXIT_SUCCESS);
    } else if (why && *why) {
        fail(join, "the parent has dropped this device: %s", why);
    } else {
        fail(join, "the connection to the parent was lost");
    }
}

static void on_connected(GObject *http, GAsyncResult *result, void *data)
{
    Join *join = data;
    g_autoptr(GError) error = NULL;
    join->parent = soup_session_websocket_connect_finish(SOUP_SESSION(http), result, &error);
    guint status = soup_message_get_status(join->request);
    if (join->parent) {
        soup_websocket_connection_set_max_incoming_payload_size(join->parent, WIRE_MAX_MESSAGE);
        g_signal_connect(join->parent, "message", G_CALLBACK(on_message), join);
        g_signal_connect(join->parent, "closed", G_CALLBACK(on_closed), join);
    } else if (status == SOUP_STATUS_FORBIDDEN || status == SOUP_STATUS_UNAUTHORIZED) {
        fail(join, "the parent refused the token (%u); it makes a new one at each start", status);
    } else if (status) {
        fail(join, "cannot join: the server answered %u %s", status,
             soup_message_get_reason_phrase(join->request));
    } else {
        fail(join, "cannot join: %s", error->message);
    }
}

static void on_following(void *data, GVariant *results, const GError *error)
{
    Join *join = data;
    if (error) {
        fail(join, "cannot join: %s", error->message);
        return;
    }
    guint32 width, height;
    const char *players;
    g_variant_get(results, "(uu&s)", &width, &height, &players);
    g_autofree char *escaped = g_uri_escape_string(players, NULL, FALSE);
    g_autofree char *url =
        g_strdup_printf("%ssocket?version=" WIRE_VERSION "&class=%u&width=%u&height=%u&players=%s",
                        join->url, join->device_class, width, height, escaped);
    join->request = soup_message_new(SOUP_METHOD_GET, url);
    if (!join->request) {
        fail(join, "cannot join: the address is not valid");
        return;
    }
    soup_message_add_flags(join->request, SOUP_MESSAGE_NO_REDIRECT);
    join->heard = g_get_monotonic_time();
    join->keepalive = g_timeout_add_seconds(WIRE_KEEPALIVE_SECONDS, on_keepalive, join);
    soup_session_websocket_connect_async(join->http, join->request, NULL, NULL, G_PRIORITY_DEFAULT,
                                         NULL, on_connected, join);
}

static bool confine(const Folder *folder, GError **error)
{
    g_autoptr(RodaConfinement) confinement = roda_confinement_new(
        RODA_RIGHT_NETWORK, &(RodaLimits){.memory = (guint64)MAX_MEMORY_MIB << 20});
    roda_confinement_allow(confinement, folder->home, RODA_ACCESS_WRITE);
    return roda_confinement_enter(confinement, error);
}

static int run(Join *join)
{
    static const RodaSignal signals[] = {
        {"Report", on_report}, {"Key", on_key}, {"Pointer", on_pointer}, {0}};
    static const RodaSignal endings[] = {{"DocumentEnded", on_document_ended}, {0}};
    G_GNUC_UNUSED g_autoptr(RodaProxy) formatter =
        attachment_proxy(join->attachment, &roda_formatter1, endings, join);
    g_autoptr(RodaProxy) device = attachment_proxy(join->attachment, &roda_device1, signals, join);
    g_autoptr(SoupSession) http = soup_session_new_with_options("max-conns-per-host", MAX_FETCHES,
                                                                "proxy-resolver", NULL, NULL);
    soup_session_remove_feature_by_type(http, SOUP_TYPE_CONTENT_DECODER);
    soup_session_remove_feature_by_type(http, SOUP_TYPE_WEBSOCKET_EXTENSION_MANAGER);
    join->device = device;
    join->http = http;
    roda_proxy_call(device, "Follow",
                    g_variant_new("(^ayu)", join->folder->document, join->device_class),
                    CALL_TIMEOUT_MS, on_following, join);
    int status = attachment_run(join->attachment);

    g_clear_handle_id(&join->keepalive, g_source_remove);
    g_clear_handle_id(&join->first_files_timer, g_source_remove);
    g_clear_pointer(&join->queue, command_queue_free);
    g_queue_clear_full(&join->early, (GDestroyNotify)g_variant_unref);
    if (join->parent)
        g_signal_handlers_disconnect_by_data(join->parent, join);
    g_clear_object(&join->parent);
    g_clear_object(&join->request);
    return status;
}

int main(int argc, char **argv)
{
    g_autofree char *given = NULL;
    int device_class = 2;
    const GOptionEntry entries[] = {
        {"url", 0, 0, G_OPTION_ARG_FILENAME, &given, "The address to join", "URL"},
        {"class", 0, 0, G_OPTION_ARG_INT, &device_class, "The class to join; 2 unless given", "N"},
        {0},
    };
    g_auto(Attachment) attachment = {0};
    if (!attachment_parse(&attachment, entries, argv))
        return EXIT_USAGE;
    if (!given) {
        roda_print_error("expected --url; see --help");
        return EXIT_USAGE;
    }
    g_autofree char *bare = g_strndup(given, strcspn(given, "?#"));
    g_autofree char *url = g_strconcat(bare, g_str_has_suffix(bare, "/") ? "" : "/", NULL);

    g_autoptr(GError) error = NULL;
    g_autoptr(Folder) folder = NULL;
    if (!attachment_open(&attachment, &error) || !(folder = folder_new(&error)) ||
        !confine(folder, &error)) {
        roda_print_error("%s", error->message);
        return EXIT_FAILURE;
    }
    return run(&(Join){&attachment, url, device_class, folder});
}
