/* From the folder, the script and the programme to all that will go on the air, and when. */
#pragma once

#include "tools/pack/script.h"
#include "tools/pack/signalling.h"

typedef struct {
    Layout layout;
    Application application;
    Playout *playout;
    /* Only null packets are replaced, so the stream keeps its rate and every packet its place. */
    bool keeps_rate;

    /* Of the carousel's first version. */
    guint file_count;
    gint64 cycle_bits, bitrate;
} Plan;

/*
 * Gives an empty programme its end. On failure it either sets `error` or has reported to the
 * script's diagnostics.
 */
Plan *plan_new(const Options *options, const Script *script, Programme *programme, GError **error);
void plan_free(Plan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Plan, plan_free)
