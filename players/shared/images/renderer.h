/*
 * Between the image player and roda-image-renderer. The renderer gets the content as standard
 * input and the arguments FORMAT URI WIDTH HEIGHT FIT. On standard output it writes a header and
 * then either the pixels, premultiplied, or the cause of its failure.
 */
#pragma once

#include "players/kit/roda-player.h"

#define RENDERER_PROGRAM "roda-image-renderer"

enum {
    RENDERER_CPU_SECONDS = 4,
    RENDERER_SECONDS = 20,
};

typedef struct {
    gboolean drawn, opaque;
    RodaSize natural, size;
} RendererHeader;
