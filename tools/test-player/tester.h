/*
 * One player under test, and the verdict on the check in hand. The first verdict stands, and from
 * then on nothing here waits, so a check is written as a plain list of what must happen.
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

typedef struct Tester Tester;

/* A reply or a signal. They are numbered together, in the order in which they came. */
typedef struct {
    Tester *tester;
    const char *name;
    guint place; /* from 1; 0 for a reply that has not come */
    gint64 moment;
    GVariant *values;
    GError *error;
} Message;

struct Tester {
    const PlayerInfo *player;
    const Samples *samples;
    Screen *screen;
    gint64 timeout; /* for anything that must happen */

    Verdict verdict;
    char *cause;

    /* The present process, or connection to a service. */
    Peer *peer;
    Grant *grant;
    char *exit_text;
    GPtrArray *replies, *signals; /* of Message */
    guint last_place;
    guint32 last_number;   /* of an object */
    struct Object *object; /* see object_current() */
};

void tester_fail(Tester *tester, const char *format, ...) G_GNUC_PRINTF(2, 3);
void tester_skip(Tester *tester, const char *format, ...) G_GNUC_PRINTF(2, 3);
bool tester_goes_on(const Tester *tester);

/* Starts the player afresh, as the formatter would for that need, and waits for its first Ping. */
void tester_start_player(Tester *tester, const Need *need, bool with_display);
/* Ends it, and forgets its messages and its object. */
void tester_end_player(Tester *tester);

/* Gives the player a new connection to the compositor, and returns the reply to come. */
Message *tester_send_display(Tester *tester);

/* A reply lasts as long as the player. Floating arguments are consumed. */
Message *tester_send(Tester *tester, const char *method, GVariant *arguments);
Message *tester_send_to(Tester *tester, RodaProxy *proxy, const char *method, GVariant *arguments);

/* Fails unless the reply comes, be it an error. Returns whether the check goes on. */
bool tester_await(Tester *tester, Message *reply);
/* The same, but an error fails too. */
bool tester_expect_success(Tester *tester, Message *reply);
/* `subject` finishes "... was not refused". */
void tester_expect_refusal(Tester *tester, Message *reply, RodaError code, const char *subject);

/* Sends, and expects success. */
Message *tester_call(Tester *tester, const char *method, GVariant *arguments);

/* Waits for something that must happen. False if it has not, or there is a verdict. */
bool tester_wait(Tester *tester, bool (*has_happened)(void *data), void *data);
/* Lets time pass for something that must not, and then hears all that the player has said. */
void tester_listen(Tester *tester, gint64 time);
