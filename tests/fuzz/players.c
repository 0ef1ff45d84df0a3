/*
 * What players and the compositor say to a real receiver, over its real connections. Puppet 0 is
 * the compositor, and the players of a script, a film and two pictures follow. Each line is one of:
 *   PUPPET signal MEMBER ARGUMENTS     PUPPET reply PLACE  ARGUMENTS     PUPPET exit STATUS
 *   PUPPET call MEMBER ARGUMENTS       PUPPET error PLACE  ARGUMENTS     PUPPET raw BYTES
 * The arguments are a tuple in GVariant's text format, of any types. See puppet_take_call().
 */
#include <gio/gio.h>
#include <stdio.h>

#include "common/process/scratch.h"
#include "daemon/receiver/receiver.h"
#include "daemon/supervisor/pool.h"
#include "protocol/bus/interfaces.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/puppet.h"

static const char *const files[][2] = {
    {"main.ncl",
     "<ncl id='doc' xmlns='http://www.ncl.org.br/NCL3.0/EDTVProfile'>"
     "<head><connectorBase><causalConnector id='next'>"
     "<simpleCondition role='onEnd'/><simpleAction role='start'/></causalConnector>"
     "<causalConnector id='hold'><simpleCondition role='onSelection' key='RED'/>"
     "<simpleAction role='pause'/></causalConnector></connectorBase></head><body>"
     "<port id='p' component='script'/><port id='q' component='film'/>"
     "<port id='r' component='one'/><port id='s' component='two'/>"
     "<media id='script' src='a.lua'><area id='code' label='go'/><property name='left'/></media>"
     "<media id='film' src='a.mp4'><area id='part' begin='1s' end='2s'/>"
     "<area id='frames' first='5f' last='9f'/><area id='samples' first='80s'/></media>"
     "<media id='one' src='a.png'/><media id='two' src='a.png'/>"
     "<link xconnector='next'><bind role='onEnd' component='film'/>"
     "<bind role='start' component='film'/></link>"
     "<link xconnector='next'><bind role='onEnd' component='script' interface='code'/>"
     "<bind role='start' component='two'/></link>"
     "<link xconnector='hold'><bind role='onSelection' component='one'/>"
     "<bind role='pause' component='film'/></link></body></ncl>"},
    {"a.lua", ""},
    {"a.mp4", ""},
    {"a.png", ""},
    {"roda/players/script.player",
     "[Player]\nExec=true\nExtensions=lua\nProcess=per-object\nImperative=true\nTakesKeys=true\n"},
    {"roda/players/film.player",
     "[Player]\nExec=true\nExtensions=mp4\nProcess=per-object\nReportsPosition=true\n"},
    {"roda/players/picture.player", "[Player]\nExec=true\nExtensions=png\n"},
};

static char *home;

static void remove_home(void)
{
    roda_remove_tree(home);
}

static void make_home(void)
{
    static const char *const folders[] = {"XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"};
    home = g_dir_make_tmp("roda-fuzz-XXXXXX", NULL);
    g_assert_nonnull(home);
    atexit(remove_home);
    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++)
        g_setenv(folders[i], home, TRUE);
    g_setenv("RODA_NETWORK", "off", TRUE);
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autofree char *path = g_build_filename(home, files[i][0], NULL);
        g_autofree char *folder = g_path_get_dirname(path);
        g_mkdir_with_parents(folder, 0700);
        g_assert_true(g_file_set_contents(path, files[i][1], -1, NULL));
    }
}

static GDBusMessage *message_of(guint puppet, const char *kind, const char *name)
{
    const char *path = puppet ? RODA_PLAYER_PATH : RODA_DISPLAY_PATH;
    const char *interface = puppet ? roda_player1.name : roda_display1.name;
    bool is_error = g_str_equal(kind, "error");
    if (is_error || g_str_equal(kind, "reply")) {
        GDBusMessage *reply = g_dbus_message_new();
        g_dbus_message_set_message_type(reply, is_error ? G_DBUS_MESSAGE_TYPE_ERROR
                                                        : G_DBUS_MESSAGE_TYPE_METHOD_RETURN);
        g_dbus_message_set_reply_serial(reply,
                                        puppet_take_call(puppet, g_ascii_strtoull(name, NULL, 10)));
        if (is_error)
            g_dbus_message_set_error_name(reply, "tv.roda.Error.Unavailable");
        return reply;
    }
    if (!g_dbus_is_member_name(name))
        return NULL;
    return g_str_equal(kind, "call") ? g_dbus_message_new_method_call(NULL, path, interface, name)
                                     : g_dbus_message_new_signal(path, interface, name);
}

static void send_message(guint puppet, const char *kind, const char *name, const char *text)
{
    g_autoptr(GDBusMessage) message = message_of(puppet, kind, name);
    g_autoptr(GVariant) arguments =
        g_str_is_ascii(text) ? g_variant_parse(NULL, text, NULL, NULL, NULL) : NULL;
    /* GLib has types that D-Bus lacks, and cannot write those. */
    if (!message || !arguments || !g_variant_is_of_type(arguments, G_VARIANT_TYPE_TUPLE) ||
        !g_variant_is_signature(g_variant_get_type_string(arguments)))
        return;
    size_t size;
    g_dbus_message_set_serial(message, 1);
    g_dbus_message_set_body(message, arguments);
    g_autofree guchar *blob = g_dbus_message_to_blob(message, &size, 0, NULL);
    if (blob)
        puppet_send(puppet, blob, size);
}

static void perform(const char *line)
{
    g_auto(GStrv) words = g_strsplit(line, " ", 4);
    if (g_strv_length(words) < 3)
        return;
    guint puppet = g_ascii_strtoull(words[0], NULL, 10);
    if (g_str_equal(words[1], "exit"))
        puppet_exit(puppet, (int)(g_ascii_strtoull(words[2], NULL, 10) & 0xffff));
    else if (g_str_equal(words[1], "raw"))
        puppet_send(puppet, words[2], strlen(words[2]));
    else
        send_message(puppet, words[1], words[2], words[3] ? words[3] : "()");
}

static void on_started(void *data, const Application *application, gint64 time_zero)
{
}

static void on_transition(void *data, const Application *application, const RodaEventLine *event)
{
    g_autoptr(GString) line = g_string_new(NULL);
    roda_event_line_append(line, event);
    fputs(line->str, stdout);
}

static void on_ended(void *data, const Application *application)
{
}

static void on_changed(void *data)
{
}

static void on_setting_changed(void *data, const char *name, const char *value)
{
}

static void on_finished(void *has_finished, int status)
{
    *(bool *)has_finished = true;
}

static void on_presented(void *is_loaded, const char *id, const GError *error)
{
    g_assert_no_error(error);
    *(bool *)is_loaded = true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const ReceiverEvents events = {on_started, on_transition,      on_ended,
                                          on_changed, on_setting_changed, on_finished};
    if (!home)
        make_home();
    puppets_reset();
    bool is_loaded = false, has_finished = false;
    Receiver *receiver =
        receiver_new(&(ReceiverSpec){320, 240, true, NULL, &events, &has_finished}, NULL);
    g_autofree char *uri = g_filename_to_uri(home, NULL, NULL);
    receiver_present(receiver, uri, &(NclOptions){0}, uri, on_presented, &is_loaded);
    while (!is_loaded)
        g_main_context_iteration(NULL, TRUE);
    puppets_settle();

    g_autofree char *input = g_strndup((const char *)data, size);
    g_auto(GStrv) lines = g_strsplit(input ? input : "", "\n", -1);
    for (char **line = lines; *line && !has_finished; line++) {
        perform(*line);
        puppets_settle();
    }
    receiver_free(receiver);
    pool_finish();
    return 0;
}
