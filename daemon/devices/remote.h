/*
 * Content that the devices of an active class play. It is kept here as a state, which any device
 * can be brought up to at any time, and each change of that state is an order to all of them.
 */
#pragma once

#include "daemon/devices/private.h"

typedef struct Remote Remote;

Playback *remote_new(Devices *devices, Playbacks *owner, const ContentRequest *request,
                     GError **error);

/* Tells a device that has just joined of all that its class has under way. */
void remotes_bring_up(Devices *devices, Member *member);

/* Whether the files of an object that belongs in the device's first batch are still being listed.
 */
bool remotes_are_awaited(const Devices *devices, const Member *member);

/* NULL unless the object is of that device's class. */
Remote *remote_find(const Devices *devices, const Member *member, guint32 number);

/* False if the words are not those of a Devices1.Report. */
bool remote_report(Remote *remote, const Member *member, guint32 run, const char *const *words);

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
