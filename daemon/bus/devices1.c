#include "daemon/bus/devices1.h"

#include <string.h>
#include <unistd.h>

#include "daemon/devices/join-code.h"
#include "daemon/devices/remote.h"
#include "daemon/presentation/device-host.h"
#include "daemon/receiver/second-screens.h"
#include "protocol/bus/interfaces.h"
#include "protocol/keys.h"
#include "protocol/screen-size.h"

enum {
    MAX_DEVICES = 256,
    MAX_PLAYERS_LENGTH = 1024,
    MAX_CODE_SIDE = 61,
};

struct Devices1 {
    Receiver *receiver;
    Devices *devices;
    RodaExport *export;
    RodaClients *server;
    char *server_name;
    DisplayListener *listener;
    GQueue captures; /* that wait for the compositor */
    JoinCode *code;
};

typedef struct {
    Devices1 *object;
    RodaCall *call;
} Capture;

/* A side of 0 takes the code away. */
static void show_code(Devices1 *object, int side, const guint8 *modules)
{
    join_code_free(object->code);
    object->code = side ? join_code_new(&object->devices->spec, side, modules) : NULL;
    display_commit(object->devices->spec.display);
}

static void on_server_gone(void *data)
{
    Devices1 *object = data;
    g_clear_pointer(&object->server_name, g_free);
    show_code(object, 0, NULL);
    /* The latest first, so that no class changes its size on the way. */
    const GPtrArray *joined = object->devices->joined;
    while (joined->len)
        receiver_remove_device(object->receiver, joined->pdata[joined->len - 1]);
}

static void handle_attend(void *data, RodaCall *call, GVariant *arguments)
{
    Devices1 *object = data;
    if (object->server_name) {
        roda_call_fail(call, RODA_ERROR_WRONG_STATE, "the receiver has a device server already");
        return;
    }
    object->server_name = g_strdup(roda_call_sender(call));
    roda_clients_add(object->server, object->server_name);
    roda_call_return(call, NULL);
}

/* These two answer the call if they fail. */
static bool is_from_server(const Devices1 *object, RodaCall *call)
{
    if (object->server_name && g_strcmp0(roda_call_sender(call), object->server_name) == 0)
        return true;
    roda_call_fail(call, RODA_ERROR_NOT_ALLOWED, "only the client that called Attend may do that");
    return false;
}

static Device *device_of(const Devices1 *object, RodaCall *call, GVariant *arguments)
{
    guint32 number;
    g_variant_get_child(arguments, 0, "u", &number);
    if (!is_from_server(object, call))
        return NULL;
    Device *device = devices_find(object->devices, number);
    if (!device)
        roda_call_fail(call, RODA_ERROR_NOT_FOUND, "there is no device %u", number);
    return device;
}

static bool is_side(guint32 side)
{
    return side >= 1 && side <= RODA_MAX_SCREEN_SIDE;
}

static void handle_join(void *data, RodaCall *call, GVariant *arguments)
{
    Devices1 *object = data;
    guint32 number, device_class, width, height;
    char *players;
    g_variant_get(arguments, "(uuuu&s)", &number, &device_class, &width, &height, &players);
    if (!is_from_server(object, call))
        return;
    if (!number || devices_find(object->devices, number)) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "the device number %u is not free", number);
    } else if (device_class > MAX_DEVICE_CLASS) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "classes go up to %d", MAX_DEVICE_CLASS);
    } else if (!is_side(width) || !is_side(height) || strlen(players) > MAX_PLAYERS_LENGTH) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "its screen or its players pass the limits");
    } else if (object->devices->joined->len >= MAX_DEVICES) {
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "there are %d devices already", MAX_DEVICES);
    } else {
        receiver_add_device(object->receiver,
                            &(Device){number, (int)device_class, (int)width, (int)height, players});
        roda_call_return(call, NULL);
    }
}

static void handle_leave(void *data, RodaCall *call, GVariant *arguments)
{
    Device *device = device_of(data, call, arguments);
    if (!device)
        return;
    receiver_remove_device(((Devices1 *)data)->receiver, device);
    roda_call_return(call, NULL);
}

static void handle_key(void *data, RodaCall *call, GVariant *arguments)
{
    Devices1 *object = data;
    const char *name;
    gboolean pressed;
    g_variant_get(arguments, "(u&sb)", NULL, &name, &pressed);
    const char *key = roda_key_lookup(name);
    Device *device = device_of(object, call, arguments);
    if (!device)
        return;
    if (!key) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "there is no key \"%s\"", name);
        return;
    }
    receiver_device_key(object->receiver, device, key, pressed);
    roda_call_return(call, NULL);
}

static void handle_pointer(void *data, RodaCall *call, GVariant *arguments)
{
    Devices1 *object = data;
    const char *name;
    double x, y;
    int action;
    g_variant_get(arguments, "(u&sdd)", NULL, &name, &x, &y);
    Device *device = device_of(object, call, arguments);
    if (!device)
        return;
    if (!ncl_parse_keyword(name, pointer_actions, &action)) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "there is no pointer action \"%s\"", name);
        return;
    }
    receiver_device_pointer(object->receiver, device, action, x, y);
    roda_call_return(call, NULL);
}

static Remote *remote_of(const Devices1 *object, const Device *device, RodaCall *call,
                         GVariant *arguments)
{
    guint32 number;
    g_variant_get_child(arguments, 1, "u", &number);
    Remote *remote = remote_find(object->devices, device, number);
    if (!remote)
        roda_call_fail(call, RODA_ERROR_NOT_FOUND, "the device's class has no object %u", number);
    return remote;
}

static void handle_report(void *data, RodaCall *call, GVariant *arguments)
{
    guint32 run;
    g_autofree const char **words = NULL;
    g_variant_get(arguments, "(uuu^a&s)", NULL, NULL, &run, &words);
    Device *device = device_of(data, call, arguments);
    Remote *remote = device ? remote_of(data, device, call, arguments) : NULL;
    if (remote && remote_report(remote, device, run, words))
        roda_call_return(call, NULL);
    else if (remote)
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "that is not a report");
}

static void handle_open_file(void *data, RodaCall *call, GVariant *arguments)
{
    guint32 index;
    g_variant_get_child(arguments, 2, "u", &index);
    Device *device = device_of(data, call, arguments);
    Remote *remote = device ? remote_of(data, device, call, arguments) : NULL;
    if (!remote)
        return;
    int fd = remote_open_file(remote, index);
    if (fd < 0) {
        roda_call_fail(call, RODA_ERROR_NOT_FOUND, "the object has no such file");
        return;
    }
    roda_call_return(call, g_variant_new("(h)", fd));
    close(fd);
}

static void on_captured(void *data, GVariant *results, const GError *error)
{
    g_autofree Capture *capture = data;
    g_queue_remove(&capture->object->captures, capture);
    if (results)
        roda_call_return(capture->call, results);
    else
        roda_call_fail(capture->call, RODA_ERROR_UNAVAILABLE, "the compositor gave no picture: %s",
                       error->message);
}

static void handle_capture(void *data, RodaCall *call, GVariant *arguments)
{
    Devices1 *object = data;
    guint32 device_class;
    g_variant_get_child(arguments, 0, "u", &device_class);
    if (!is_from_server(object, call))
        return;
    if (device_class > DEVICE_PASSIVE_CLASS) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "an active class has no picture here");
        return;
    }
    if (!object->listener)
        object->listener = display_listen(object->devices->spec.display, NULL, NULL, NULL);
    Capture *capture = g_memdup2(&(Capture){object, call}, sizeof(Capture));
    g_queue_push_tail(&object->captures, capture);
    display_listener_call(object->listener, "Capture", arguments, RODA_NO_TIMEOUT, on_captured,
                          capture);
}

static void handle_show_code(void *data, RodaCall *call, GVariant *arguments)
{
    guint32 side;
    g_autoptr(GVariant) bytes = NULL;
    g_variant_get(arguments, "(u@ay)", &side, &bytes);
    size_t length;
    const guint8 *modules = g_variant_get_fixed_array(bytes, &length, 1);
    if (!is_from_server(data, call))
        return;
    if (side > MAX_CODE_SIDE || length != (size_t)side * side) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS,
                       "a code is a square of at most %d modules a side", MAX_CODE_SIDE);
        return;
    }
    show_code(data, (int)side, modules);
    roda_call_return(call, NULL);
}

static void on_commands(void *object, const Device *device, GVariant *commands)
{
    roda_export_emit(((Devices1 *)object)->export, "Orders",
                     g_variant_new("(u@a(suv))", device->number, commands));
}

static void on_sound(void *object, int socket)
{
    roda_export_emit(((Devices1 *)object)->export, "Sound", g_variant_new("(h)", socket));
}

Devices1 *devices1_new(Receiver *receiver, RodaBus *bus)
{
    static const DevicesEvents events = {on_commands, on_sound};
    static const RodaMethod methods[] = {
        {"Attend", handle_attend},      {"Join", handle_join},
        {"Leave", handle_leave},        {"Key", handle_key},
        {"Pointer", handle_pointer},    {"Report", handle_report},
        {"OpenFile", handle_open_file}, {"Capture", handle_capture},
        {"ShowCode", handle_show_code}, {0},
    };
    Devices1 *object = g_new(Devices1, 1);
    *object = (Devices1){receiver, receiver_devices(receiver)};
    object->devices->events = &events;
    object->devices->data = object;
    object->server = roda_clients_new(bus, on_server_gone, object);
    object->export = roda_export_new(bus, RODA_FORMATTER_PATH, &roda_devices1, methods, object);
    return object;
}

void devices1_free(Devices1 *object)
{
    if (!object)
        return;
    object->devices->events = NULL;
    display_listener_free(object->listener);
    for (Capture *capture; (capture = g_queue_pop_head(&object->captures)); g_free(capture))
        roda_call_fail(capture->call, RODA_ERROR_UNAVAILABLE, "the receiver is ending");
    join_code_free(object->code);
    roda_clients_free(object->server);
    roda_export_free(object->export);
    g_free(object->server_name);
    g_free(object);
}
