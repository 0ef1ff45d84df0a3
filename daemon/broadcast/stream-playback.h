/* An object with a ts: URI, as a viewer of the programme. It has no player of its own. */
#pragma once

#include "daemon/playback/playback.h"

bool stream_playback_takes(const ContentRequest *request);
Playback *stream_playback_new(Playbacks *owner, const ContentRequest *request, GError **error);
