/*
 * What a presentation needs from the world: players, a display, and someone to tell. The live
 * formatter and `roda trace` each provide these, and the presentation cannot tell them apart.
 *
 * Times are microseconds on the presentation's own clock, which starts at 0.
 */
#pragma once

#include "daemon/ncl/document.h"
#include "daemon/presentation/host/settings.h"
#include "protocol/event-line.h"

typedef struct Presentation Presentation;

/* The presentation's record of one piece of content; the host reports to it (reports.h). */
typedef struct Content Content;
/* The host's record of the same, and of a layer on the display. */
typedef struct Playback Playback;
typedef struct Layer Layer;

/* Classes of devices (H.761 7.2.3). 0 is the receiver's own screen. */
enum {
    DEVICE_PASSIVE_CLASS = 1,
    DEVICE_FIRST_ACTIVE_CLASS = 2,
};

typedef struct {
    const NclElement *element; /* where the reference is written */
    const char *reference;
    const char *type;   /* may be NULL */
    const char *player; /* may be NULL */
    bool is_document;
} ContentSource;

typedef enum {
    KEYS_NEVER,
    KEYS_WHEN_SCROLLING,
    KEYS_ALWAYS,
} KeyUse;

typedef enum {
    POINTER_PRESS,
    POINTER_RELEASE,
    POINTER_MOVE,
} PointerAction;

extern const NclKeyword pointer_actions[];

/* What is known of content before it is opened. */
typedef struct {
    char *uri; /* the caller frees it */
    const char *player;
    KeyUse keys;
    bool reports_position;
    bool is_imperative; /* its anchors start and stop on their own (H.761 8.3) */
    bool is_costly;     /* it takes a process of its own */
} ContentTraits;

/* What is known once it is prepared. */
typedef struct {
    gint64 duration; /* NCL_NO_TIME if it has none */
    double frame_rate;
    guint32 sample_rate;
} ContentFacts;

#define TIME_BASE_UNNAMED (-1)

/* One NPT time base of a broadcast (ISO/IEC 13818-6 8.1). */
typedef struct {
    int id; /* its contentId; TIME_BASE_UNNAMED for the one of a stream that signals none */
    gint64 npt;
    double rate;     /* 0 while it is paused */
    bool is_current; /* that of the content on the air; at most one is */
} TimeBase;

typedef struct {
    Content *content;
    const ContentSource *source;
    const ContentTraits *traits;
    const char *name;
    GVariant *properties; /* a{sv}, as Player1.SetProperties has them */
    gint64 offset;
    bool reuse_player;
    int device_class; /* for an active one, the source's reference may be NULL */
} ContentRequest;

/* The part of a layer that can be animated. */
typedef struct {
    int x, y, width, height;
    double opacity;
    NclColor background;
    NclColor border_color;
    int border_width;
} Look;

typedef struct {
    const NclTransition *transition; /* NULL for none */
    bool out;
    double from, to;
    gint64 start, duration;
} Effect;

/* The keys of Display1.Commit. */
typedef struct {
    Layer *parent;
    Playback *surface;
    int surface_width, surface_height;
    int space_width, space_height;
    bool visible;
    int z;
    guint64 order;
    const char *fit;
    Look look;
    Look goal; /* where the look is heading, if `goal_duration` is not 0 */
    gint64 goal_start, goal_duration;
    Effect effect;
    int device_class; /* on whose screen it lies, if it has no parent */
    int output, view; /* the class whose screen it is, and the one whose screen it shows */
} LayerState;

typedef struct {
    /* Finds the content and a player for it, without opening it. */
    bool (*inspect)(void *host, const ContentSource *source, ContentTraits *traits, GError **error);
    /*
     * Starts loading. The outcome is reported to the Content, perhaps before this returns. NULL,
     * with an error, means that there is no room for it now.
     */
    Playback *(*prepare)(void *host, const ContentRequest *request, GError **error);
    /* The rest are for a host with a display. One without plays nothing, and leaves them NULL. */
    void (*instruct)(Playback *playback, NclAction action, const char *anchor, gint64 offset);
    void (*set_properties)(Playback *playback, GVariant *properties);
    void (*add_event)(Playback *playback, const NclArea *area);
    void (*remove_event)(Playback *playback, const NclArea *area);
    void (*key)(Playback *playback, const char *key, bool pressed);
    /* These two go only to imperative content. `variables` is an a{ss}. */
    void (*pointer)(Playback *playback, PointerAction action, int x, int y);
    void (*set_settings)(Playback *playback, GVariant *variables);
    /* Nothing more is reported to the Content. */
    void (*release)(Playback *playback);
    /* Content of an active class has no layer here: its devices get the state, and the screen. */
    void (*place)(Playback *playback, const LayerState *state, int width, int height);
} PlayerPort;

typedef struct {
    Layer *(*add_layer)(void *host);
    void (*update_layer)(void *host, Layer *layer, const LayerState *state);
    void (*remove_layer)(Layer *layer);
} DisplayPort;

typedef struct {
    const PlayerPort *players;
    const DisplayPort *display; /* NULL: nothing is laid out or prepared ahead */
    void (*transition)(void *host, const RodaEventLine *event);
    /* Everything that one stimulus caused has been asked for. May be NULL. */
    void (*settled)(void *host);
    void *data;
    /* The document set one of the receiver's variables. May be NULL. */
    void (*setting_changed)(void *host, const char *name);
    /* The class of the device whose key or pointer is being handled. May be NULL, for 0. */
    int (*input_class)(void *host);
} PresentationHost;

typedef struct {
    PresentationHost host;
    Settings *settings;
    NclDiagnostics *diagnostics;
    int width, height;
    gint64 wall_clock; /* the date at time 0, in microseconds since the Unix epoch */
} PresentationSpec;
