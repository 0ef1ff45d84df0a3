#include "daemon/devices/private.h"
#include "daemon/devices/remote.h"

Devices *devices_new(const DevicesSpec *spec)
{
    Devices *devices = g_new(Devices, 1);
    *devices = (Devices){
        .spec = *spec,
        .shows = g_ptr_array_new(),
        .members = g_ptr_array_new_with_free_func(member_free),
        .remotes_by_number = g_hash_table_new(NULL, NULL),
        .passive_width = spec->width,
        .passive_height = spec->height,
        .code = g_ptr_array_new_with_free_func((GDestroyNotify)stage_remove_layer),
    };
    return devices;
}

void devices_serve(Devices *devices, RodaBus *bus)
{
    serve_begin(devices, bus);
    devices->following = following_new(devices, bus);
}

void devices_free(Devices *devices)
{
    if (!devices)
        return;
    following_free(devices->following);
    serve_end(devices);
    g_clear_handle_id(&devices->flush_source, g_source_remove);
    g_clear_pointer(&devices->passive_screen, stage_remove_layer);
    g_ptr_array_unref(devices->code);
    g_hash_table_unref(devices->remotes_by_number);
    g_ptr_array_unref(devices->members);
    g_ptr_array_unref(devices->shows);
    g_free(devices);
}

void devices_add_show(Devices *devices, Show *show)
{
    g_ptr_array_add(devices->shows, show);
    if (devices->following)
        following_add_show(devices->following, show);
}

void devices_remove_show(Devices *devices, Show *show)
{
    g_ptr_array_remove(devices->shows, show);
    if (devices->following)
        following_remove_show(devices->following, show);
}

void devices_note_started(Devices *devices, Show *show, gint64 time_zero)
{
    if (devices->following)
        following_note_started(devices->following, show, time_zero);
}

bool devices_is_following(const Devices *devices, const Show *show)
{
    return devices->following && following_show(devices->following) == show;
}

int devices_input_class(const Devices *devices)
{
    return devices->speaker ? devices->speaker->device_class : 0;
}

Playback *devices_prepare(Devices *devices, Playbacks *owner, const ContentRequest *request,
                          GError **error)
{
    return request->device_class == DEVICE_PASSIVE_CLASS
               ? sound_prepare(devices, owner, request, error)
               : remote_new(devices, owner, request, error);
}

void devices_size_passive_screen(Devices *devices, int width, int height)
{
    devices->passive_width = width;
    devices->passive_height = height;
    if (!devices->passive_screen)
        devices->passive_screen = stage_add_layer(devices->spec.stage);
    stage_update_layer(devices->passive_screen,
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

char *devices_list_players(const Devices *devices)
{
    g_auto(GStrv) names = registry_names(devices->spec.registry);
    return g_strjoinv(",", names);
}
