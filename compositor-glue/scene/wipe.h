/* The shapes of the SMPTE 258M wipes that SMIL 2.1 names. */
#pragma once

#include "compositor-glue/base/geometry.h"

typedef struct WipePattern WipePattern;

typedef struct {
    const WipePattern *pattern;
    guint32 columns, rows;
    bool reverse;
} Wipe;

/* NULL if no wipe has this subtype. */
const WipePattern *wipe_pattern_lookup(const char *subtype);

/* The pixels of `bounds` that a wipe across `box` has passed over at this progress. */
Region wipe_swept(const Wipe *wipe, double progress, Rect box, Rect bounds);
