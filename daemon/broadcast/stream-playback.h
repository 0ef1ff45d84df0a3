/* An object with a ts: URI, with a view of the programme. It has no player of its own. */
#pragma once

#include "daemon/broadcast/programme.h"
#include "daemon/playback/playback.h"

bool stream_playback_takes(const ContentRequest *request);
Playback *stream_playback_new(Playbacks *owner, Programme *programme, const ContentRequest *request,
                              GError **error);
