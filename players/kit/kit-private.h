/* What the files of the kit share with each other. */
#pragma once

#include <wayland-client.h>

#include "players/kit/roda-player.h"
#include "protocol/bus/bus.h"

/* properties.c */

typedef struct {
    RodaProperties values;
    GHashTable *given, *defaults; /* name -> GVariant; they own the strings of `values` */
} KitProperties;

/* Its index in a list that ends with NULL, or -1. */
int kit_find_word(const char *const *words, const char *word);

bool kit_properties_check(GVariant *dictionary, GError **error);
void kit_properties_init(KitProperties *properties);
void kit_properties_give(KitProperties *properties, GVariant *dictionary);
void kit_properties_clear(KitProperties *properties);

/* file.c */

/* NULL unless it is a file: URI. */
char *kit_file_path(const char *uri);

/* frame.c */

typedef struct KitWayland KitWayland;

typedef struct {
    RodaFrame frame;
    int fd;              /* until a compositor has been sent it */
    KitWayland *wayland; /* the connection that it was sent on */
    struct wl_shm_pool *pool;
    struct wl_buffer *buffer;
    bool buffer_is_opaque;
    RodaDamage stale; /* where it differs from the last picture of kit_surface_update() */
} KitFrame;

/*
 * The frame's buffer, made on its first use with each connection. `listener` is set on each new
 * one. NULL if there is no memory to move the frame from an earlier connection.
 */
struct wl_buffer *kit_frame_buffer(KitFrame *frame, KitWayland *wayland,
                                   const struct wl_buffer_listener *listener);

/* wayland.c */

typedef struct {
    struct wl_compositor *compositor;
    struct wl_shm *shm;
    struct xdg_wm_base *shell;
} KitGlobals;

/*
 * Takes over a socket or, with -1, connects as the environment says. Does not wait for the
 * compositor: `changed` runs when that has answered, and if it goes.
 */
KitWayland *kit_wayland_new(int socket, void (*changed)(void *data), void *data, GError **error);
/* Comes before the first reference is dropped. `changed` runs no more. */
void kit_wayland_hang_up(KitWayland *wayland);
/* For any thread. A frame keeps its connection, closed or not, for as long as it has a buffer. */
KitWayland *kit_wayland_ref(KitWayland *wayland);
void kit_wayland_unref(KitWayland *wayland);
/* NULL until the compositor has answered. */
const KitGlobals *kit_wayland_globals(KitWayland *wayland);
bool kit_wayland_is_lost(KitWayland *wayland);
void kit_wayland_flush(KitWayland *wayland);
/* Handles what has arrived, without waiting. False if the compositor has gone. */
bool kit_wayland_read(KitWayland *wayland);
/* Waits, briefly, for the compositor to answer. */
void kit_wayland_round_trip(KitWayland *wayland);

/* surface.c */

typedef struct KitSurface KitSurface;

/* `changed` runs when a configure has come or a waiting frame has been committed. */
KitSurface *kit_surface_new(const char *title, void (*changed)(void *data), void *data);
void kit_surface_free(KitSurface *surface);
/* Makes the toplevel, unless there is one. A surface that had a picture gets it back by itself. */
void kit_surface_attach(KitSurface *surface, KitWayland *wayland);
/* Destroys the toplevel, and keeps the picture for the next compositor. */
void kit_surface_detach(KitSurface *surface);
/* Whether it has ever been. */
bool kit_surface_is_configured(KitSurface *surface);
/* Whether it was configured by one compositor and has yet to be by the next. */
bool kit_surface_is_moving(KitSurface *surface);
/* Acknowledges a configure, if one has come, and gives its size. */
bool kit_surface_take_configure(KitSurface *surface, RodaSize *box);
/* NULL if there is none of that size. */
RodaFrame *kit_surface_take_spare(KitSurface *surface, RodaSize size);
/* Whether to keep frames that come back, because more are to follow. */
void kit_surface_keep_spares(KitSurface *surface, bool keep);
bool kit_surface_show(KitSurface *surface, RodaFrame *frame);
bool kit_surface_update(KitSurface *surface, const RodaFrame *picture, const RodaDamage *changed,
                        GError **error);
/* Whether an update has yet to be committed. */
bool kit_surface_is_ahead(KitSurface *surface);
/*
 * Commits an update that is due, or an acknowledgement that no frame has carried. False while a
 * frame waits, unless that is an update and there is no hurry.
 */
bool kit_surface_settle(KitSurface *surface, bool hurry);

/* health.c */

typedef struct KitHealth KitHealth;

KitHealth *kit_health_new(void);
void kit_health_free(KitHealth *health);
/* Serves Ping. `objects` is a set of them. */
void kit_health_check(KitHealth *health, RodaCall *call, GHashTable *objects);

/* service.c and object.c */

#define KIT_MAX_OBJECTS 10000

/* All that one caller has: its objects, its display and its open calls. */
typedef struct {
    const RodaPlayer *player;
    RodaExport *export;
    char *caller;         /* its unique name, or NULL if signals are for whoever listens */
    GHashTable *objects;  /* every object, probes too; removing one frees it */
    GHashTable *numbered; /* number -> object */
    KitWayland *wayland;  /* NULL until something is to be drawn */
    RodaCall *move;       /* a SetDisplay that awaits its answer */
    KitHealth *health;
} KitService;

KitService *kit_service_new(const RodaPlayer *player, RodaExport *export, const char *caller);
void kit_service_free(KitService *service);
/* Serves any method of Player1. */
void kit_service_handle(KitService *service, RodaCall *call, GVariant *arguments);
void kit_service_forget(KitService *service, RodaObject *object);

typedef void (*KitStepFunc)(RodaObject *object, GVariant *arguments, int detail);

typedef enum {
    KIT_STOPPED,
    KIT_PLAYING,
    KIT_PAUSED,
} KitState;

struct RodaObject {
    KitService *service;
    guint32 number;
    void *self;
    RodaRequest request;
    GVariant *options; /* owns the strings of `request` but its URI */
    int fd;
    RodaContent content;
    KitProperties properties;
    GHashTable *settings; /* name -> value; NULL until there is one */
    KitState state;

    KitSurface *surface;
    RodaSize box;
    bool needs_drawing;
    bool owes_caught_up;

    RodaCall *call; /* the request under way */
    GQueue steps;   /* those behind it */
    bool prepared;
    bool held;
    bool owes_confirmation;
    char *failure;
    guint wakeup;
};

extern const char *const kit_profile_names[];

/* `options` has been checked. NULL if there is no room for the descriptors in them. */
RodaObject *kit_object_new(KitService *service, const char *uri, GVariant *options);
/* Answers every request that is still open. */
void kit_object_free(RodaObject *object);

/* The next three may free the object. */
void kit_object_prepare(RodaObject *object, RodaCall *call);
void kit_object_enqueue(RodaObject *object, RodaCall *call, KitStepFunc run, GVariant *arguments,
                        int detail);
void kit_object_advance(RodaObject *object);

/* Advances soon, from the main loop. */
void kit_object_wake(void *object);

/* display.c */

/* Gives the object a surface on the present compositor, if that has answered. May fail it. */
void kit_display_attach(RodaObject *object);
/* Serves SetDisplay. `socket` stays the caller's. */
void kit_display_move(KitService *service, RodaCall *call, int socket);
/* Answers SetDisplay if no surface is still on its way. */
void kit_display_settle(KitService *service);
void kit_display_close(KitService *service);
