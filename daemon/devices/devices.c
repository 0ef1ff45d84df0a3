#include "daemon/devices/devices.h"

#include "daemon/presentation/device-host.h"

static void device_free(void *data)
{
    Device *device = data;
    g_clear_pointer(&device->commands, g_variant_builder_unref);
    g_free(device->players);
    g_free(device);
}

Devices *devices_new(const DevicesSpec *spec)
{
    Devices *devices = g_new(Devices, 1);
    *devices = (Devices){
        .spec = *spec,
        .joined = g_ptr_array_new_with_free_func(device_free),
        .remotes_by_number = g_hash_table_new(NULL, NULL),
        .passive_width = spec->width,
        .passive_height = spec->height,
    };
    return devices;
}

void devices_free(Devices *devices)
{
    if (!devices)
        return;
    g_clear_handle_id(&devices->flush_source, g_source_remove);
    g_clear_pointer(&devices->passive_screen, display_remove_layer);
    g_hash_table_unref(devices->remotes_by_number);
    g_ptr_array_unref(devices->joined);
    g_free(devices);
}

Device *devices_add(Devices *devices, const Device *given)
{
    Device *device = g_memdup2(given, sizeof *given);
    device->players = g_strdup(given->players);
    g_ptr_array_add(devices->joined, device);
    return device;
}

void devices_remove(Devices *devices, Device *device)
{
    g_ptr_array_remove(devices->joined, device);
}

Device *devices_find(const Devices *devices, guint32 number)
{
    for (guint i = 0; i < devices->joined->len; i++)
        if (((Device *)devices->joined->pdata[i])->number == number)
            return devices->joined->pdata[i];
    return NULL;
}

const Device *devices_first(const Devices *devices, int device_class)
{
    for (guint i = 0; i < devices->joined->len; i++)
        if (((Device *)devices->joined->pdata[i])->device_class == device_class)
            return devices->joined->pdata[i];
    return NULL;
}

int devices_count(const Devices *devices, int device_class)
{
    int count = 0;
    for (guint i = 0; i < devices->joined->len; i++)
        count += ((Device *)devices->joined->pdata[i])->device_class == device_class;
    return count;
}

static char *common_players(const Devices *devices, const Device *first)
{
    g_auto(GStrv) names = g_strsplit(first->players, ",", -1);
    GString *common = g_string_new(NULL);
    for (char **name = names; *name; name++) {
        bool is_everywhere = true;
        for (guint i = 0; i < devices->joined->len; i++) {
            const Device *device = devices->joined->pdata[i];
            g_auto(GStrv) own = g_strsplit(device->players, ",", -1);
            is_everywhere &= device->device_class != first->device_class ||
                             g_strv_contains((const char *const *)own, *name);
        }
        if (is_everywhere)
            g_string_append_printf(common, "%s%s", common->len ? "," : "", *name);
    }
    return g_string_free(common, FALSE);
}

char *devices_class_players(const Devices *devices, int device_class)
{
    const Device *first = devices_first(devices, device_class);
    if (!first)
        return NULL;
    return device_class == DEVICE_PASSIVE_CLASS ? registry_list_names(devices->spec.registry)
                                                : common_players(devices, first);
}

int devices_input_class(const Devices *devices)
{
    return devices->input_source ? devices->input_source->device_class : 0;
}

void devices_size_passive_screen(Devices *devices, int width, int height)
{
    devices->passive_width = width;
    devices->passive_height = height;
    if (!devices->passive_screen)
        devices->passive_screen = display_add_layer(devices->spec.display);
    display_update_layer(devices->passive_screen,
                         &(LayerState){.visible = true,
                                       .fit = "fill",
                                       .look = {0, 0, width, height, 1},
                                       .output = DEVICE_PASSIVE_CLASS},
                         NULL, 0);
}

Layer *devices_passive_screen(Devices *devices)
{
    if (!devices->passive_screen)
        devices_size_passive_screen(devices, devices->passive_width, devices->passive_height);
    return devices->passive_screen;
}
