#include "daemon/receiver/second-screens.h"

#include <math.h>

#include "daemon/devices/remote.h"
#include "daemon/presentation/device-host.h"

/* Documents see each change as an attribution, so one that changes nothing is not made. */
static void set_variable(Receiver *receiver, const char *name, const char *value)
{
    const char *current = settings_get(receiver_settings(receiver), name);
    if (!g_str_equal(current ? current : "", value))
        receiver_set_setting(receiver, name, value);
}

static void set_class_variable(Receiver *receiver, const char *stem, int device_class,
                               const char *value)
{
    g_autofree char *name = g_strdup_printf("system.%s(%d)", stem, device_class);
    set_variable(receiver, name, value);
}

/* H.761 table 7-6. The count comes last, so that a link on it finds the rest in place. */
static void describe_class(Receiver *receiver, int device_class)
{
    Devices *devices = receiver_devices(receiver);
    const Device *first = devices_first(devices, device_class);
    bool is_passive = device_class == DEVICE_PASSIVE_CLASS;
    g_autofree char *size = first ? g_strdup_printf("%d,%d", first->height, first->width) : NULL;
    g_autofree char *players = devices_class_players(devices, device_class);
    int classes = 0;
    for (int each = DEVICE_PASSIVE_CLASS; each <= MAX_DEVICE_CLASS; each++)
        classes += devices_first(devices, each) != NULL;
    g_autofree char *class_count = g_strdup_printf("%d", classes);
    g_autofree char *device_count = g_strdup_printf("%d", devices_count(devices, device_class));

    if (first && is_passive)
        devices_size_passive_screen(devices, first->width, first->height);
    set_class_variable(receiver, "classType", device_class, is_passive ? "passive" : "active");
    set_class_variable(receiver, "screenSize", device_class, size ? size : "");
    set_class_variable(receiver, "screenGraphicSize", device_class, size ? size : "");
    set_class_variable(receiver, "audioType", device_class, first ? "stereo" : "");
    set_class_variable(receiver, "info", device_class, players ? players : "");
    set_variable(receiver, "system.classNumber", class_count);
    set_class_variable(receiver, "devNumber", device_class, device_count);
    receiver_note_devices(receiver);
}

void receiver_add_device(Receiver *receiver, const Device *given)
{
    Devices *devices = receiver_devices(receiver);
    receiver_catch_up(receiver);
    Device *device = devices_add(devices, given);
    if (device->device_class >= DEVICE_FIRST_ACTIVE_CLASS)
        remotes_bring_up(devices, device);
    if (device->device_class)
        describe_class(receiver, device->device_class);
    remotes_close_first_batch(devices, device);
}

void receiver_remove_device(Receiver *receiver, Device *device)
{
    int device_class = device->device_class;
    devices_remove(receiver_devices(receiver), device);
    if (device_class)
        describe_class(receiver, device_class);
}

void receiver_device_key(Receiver *receiver, Device *device, const char *key, bool pressed)
{
    Devices *devices = receiver_devices(receiver);
    receiver_catch_up(receiver);
    if (pressed && device->device_class >= DEVICE_FIRST_ACTIVE_CLASS)
        remotes_note_press(devices, device, key);
    devices->input_source = device;
    receiver_key(receiver, key, pressed);
    devices->input_source = NULL;
}

static int to_pixels(double fraction, int side)
{
    return (int)fmin(fmax(floor(fraction * side), 0), side - 1);
}

void receiver_device_pointer(Receiver *receiver, const Device *device, PointerAction action,
                             double x, double y)
{
    Devices *devices = receiver_devices(receiver);
    const Device *first =
        device->device_class ? devices_first(devices, device->device_class) : NULL;
    devices->input_source = device;
    receiver_pointer(receiver, action, to_pixels(x, first ? first->width : devices->spec.width),
                     to_pixels(y, first ? first->height : devices->spec.height));
    devices->input_source = NULL;
}
