/* An object in the player under test: making it, instructing it, and what is seen and heard of it.
 */
#pragma once

#include "tools/test-player/tester.h"

#define RED 0xff0000U
#define LIME 0x00ff00U
#define BLUE 0x0000ffU

typedef struct Object {
    Tester *tester;
    const Sample *sample;
    guint32 number, layer;
    char title[32];
    bool is_visual;
    gint64 duration; /* 0 if it has none */
    guint since;     /* signals up to this place are past */
} Object;

const Sample *object_main_sample(const Tester *tester);

/* What the formatter would ask of a player's confinement for this sample. */
Need *object_need(const Tester *tester, const Sample *sample);

/* Numbers an object and makes its layer. Starts another process where the formatter would. */
Object object_new(Tester *tester, const Sample *sample);

/* `extra` is a floating a{sv} of more options, or NULL. With no `uri`, it is the sample's. */
Message *object_send_prepare(Object *object, const char *uri, GVariant *extra);
/* Checks the reply to Prepare or Probe, and keeps what it says. */
void object_read_description(Object *object, Message *reply);
/* Awaits that reply, and expects the surface to be there. */
void object_finish_prepare(Object *object, Message *reply);

/* The object of the main sample, prepared and asleep. It lasts until the player is ended. */
Object *object_current(Tester *tester);

Message *object_send_start(Object *object, gint64 offset);
/* Stop, Abort, Pause or Resume, for the whole content. */
Message *object_send(Object *object, const char *instruction);

/* These two expect success. A script must have heard of it, too. */
void object_start(Object *object, gint64 offset);
void object_act(Object *object, const char *instruction);

void object_release(Object *object);

/* Signals */

/* What has come until now is past. */
void object_forget(Object *object);
/* The first such signal after that message, or with NULL the first that is not past. */
const Message *object_next(const Object *object, const char *signal, const Message *after);
/* NULL, and a verdict, if none comes. */
const Message *object_await(Object *object, const char *signal);

/* `words` are its type, anchor, transition and any value, with spaces between them. */
void object_expect_transition(Object *object, const char *words);

typedef struct {
    gint64 position, moment;
    gboolean advancing;
} Position;

Position position_of(const Message *signal);

/* Pictures */

/* Where the sample's look is known. `when` finishes "the picture is not red ...". */
void object_expect_colour(Object *object, guint32 colour, const char *when);
/* The same, for whatever the sample shows as it plays. */
void object_expect_picture(Object *object, const char *when);
