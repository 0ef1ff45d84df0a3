/*
 * Something that a link or a repeat will do later. It keeps its context from ending, is held
 * while that is paused, and is dropped when that is stopped (H.761 8.4). A delayed start also
 * belongs to the node that waits, which can be paused or stopped on its own (8.1.2, 8.1.4).
 */
#pragma once

#include "daemon/presentation/model/model.h"

typedef enum {
    HELD_BY_CONTEXT = 1 << 0,
    HELD_BY_NODE = 1 << 1,
} DelayHold;

typedef struct Delay Delay;

typedef struct {
    Node *context;
    Node *waiting; /* may be NULL */
    /* Called once the delay has left every list; it is freed afterwards. */
    void (*run)(const Delay *delay);
    void *subject;
    int index;
    GQueue *subject_delays; /* where the subject keeps its own; may be NULL */
} DelaySpec;

struct Delay {
    DelaySpec spec;
    guint64 firing; /* the serial of the firing that made it */
    const NclElement *chain;
    Timer timer;
    gint64 remaining;
    DelayHold holds;
    GList in_context;
    GList in_waiting;
    GList in_subject;
};

void delay_start(const DelaySpec *spec, gint64 length);
void delay_hold(Delay *delay, DelayHold reason, bool held);
void delay_cancel(Delay *delay);
void delay_set_waiting(Delay *delay, Node *waiting);
void delay_reassign(Delay *delay, void *subject, GQueue *subject_delays, int index);
