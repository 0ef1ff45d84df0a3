/*
 * Content that is being played, of whatever kind: most of the formatter's PlayerPort. A kind queues
 * its calls while a cascade runs, and sends them after its commit (see display.h).
 */
#pragma once

#include "daemon/display/display.h"
#include "daemon/playback/script-edits.h"
#include "daemon/playback/script-home.h"
#include "daemon/supervisor/key-files/registry.h"

/* The playbacks of one presentation. */
typedef struct Playbacks Playbacks;

typedef struct {
    const Registry *registry;
    Display *display;
    NclDiagnostics *diagnostics;
    ScriptHome *home;   /* taken */
    NclOptions options; /* for nested documents */
    /* Brings the presentation's clock up to date, and returns the moment of its time zero. */
    gint64 (*catch_up)(void *data);
    /* A player has answered, which may let a held frame or a screenshot go. */
    void (*answered)(void *data);
    bool (*edit_requested)(void *data, const EditRequest *request);
    void *data;
} PlaybacksSpec;

Playbacks *playbacks_new(const PlaybacksSpec *spec);
/* The presentation must have been freed. */
void playbacks_free(Playbacks *playbacks);

bool playbacks_inspect(Playbacks *playbacks, const ContentSource *source, ContentTraits *traits,
                       GError **error);
void playback_instruct(Playback *playback, NclAction action, const char *anchor, gint64 offset);
void playback_set_properties(Playback *playback, GVariant *properties);
void playback_add_event(Playback *playback, const NclArea *area);
void playback_remove_event(Playback *playback, const NclArea *area);
void playback_key(Playback *playback, const char *key, bool pressed);
void playback_pointer(Playback *playback, PointerAction action, int x, int y);
void playback_set_settings(Playback *playback, GVariant *variables);
void playback_release(Playback *playback);

/* Time zero has come. Until then continuous content waits on its first frame. */
void playbacks_let_run(Playbacks *playbacks);

/* Sends the queued calls. */
void playbacks_dispatch(Playbacks *playbacks);

/* How many have yet to be drawn: of those that have been started, or of all. */
guint playbacks_count_undrawn(const Playbacks *playbacks, bool all);
bool playbacks_are_downloading(const Playbacks *playbacks);

/* A layer is about to show its surface like this. `playback` may be NULL. */
void playback_adjust_layer(Playback *playback, LayerState *state);

/* NULL and 0 where there is none. */
Surface *playback_surface(const Playback *playback);
GPid playback_pid(const Playback *playback);

/* For the kinds of playback */

/* Any operation may be NULL. The first seven are PlayerPort's, and come inside a cascade. */
typedef struct {
    size_t size; /* of a struct that begins with a Playback */
    void (*instruct)(Playback *playback, NclAction action, const char *anchor, gint64 offset);
    void (*set_properties)(Playback *playback, GVariant *properties);
    void (*add_event)(Playback *playback, const NclArea *area);
    void (*remove_event)(Playback *playback, const NclArea *area);
    void (*key)(Playback *playback, const char *key, bool pressed);
    void (*pointer)(Playback *playback, PointerAction action, int x, int y);
    void (*set_settings)(Playback *playback, GVariant *variables);
    /* After the cascade's commit, if playback_enqueue() asked for it or it has been released. */
    void (*dispatch)(Playback *playback);
    void (*let_run)(Playback *playback);
    /* After the commit of the cascade that released it. No callback may come after this. */
    void (*release)(Playback *playback);
    /* With the last reference, which a callback under way may hold. */
    void (*clear)(Playback *playback);
    Surface *(*surface)(const Playback *playback);
    GPid (*pid)(const Playback *playback);
    bool (*is_undrawn)(const Playback *playback, bool even_unstarted);
    bool (*is_downloading)(const Playback *playback);
    void (*adjust_layer)(Playback *playback, LayerState *state);
} PlaybackKind;

struct Playback {
    const PlaybackKind *kind;
    Playbacks *owner;
    Content *content; /* NULL once released */
    bool is_queued;
};

/* Zeroed, and the owner's until it is released. */
void *playback_new(Playbacks *owner, const PlaybackKind *kind, Content *content);

/* A report to the Content may release the playback, so a callback holds a reference meanwhile. */
Playback *playback_ref(Playback *playback);
void playback_unref(Playback *playback);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Playback, playback_unref)

void playback_enqueue(Playback *playback);

/* Comes before every report. Returns NULL if the time that passed has released the playback.
 * `time_zero` may be NULL. */
Content *playback_catch_up(Playback *playback, gint64 *time_zero);
/* Catches up, and reports content_failed(). */
void playback_fail(Playback *playback, const char *cause, bool is_permanent);

const PlaybacksSpec *playbacks_spec(const Playbacks *playbacks);
/* The spec's `answered`: commits, dispatches, and looks again at what is undrawn. */
void playbacks_note_answer(Playbacks *playbacks);
bool playbacks_may_run(const Playbacks *playbacks);
