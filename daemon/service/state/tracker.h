/* Brings the receiver back as it was, and from then on keeps the memory up to date with it. */
#pragma once

#include "daemon/receiver/receiver.h"

typedef struct Keeper Keeper;

/* Fails with RODA_ERROR_UNAVAILABLE if another service keeps its state in the same place. */
Keeper *keeper_new(GError **error);

/* `changed` gets a line for people whenever what the receiver is doing changes. */
void keeper_start(Keeper *keeper, Receiver *receiver,
                  void (*changed)(void *data, const char *status), void *data);

/* Whether all has been loaded and told to start. */
bool keeper_is_ready(const Keeper *keeper);

/* Call whenever a base, an application or the channel may have changed. It only reads them. */
void keeper_note_change(Keeper *keeper);

/* The receiver is ending, so that what happens to its bases from now on is not remembered. */
void keeper_stop(Keeper *keeper, bool ended_well);

/* Free the receiver first. */
void keeper_free(Keeper *keeper);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Keeper, keeper_free)
