#include "daemon/bus/formatter.h"

#include "common/report.h"
#include "daemon/bus/device1.h"
#include "daemon/bus/devices1.h"
#include "daemon/bus/objects.h"
#include "daemon/ncl/uri.h"
#include "daemon/ncl/variables.h"
#include "daemon/receiver/receiver.h"
#include "protocol/bus/interfaces.h"
#include "protocol/keys.h"

enum {
    MAX_BACKLOG_BYTES = 64 << 20
};

struct Formatter {
    FormatterSpec spec;
    RodaBus *bus;
    RodaExport *export;
    Receiver *receiver;
    BusEditor editor;
    BusObjects *objects;
    Devices1 *devices1;
    Device1 *device1;
    RodaClients *player_monitors;
    bool has_dropped;
};

/* Signals that can come in floods are dropped, rather than queued without end for a stalled bus. */
static bool has_room(Formatter *formatter)
{
    bool drops = roda_bus_backlog(formatter->bus) >= MAX_BACKLOG_BYTES;
    if (drops && !formatter->has_dropped)
        roda_print_warning("the bus has fallen behind, so some events are not announced");
    formatter->has_dropped |= drops;
    return !drops;
}

static void on_started(void *data, const Application *application, gint64 time_zero)
{
    roda_export_emit(((Formatter *)data)->export, "DocumentStarted",
                     g_variant_new("(sx)", application->id, time_zero));
    bus_objects_note_run(((Formatter *)data)->objects);
}

static void on_transition(void *data, const Application *application, const RodaEventLine *event)
{
    Formatter *formatter = data;
    if (has_room(formatter))
        roda_export_emit(formatter->export, "Transition",
                         g_variant_new("(sxsssss)", application->id, event->time, event->node,
                                       event->type, event->anchor ? event->anchor : "",
                                       event->transition, event->detail ? event->detail : ""));
}

static void on_ended(void *data, const Application *application)
{
    roda_export_emit(((Formatter *)data)->export, "DocumentEnded",
                     g_variant_new("(s)", application->id));
    bus_objects_note_run(((Formatter *)data)->objects);
}

static void on_changed(void *data)
{
    Formatter *formatter = data;
    /* The first bases are opened before there is a bus. */
    if (formatter->objects)
        bus_objects_note_change(formatter->objects);
    if (formatter->spec.changed)
        formatter->spec.changed(formatter->spec.data);
}

static void on_setting_changed(void *data, const char *name, const char *value)
{
    Formatter *formatter = data;
    if (has_room(formatter))
        roda_export_emit(formatter->export, "SettingChanged",
                         g_variant_new("(@s@s)", roda_text_value(name), roda_text_value(value)));
}

static void on_channel_changed(void *data, GVariant *description)
{
    Formatter *formatter = data;
    if (has_room(formatter))
        roda_export_emit(formatter->export, "ChannelChanged",
                         g_variant_new("(@a{sv})", description));
    on_changed(formatter);
}

static void on_finished(void *data, int status)
{
    Formatter *formatter = data;
    formatter->spec.finished(formatter->spec.data, status);
}

static bool read_options(GVariant *given, NclOptions *options, GError **error)
{
    static const RodaOption known[] = {
        {"strict", "b"}, {"edition", "s"}, {"profile", "s"}, {"root", "s"}, {0}};
    gboolean strict = FALSE;
    const char *edition = NULL, *profile = NULL;
    if (!roda_options_check(given, known, error))
        return false;
    g_variant_lookup(given, "strict", "b", &strict);
    g_variant_lookup(given, "edition", "&s", &edition);
    g_variant_lookup(given, "profile", "&s", &profile);
    if (ncl_options_parse(strict, edition, profile, options))
        return true;
    g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "there is no such edition or profile");
    return false;
}

/* A folder that is played is a root given, just as one named by the option is. */
static char *ceiling_of(const char *uri, GVariant *options)
{
    const char *root;
    if (g_variant_lookup(options, "root", "&s", &root))
        return ncl_uri_from_argument(root);
    g_autofree char *path = ncl_uri_to_path(uri);
    return path && g_file_test(path, G_FILE_TEST_IS_DIR) ? g_strdup(uri) : NULL;
}

static void on_presented(void *call, const char *id, const GError *error)
{
    if (error)
        roda_call_fail_with(call, error);
    else
        roda_call_return(call, g_variant_new("(s)", id));
}

static void handle_present(void *data, RodaCall *call, GVariant *arguments)
{
    const char *source;
    g_autoptr(GVariant) given = NULL;
    g_variant_get(arguments, "(&s@a{sv})", &source, &given);
    NclOptions options;
    g_autoptr(GError) error = NULL;
    if (!read_options(given, &options, &error)) {
        roda_call_fail_with(call, error);
        return;
    }
    g_autofree char *uri = ncl_uri_from_argument(source);
    g_autofree char *ceiling = ceiling_of(uri, given);
    receiver_present(((Formatter *)data)->receiver, uri, &options, ceiling, on_presented, call);
}

static void handle_tune(void *data, RodaCall *call, GVariant *arguments)
{
    Formatter *formatter = data;
    TunerSpec tuner = {0};
    g_autoptr(GVariant) given = NULL;
    g_variant_get(arguments, "(&s@a{sv})", &tuner.source, &given);
    NclOptions options;
    g_autoptr(GError) error = NULL;
    if (!roda_options_check(given, (const RodaOption[]){{"service", "s"}, {0}}, &error) ||
        !read_options(given, &options, &error)) {
        roda_call_fail_with(call, error);
        return;
    }
    g_variant_lookup(given, "service", "&s", &tuner.service);
    if (g_str_equal(roda_call_method(call), "AttachTuner")) {
        tuner.bus = formatter->bus;
        tuner.client = roda_call_sender(call);
    }
    receiver_catch_up(formatter->receiver);
    broadcast_tune(receiver_broadcast(formatter->receiver), &tuner, &options, call);
}

static void handle_get_channel(void *data, RodaCall *call, GVariant *arguments)
{
    const Broadcast *broadcast = receiver_broadcast(((Formatter *)data)->receiver);
    roda_call_return(call, g_variant_new("(@a{sv})", broadcast_describe(broadcast)));
}

static void handle_show_overlay(void *data, RodaCall *call, GVariant *arguments)
{
    overlays_show(receiver_overlays(((Formatter *)data)->receiver), call, arguments);
}

static void handle_hide_overlay(void *data, RodaCall *call, GVariant *arguments)
{
    overlays_hide(receiver_overlays(((Formatter *)data)->receiver), call, arguments);
}

static void handle_edit(void *data, RodaCall *call, GVariant *arguments)
{
    bus_edit_by_name(&((Formatter *)data)->editor, call, &(BusEditScope){0}, arguments);
}

static void handle_typed_edit(void *data, RodaCall *call, GVariant *arguments)
{
    bus_edit_by_method(&((Formatter *)data)->editor, call, "", &(BusEditScope){0}, arguments);
}

static void handle_key(void *data, RodaCall *call, GVariant *arguments)
{
    const char *name;
    g_variant_get(arguments, "(&s)", &name);
    const char *key = roda_key_lookup(name);
    if (!key) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "there is no key \"%s\"", name);
        return;
    }
    receiver_key(((Formatter *)data)->receiver, key, true);
    receiver_key(((Formatter *)data)->receiver, key, false);
    roda_call_return(call, NULL);
}

static void handle_pointer(void *data, RodaCall *call, GVariant *arguments)
{
    int x, y;
    g_variant_get(arguments, "(ii)", &x, &y);
    receiver_pointer(((Formatter *)data)->receiver, POINTER_PRESS, x, y);
    receiver_pointer(((Formatter *)data)->receiver, POINTER_RELEASE, x, y);
    roda_call_return(call, NULL);
}

static void handle_screenshot(void *data, RodaCall *call, GVariant *arguments)
{
    receiver_screenshot(((Formatter *)data)->receiver, call);
}

static void handle_list_objects(void *data, RodaCall *call, GVariant *arguments)
{
    Formatter *formatter = data;
    receiver_catch_up(formatter->receiver);
    roda_call_return(call, bus_objects_list_media(formatter->objects));
}

static void handle_get_setting(void *data, RodaCall *call, GVariant *arguments)
{
    const char *name;
    g_variant_get(arguments, "(&s)", &name);
    g_autofree char *variable = ncl_variable_canonical(name);
    const char *value = settings_get(receiver_settings(((Formatter *)data)->receiver), variable);
    if (value)
        roda_call_return(call, g_variant_new("(@s)", roda_text_value(value)));
    else
        roda_call_fail(call, RODA_ERROR_NOT_FOUND, "the variable \"%s\" has no value", name);
}

static void handle_set_setting(void *data, RodaCall *call, GVariant *arguments)
{
    const char *name, *value;
    g_variant_get(arguments, "(&s&s)", &name, &value);
    if (!*name) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "the variable's name is empty");
        return;
    }
    receiver_set_setting(((Formatter *)data)->receiver, name, value);
    roda_call_return(call, NULL);
}

static void handle_list_settings(void *data, RodaCall *call, GVariant *arguments)
{
    const Settings *settings = receiver_settings(((Formatter *)data)->receiver);
    g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);
    settings_collect_names(settings, names);
    g_autoptr(GList) sorted = g_list_sort(g_hash_table_get_keys(names), (GCompareFunc)g_strcmp0);
    g_auto(GVariantBuilder) all = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{ss}"));
    for (GList *name = sorted; name; name = name->next)
        g_variant_builder_add(&all, "{@s@s}", roda_text_value(name->data),
                              roda_text_value(settings_get(settings, name->data)));
    roda_call_return(call, g_variant_new("(a{ss})", &all));
}

static void on_player_message(void *data, GVariant *message)
{
    Formatter *formatter = data;
    if (has_room(formatter))
        roda_export_emit(formatter->export, "PlayerMessage", message);
}

static void stop_tapping(void *data)
{
    roda_bus_set_tap(NULL, NULL);
}

static void handle_monitor_players(void *data, RodaCall *call, GVariant *arguments)
{
    Formatter *formatter = data;
    gboolean enable;
    g_variant_get(arguments, "(b)", &enable);
    if (enable) {
        roda_clients_add(formatter->player_monitors, roda_call_sender(call));
        roda_bus_set_tap(on_player_message, formatter);
    } else {
        roda_clients_remove(formatter->player_monitors, roda_call_sender(call));
    }
    roda_call_return(call, NULL);
}

static void handle_quit(void *data, RodaCall *call, GVariant *arguments)
{
    /* What was due before the request still happens. */
    receiver_catch_up(((Formatter *)data)->receiver);
    roda_call_return(call, NULL);
    on_finished(data, 0);
}

Formatter *formatter_new(const FormatterSpec *spec, GError **error)
{
    static const ReceiverEvents events = {on_started,        on_transition,      on_ended,
                                          on_changed,        on_setting_changed, on_finished,
                                          on_channel_changed};
    g_autoptr(Formatter) formatter = g_new0(Formatter, 1);
    formatter->spec = *spec;
    formatter->receiver = receiver_new(&(ReceiverSpec){spec->width, spec->height, spec->headless,
                                                       spec->settings, &events, formatter},
                                       error);
    return formatter->receiver ? g_steal_pointer(&formatter) : NULL;
}

void formatter_serve(Formatter *formatter, RodaBus *bus)
{
    static const RodaMethod methods[] = {
        {"Present", handle_present},
        {"Tune", handle_tune},
        {"AttachTuner", handle_tune},
        {"GetChannel", handle_get_channel},
        {"ShowOverlay", handle_show_overlay},
        {"HideOverlay", handle_hide_overlay},
        {"Edit", handle_edit},
        {"Key", handle_key},
        {"Pointer", handle_pointer},
        {"Screenshot", handle_screenshot},
        {"ListObjects", handle_list_objects},
        {"GetSetting", handle_get_setting},
        {"SetSetting", handle_set_setting},
        {"ListSettings", handle_list_settings},
        {"MonitorPlayers", handle_monitor_players},
        {"Quit", handle_quit},
        {NULL, handle_typed_edit},
    };
    formatter->bus = bus;
    formatter->editor = (BusEditor){receiver_bases(formatter->receiver), on_changed, formatter};
    formatter->objects = bus_objects_new(bus, &formatter->editor);
    formatter->devices1 = devices1_new(formatter->receiver, bus);
    formatter->device1 = device1_new(formatter->receiver, bus);
    formatter->player_monitors = roda_clients_new(bus, stop_tapping, NULL);
    formatter->export =
        roda_export_new(bus, RODA_FORMATTER_PATH, &roda_formatter1, methods, formatter);
}

Receiver *formatter_receiver(const Formatter *formatter)
{
    return formatter->receiver;
}

void formatter_free(Formatter *formatter)
{
    if (!formatter)
        return;
    stop_tapping(NULL);
    devices1_free(formatter->devices1);
    receiver_free(formatter->receiver);
    device1_free(formatter->device1);
    roda_clients_free(formatter->player_monitors);
    bus_objects_free(formatter->objects);
    roda_export_free(formatter->export);
    g_free(formatter);
}
