/*
 * JPEG, on libjpeg-turbo. A photograph that is shown small is decoded at a half, a quarter or an
 * eighth of its size, and each row is put where the Exif orientation says as it comes.
 */
#include "players/shared/images/jpeg-decoder.h"

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jerror.h>
#include <jpeglib.h>

#include "players/shared/images/progress.h"

enum {
    EXIF_MARKER = JPEG_APP0 + 1,
    ORIENTATION_TAG = 0x0112,
    TIFF_ENTRY_BYTES = 12,
    MAX_SCANS = 100, /* each is a pass over the whole picture, and can take only a few bytes */
};

typedef struct {
    bool transposed, flipped_across, flipped_down;
} Orientation;

/* By the value of the Exif tag. The flips are of the picture as it is shown. */
static const Orientation orientations[] = {
    [2] = {false, true, false}, [3] = {false, true, true}, [4] = {false, false, true},
    [5] = {true, false, false}, [6] = {true, true, false}, [7] = {true, true, true},
    [8] = {true, false, true},
};

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    RodaFrame *frame;
    guint32 *row;
    GError **error;
} Reader;

static void on_error(j_common_ptr jpeg)
{
    Reader *reader = (Reader *)jpeg;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    image_set_error(reader->error, "bad JPEG: %s", message);
    longjmp(reader->escape, 1);
}

static void on_message(j_common_ptr jpeg, int level)
{
    if (jpeg->err->msg_code == JWRN_JPEG_EOF)
        on_error(jpeg);
}

static void on_progress(j_common_ptr jpeg)
{
    Reader *reader = (Reader *)jpeg;
    progress_report();
    if (reader->jpeg.input_scan_number > MAX_SCANS) {
        image_set_error(reader->error, "bad JPEG: more than %d scans", MAX_SCANS);
        longjmp(reader->escape, 1);
    }
}

/* 0 if it lies outside the data. */
static guint32 tiff_number(const guint8 *tiff, size_t length, guint64 at, size_t bytes)
{
    guint32 number = 0;
    for (size_t i = 0; at + bytes <= length && i < bytes; i++)
        number = number << 8 | tiff[tiff[0] == 'M' ? at + i : at + bytes - 1 - i];
    return number;
}

static Orientation read_orientation(const struct jpeg_marker_struct *marker)
{
    static const char exif[6] = "Exif";
    for (; marker; marker = marker->next) {
        if (marker->data_length < sizeof exif || memcmp(marker->data, exif, sizeof exif) != 0)
            continue;
        const guint8 *tiff = marker->data + sizeof exif;
        size_t length = marker->data_length - sizeof exif;
        guint64 directory = tiff_number(tiff, length, 4, 4);
        for (guint64 i = 0, count = tiff_number(tiff, length, directory, 2); i < count; i++) {
            guint64 entry = directory + 2 + i * TIFF_ENTRY_BYTES;
            guint32 value = tiff_number(tiff, length, entry + 8, 2);
            if (tiff_number(tiff, length, entry, 2) == ORIENTATION_TAG &&
                value < G_N_ELEMENTS(orientations))
                return orientations[value];
        }
    }
    return (Orientation){0};
}

static RodaSize orient(Orientation orientation, int width, int height)
{
    return orientation.transposed ? (RodaSize){height, width} : (RodaSize){width, height};
}

/* Adobe's CMYK is stored inverted, so each ink is already the light that it lets through. */
static guint32 from_cmyk(guint32 pixel)
{
    guint8 ink[4];
    memcpy(ink, &pixel, sizeof ink);
    return 0xff000000 | ink[0] * ink[3] / 255 << 16 | ink[1] * ink[3] / 255 << 8 |
           ink[2] * ink[3] / 255;
}

static void read_rows(Reader *reader, Orientation orientation)
{
    struct jpeg_decompress_struct *jpeg = &reader->jpeg;
    RodaSize size = reader->frame->size;
    ptrdiff_t across = orientation.flipped_across ? -1 : 1;
    ptrdiff_t down = orientation.flipped_down ? -size.width : size.width;
    ptrdiff_t first =
        (across < 0 ? size.width - 1 : 0) + (down < 0 ? (size.height - 1) * -down : 0);
    ptrdiff_t pixel_step = orientation.transposed ? down : across;
    ptrdiff_t row_step = orientation.transposed ? across : down;
    bool cmyk = jpeg->out_color_space == JCS_CMYK;

    guint32 *row = reader->row = g_new(guint32, jpeg->output_width);
    for (ptrdiff_t y = 0; y < (ptrdiff_t)jpeg->output_height; y++) {
        jpeg_read_scanlines(jpeg, &(JSAMPROW){(JSAMPROW)row}, 1);
        guint32 *out = reader->frame->pixels + first + y * row_step;
        for (ptrdiff_t x = 0; x < (ptrdiff_t)jpeg->output_width; x++)
            out[x * pixel_step] = cmyk ? from_cmyk(row[x]) : row[x];
    }
}

static bool read_picture(Reader *reader, GBytes *bytes, const ImageRequest *request,
                         RodaSize *natural)
{
    struct jpeg_decompress_struct *jpeg = &reader->jpeg;
    if (setjmp(reader->escape))
        return false;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &reader->progress;
    jpeg_mem_src(jpeg, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
    jpeg_save_markers(jpeg, EXIF_MARKER, G_MAXUINT16);
    jpeg_read_header(jpeg, TRUE);
    if (!roda_size_check(jpeg->image_width, jpeg->image_height, reader->error))
        return false;

    Orientation orientation = read_orientation(jpeg->marker_list);
    *natural = orient(orientation, jpeg->image_width, jpeg->image_height);
    RodaSize wanted = roda_place(*natural, request->box, request->fit, false).scaled;
    int spare = MIN(natural->width / wanted.width, natural->height / wanted.height);
    jpeg->scale_num = 1;
    jpeg->scale_denom = 1 << MIN(g_bit_storage(spare) - 1, 3);
    jpeg->out_color_space = jpeg->num_components == 4         ? JCS_CMYK
                            : G_BYTE_ORDER == G_LITTLE_ENDIAN ? JCS_EXT_BGRA
                                                              : JCS_EXT_ARGB;
    jpeg_start_decompress(jpeg);
    reader->frame =
        roda_frame_new(orient(orientation, jpeg->output_width, jpeg->output_height), reader->error);
    if (!reader->frame)
        return false;
    reader->frame->opaque = true;
    read_rows(reader, orientation);
    return true;
}

RodaFrame *image_decode_jpeg(const ImageRequest *request, RodaSize *natural, GError **error)
{
    g_autoptr(GBytes) bytes = image_read(request->fd, error);
    if (!bytes)
        return NULL;
    Reader reader = {.progress = {on_progress}, .error = error};
    reader.jpeg.err = jpeg_std_error(&reader.errors);
    reader.errors.error_exit = on_error;
    reader.errors.emit_message = on_message;
    if (!read_picture(&reader, bytes, request, natural))
        g_clear_pointer(&reader.frame, roda_frame_free);
    jpeg_destroy_decompress(&reader.jpeg);
    g_free(reader.row);
    return reader.frame;
}
