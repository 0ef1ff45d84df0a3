/* What the image decoders have in common. They all block until they have a result. */
#pragma once

#include "players/kit/roda-player.h"

/* How the picture will be shown, for formats that can decode at less or more than full size. */
typedef struct {
    int fd;
    const char *uri; /* empty unless the content is the local file that it names */
    RodaSize box;
    RodaFit fit;
} ImageRequest;

/*
 * Returns the whole picture at any size no smaller than roda_place() asks for; a vector drawing,
 * exactly as that asks.
 */
typedef RodaFrame *(*ImageDecodeFunc)(const ImageRequest *request, RodaSize *natural,
                                      GError **error);

/* The whole file, unless it is larger than any image within the limits should be. */
GBytes *image_read(int fd, GError **error);

#define image_set_error(error, ...)                                                                \
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, __VA_ARGS__)
