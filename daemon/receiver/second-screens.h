/*
 * What devices do to the receiver: they change its variables as they come and go, and give input.
 */
#pragma once

#include "daemon/receiver/receiver.h"

/* `device` is copied. */
void receiver_add_device(Receiver *receiver, const Device *device);
void receiver_remove_device(Receiver *receiver, Device *device);

void receiver_device_key(Receiver *receiver, Device *device, const char *key, bool pressed);
/* `x` and `y` are fractions of its class's screen. */
void receiver_device_pointer(Receiver *receiver, const Device *device, PointerAction action,
                             double x, double y);
