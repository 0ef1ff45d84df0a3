/* The decoder of PNG. */
#pragma once

#include "players/shared/images/decode.h"

RodaFrame *image_decode_png(const ImageRequest *request, RodaSize *natural, GError **error);
