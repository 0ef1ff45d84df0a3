#include "compositor-glue/wlroots/keymap.h"

#include <glib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wayland-client.h>
#include <wlr/backend/wayland.h>
#include <wlr/backend/x11.h>

#include "compositor-glue/input/x11-keymap.h"

typedef struct {
    struct xkb_context *context;
    struct xkb_keymap *keymap;
} Loading;

/* Over a connection of its own, as wlroots keeps its own private. */
static void ask_x11(Loading *loading)
{
    xcb_connection_t *connection = xcb_connect(NULL, NULL);
    loading->keymap = x11_keymap_load(connection, loading->context);
    xcb_disconnect(connection);
}

/* A dispatcher, since a listener would need a function for each of the other events too. */
static int take_keymap(const void *unused, void *keyboard, uint32_t opcode,
                       const struct wl_message *event, union wl_argument *arguments)
{
    if (!g_str_equal(event->name, "keymap"))
        return 0;
    Loading *loading = wl_proxy_get_user_data(keyboard);
    int fd = arguments[1].h;
    size_t size = arguments[2].u;
    char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
    close(fd);
    if (text == MAP_FAILED)
        return 0;
    xkb_keymap_unref(loading->keymap);
    loading->keymap = xkb_keymap_new_from_buffer(loading->context, text, strnlen(text, size),
                                                 XKB_KEYMAP_FORMAT_TEXT_V1, 0);
    munmap(text, size);
    return 0;
}

/* Every new wl_keyboard is sent the keymap. A queue of its own leaves wlroots' events waiting. */
static void ask_wayland(Loading *loading, struct wl_display *display, struct wl_seat *seat)
{
    struct wl_event_queue *queue = wl_display_create_queue(display);
    struct wl_keyboard *keyboard = wl_seat_get_keyboard(seat);
    wl_proxy_set_queue((struct wl_proxy *)keyboard, queue);
    wl_proxy_add_dispatcher((struct wl_proxy *)keyboard, take_keymap, NULL, loading);
    wl_display_roundtrip_queue(display, queue);
    if (wl_keyboard_get_version(keyboard) >= WL_KEYBOARD_RELEASE_SINCE_VERSION)
        wl_keyboard_release(keyboard);
    else
        wl_keyboard_destroy(keyboard);
    wl_event_queue_destroy(queue);
}

struct xkb_keymap *keymap_load(struct wlr_backend *backend, struct wlr_input_device *keyboard)
{
    Loading loading = {.context = xkb_context_new(XKB_CONTEXT_NO_FLAGS)};
    if (!loading.context)
        return NULL;
    if (wlr_backend_is_x11(backend))
        ask_x11(&loading);
    else if (wlr_backend_is_wl(backend))
        ask_wayland(&loading, wlr_wl_backend_get_remote_display(backend),
                    wlr_wl_input_device_get_seat(keyboard));
    if (!loading.keymap)
        loading.keymap = xkb_keymap_new_from_names(loading.context, NULL, 0);
    xkb_context_unref(loading.context);
    return loading.keymap;
}
