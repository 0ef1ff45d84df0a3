#include "compositor-glue/x11/input.h"

#include <xcb/xkb.h>

#include "compositor-glue/input/keyboard.h"
#include "compositor-glue/input/pointer.h"
#include "compositor-glue/input/x11-keymap.h"

enum {
    FIRST_KEYCODE = 8, /* which is evdev's 0 */
    LAST_KEYCODE = 255,
};

struct X11Input {
    xcb_connection_t *connection;
    const BackendEvents *events;
    void *data;
    Keyboard *keyboard; /* made at the first key, since a keymap takes a while to load */
    Pointer *pointer;
};

static Keyboard *load_keyboard(xcb_connection_t *connection)
{
    struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
    struct xkb_keymap *keymap = context ? x11_keymap_load(connection, context) : NULL;
    xkb_context_unref(context);
    /* Otherwise a key that is held would be released and pressed again. */
    guint32 flag = XCB_XKB_PER_CLIENT_FLAG_DETECTABLE_AUTO_REPEAT;
    if (keymap)
        g_free(xcb_xkb_per_client_flags_reply(
            connection,
            xcb_xkb_per_client_flags(connection, XCB_XKB_ID_USE_CORE_KBD, flag, flag, 0, 0, 0),
            NULL));
    return keyboard_new(keymap);
}

static void feed_key(X11Input *input, int keycode, bool pressed)
{
    if (!input->keyboard)
        input->keyboard = load_keyboard(input->connection);
    Keystroke stroke = keyboard_feed(input->keyboard, keycode - FIRST_KEYCODE, pressed);
    if (stroke.name)
        input->events->key(input->data, stroke.name, pressed);
}

void x11_input_handle(X11Input *input, const xcb_generic_event_t *event, Size window)
{
    /* The events of keys, buttons and motion share this layout. */
    const xcb_button_press_event_t *given = (const xcb_button_press_event_t *)event;
    int type = event->response_type & ~0x80;
    bool is_click = (type == XCB_BUTTON_PRESS || type == XCB_BUTTON_RELEASE) &&
                    given->detail == XCB_BUTTON_INDEX_1;
    if (type == XCB_KEY_PRESS || type == XCB_KEY_RELEASE)
        feed_key(input, given->detail, type == XCB_KEY_PRESS);
    if (type == XCB_MOTION_NOTIFY || is_click)
        pointer_move_to(input->pointer, window, given->event_x, given->event_y);
    if (is_click)
        pointer_set_pressed(input->pointer, type == XCB_BUTTON_PRESS);
    /* Their releases will go to another window. */
    if (type == XCB_FOCUS_OUT && input->keyboard)
        for (int keycode = FIRST_KEYCODE; keycode <= LAST_KEYCODE; keycode++)
            feed_key(input, keycode, false);
}

X11Input *x11_input_new(xcb_connection_t *connection, Size screen, const BackendEvents *events,
                        void *data)
{
    X11Input *input = g_new(X11Input, 1);
    *input = (X11Input){connection, events, data, NULL, pointer_new(screen, events->pointer, data)};
    return input;
}

void x11_input_free(X11Input *input)
{
    if (!input)
        return;
    keyboard_free(input->keyboard);
    pointer_free(input->pointer);
    g_free(input);
}
