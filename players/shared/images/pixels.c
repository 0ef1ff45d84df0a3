/*
 * Reduction is by area averaging, in one pass over the source. The filters of pixman and libyuv
 * either skip source pixels, which makes fine detail shimmer, or cost many times as much.
 */
#include "players/shared/images/pixels.h"

#include <string.h>

#include "players/shared/images/progress.h"

typedef float Channels __attribute__((vector_size(16), aligned(4)));
typedef gint32 Lanes __attribute__((vector_size(16)));

void pixels_note_opacity(RodaFrame *frame)
{
    size_t count = (size_t)frame->size.width * frame->size.height;
    size_t solid = 0;
    while (solid < count && frame->pixels[solid] >> 24 == 0xff)
        solid++;
    frame->opaque = solid == count;
}

void pixels_premultiply(RodaFrame *frame)
{
    bool opaque = true;
    guint32 *end = frame->pixels + (size_t)frame->size.width * frame->size.height;
    for (guint32 *pixel = frame->pixels; pixel < end; pixel++) {
        guint32 alpha = *pixel >> 24;
        if (alpha == 0xff)
            continue;
        opaque = false;
        guint32 red = ((*pixel >> 16 & 0xff) * alpha + 127) / 255;
        guint32 green = ((*pixel >> 8 & 0xff) * alpha + 127) / 255;
        guint32 blue = ((*pixel & 0xff) * alpha + 127) / 255;
        *pixel = alpha << 24 | red << 16 | green << 8 | blue;
    }
    frame->opaque = opaque;
}

static inline Channels unpack(guint32 pixel)
{
    Lanes lanes = {pixel >> 24, pixel >> 16 & 0xff, pixel >> 8 & 0xff, pixel & 0xff};
    return __builtin_convertvector(lanes, Channels);
}

static inline guint32 pack(Channels channels)
{
    Lanes lanes = __builtin_convertvector(channels + 0.5F, Lanes);
    return (guint32)lanes[0] << 24 | lanes[1] << 16 | lanes[2] << 8 | lanes[3];
}

/*
 * Along an axis that goes from `from` pixels to `to`, a source pixel is `to` units long and a
 * result pixel `from` units, so every overlap is a whole number.
 */
static void shrink_row(const guint32 *in, int from, int to, Channels *out, int count)
{
    int unused = to; /* of the current source pixel */
    for (int x = 0; x < count; x++) {
        Channels sum = {0};
        for (int needed = from; needed > 0;) {
            int share = MIN(needed, unused);
            sum += unpack(*in) * (float)share;
            needed -= share;
            unused -= share;
            if (unused == 0) {
                in++;
                unused = to;
            }
        }
        out[x] = sum;
    }
}

void pixels_shrink(const RodaFrame *in, RodaSize scaled, RodaFrame *out)
{
    size_t width = out->size.width;
    out->opaque = in->opaque;
    if (size_equal(in->size, scaled)) {
        for (size_t y = 0; y < (size_t)out->size.height; y++)
            memcpy(out->pixels + y * width, in->pixels + y * in->size.width,
                   width * sizeof *in->pixels);
        return;
    }

    g_autofree Channels *row = g_new0(Channels, width);
    g_autofree Channels *sums = g_new0(Channels, width);
    float weight = 1 / ((float)in->size.width * (float)in->size.height);
    const guint32 *next = in->pixels;
    int unused = 0; /* of `row` */
    for (size_t y = 0; y < (size_t)out->size.height; y++) {
        for (int needed = in->size.height; needed > 0;) {
            if (unused == 0) {
                shrink_row(next, in->size.width, scaled.width, row, width);
                next += in->size.width;
                unused = scaled.height;
                progress_report();
            }
            int share = MIN(needed, unused);
            for (size_t x = 0; x < width; x++)
                sums[x] += row[x] * ((float)share * weight);
            needed -= share;
            unused -= share;
        }
        for (size_t x = 0; x < width; x++) {
            out->pixels[y * width + x] = pack(sums[x]);
            sums[x] = (Channels){0};
        }
    }
}
