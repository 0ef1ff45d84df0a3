/*
 * These are the structures that the presentation's folders share.
 *
 * A Presentation runs one App, and one more for each nested document. An App is a tree of Nodes,
 * one per <body>, <context>, <switch> and <media>, with `refer` expanded. A media node has a
 * Media, which several nodes share under instSame and gradSame. Elements say what was written;
 * these say what has happened.
 */
#pragma once

#include "daemon/ncl/geometry.h"
#include "daemon/ncl/link-plan.h"
#include "daemon/presentation/host/host.h"
#include "daemon/presentation/model/queue.h"
#include "daemon/presentation/model/scheduler.h"

typedef struct App App;
typedef struct Node Node;
typedef struct Media Media;
typedef struct Link Link;
typedef struct Animation Animation;
typedef struct Listener Listener;

/* The state machine of H.761 figure 7-2. */
typedef struct {
    Node *node;
    const char *anchor; /* NULL for the whole node */
    guint8 type;        /* NclEventType */
    guint8 state;       /* NclState */
    guint8 previous_state;
    guint32 occurrences;
    int repetitions;
    GQueue listeners;
} Event;

struct Listener {
    Event *event;
    GList link;
    void (*notify)(Listener *listener, NclAction transition);
};

typedef struct {
    Media *media; /* with `area`, its key in Presentation.anchors */
    const NclArea *area;
    Event event;
    gint64 begin, end; /* content positions; `begin` is NCL_NO_TIME if it is not in time */
    bool paused_with_whole;
    GSList *selections;
} Anchor;

typedef struct {
    Event event;
    Anchor *anchor;  /* NULL for the whole node */
    const char *key; /* NULL for the pointer and the focus */
    GQueue *waiters; /* all the selections by that key */
    GList in_key;
} Selection;

typedef struct Property {
    Node *owner; /* with `name`, its key in Presentation.properties */
    char *name;
    NclPropertyId id;
    Event event;
    bool assigned;
    bool paused_with_node;
    NclValue value;
    char *text;           /* as it was given; NULL if it came from a group or an animation */
    Animation *driver;    /* what is changing this value: its own animation or a group's */
    Animation *animation; /* the attribution that is under way */
    struct {
        char *value;
        NclPace pace;
        gint64 delay;
        GQueue delays;
    } again; /* what a repeat will do */
    struct Property *next;
} Property;

/* An action on a presentation event, with the parameters of H.761 8.1.1. */
typedef struct {
    NclAction action;
    const NclElement *descriptor;
    gint64 offset;
    NclRepeat repeat;
    bool inherited; /* passed down from a composite */
} Instruction;

/* A node and one of its interfaces. */
typedef struct {
    Node *node; /* NULL if there is nothing to act on */
    const NclElement *interface;
    const char *property;
} Target;

typedef struct {
    GQueue children;
    GQueue links;
    GQueue delays;
    int counts[3]; /* of children and delays, by NclState */
    Node *selected;
    guint32 epoch; /* goes up at each stop, which makes older firings void */
    bool closing;
    bool paused_explicitly;
    GList in_unsettled;
    GList in_waiting_contexts;
} Composite;

struct Node {
    App *app;
    Node *parent;
    const NclElement *element;
    const NclElement *definition;
    GHashTable
        *scope; /* element -> Node or Link, for the tree that the definition's children are in */
    GList sibling;
    Event whole;
    Composite *composite;
    Media *media;
    Node *owner;      /* the first of the nodes that share a Media; otherwise itself */
    Node *next_alias; /* the next of them */
    GSList *declared; /* of NclProperty: the reserved ones with a value, the winner first */
    guint64 assigned; /* a bit for each that has been set since */
    Property *properties;
    GSList *selections;
    GQueue waits; /* delayed starts and repeats */
    gint64 repeat_delay;
    const NclElement *repeat_interface;
    const NclElement *repeat_descriptor;
    const NclElement *chain; /* the port of the body that led to its start (H.761 7.2.5) */
    bool paused_by_parent;
    bool is_leaving;    /* the edit under way removes or replaces it */
    bool is_unreported; /* an edit restarts it, so nobody hears of its own transitions */
    GList in_copies;
    GList in_bound;
};

typedef struct {
    guint32 epoch; /* of the context, when the two below were last valid */
    int met_children;
    bool met;
} TermState;

struct Link {
    Node *context;
    const NclLink *element;
    const NclLinkPlan *plan; /* the element's, but for a moment during an edit */
    GList in_context;
    GSList *triggers;
    GQueue delays;
    guint64 cascade; /* the last one in which it fired */
    TermState terms[];
};

/* On an active device: what the parent has said of an object, in place of its own properties. */
typedef struct {
    LayerState place;
    bool is_blank;
    GVariantDict *properties;
} FromParent;

typedef enum {
    CONTENT_CLOSED,
    CONTENT_PREPARING,
    CONTENT_READY,
    CONTENT_UNAVAILABLE, /* it is not tried again */
} ContentState;

typedef enum {
    CONTENT_MAIN,
    CONTENT_FOCUSED,  /* focusSrc */
    CONTENT_SELECTED, /* focusSelSrc */
    CONTENT_ROLE_COUNT,
} ContentRole;

struct Content {
    Media *media;
    ContentRole role;
    ContentState state;
    ContentTraits traits;
    ContentFacts facts;
    Playback *playback;
    Layer *layer;
    int surface_width, surface_height;
    bool opening; /* the host's prepare has not returned yet */
    bool playing;
    bool failed;       /* its player has failed, so it is not opened ahead again */
    bool is_stale;     /* it must be opened afresh before it plays again */
    guint64 wanted_in; /* the last look-ahead that asked for it */
    int variables_made;
    GList in_idle;
    int device_class;        /* that it was opened for */
    FromParent *from_parent; /* NULL unless it presents an object of a parent device */
    struct PlayerSync *sync; /* on a device: what keeps its player in time with the parent */
};

/* Where an object is in its content, and what comes next. */
typedef struct {
    gint64 position, time; /* it was at `position` at `time` */
    gint64 limit;          /* how far it may be assumed to have got */
    bool advancing;
    bool paused;
    bool follows_player;
    bool content_over;
    gint64 origin;      /* where the main event begins */
    gint64 entry;       /* where playing began */
    gint64 passed;      /* cues up to here have run */
    gint64 content_end; /* NCL_NO_TIME until it is known */
    GArray *cues;
    guint next_cue;
    Timer timer;
} Timeline;

/* The NPT that an object of a broadcast follows. Zeroed at its start. */
typedef struct {
    bool is_known;
    bool is_bound; /* to `base.id`, which is its contentId */
    bool is_entered;
    bool was_signalled; /* a stream has given it a time base with that id */
    TimeBase base;      /* as it stood at `time` */
    gint64 time;
    gint64 passed; /* the edges of areas up to this NPT have run */
    Timer timer;
} Npt;

/* The document that is an object's content, and what connects it to the object. */
typedef struct {
    App *app;
    GPtrArray *relays;
    GPtrArray *clips;
    bool forwarding;
} Nested;

struct Media {
    Node *node;
    const NclNode *source; /* the element with its src: the definition, or what that mirrors */
    GPtrArray *anchors;    /* NULL if it has none */
    const NclElement *descriptors[2]; /* the bind's and its own, resolved while it is open */
    Content *contents[CONTENT_ROLE_COUNT];
    Timeline timeline;
    Npt npt;
    Anchor *main_anchor;
    gint64 offset;
    Media *provider; /* whose content it mirrors now */
    Nested *nested;
    GSList *awaited_anchors; /* started before the nested document arrived */
    guint64 order;
    bool awaiting_content; /* started, but playing must wait until the content is known */
    bool main_running;     /* started as a whole, rather than only by anchors */
    bool closing;
    GList in_presented;
    GList in_dirty;
    GList in_scripts;
    char *focus_index; /* as of its place in App.focusable */
    GSequenceIter *in_focusable;
};

struct App {
    Presentation *presentation;
    NclDocument *document;
    Media *holder; /* the object that a nested document plays in */
    Node *body;
    Node *settings;
    GHashTable *shared;    /* a definition with no node of its own -> the first that reuses it */
    GHashTable *variables; /* those that are the document's own */
    GQueue copies;         /* of Node: those with a scope of their own, the body first */
    GQueue bound;          /* of Node: those that a bind has given a descriptor */
    bool has_mirrors;
    bool is_replaced;     /* its holder now plays a fresh copy */
    GSequence *focusable; /* of presented Media that have an index, in order of that */
    Media *focus;
    bool focus_selected;
    bool focus_requested; /* service.currentFocus was set and has not been acted on */
    bool focus_unsettled;
    bool entered; /* the key master got the keys by being selected */
    GList in_apps;
};

typedef struct {
    Link *link;
    int next_step;
    guint32 epoch;
    guint64 serial;
    const NclElement *chain;
    bool is_repeat;       /* its link has fired before in this cascade, so it may be in a cycle */
    bool stopped_context; /* one of its actions has stopped the link's own context */
} Firing;

typedef enum {
    LOOK_NOWHERE,
    LOOK_AT_ENTRY, /* what starting the document will start */
    LOOK_AT_NEXT,  /* what is one link away */
} LookAhead;

struct Presentation {
    PresentationSpec spec;
    Scheduler scheduler;
    App *app;
    GQueue apps;
    GHashTable *anchors;
    GHashTable *properties;
    GHashTable *key_selections; /* key -> GQueue of Selection */
    GQueue presented;
    GQueue scripts;          /* of those, the imperative ones in live players */
    GQueue dirty;            /* of Media whose layers may have changed */
    GQueue idle;             /* of open Content whose object is not presented */
    GQueue unsettled;        /* of composites whose state may have changed */
    GQueue waiting_contexts; /* of composites that have delays */
    int preparing;
    guint64 starts;
    gint64 node_count;
    gint64 trigger_count;
    GSList *replaced_apps; /* of App, to be freed when the cascade is over */

    GArray *stack;     /* of Firing */
    GArray *triggered; /* firings of the action being run, not yet on the stack */
    Firing current;
    guint64 firings;
    guint64 cascade;
    gint64 step_count;   /* of all links */
    gint64 action_count; /* of this cascade, towards its limit */

    LookAhead looks_at;
    char *entry_port;
    bool look_ahead_is_due;    /* what may start next has changed */
    guint64 look_ahead_serial; /* of the last search; 0 before the first */
    Timer look_ahead_timer;

    /* These two are NULL until an object that is meant for another device needs them. */
    GHashTable *device_screens; /* class -> NclBox, which outlasts the class's last device */
    GHashTable *device_waits;   /* Media -> its start that waits for a device */
    guint64 device_wait_serial;
    GPtrArray *passive_views;  /* of Layer; may be NULL */
    struct Follower *follower; /* NULL unless it presents a parent's objects */
    int follower_class;        /* the class of this device if it does, or else 0 */
};

static inline Presentation *presentation_of(const Node *node)
{
    return node->app->presentation;
}

static inline const PresentationHost *host_of(const Node *node)
{
    return &presentation_of(node)->spec.host;
}

static inline gint64 now_of(const Node *node)
{
    return presentation_of(node)->scheduler.now;
}

static inline NclDiagnostics *diagnostics_of(const Node *node)
{
    return presentation_of(node)->spec.diagnostics;
}

static inline const char *node_id(const Node *node)
{
    return node->element->id ? node->element->id : node->app->document->id;
}

static inline bool node_is_switch(const Node *node)
{
    return node->definition->kind == NCL_SWITCH;
}

static inline bool media_is_presented(const Media *media)
{
    return media->in_presented.data;
}

/* The state of the object as a whole. */
static inline NclState media_state(const Media *media)
{
    if (!media_is_presented(media))
        return NCL_SLEEPING;
    return media->timeline.paused ? NCL_PAUSED : NCL_OCCURRING;
}

static inline App *nested_app(const Media *holder)
{
    return holder->nested->app;
}

/* The object's own content, or for a mirror that of the object which plays it. May be NULL. */
static inline const Content *media_played_content(const Media *media)
{
    return (media->provider ? media->provider : media)->contents[CONTENT_MAIN];
}

/* Where the parent device has put the object; NULL unless it is the parent's. */
static inline const LayerState *media_place_from_parent(const Media *media)
{
    const Content *content = media->contents[CONTENT_MAIN];
    return content && content->from_parent ? &content->from_parent->place : NULL;
}

#define MEDIA_FOR_EACH_ANCHOR(anchor, media)                                                       \
    for (guint anchor##_at = 0; (media)->anchors && anchor##_at < (media)->anchors->len;           \
         anchor##_at++)                                                                            \
        for (Anchor * (anchor) = (media)->anchors->pdata[anchor##_at]; (anchor); (anchor) = NULL)
