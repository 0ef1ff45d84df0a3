/* Display1.Capture: pictures of the screen and of further outputs, painted only when awaited. */
#pragma once

#include "compositor-glue/paint/frame-composer.h"
#include "protocol/bus/bus.h"

typedef struct Captures Captures;

Captures *captures_new(Graphics *graphics, Size screen);
void captures_free(Captures *captures);

/* Takes the call. Returns whether a frame is needed to find out if it can be answered. */
bool captures_ask(Captures *captures, RodaCall *call, guint32 output, bool whole);

/*
 * Call in every frame. Answers those whose output has changed, and returns whether there was one.
 */
bool captures_paint(Captures *captures, Scene *scene, gint64 now);
