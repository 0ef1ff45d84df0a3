/* Keys and the pointer, from the events of an X window. */
#pragma once

#include <xcb/xcb.h>

#include "compositor-glue/base/backend-events.h"
#include "compositor-glue/base/geometry.h"

#define X11_INPUT_EVENTS                                                                           \
    (XCB_EVENT_MASK_KEY_PRESS | XCB_EVENT_MASK_KEY_RELEASE | XCB_EVENT_MASK_BUTTON_PRESS |         \
     XCB_EVENT_MASK_BUTTON_RELEASE | XCB_EVENT_MASK_POINTER_MOTION | XCB_EVENT_MASK_FOCUS_CHANGE)

typedef struct X11Input X11Input;

X11Input *x11_input_new(xcb_connection_t *connection, Size screen, const BackendEvents *events,
                        void *data);
void x11_input_free(X11Input *input);

/* Ignores events that are not input. */
void x11_input_handle(X11Input *input, const xcb_generic_event_t *event, Size window);
