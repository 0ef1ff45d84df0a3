/* The receiver: its display, settings, bases, channel and devices, and the running documents. */
#pragma once

#include "daemon/broadcast/broadcast.h"
#include "daemon/receiver/overlays.h"

typedef struct Receiver Receiver;

/* None of these may call back into the receiver, except to read. */
typedef struct {
    void (*started)(void *data, const Application *application, gint64 time_zero);
    void (*transition)(void *data, const Application *application, const RodaEventLine *event);
    void (*ended)(void *data, const Application *application);
    /* A base, an application or what one presents may have changed. It comes often. */
    void (*changed)(void *data);
    void (*setting_changed)(void *data, const char *name, const char *value);
    /* The receiver should end, with this exit status. Free it later, not from here. */
    void (*finished)(void *data, int status);
    void (*channel_changed)(void *data, GVariant *description);
} ReceiverEvents;

typedef struct {
    int width, height;
    bool headless;
    char *const *settings; /* NAME=VALUE; may be NULL */
    const ReceiverEvents *events;
    void *data;
} ReceiverSpec;

/* Starts the compositor at once, so that it loads while the bus is being reached. */
Receiver *receiver_new(const ReceiverSpec *spec, GError **error);
void receiver_free(Receiver *receiver);

Bases *receiver_bases(Receiver *receiver);
Devices *receiver_devices(Receiver *receiver);
Following *receiver_following(Receiver *receiver);
Broadcast *receiver_broadcast(Receiver *receiver);
Overlays *receiver_overlays(Receiver *receiver);
const Settings *receiver_settings(const Receiver *receiver);

/* As the receiver's own software, which may set any group. Documents see an attribution. */
void receiver_set_setting(Receiver *receiver, const char *name, const char *value);

/* Exactly one of `id` and `error` is set. */
typedef void (*PresentedFunc)(void *data, const char *id, const GError *error);

/* Loads a document into the active base and starts it. `done` comes once it is loaded. */
void receiver_present(Receiver *receiver, const char *uri, const NclOptions *options,
                      const char *ceiling, PresentedFunc done, void *data);

/* Runs what is due in every document. */
void receiver_catch_up(Receiver *receiver);

/* Tells every document that the devices of a class have changed. */
void receiver_note_devices(Receiver *receiver);

void receiver_key(Receiver *receiver, const char *key, bool pressed);
void receiver_pointer(Receiver *receiver, PointerAction action, int x, int y);

/* Answers a Screenshot call once all that has been started is drawn. */
void receiver_screenshot(Receiver *receiver, RodaCall *call);

/* For reading only, with no catching up. NULL if the application is not being presented. */
const Presentation *receiver_presentation(const Application *application);

/* The process that plays an object, or 0. */
GPid receiver_pid_of(const ObjectStatus *object);
