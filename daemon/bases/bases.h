/*
 * Private bases, the applications in them, and the editing commands (H.761 clause 9).
 *
 * A command is checked in full, and then takes effect at once or is refused and changes nothing.
 * Those that must load or save something first finish later, from the main context.
 */
#pragma once

#include "daemon/presentation/presentation.h"
#include "protocol/bus/bus.h"

/* The channel's own base while nothing is tuned, and the base of resident applications. */
#define BASE_DEFAULT "default"
#define BASE_RESIDENT "resident"

typedef struct Bases Bases;
typedef struct Base Base;
typedef struct Trigger Trigger;

/* The host's record of a wait for an NPT. `npt` is where the time base has got to by then. */
typedef struct NptCue NptCue;
typedef void (*NptReachedFunc)(void *data, gint64 npt);

/* A document in a base. */
typedef struct {
    Base *base;
    char *id;
    /* What is saved. NULL for a document that a script added. */
    NclDocument *stored;
    /* What is presented: `stored` itself, until a script edits it during a run. */
    NclDocument *live;
    NclDiagnostics *diagnostics;
    char *ceiling;      /* see ncl_application_root(); may be NULL */
    void *run;          /* the host's, while it is being presented; otherwise NULL */
    Trigger *trigger;   /* a startDocument that waits for its NPT; or NULL */
    gint64 start_delay; /* for the host's `start`: how long to hold it back, once it is prepared */
} Application;

struct Base {
    char *id;
    char *channel;  /* the one that controls it; NULL for a resident base */
    char *location; /* the folder that it was last opened from or saved to; may be NULL */
    char *home;     /* the last such folder that the receiver's owner gave; may be NULL */
    bool active;
    bool is_of_script; /* a script opened it */
    GPtrArray *applications;
};

/* Who gives a command, which limits what it may do (H.761 9.3). All NULL: the receiver's owner. */
typedef struct {
    const char *channel; /* a broadcast or script controls only this channel's bases */
    const char *base;    /* of a script: what a "null" base and document mean */
    const char *document;
    const char *root;   /* a folder's URI, outside which it may name no file */
    const char *store;  /* a folder's path, which its locations are inside */
    NclOptions options; /* for the documents that it adds, where it is not a script */
} EditOrigin;

/* `error` is NULL, or a RODA_ERROR. It is called exactly once, perhaps before the call returns. */
typedef void (*EditDoneFunc)(void *data, const GError *error);

typedef struct {
    /*
     * Sets `application->run`, presents `application->live` from a port of its body (or all, if
     * NULL) and an offset, and calls `done` once it has started.
     */
    void (*start)(void *host, Application *application, const char *port, gint64 offset,
                  EditDoneFunc done, void *data);
    /* That of a run, with its clock up to date. Catching up may end the run; then NULL. */
    Presentation *(*presentation)(void *host, Application *application);
    /* Frees a run at once, with no transitions, and calls bases_note_ended(). */
    void (*halt)(void *host, Application *application);
    /* A base or application came or went, or a field of one changed. May be NULL. */
    void (*changed)(void *host);
    void *data;
    /*
     * For a host with a broadcast. `id` is a contentId or TIME_BASE_UNNAMED. The first fails if
     * there is no such time base yet. The second returns NULL if nothing is on the air; a cue that
     * has been reached is gone.
     */
    bool (*read_npt)(void *host, int id, gint64 *npt);
    NptCue *(*await_npt)(void *host, int id, gint64 npt, NptReachedFunc reached, void *data);
    void (*forget_cue)(NptCue *cue);
} BasesHost;

/* The default and resident bases are open and active. */
Bases *bases_new(const BasesHost *host);
/* Halts every run, waits for saves, and refuses the commands that are still under way. */
void bases_free(Bases *bases);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bases, bases_free)

/* Of Base. */
const GPtrArray *bases_list(const Bases *bases);

/* `arguments` ends with NULL. An empty one is "null", except for a property's value. */
void bases_edit(Bases *bases, const EditOrigin *origin, const char *command,
                const char *const *arguments, EditDoneFunc done, void *data);

/*
 * Takes a loaded document and its diagnostics into the active base, in place of any with its id.
 * NULL, with an error, if there is no room.
 */
Application *bases_adopt(Bases *bases, NclDocument *document, NclDiagnostics *diagnostics,
                         const char *ceiling, GError **error);

/* The same, into the base with this id. */
Application *bases_adopt_in(Bases *bases, const char *base, NclDocument *document,
                            NclDiagnostics *diagnostics, const char *ceiling, GError **error);

/* NULL if there is none, or either id is NULL. */
Application *bases_find_application(const Bases *bases, const char *base, const char *document);

/* Ends an application, with NCL_STOP or NCL_ABORT, and takes it out of its base. */
void bases_discard(Bases *bases, Application *application, NclAction action);

/*
 * A channel is tuned: opens its default base, and makes that the active one (H.761 9.3). Returns
 * the base's id, which names the channel from then on. It is `id`, unless the owner has a base so
 * named.
 */
char *bases_enter_channel(Bases *bases, const char *id);
/* Refuses the channel's commands under way, and makes BASE_DEFAULT active in place of its bases. */
void bases_leave_channel(Bases *bases, const char *channel);
void bases_close_channel(Bases *bases, const char *channel);

/*
 * Reads an application's file again and applies what differs, as one edit. New ports of running
 * contexts are started. A file with errors is refused.
 */
void bases_reload(Bases *bases, const char *base, const char *document, EditDoneFunc done,
                  void *data);

/* The host has freed the application's run. */
void bases_note_ended(Bases *bases, Application *application);
