/* The image formats. Everything here blocks, and runs on a worker thread. */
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

typedef struct {
    ImageDecodeFunc decode; /* NULL for GIF, which has a reader that keeps its place */
    bool scalable; /* decoding depends on the box, so it is best left until that is known */
    bool vector;
    bool lossy;
    bool external; /* decoded by another process, which may take seconds */
} ImageFormat;

/* Goes by the first bytes alone. */
const ImageFormat *image_sniff(int fd, GError **error);

/* The whole file, unless it is larger than any image within the limits should be. */
GBytes *image_read(int fd, GError **error);

#define image_set_error(error, ...)                                                                \
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, __VA_ARGS__)

RodaFrame *image_decode_png(const ImageRequest *request, RodaSize *natural, GError **error);
RodaFrame *image_decode_jpeg(const ImageRequest *request, RodaSize *natural, GError **error);
RodaFrame *image_decode_bmp(const ImageRequest *request, RodaSize *natural, GError **error);
RodaFrame *image_decode_svg(const ImageRequest *request, RodaSize *natural, GError **error);

/* Kills the processes that are drawing SVG or BMP, waits for them, and lets no more start. */
void image_end_renderers(void);
