/*
 * One player under test, and the verdict on the point in hand. The first verdict stands, and from
 * then on nothing here waits, so a point is written as a plain list of what must happen.
 */
#pragma once

#include "daemon/supervisor/peer.h"
#include "tools/test-player/samples.h"
#include "tools/test-player/screen.h"

typedef enum {
    VERDICT_PASS,
    VERDICT_FAIL,
    VERDICT_SKIP,
} Verdict;

typedef struct Trial Trial;

/* A reply or a signal. They are numbered together, in the order in which they came. */
typedef struct {
    Trial *trial;
    const char *name;
    guint place; /* from 1; 0 for a reply that has not come */
    gint64 moment;
    GVariant *values;
    GError *error;
} Message;

struct Trial {
    const PlayerInfo *player;
    const Samples *samples;
    Screen *screen;
    gint64 patience; /* for anything that must happen */

    Verdict verdict;
    char *cause;

    /* The present process, or connection to a service. */
    Peer *peer;
    Grant *grant;
    char *fate;
    GPtrArray *replies, *signals; /* of Message */
    guint last_place;
    guint32 last_number;   /* of an object */
    struct Object *object; /* see object_current() */
};

void trial_fail(Trial *trial, const char *format, ...) G_GNUC_PRINTF(2, 3);
void trial_skip(Trial *trial, const char *format, ...) G_GNUC_PRINTF(2, 3);
bool trial_goes_on(const Trial *trial);

/* Starts the player afresh, as the formatter would for that need, and waits for its first Ping. */
void trial_start_player(Trial *trial, const Need *need, bool with_display);
/* Ends it, and forgets its messages and its object. */
void trial_end_player(Trial *trial);

/* Gives the player a new connection to the compositor, and returns the reply to come. */
Message *trial_send_display(Trial *trial);

/* A reply lasts as long as the player. Floating arguments are consumed. */
Message *trial_send(Trial *trial, const char *method, GVariant *arguments);
Message *trial_send_to(Trial *trial, RodaProxy *proxy, const char *method, GVariant *arguments);

/* Fails unless the reply comes, be it an error. Returns whether the point goes on. */
bool trial_await(Trial *trial, Message *reply);
/* The same, but an error fails too. */
bool trial_expect_success(Trial *trial, Message *reply);
/* `subject` finishes "... was not refused". */
void trial_expect_refusal(Trial *trial, Message *reply, RodaError code, const char *subject);

/* Sends, and expects success. */
Message *trial_call(Trial *trial, const char *method, GVariant *arguments);

/* Waits for something that must happen. False if it has not, or there is a verdict. */
bool trial_wait(Trial *trial, bool (*has_happened)(void *data), void *data);
/* Lets time pass for something that must not, and then hears all that the player has said. */
void trial_listen(Trial *trial, gint64 time);
