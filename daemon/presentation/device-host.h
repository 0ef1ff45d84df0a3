/*
 * What a host does about other devices (H.761 7.2.3).
 *
 * A parent's presentation learns of its devices from the variables system.devNumber(i) and
 * system.screenGraphicSize(i). On an active device, a follower presents the parent's objects
 * inside a document that has none of its own.
 */
#pragma once

#include "daemon/presentation/devices/followed.h"
#include "daemon/presentation/devices/follower.h"
#include "daemon/presentation/presentation.h"

/* Those variables have changed. Objects that were started for want of a device now catch up. */
void presentation_note_devices(Presentation *presentation);

/* What the host asks of a follower or its objects goes between these two, and is one cascade. */
void follower_begin(Follower *follower);
void follower_finish(Follower *follower);
