/* The formats that roda-image-renderer decodes. */
#pragma once

#include "players/shared/images/decode.h"

RodaFrame *image_decode_bmp(const ImageRequest *request, RodaSize *natural, GError **error);
RodaFrame *image_decode_svg(const ImageRequest *request, RodaSize *natural, GError **error);

/* Kills the processes that are drawing SVG or BMP, waits for them, and lets no more start. */
void image_end_renderers(void);
