/*
 * PNG, from libpng into a frame. Gamma and colour profiles are ignored, as a chroma key
 * and a matching background need the stored values. Checksums are skipped, for speed.
 */
#include "players/shared/images/png-decoder.h"

#include <png.h>
#include <string.h>

#include "players/shared/images/pixels.h"
#include "players/shared/images/progress.h"

enum {
    BAND_PIXELS = 1 << 14,
};

typedef struct {
    const guint8 *next;
    size_t left;
    RodaFrame *frame;
    guint32 *band;
    GError **error;
} Reader;

static void on_error(png_struct *png, const char *message)
{
    image_set_error(((Reader *)png_get_error_ptr(png))->error, "bad PNG: %s", message);
    png_longjmp(png, 1);
}

static void on_warning(png_struct *png, const char *message)
{
}

static void on_read(png_struct *png, png_byte *out, size_t length)
{
    Reader *reader = png_get_io_ptr(png);
    if (length > reader->left)
        png_error(png, "the file is cut short");
    memcpy(out, reader->next, length);
    reader->next += length;
    reader->left -= length;
    progress_report();
}

static void ask_for_native_argb(png_struct *png)
{
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    if (G_BYTE_ORDER == G_LITTLE_ENDIAN) {
        png_set_bgr(png);
        png_set_filler(png, 0xff, PNG_FILLER_AFTER);
    } else {
        png_set_swap_alpha(png);
        png_set_filler(png, 0xff, PNG_FILLER_BEFORE);
    }
}

static void read_interlaced(png_struct *png, int passes, RodaFrame *frame)
{
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < (size_t)frame->size.height; y++)
            png_read_row(png, (png_byte *)(frame->pixels + y * frame->size.width), NULL);
    if (!frame->opaque)
        pixels_premultiply(frame);
}

/* A few rows at a time, which are premultiplied while they are in the cache. */
static void read_in_bands(png_struct *png, Reader *reader)
{
    RodaFrame *frame = reader->frame;
    size_t width = frame->size.width;
    int most_rows = MAX(BAND_PIXELS / frame->size.width, 1);
    bool has_alpha = !frame->opaque;
    reader->band = g_new(guint32, width * most_rows);
    frame->opaque = true;
    for (int top = 0; top < frame->size.height; top += most_rows) {
        int rows = MIN(most_rows, frame->size.height - top);
        RodaFrame band = {reader->band, {frame->size.width, rows}, true};
        for (int y = 0; y < rows; y++)
            png_read_row(png, (png_byte *)(band.pixels + y * width), NULL);
        if (has_alpha)
            pixels_premultiply(&band);
        frame->opaque &= band.opaque;
        roda_frame_put_rows(frame, top, rows, band.pixels);
    }
}

static bool read_picture(png_struct *png, png_info *info, Reader *reader)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_read_fn(png, reader, on_read);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_crc_action(png, PNG_CRC_QUIET_USE, PNG_CRC_QUIET_USE);
    png_set_option(png, PNG_IGNORE_ADLER32, PNG_OPTION_ON);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);

    RodaSize size = {png_get_image_width(png, info), png_get_image_height(png, info)};
    reader->frame = roda_frame_new(size, reader->error);
    if (!reader->frame)
        return false;
    reader->frame->opaque = !(png_get_color_type(png, info) & PNG_COLOR_MASK_ALPHA) &&
                            !png_get_valid(png, info, PNG_INFO_tRNS);
    ask_for_native_argb(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    if (passes > 1)
        read_interlaced(png, passes, reader->frame);
    else
        read_in_bands(png, reader);
    return true;
}

RodaFrame *image_decode_png(const ImageRequest *request, RodaSize *natural, GError **error)
{
    g_autoptr(GBytes) bytes = image_read(request->fd, error);
    if (!bytes)
        return NULL;
    Reader reader = {g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), .error = error};
    png_struct *png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &reader, on_error, on_warning);
    png_info *info = png_create_info_struct(png);
    if (!info)
        image_set_error(error, "there is no memory to decode it");
    bool complete = info && read_picture(png, info, &reader);
    png_destroy_read_struct(&png, &info, NULL);
    g_free(reader.band);
    if (!complete) {
        roda_frame_free(reader.frame);
        return NULL;
    }
    *natural = reader.frame->size;
    return reader.frame;
}
