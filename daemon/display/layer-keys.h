/* A layer's state as the dictionary of Display1.Commit, with only the keys that have changed. */
#pragma once

#include "daemon/presentation/host/host.h"
#include "protocol/transition-names.h"

/* A LayerState with its pointers turned into what goes on the wire. */
typedef struct {
    LayerState state;
    guint32 parent;
    guint32 client;
    char surface[40];
    /* In place of `state.effect.transition`, which may not outlive the layer. */
    NclTransition transition;
    const RodaTransitionName *transition_name;
} LayerKeys;

/* Display1's defaults. */
extern const LayerKeys layer_keys_initial;

/* Takes a state whose times count from `time_zero`, or from the first frame if that is 0. */
void layer_keys_set(LayerKeys *keys, const LayerState *state, gint64 time_zero);

/* A floating a{sv}, perhaps empty. */
GVariant *layer_keys_changes(const LayerKeys *sent, const LayerKeys *wanted);
