/*
 * The compositor, and the formatter's record of what it shows.
 *
 * One cascade is one commit. It goes out before the calls to players, and is held until those
 * whose surfaces it shows have answered, so that all of the cascade appears in one frame.
 *
 * A compositor that dies or hangs is restarted, and given the whole record.
 */
#pragma once

#include "daemon/presentation/host/host.h"
#include "protocol/bus/bus.h"

typedef struct Display Display;

typedef struct {
    void (*key)(void *data, const char *key, bool pressed);
    void (*pointer)(void *data, PointerAction action, int x, int y);
    void (*presented)(void *data, guint64 serial, gint64 moment);
    /* The compositor has been given up; or, if `fate` is NULL, the user closed the window. */
    void (*closed)(void *data, const char *fate);
} DisplayEvents;

Display *display_new(int width, int height, bool headless, const DisplayEvents *events, void *data,
                     GError **error);
/* Every layer must have been removed. */
void display_free(Display *display);

/* Calls any method of Display1, and asks for no reply. */
void display_call(Display *display, const char *method, GVariant *arguments);

/* Another module's line to the compositor, which lasts through its restarts. */
typedef struct DisplayListener DisplayListener;

/*
 * `signals` ends with {0}, and must last. `restarted` comes when a new compositor has been started,
 * before the layers are sent to it again: it knows nothing of what the last was told. Either may be
 * NULL. Free the listener before the display.
 */
DisplayListener *display_listen(Display *display, const RodaSignal *signals,
                                void (*restarted)(void *data), void *data);
/* As roda_proxy_call(). While there is no compositor, the call fails with RODA_ERROR_NO_REPLY. */
void display_listener_call(DisplayListener *listener, const char *method, GVariant *arguments,
                           int timeout_ms, RodaReplyFunc done, void *data);
/* Calls still under way are forgotten. */
void display_listener_free(DisplayListener *listener);

/* A DisplayConnectFunc. */
int display_connect_player(void *display, guint32 *client);

/* A player's surface. Layers keep it alive for as long as they name it. It stays the same object
 * when its player or the compositor is restarted. */
typedef struct Surface Surface;

Surface *surface_new(Display *display, guint32 client);
void surface_unref(Surface *surface);
const char *surface_title(const Surface *surface);
/* Another process supplies it from the next commit on. Until that draws, the old picture stays. */
void surface_move(Surface *surface, guint32 client);
/* The content turned out to have no picture. */
void surface_set_absent(Surface *surface);
/* Its player is about to be asked something that may change the picture, or has answered. */
void surface_note_call(Surface *surface, bool redraws);
void surface_note_reply(Surface *surface);

Layer *display_add_layer(Display *display);
/* `surface` stands for `state->surface`. See layer_keys_set() for `time_zero`. */
void display_update_layer(Layer *layer, const LayerState *state, Surface *surface,
                          gint64 time_zero);
void display_remove_layer(Layer *layer);

/* Sends what has changed, and lets go of what has been answered. Returns the serial that
 * `presented` will reach, or 0 for no change. */
guint64 display_commit(Display *display);

/* Answers a Screenshot call with the compositor's reply. */
void display_screenshot(Display *display, RodaCall *call);
