/* The image formats, and which of them a file has. */
#pragma once

#include "players/shared/images/decode.h"

typedef struct {
    ImageDecodeFunc decode; /* NULL for GIF, which has a reader that keeps its place */
    bool scalable; /* decoding depends on the box, so it is best left until that is known */
    bool vector;
    bool lossy;
    bool external; /* decoded by another process, which may take seconds */
} ImageFormat;

/* Goes by the first bytes alone. */
const ImageFormat *image_sniff(int fd, GError **error);
