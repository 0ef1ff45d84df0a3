/* Continuous content of the passive class. It plays here, and its sound goes to the devices. */
#pragma once

#include "daemon/devices/devices.h"
#include "daemon/playback/player/player-playback.h"

Playback *passive_sound_playback_new(Devices *devices, Players *players,
                                     const ContentRequest *request, GError **error);
