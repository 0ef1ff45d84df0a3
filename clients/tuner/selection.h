/* The chosen service, and so the PIDs whose sections are read. */
#pragma once

#include "mpeg/decoder/decoder.h"

typedef struct {
    int wanted;      /* as multiplex_choose() takes it */
    int pcr_pid;     /* -1 until a service is chosen */
    GArray *streams; /* of its PMT, as last followed, without their descriptors */
    bool is_watched[PID_COUNT];
} Selection;

void selection_init(Selection *selection, int wanted, Decoder *decoder);
void selection_clear(Selection *selection);

/* Call it whenever the PAT or a PMT has changed. What came on a PID that has gone is dropped. */
void selection_follow(Selection *selection, Decoder *decoder);

/* Whether the chosen service may have sections on this PID. */
bool selection_has_data_on(const Selection *selection, guint16 pid);

/* Of the chosen service; NULL if there is none, or it has left the PAT. */
const Pmt *selection_pmt(const Decoder *decoder);

/* While there is no such PMT: true if a service could be chosen. */
bool selection_choose(Selection *selection, Decoder *decoder, bool may_wait);

/* Why none can be chosen; NULL if one may still come. */
char *selection_explain(const Selection *selection, const Decoder *decoder, bool is_end);
