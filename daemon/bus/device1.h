/* tv.roda.Device1, through which roda-join makes this receiver a second screen of another. */
#pragma once

#include "daemon/receiver/receiver.h"

typedef struct Device1 Device1;

Device1 *device1_new(Receiver *receiver, RodaBus *bus);
/* After the receiver, which tells it of the end of its document. */
void device1_free(Device1 *object);
