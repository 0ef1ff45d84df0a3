/* What the files of this folder share. */
#pragma once

#include "daemon/devices/devices.h"

enum {
    MAX_DEVICE_CLASS = 16
};

/* A device that has joined. */
typedef struct {
    guint32 number;
    int device_class;
    int width, height;
    char *players;
    GVariantBuilder *orders; /* those that have yet to be sent; NULL if there are none */
    guint32 last_awaited;    /* the remote objects up to this one belong in its first batch */
} Member;

typedef struct Following Following;

struct Devices {
    DevicesSpec spec;
    GPtrArray *shows;

    RodaExport *export;
    RodaClients *server;
    char *server_name;
    StageListener *display;
    GQueue captures; /* of the calls that wait for it */

    GPtrArray *members; /* in the order of joining */
    Member *speaker;    /* whose input is being handled */
    guint flush_source;

    GQueue remotes; /* in the order of opening */
    GHashTable *remotes_by_number;
    guint32 last_remote;

    Layer *passive_screen;
    int passive_width, passive_height;
    GPtrArray *code; /* of Layer */

    Following *following;
};

/* roster.c: who is there, the variables that say so, and their orders. */

Member *roster_find(const Devices *devices, guint32 number);
/* The one that has been in the class longest, whose size it has; NULL if it is empty. */
const Member *roster_first(const Devices *devices, int device_class);
void roster_join(Devices *devices, const Member *member);
void roster_leave(Devices *devices, Member *member);
/* Sent with all else of this turn of the main loop. `arguments` may be floating. */
void roster_order(Devices *devices, Member *member, const char *name, guint32 object,
                  GVariant *arguments);
/* Sends what is due, at the end of this turn of the main loop. */
void roster_flush(Devices *devices);
void member_free(void *member);

/* serve.c: tv.roda.Devices1. */

void serve_begin(Devices *devices, RodaBus *bus);
void serve_end(Devices *devices);

/* follow.c: tv.roda.Device1. */

Following *following_new(Devices *devices, RodaBus *bus);
void following_free(Following *following);
void following_add_show(Following *following, Show *show);
void following_remove_show(Following *following, const Show *show);
void following_note_started(Following *following, const Show *show, gint64 time_zero);
const Show *following_show(const Following *following);

/* sound.c: content of the passive class, whose sound goes to the server. */

Playback *sound_prepare(Devices *devices, Playbacks *owner, const ContentRequest *request,
                        GError **error);

/* code.c */

/* `modules` has `side` rows of `side`. A side of 0 takes the code away. */
void code_show(Devices *devices, int side, const guint8 *modules);

/* devices.c */

void devices_size_passive_screen(Devices *devices, int width, int height);
/* The receiver's own, separated by commas. */
char *devices_list_players(const Devices *devices);
