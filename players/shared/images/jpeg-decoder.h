/* The decoder of JPEG. */
#pragma once

#include "players/shared/images/decode.h"

RodaFrame *image_decode_jpeg(const ImageRequest *request, RodaSize *natural, GError **error);
