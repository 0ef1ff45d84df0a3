/* The arguments of the "place" command, which a parent writes and its devices read. */
#pragma once

#include "daemon/presentation/host/host.h"

#define COMMAND_LOOK_TYPE "(iiiiduui)"
#define COMMAND_EFFECT_TYPE "(ssbddxxbuuuuu)"
#define COMMAND_PLACE_TYPE                                                                         \
    "(iibbits" COMMAND_LOOK_TYPE COMMAND_LOOK_TYPE "xx" COMMAND_EFFECT_TYPE ")"

/* Floating. The state lies on a screen of that size; with no `surface` it is blank. */
GVariant *place_write(const LayerState *state, int width, int height, gint64 time_zero);

typedef struct {
    LayerState state; /* it points into this structure */
    NclTransition transition;
    bool is_blank;
    int width, height;
} Place;

/* Whatever is out of range is brought into it. `time_zero` is on the parent's clock. */
void place_read(GVariant *arguments, gint64 time_zero, Place *place);

/* Any time or moment that a peer gives, in a range where sums of a few cannot overflow. */
gint64 command_time(gint64 given);

/* Whether a URI names the same thing on a parent and on its devices. */
bool is_shared_place(const char *uri);
