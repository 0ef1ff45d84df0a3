/*
 * The second screens that have joined this receiver, and the screen of their passive class. The
 * network is left to roda-devices, which speaks for them through tv.roda.Devices1.
 */
#pragma once

#include "daemon/display/display.h"
#include "daemon/supervisor/key-files/registry.h"

enum {
    MAX_DEVICE_CLASS = 16
};

typedef struct {
    guint32 number;
    int device_class;
    int width, height;
    char *players;
    GVariantBuilder *commands; /* those that have yet to be sent; NULL if there are none */
    guint32 last_awaited;      /* the remote objects up to this one belong in its first batch */
} Device;

typedef struct {
    Display *display;
    const Registry *registry;
    int width, height;
} DevicesSpec;

/* What goes out to the devices. */
typedef struct {
    /* `commands` is a floating a(suv). */
    void (*commands)(void *data, const Device *device, GVariant *commands);
    /* An object of the passive class will write its sound to this socket, which is only lent. */
    void (*sound)(void *data, int socket);
} DevicesEvents;

typedef struct {
    DevicesSpec spec;
    const DevicesEvents *events; /* NULL while the receiver is not on the bus */
    void *data;

    GPtrArray *joined;          /* of Device, in the order of joining */
    const Device *input_source; /* whose key or pointer is being handled; or NULL */

    /* See remote.h. */
    GQueue remotes; /* in the order of opening */
    GHashTable *remotes_by_number;
    guint32 last_remote;
    guint flush_source;

    Layer *passive_screen;
    int passive_width, passive_height;
} Devices;

Devices *devices_new(const DevicesSpec *spec);
/* After the last presentation, and before the display. */
void devices_free(Devices *devices);

/* Returns the copy that it keeps. */
Device *devices_add(Devices *devices, const Device *device);
void devices_remove(Devices *devices, Device *device);

Device *devices_find(const Devices *devices, guint32 number);
/* The one that has been in the class longest, whose size it has; NULL if it is empty. */
const Device *devices_first(const Devices *devices, int device_class);
int devices_count(const Devices *devices, int device_class);
/* The players that every device of the class has, separated by commas; NULL if it is empty. */
char *devices_class_players(const Devices *devices, int device_class);

/* A PresentationHost's `input_class`. */
int devices_input_class(const Devices *devices);

/* The layer that is the passive class's screen. */
Layer *devices_passive_screen(Devices *devices);
void devices_size_passive_screen(Devices *devices, int width, int height);
