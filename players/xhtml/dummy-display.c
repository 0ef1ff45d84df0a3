/*
 * It accepts every request and acts on none, beyond keeping track of objects. So the process that
 * runs a page never has a connection to the real compositor, and that needs no socket by name.
 */
#include "players/xhtml/dummy-display.h"

#include <errno.h>
#include <unistd.h>
#include <wayland-server.h>

#include "players/xdg-shell-client.h"

enum {
    REFRESH_MILLIHERTZ = 60000
};

static struct wl_resource *
add_object(struct wl_client *client, const struct wl_interface *interface, int version, guint32 id);

static int on_request(const void *implementation, void *target, uint32_t opcode,
                      const struct wl_message *message, union wl_argument *arguments)
{
    int index = 0;
    for (const char *type = message->signature; *type; type++) {
        if (*type == 'n')
            add_object(wl_resource_get_client(target), message->types[index],
                       wl_resource_get_version(target), arguments[index].n);
        else if (*type == 'h')
            close(arguments[index].h);
        index += g_ascii_isalpha(*type);
    }
    if (g_str_equal(message->name, "destroy"))
        wl_resource_destroy(target);
    return 0;
}

static struct wl_resource *add_object(struct wl_client *client,
                                      const struct wl_interface *interface, int version, guint32 id)
{
    struct wl_resource *resource = wl_resource_create(client, interface, version, id);
    if (resource)
        wl_resource_set_dispatcher(resource, on_request, NULL, NULL, NULL);
    return resource;
}

static void bind_global(struct wl_client *client, void *interface, uint32_t version, uint32_t id)
{
    add_object(client, interface, (int)version, id);
}

static void bind_output(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
    const RodaSize *screen = data;
    struct wl_resource *output = add_object(client, &wl_output_interface, (int)version, id);
    if (!output)
        return;
    wl_output_send_geometry(output, 0, 0, 0, 0, WL_OUTPUT_SUBPIXEL_NONE, "Roda", "Roda",
                            WL_OUTPUT_TRANSFORM_NORMAL);
    wl_output_send_mode(output, WL_OUTPUT_MODE_CURRENT, screen->width, screen->height,
                        REFRESH_MILLIHERTZ);
    if (version >= WL_OUTPUT_DONE_SINCE_VERSION)
        wl_output_send_done(output);
}

static void *serve(void *display)
{
    wl_display_run(display);
    return NULL;
}

bool dummy_display_start(const char *name, RodaSize screen, GError **error)
{
    static const struct wl_interface *const globals[] = {
        &wl_compositor_interface, &wl_shm_interface,      &wl_data_device_manager_interface,
        &wl_seat_interface,       &xdg_wm_base_interface,
    };
    struct wl_display *display = wl_display_create();
    if (!display || wl_display_add_socket(display, name) < 0) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "cannot make a display: %s",
                    g_strerror(errno));
        g_clear_pointer(&display, wl_display_destroy);
        return false;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(globals); i++)
        wl_global_create(display, globals[i], 1, (void *)globals[i], bind_global);
    wl_global_create(display, &wl_output_interface, WL_OUTPUT_DONE_SINCE_VERSION,
                     g_memdup2(&screen, sizeof screen), bind_output);
    g_thread_unref(g_thread_new("dummy-display", serve, display));
    return true;
}
