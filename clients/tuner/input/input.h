/* What every kind of input offers, and what it gives its packets to. */
#pragma once

#include "common/process/confinement.h"
#include "mpeg/ts/packet.h"

typedef struct {
    /* `moment` is when it arrived, or in a file when it is due. */
    void (*packet)(void *data, const guint8 *packet, gint64 moment);
    /* After every few milliseconds' worth of packets. */
    void (*batch_done)(void *data);
    /* `failure` is NULL at the end of a file. */
    void (*ended)(void *data, const char *failure);
    void *data;
} InputSink;

typedef struct Input Input;

struct Input {
    RodaRights rights; /* what it still needs once it is open */
    bool is_live;      /* it cannot be held */
    /* Makes it flow or stand still. It starts held. */
    void (*hold)(Input *input, bool held);
    void (*free)(Input *input);
};
