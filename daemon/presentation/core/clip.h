/*
 * The temporal chains of a nested document, and the areas that are stretches of them (H.761 7.2.5).
 */
#pragma once

#include "daemon/presentation/model/model.h"

/*
 * Inferred, as a context's is, from the objects and delays that follow from this port of the body.
 */
NclState chain_state(const App *app, const NclElement *port);

/* Stops, aborts, pauses or resumes all of them. */
void chain_instruct(App *app, const NclElement *port, NclAction action);

typedef struct Clip Clip;

Clip *clip_new(Anchor *anchor, App *app, const NclElement *port);
void clip_free(Clip *clip);
Anchor *clip_anchor(const Clip *clip);
const NclElement *clip_port(const Clip *clip);

/* The chain is being started for this clip, and so ends with it. */
void clip_make_main(Clip *clip);

/* The chain of `port`, or every chain if that is NULL, has started at this offset. */
void clip_note_chain_start(Clip *clip, const NclElement *port, gint64 offset);

/* Its chain was stopped, aborted, paused or resumed. */
void clip_instruct(Clip *clip, NclAction action);

/* Follows the state of its chain. False if there was no change. */
bool clip_settle(Clip *clip);
