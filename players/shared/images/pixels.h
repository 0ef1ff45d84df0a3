/* What is done to a picture between its decoder and the screen. */
#pragma once

#include "players/kit/roda-player.h"

/* Sets `opaque` from the pixels. */
void pixels_note_opacity(RodaFrame *frame);

/* Turns straight alpha into premultiplied, and notes if there was no transparency after all. */
void pixels_premultiply(RodaFrame *frame);

/*
 * Fills `out` from the top left of `in` as reduced to `scaled`, which is no larger than `in` and
 * no smaller than `out`. Each pixel is the mean of the area that it covers.
 */
void pixels_shrink(const RodaFrame *in, RodaSize scaled, RodaFrame *out);

static inline bool size_equal(RodaSize a, RodaSize b)
{
    return a.width == b.width && a.height == b.height;
}
