/*
 * An NCL document as the content of a media object (H.761 8.2). It is an App of its own on the
 * same clock. The object follows its body; an area with a label follows that port; and an area
 * with a clip is a stretch of a temporal chain: all that follows from one port of the body.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Connects a document that has just been built to the object that holds it. */
void nested_connect(Media *holder, App *app);

/* An area of the holder comes, or goes. */
void nested_connect_anchor(Media *holder, Anchor *anchor);
void nested_disconnect_anchor(Media *holder, const Anchor *anchor);

/* For a presented object. False if the object as a whole has yet to follow the instruction. */
bool nested_instruct(Media *holder, Anchor *anchor, const Instruction *instruction);

/* The document has arrived for an object that was started before. */
void nested_catch_up(Media *holder);

/* The object is ending. */
void nested_end(Media *holder, NclAction action);

/* Makes clips follow their chains. False if there was no change. */
bool nested_settle_chains(Media *holder);

/* A property of the object was set: so is the body's property or port of that name. */
void nested_forward_attribution(Media *holder, const char *name, const char *value);
