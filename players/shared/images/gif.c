/*
 * giflib gives each frame's colour indices; this lays them over the canvas, applies the disposal
 * methods of GIF89a and follows the loop count. Like browsers, it takes the background to be
 * transparent and a delay of under 20 ms to be 100 ms.
 */
#include "players/shared/images/gif.h"

#include <gif_lib.h>
#include <string.h>
#include <unistd.h>

#include "players/shared/images/decode.h"
#include "players/shared/images/pixels.h"
#include "players/shared/images/progress.h"

enum {
    MICROSECONDS_PER_TICK = 10000,
    SHORTEST_TICKS = 2,
    DEFAULT_TICKS = 10,
    /* After this long on frames that are already past, the animation slips and goes on. */
    MAX_CATCH_UP = G_USEC_PER_SEC,
};

typedef struct {
    int left, top, width, height;
} Area;

struct Gif {
    int fd;
    off_t read_at;
    GifFileType *file;
    RodaFrame *canvas;
    guint32 *saved; /* the canvas before the last frame, where that is to be restored */
    Area area;      /* of the last frame */
    int disposal;
    int frames_in_pass;
    int passes, repeats; /* repeats is -1 for ever */
    gint64 begins, ends; /* the last frame's time */
    bool finished;
};

static int on_read(GifFileType *file, GifByteType *out, int length)
{
    Gif *gif = file->UserData;
    ssize_t count = TEMP_FAILURE_RETRY(pread(gif->fd, out, length, gif->read_at));
    gif->read_at += MAX(count, 0);
    progress_report();
    return (int)MAX(count, 0);
}

static void close_file(Gif *gif)
{
    if (gif->file)
        DGifCloseFile(g_steal_pointer(&gif->file), NULL);
}

static bool open_file(Gif *gif)
{
    close_file(gif);
    gif->read_at = 0;
    gif->frames_in_pass = 0;
    gif->file = DGifOpen(gif, on_read, NULL);
    return gif->file;
}

static bool read_extension(Gif *gif, GraphicsControlBlock *control)
{
    static const char looping[] = "\x0bNETSCAPE2.0";
    int code;
    GifByteType *block; /* its length, then its bytes */
    if (!DGifGetExtension(gif->file, &code, &block))
        return false;
    if (block && code == GRAPHICS_EXT_FUNC_CODE)
        DGifExtensionToGCB(block[0], block + 1, control);
    bool loops = block && code == APPLICATION_EXT_FUNC_CODE &&
                 memcmp(block, looping, sizeof looping - 1) == 0;
    while (block) {
        if (!DGifGetExtensionNext(gif->file, &block))
            return false;
        if (loops && block && block[0] >= 3 && block[1] == 1) {
            int count = block[2] | block[3] << 8;
            gif->repeats = count ? count : -1;
        }
    }
    return true;
}

/* Reads up to the next frame's pixels. */
static bool find_frame(Gif *gif, GraphicsControlBlock *control)
{
    *control = (GraphicsControlBlock){.TransparentColor = NO_TRANSPARENT_COLOR};
    GifRecordType record;
    while (gif->file && DGifGetRecordType(gif->file, &record) && record != TERMINATE_RECORD_TYPE) {
        if (record == IMAGE_DESC_RECORD_TYPE)
            return DGifGetImageHeader(gif->file) &&
                   roda_size_check(gif->file->Image.Width, gif->file->Image.Height, NULL);
        if (!read_extension(gif, control))
            break;
    }
    return false;
}

static void dispose(Gif *gif)
{
    RodaSize size = gif->canvas->size;
    Area area = gif->frames_in_pass ? gif->area : (Area){0, 0, size.width, size.height};
    int disposal = gif->frames_in_pass ? gif->disposal : DISPOSE_BACKGROUND;
    if (disposal == DISPOSE_BACKGROUND || disposal == DISPOSE_PREVIOUS) {
        for (int y = area.top; y < MIN(area.top + area.height, size.height); y++) {
            for (int x = area.left; x < MIN(area.left + area.width, size.width); x++) {
                size_t at = (size_t)y * size.width + x;
                gif->canvas->pixels[at] = disposal == DISPOSE_PREVIOUS ? gif->saved[at] : 0;
            }
        }
    }
    g_clear_pointer(&gif->saved, g_free);
}

static void paint_row(Gif *gif, int y, const GifPixelType *indices, int transparent)
{
    const ColorMapObject *map = gif->file->Image.ColorMap ?: gif->file->SColorMap;
    RodaSize size = gif->canvas->size;
    if (!map || y >= size.height)
        return;
    guint32 *row = gif->canvas->pixels + (size_t)y * size.width;
    for (int x = 0; x < MIN(gif->area.width, size.width - gif->area.left); x++) {
        if (indices[x] == transparent || indices[x] >= map->ColorCount)
            continue;
        GifColorType color = map->Colors[indices[x]];
        row[gif->area.left + x] = 0xff000000 | color.Red << 16 | color.Green << 8 | color.Blue;
    }
}

static bool paint_frame(Gif *gif, const GraphicsControlBlock *control)
{
    static const struct {
        int first, step;
    } interlaced[] = {{0, 8}, {4, 8}, {2, 4}, {1, 2}, {0}}, plain[] = {{0, 1}, {0}};
    const GifImageDesc *image = &gif->file->Image;
    RodaSize size = gif->canvas->size;
    dispose(gif);
    gif->area = (Area){image->Left, image->Top, image->Width, image->Height};
    gif->disposal = control->DisposalMode;
    if (gif->disposal == DISPOSE_PREVIOUS)
        gif->saved = g_memdup2(gif->canvas->pixels, sizeof(guint32) * size.width * size.height);
    gif->frames_in_pass++;
    int ticks = control->DelayTime < SHORTEST_TICKS ? DEFAULT_TICKS : control->DelayTime;
    gif->begins = gif->ends;
    gif->ends += (gint64)ticks * MICROSECONDS_PER_TICK;

    g_autofree GifPixelType *indices = g_new0(GifPixelType, image->Width);
    for (typeof(&*plain) pass = image->Interlace ? interlaced : plain; pass->step; pass++) {
        for (int y = pass->first; y < image->Height; y += pass->step) {
            if (!DGifGetLine(gif->file, indices, image->Width)) {
                close_file(gif);
                return false;
            }
            paint_row(gif, image->Top + y, indices, control->TransparentColor);
        }
    }
    return true;
}

static bool begin_pass(Gif *gif)
{
    GraphicsControlBlock control;
    return open_file(gif) && find_frame(gif, &control) && paint_frame(gif, &control);
}

static void step(Gif *gif)
{
    GraphicsControlBlock control;
    if (find_frame(gif, &control)) {
        paint_frame(gif, &control);
        return;
    }
    bool again = gif->frames_in_pass > 1 && (gif->repeats < 0 || gif->passes++ < gif->repeats);
    gif->finished = !again || !begin_pass(gif);
}

gint64 gif_go_to(Gif *gif, gint64 time)
{
    if (time < gif->begins) {
        gif->ends = gif->passes = 0;
        gif->finished = !begin_pass(gif);
    }
    gint64 deadline = g_get_monotonic_time() + MAX_CATCH_UP;
    while (!gif->finished && gif->ends <= time) {
        if (g_get_monotonic_time() > deadline)
            gif->ends = time;
        step(gif);
    }
    pixels_note_opacity(gif->canvas);
    return gif->finished ? -1 : gif->ends;
}

Gif *gif_new(int fd, GError **error)
{
    g_autoptr(Gif) gif = g_new0(Gif, 1);
    gif->fd = fd;
    if (open_file(gif)) {
        gif->canvas = roda_frame_new((RodaSize){gif->file->SWidth, gif->file->SHeight}, error);
        if (!gif->canvas)
            return NULL;
        if (begin_pass(gif))
            return g_steal_pointer(&gif);
    }
    image_set_error(error, "bad GIF: its first frame is damaged or missing");
    return NULL;
}

void gif_free(Gif *gif)
{
    if (!gif)
        return;
    close_file(gif);
    roda_frame_free(gif->canvas);
    g_free(gif->saved);
    g_free(gif);
}

const RodaFrame *gif_picture(const Gif *gif)
{
    return gif->canvas;
}
