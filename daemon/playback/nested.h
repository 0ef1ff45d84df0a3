/* A nested document on its way. Once it is loaded, the presentation plays it by itself. */
#pragma once

#include "daemon/playback/playback.h"

Playback *nested_playback_new(Playbacks *owner, const ContentRequest *request, GError **error);
