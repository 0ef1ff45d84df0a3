/*
 * There is one keyboard and one pointer, whatever the number of devices. The pointer is the left
 * button of any mouse, or the first finger down.
 */
#include "compositor-glue/wlroots/input.h"

#include <linux/input-event-codes.h>
#include <math.h>
#include <wlr/backend.h>
#include <wlr/backend/session.h>
#include <wlr/types/wlr_keyboard.h>
#include <wlr/types/wlr_pointer.h>
#include <wlr/types/wlr_touch.h>

#include "compositor-glue/input/keyboard.h"
#include "compositor-glue/input/pointer.h"
#include "compositor-glue/wlroots/keymap.h"
#include "compositor-glue/wlroots/listener.h"
#include "compositor-glue/wlroots/output.h"

enum {
    MAX_DEVICE_SIGNALS = 4,
};

struct Input {
    struct wlr_backend *backend;
    GPtrArray *outputs;
    const BackendEvents *events;
    void *data;
    GPtrArray *devices;
    Listener new_input;
    Keyboard *keyboard; /* made at the first key, since a keymap takes a frame or two to load */
    Pointer *pointer;
    bool touching;
    gint32 finger;
};

typedef struct {
    Input *input;
    struct wlr_input_device *source;
    Listener destroy, signals[MAX_DEVICE_SIGNALS];
} Device;

static void handle_key(void *owner, void *data)
{
    Device *device = owner;
    Input *input = device->input;
    const struct wlr_event_keyboard_key *event = data;
    bool pressed = event->state == WL_KEYBOARD_KEY_STATE_PRESSED;
    if (!input->keyboard)
        input->keyboard = keyboard_new(keymap_load(input->backend, device->source));

    Keystroke stroke = keyboard_feed(input->keyboard, event->keycode, pressed);
    struct wlr_session *session = wlr_backend_get_session(input->backend);
    if (session && stroke.terminal)
        wlr_session_change_vt(session, stroke.terminal);
    else if (session && stroke.quits)
        input->events->closed(input->data);
    else if (stroke.name)
        input->events->key(input->data, stroke.name, pressed);
}

/* From 0 to 1 across the output. */
static void move_to_fraction(Input *input, double x, double y)
{
    if (input->outputs->len == 0 || !isfinite(x) || !isfinite(y))
        return;
    Size frame = output_size(input->outputs->pdata[0]);
    pointer_move_to(input->pointer, frame, x * frame.width, y * frame.height);
}

static void show_cursor(Input *input)
{
    double x, y;
    pointer_place(input->pointer, &x, &y);
    for (guint i = 0; i < input->outputs->len; i++)
        output_move_cursor(input->outputs->pdata[i], x, y);
}

static void handle_motion(void *owner, void *data)
{
    Input *input = owner;
    const struct wlr_event_pointer_motion *event = data;
    pointer_move_by(input->pointer, event->delta_x, event->delta_y);
    show_cursor(input);
}

static void handle_absolute_motion(void *owner, void *data)
{
    const struct wlr_event_pointer_motion_absolute *event = data;
    move_to_fraction(owner, event->x, event->y);
    show_cursor(owner);
}

static void handle_button(void *owner, void *data)
{
    const struct wlr_event_pointer_button *event = data;
    if (event->button == BTN_LEFT)
        pointer_set_pressed(((Input *)owner)->pointer, event->state == WLR_BUTTON_PRESSED);
}

static void handle_touch_down(void *owner, void *data)
{
    Input *input = owner;
    const struct wlr_event_touch_down *event = data;
    if (input->touching)
        return;
    input->touching = true;
    input->finger = event->touch_id;
    move_to_fraction(input, event->x, event->y);
    pointer_set_pressed(input->pointer, true);
}

static void handle_touch_motion(void *owner, void *data)
{
    Input *input = owner;
    const struct wlr_event_touch_motion *event = data;
    if (input->touching && event->touch_id == input->finger)
        move_to_fraction(input, event->x, event->y);
}

static void lift_finger(Input *input, gint32 finger)
{
    if (!input->touching || finger != input->finger)
        return;
    input->touching = false;
    pointer_set_pressed(input->pointer, false);
}

static void handle_touch_up(void *owner, void *event)
{
    lift_finger(owner, ((struct wlr_event_touch_up *)event)->touch_id);
}

static void handle_touch_cancel(void *owner, void *event)
{
    lift_finger(owner, ((struct wlr_event_touch_cancel *)event)->touch_id);
}

static void device_free(void *data)
{
    Device *device = data;
    listener_stop(&device->destroy);
    for (int i = 0; i < MAX_DEVICE_SIGNALS; i++)
        listener_stop(&device->signals[i]);
    g_free(device);
}

static void handle_device_destroy(void *owner, void *event)
{
    Device *device = owner;
    g_ptr_array_remove_fast(device->input->devices, device);
}

static void handle_new_input(void *owner, void *event)
{
    Input *input = owner;
    struct wlr_input_device *source = event;
    Device *device = g_new0(Device, 1);
    device->input = input;
    device->source = source;
    g_ptr_array_add(input->devices, device);
    listener_start(&device->destroy, &source->events.destroy, handle_device_destroy, device);

    Listener *next = device->signals;
    if (source->type == WLR_INPUT_DEVICE_KEYBOARD) {
        listener_start(next, &source->keyboard->events.key, handle_key, device);
    } else if (source->type == WLR_INPUT_DEVICE_POINTER) {
        struct wlr_pointer *pointer = source->pointer;
        /* A window is told of each move twice: as a position and as a distance. */
        if (wlr_backend_get_session(input->backend))
            listener_start(next++, &pointer->events.motion, handle_motion, input);
        listener_start(next++, &pointer->events.motion_absolute, handle_absolute_motion, input);
        listener_start(next, &pointer->events.button, handle_button, input);
    } else if (source->type == WLR_INPUT_DEVICE_TOUCH) {
        listener_start(next++, &source->touch->events.down, handle_touch_down, input);
        listener_start(next++, &source->touch->events.motion, handle_touch_motion, input);
        listener_start(next++, &source->touch->events.up, handle_touch_up, input);
        listener_start(next, &source->touch->events.cancel, handle_touch_cancel, input);
    }
}

Input *input_new(struct wlr_backend *backend, GPtrArray *outputs, Size screen,
                 const BackendEvents *events, void *data)
{
    Input *input = g_new(Input, 1);
    *input = (Input){
        .backend = backend,
        .outputs = outputs,
        .events = events,
        .data = data,
        .devices = g_ptr_array_new_with_free_func(device_free),
        .pointer = pointer_new(screen, events->pointer, data),
    };
    listener_start(&input->new_input, &backend->events.new_input, handle_new_input, input);
    return input;
}

void input_free(Input *input)
{
    if (!input)
        return;
    listener_stop(&input->new_input);
    g_ptr_array_unref(input->devices);
    keyboard_free(input->keyboard);
    pointer_free(input->pointer);
    g_free(input);
}
