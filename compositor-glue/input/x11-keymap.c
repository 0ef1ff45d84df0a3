#include "compositor-glue/input/x11-keymap.h"

#include <stdbool.h>
#include <xkbcommon/xkbcommon-x11.h>

struct xkb_keymap *x11_keymap_load(xcb_connection_t *connection, struct xkb_context *context)
{
    bool has_xkb =
        !xcb_connection_has_error(connection) &&
        xkb_x11_setup_xkb_extension(connection, XKB_X11_MIN_MAJOR_XKB_VERSION,
                                    XKB_X11_MIN_MINOR_XKB_VERSION, 0, NULL, NULL, NULL, NULL);
    int32_t device = has_xkb ? xkb_x11_get_core_keyboard_device_id(connection) : -1;
    return device < 0 ? NULL : xkb_x11_keymap_new_from_device(context, connection, device, 0);
}
