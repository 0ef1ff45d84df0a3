/* tv.roda.Devices1. Whatever a device says arrives here, and is checked against its class. */
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "daemon/devices/private.h"
#include "daemon/devices/remote.h"
#include "protocol/bus/interfaces.h"
#include "protocol/keys.h"
#include "protocol/screen-size.h"

enum {
    MAX_MEMBERS = 256,
    MAX_PLAYERS_LENGTH = 1024,
    MAX_CODE_SIDE = 61,
};

typedef struct {
    Devices *devices;
    RodaCall *call;
} Capture;

static void on_server_gone(void *data)
{
    Devices *devices = data;
    g_clear_pointer(&devices->server_name, g_free);
    code_show(devices, 0, NULL);
    /* The latest first, so that no class changes its size on the way. */
    while (devices->members->len)
        roster_leave(devices, devices->members->pdata[devices->members->len - 1]);
}

static void handle_attend(void *data, RodaCall *call, GVariant *arguments)
{
    Devices *devices = data;
    if (devices->server_name) {
        roda_call_fail(call, RODA_ERROR_WRONG_STATE, "the receiver has a device server already");
        return;
    }
    devices->server_name = g_strdup(roda_call_sender(call));
    roda_clients_add(devices->server, devices->server_name);
    roda_call_return(call, NULL);
}

/* These two answer the call if they fail. */
static bool is_from_server(const Devices *devices, RodaCall *call)
{
    if (devices->server_name && g_strcmp0(roda_call_sender(call), devices->server_name) == 0)
        return true;
    roda_call_fail(call, RODA_ERROR_NOT_ALLOWED, "only the client that called Attend may do that");
    return false;
}

static Member *member_of(const Devices *devices, RodaCall *call, GVariant *arguments)
{
    guint32 number;
    g_variant_get_child(arguments, 0, "u", &number);
    if (!is_from_server(devices, call))
        return NULL;
    Member *member = roster_find(devices, number);
    if (!member)
        roda_call_fail(call, RODA_ERROR_NOT_FOUND, "there is no device %u", number);
    return member;
}

static bool is_side(guint32 side)
{
    return side >= 1 && side <= RODA_MAX_SCREEN_SIDE;
}

static void handle_join(void *data, RodaCall *call, GVariant *arguments)
{
    Devices *devices = data;
    guint32 number, device_class, width, height;
    char *players;
    g_variant_get(arguments, "(uuuu&s)", &number, &device_class, &width, &height, &players);
    if (!is_from_server(devices, call))
        return;
    if (!number || roster_find(devices, number)) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "the device number %u is not free", number);
    } else if (device_class > MAX_DEVICE_CLASS) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "classes go up to %d", MAX_DEVICE_CLASS);
    } else if (!is_side(width) || !is_side(height) || strlen(players) > MAX_PLAYERS_LENGTH) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "its screen or its players pass the limits");
    } else if (devices->members->len >= MAX_MEMBERS) {
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "there are %d devices already", MAX_MEMBERS);
    } else {
        roster_join(devices,
                    &(Member){number, (int)device_class, (int)width, (int)height, players});
        roda_call_return(call, NULL);
    }
}

static void handle_leave(void *data, RodaCall *call, GVariant *arguments)
{
    Member *member = member_of(data, call, arguments);
    if (!member)
        return;
    roster_leave(data, member);
    roda_call_return(call, NULL);
}

static void handle_key(void *data, RodaCall *call, GVariant *arguments)
{
    Devices *devices = data;
    const char *name;
    gboolean pressed;
    g_variant_get(arguments, "(u&sb)", NULL, &name, &pressed);
    const char *key = roda_key_lookup(name);
    Member *member = member_of(devices, call, arguments);
    if (!member)
        return;
    if (!key) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "there is no key \"%s\"", name);
        return;
    }
    receiver_catch_up(devices->spec.receiver);
    if (pressed && member->device_class >= DEVICE_FIRST_ACTIVE_CLASS)
        roster_order(devices, member, "press", 0, g_variant_new("(s)", key));
    devices->speaker = member;
    receiver_key(devices->spec.receiver, key, pressed);
    devices->speaker = NULL;
    roda_call_return(call, NULL);
}

static int to_pixels(double fraction, int side)
{
    return (int)fmin(fmax(floor(fraction * side), 0), side - 1);
}

static void handle_pointer(void *data, RodaCall *call, GVariant *arguments)
{
    Devices *devices = data;
    const char *name;
    double x, y;
    int action;
    g_variant_get(arguments, "(u&sdd)", NULL, &name, &x, &y);
    Member *member = member_of(devices, call, arguments);
    if (!member)
        return;
    if (!ncl_parse_keyword(name, pointer_actions, &action)) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "there is no pointer action \"%s\"", name);
        return;
    }
    const Member *sizer = member->device_class ? roster_first(devices, member->device_class) : NULL;
    devices->speaker = member;
    receiver_pointer(devices->spec.receiver, action,
                     to_pixels(x, sizer ? sizer->width : devices->spec.width),
                     to_pixels(y, sizer ? sizer->height : devices->spec.height));
    devices->speaker = NULL;
    roda_call_return(call, NULL);
}

static Remote *remote_of(const Devices *devices, const Member *member, RodaCall *call,
                         GVariant *arguments)
{
    guint32 number;
    g_variant_get_child(arguments, 1, "u", &number);
    Remote *remote = remote_find(devices, member, number);
    if (!remote)
        roda_call_fail(call, RODA_ERROR_NOT_FOUND, "the device's class has no object %u", number);
    return remote;
}

static void handle_report(void *data, RodaCall *call, GVariant *arguments)
{
    guint32 run;
    g_autofree const char **words = NULL;
    g_variant_get(arguments, "(uuu^a&s)", NULL, NULL, &run, &words);
    Member *member = member_of(data, call, arguments);
    Remote *remote = member ? remote_of(data, member, call, arguments) : NULL;
    if (remote && remote_report(remote, member, run, words))
        roda_call_return(call, NULL);
    else if (remote)
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "that is not a report");
}

static void handle_open_file(void *data, RodaCall *call, GVariant *arguments)
{
    guint32 index;
    g_variant_get_child(arguments, 2, "u", &index);
    Member *member = member_of(data, call, arguments);
    Remote *remote = member ? remote_of(data, member, call, arguments) : NULL;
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
    g_queue_remove(&capture->devices->captures, capture);
    if (results)
        roda_call_return(capture->call, results);
    else
        roda_call_fail(capture->call, RODA_ERROR_UNAVAILABLE, "the compositor gave no picture: %s",
                       error->message);
}

static void handle_capture(void *data, RodaCall *call, GVariant *arguments)
{
    Devices *devices = data;
    guint32 device_class;
    g_variant_get_child(arguments, 0, "u", &device_class);
    if (!is_from_server(devices, call))
        return;
    if (device_class > DEVICE_PASSIVE_CLASS) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "an active class has no picture here");
        return;
    }
    if (!devices->display)
        devices->display = stage_listen(devices->spec.stage, NULL, NULL, devices);
    Capture *capture = g_memdup2(&(Capture){devices, call}, sizeof(Capture));
    g_queue_push_tail(&devices->captures, capture);
    stage_listener_call(devices->display, "Capture", arguments, RODA_NO_TIMEOUT, on_captured,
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
    code_show(data, (int)side, modules);
    roda_call_return(call, NULL);
}

void serve_begin(Devices *devices, RodaBus *bus)
{
    static const RodaMethod methods[] = {
        {"Attend", handle_attend},      {"Join", handle_join},
        {"Leave", handle_leave},        {"Key", handle_key},
        {"Pointer", handle_pointer},    {"Report", handle_report},
        {"OpenFile", handle_open_file}, {"Capture", handle_capture},
        {"ShowCode", handle_show_code}, {0},
    };
    devices->server = roda_clients_new(bus, on_server_gone, devices);
    devices->export = roda_export_new(bus, RODA_FORMATTER_PATH, &roda_devices1, methods, devices);
}

void serve_end(Devices *devices)
{
    g_clear_pointer(&devices->display, stage_listener_free);
    for (Capture *capture; (capture = g_queue_pop_head(&devices->captures)); g_free(capture))
        roda_call_fail(capture->call, RODA_ERROR_UNAVAILABLE, "the receiver is ending");
    roda_clients_free(devices->server);
    roda_export_free(devices->export);
    g_free(devices->server_name);
}
