/*
 * One document being presented: event machines, links, focus, layout and timing (H.761 7 and 8).
 *
 * It does no I/O and has no clock. The host says what time it is with presentation_advance(),
 * before every other call and whenever presentation_next_due() comes. Each call runs all that it
 * causes, asks the host for the result, and ends with the host's `settled`.
 *
 * A host includes this header, editing.h and device-host.h, and those in host/. The other folders
 * are private.
 */
#pragma once

#include "daemon/presentation/host/host.h"
#include "daemon/presentation/reports.h"

/* The document, the settings and the diagnostics must outlive the presentation. */
Presentation *presentation_new(NclDocument *document, const PresentationSpec *spec);

/* Releases all content and layers, with no transitions. Not from one of the host's callbacks. */
void presentation_free(Presentation *presentation);

const NclDocument *presentation_document(const Presentation *presentation);

/* Prepares what starts with the document, so that a bad file is known before anything happens. */
void presentation_prepare(Presentation *presentation, const char *port);
bool presentation_is_prepared(const Presentation *presentation);

/* From one port of the body, or from all if that is NULL, and an offset. */
void presentation_start(Presentation *presentation, const char *port, gint64 offset);
/* Stops, pauses or resumes the body. */
void presentation_instruct(Presentation *presentation, NclAction action);
/* A variable of the receiver was changed from outside this presentation. */
void presentation_note_setting(Presentation *presentation, const char *name);
NclState presentation_state(const Presentation *presentation);
/* Whether it was told to pause, although something has woken in it since. */
bool presentation_was_paused(const Presentation *presentation);
bool presentation_is_running(const Presentation *presentation);

/* From now on, keeps what is one link away prepared. */
void presentation_look_ahead(Presentation *presentation);

/* NCL_NO_TIME if nothing is due. */
gint64 presentation_next_due(const Presentation *presentation);

/*
 * Runs what is due up to `now`, each thing at its own time. When far behind it returns early,
 * with something still due, so that the host can do its other work.
 */
void presentation_advance(Presentation *presentation, gint64 now);

/* `key` comes from roda_key_lookup(). */
void presentation_key(Presentation *presentation, const char *key, bool pressed);
void presentation_pointer(Presentation *presentation, PointerAction action, int x, int y);
/* A press and a release. */
void presentation_click(Presentation *presentation, int x, int y);

typedef struct {
    const char *id;
    const char *document;
    NclState state;
    bool focused;
    const char *uri;    /* may be NULL */
    const char *player; /* may be NULL */
    Playback *playback; /* may be NULL */
} ObjectStatus;

/* Of ObjectStatus, in the order of starting. It is valid until the next call that runs anything. */
GArray *presentation_list_objects(const Presentation *presentation);
