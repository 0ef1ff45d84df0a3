/*
 * Content that the devices of an active class play. It is kept here as a state, which any device
 * can be brought up to at any time, and each change of that state is a command to all of them.
 */
#pragma once

#include "daemon/devices/devices.h"
#include "daemon/playback/playback.h"

typedef struct Remote Remote;

Playback *remote_new(Devices *devices, Playbacks *owner, const ContentRequest *request,
                     GError **error);

/* PlayerPort's `place`. `time_zero` is 0 until it is known. */
void remote_place(Playback *playback, const LayerState *state, int width, int height,
                  gint64 time_zero);

/* Tells a device that has just joined of all that its class has under way. */
void remotes_bring_up(Devices *devices, Device *device);

/* Its first commands go out together, once the objects that are open by now can be described. */
void remotes_close_first_batch(const Devices *devices, Device *device);

/* Tells a device that its own key has been pressed, before the documents hear of it. */
void remotes_note_press(Devices *devices, Device *device, const char *key);

/* NULL unless the object is of that device's class. */
Remote *remote_find(const Devices *devices, const Device *device, guint32 number);

/* False if the words are not those of a Devices1.Report. */
bool remote_report(Remote *remote, const Device *device, guint32 run, const char *const *words);

/* -1 if there is no such file. */
int remote_open_file(const Remote *remote, guint index);

/* For remote-reports.c */

struct Remote {
    Playback base;
    Devices *devices;
    guint32 number;
    int device_class;
    GList link;

    struct Manifest *manifest;
    bool is_open; /* the manifest is ready, so devices have been told of it */
    char *document, *source;
    GVariant *description;  /* the keys of "open" that never change */
    GHashTable *properties; /* name -> GVariant */
    GHashTable *settings;   /* name -> value */
    GPtrArray *areas;       /* of {id, markup, NULL}, in order */
    GVariant *place;

    guint32 run;
    bool is_running, is_whole; /* it may run by anchors alone */
    bool is_paused;
    gint64 position, moment;
    GHashTable *anchors; /* the ids of those that it was told to start, and that have not ended */

    bool is_prepared;
    gint64 duration;      /* 0 if it has none */
    GHashTable *failures; /* the numbers of the devices on which it has failed */
};
