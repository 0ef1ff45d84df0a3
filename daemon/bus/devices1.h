/*
 * tv.roda.Devices1. Whatever a second screen says arrives here, and is checked against its class.
 */
#pragma once

#include "daemon/receiver/receiver.h"

typedef struct Devices1 Devices1;

Devices1 *devices1_new(Receiver *receiver, RodaBus *bus);
/* Before the receiver. */
void devices1_free(Devices1 *object);
