/*
 * roda-image-renderer draws one SVG or BMP, within limits on time and memory: see renderer.h.
 *
 * librsvg loads only data: URIs and files in or below the folder of a drawing's base URI, with
 * symbolic links resolved. A downloaded drawing is given no base, and so reaches nothing.
 */
#include <librsvg/rsvg.h>
#include <math.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "players/shared/images/decode.h"
#include "players/shared/images/pixels.h"
#include "players/shared/images/renderer.h"

enum {
    MAX_MEMORY = 1 << 30,
    CSS_DPI = 96,
    /* What CSS gives a replaced element that has no size. */
    DEFAULT_WIDTH = 300,
    DEFAULT_HEIGHT = 150,
};

typedef RsvgHandle Svg; /* only some versions of librsvg declare a cleanup of their own */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Svg, g_object_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(cairo_t, cairo_destroy)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(cairo_surface_t, cairo_surface_destroy)

static void limit_resources(void)
{
    alarm(RENDERER_SECONDS);
    setrlimit(RLIMIT_CPU, &(struct rlimit){RENDERER_CPU_SECONDS, RENDERER_CPU_SECONDS});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
#ifndef __SANITIZE_ADDRESS__ /* whose shadow memory is far beyond any limit */
    setrlimit(RLIMIT_DATA, &(struct rlimit){MAX_MEMORY, MAX_MEMORY});
#endif
}

static int svg_side(double length)
{
    return length >= 1 ? (int)MIN(round(length), G_MAXINT) : 1;
}

static RodaSize svg_size(RsvgHandle *svg)
{
    double width, height;
    if (!rsvg_handle_get_intrinsic_size_in_pixels(svg, &width, &height)) {
        gboolean has_view;
        RsvgRectangle view;
        rsvg_handle_get_intrinsic_dimensions(svg, NULL, NULL, NULL, NULL, &has_view, &view);
        width = has_view ? view.width : DEFAULT_WIDTH;
        height = has_view ? view.height : DEFAULT_HEIGHT;
    }
    return (RodaSize){svg_side(width), svg_side(height)};
}

static RodaFrame *draw_svg(GBytes *bytes, const ImageRequest *request, RodaSize *natural,
                           GError **error)
{
    g_autoptr(GInputStream) stream = g_memory_input_stream_new_from_bytes(bytes);
    g_autoptr(GFile) base = *request->uri ? g_file_new_for_uri(request->uri) : NULL;
    g_autoptr(Svg) svg =
        rsvg_handle_new_from_stream_sync(stream, base, RSVG_HANDLE_FLAGS_NONE, NULL, error);
    if (!svg)
        return NULL;
    rsvg_handle_set_dpi(svg, CSS_DPI);
    *natural = svg_size(svg);
    RodaPlacement place = roda_place(*natural, request->box, request->fit, true);
    g_autoptr(RodaFrame) frame = roda_frame_new(place.frame, error);
    if (!frame)
        return NULL;

    g_autoptr(cairo_surface_t) surface = cairo_image_surface_create_for_data(
        (guint8 *)frame->pixels, CAIRO_FORMAT_ARGB32, frame->size.width, frame->size.height,
        frame->size.width * sizeof *frame->pixels);
    g_autoptr(cairo_t) cairo = cairo_create(surface);
    cairo_scale(cairo, (double)place.scaled.width / natural->width,
                (double)place.scaled.height / natural->height);
    RsvgRectangle viewport = {0, 0, natural->width, natural->height};
    if (!rsvg_handle_render_document(svg, cairo, &viewport, error))
        return NULL;
    cairo_surface_flush(surface);
    pixels_note_opacity(frame);
    return g_steal_pointer(&frame);
}

static void on_bmp_size(GdkPixbufLoader *loader, int width, int height, GError **refusal)
{
    if (!*refusal && !roda_size_check(width, height, refusal))
        gdk_pixbuf_loader_set_size(loader, 0, 0);
}

static RodaFrame *draw_bmp(GBytes *bytes, RodaSize *natural, GError **error)
{
    /* gdk-pixbuf would show what there is, so the length that the file declares is checked here. */
    size_t length;
    const guint8 *data = g_bytes_get_data(bytes, &length);
    if (length < 6 || length < (data[2] | data[3] << 8 | data[4] << 16 | (size_t)data[5] << 24)) {
        image_set_error(error, "the file is cut short");
        return NULL;
    }
    g_autoptr(GdkPixbufLoader) loader = gdk_pixbuf_loader_new_with_type("bmp", error);
    if (!loader)
        return NULL;
    g_autoptr(GError) refusal = NULL;
    g_signal_connect(loader, "size-prepared", G_CALLBACK(on_bmp_size), &refusal);
    bool loaded = gdk_pixbuf_loader_write_bytes(loader, bytes, error) &&
                  gdk_pixbuf_loader_close(loader, error);
    GdkPixbuf *pixbuf = gdk_pixbuf_loader_get_pixbuf(loader);
    if (refusal || (loaded && !pixbuf)) {
        g_clear_error(error);
        image_set_error(error, "%s", refusal ? refusal->message : "it has no picture");
    }
    if (*error)
        return NULL;

    *natural = (RodaSize){gdk_pixbuf_get_width(pixbuf), gdk_pixbuf_get_height(pixbuf)};
    RodaFrame *frame = roda_frame_new(*natural, error);
    if (!frame)
        return NULL;
    int channels = gdk_pixbuf_get_n_channels(pixbuf);
    guint32 *out = frame->pixels;
    for (size_t y = 0; y < (size_t)natural->height; y++) {
        const guint8 *in = gdk_pixbuf_read_pixels(pixbuf) + y * gdk_pixbuf_get_rowstride(pixbuf);
        for (int x = 0; x < natural->width; x++, in += channels)
            *out++ = (channels == 4 ? in[3] : 0xffU) << 24 | in[0] << 16 | in[1] << 8 | in[2];
    }
    pixels_premultiply(frame);
    return frame;
}

static int number(const char *text)
{
    return (int)g_ascii_strtoll(text, NULL, 10);
}

int main(int argc, char **argv)
{
    if (argc != 6) {
        fputs(RENDERER_PROGRAM " is started by the image player, not by hand\n", stderr);
        return 2;
    }
    limit_resources();
    g_setenv("GIO_USE_VFS", "local", TRUE);
    ImageRequest request = {
        STDIN_FILENO, argv[2], {number(argv[3]), number(argv[4])}, number(argv[5])};
    RendererHeader header = {0};
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) bytes = image_read(request.fd, &error);
    g_autoptr(RodaFrame) frame = NULL;
    if (bytes)
        frame = g_str_equal(argv[1], "SVG") ? draw_svg(bytes, &request, &header.natural, &error)
                                            : draw_bmp(bytes, &header.natural, &error);
    if (frame)
        header = (RendererHeader){true, frame->opaque, header.natural, frame->size};
    fwrite(&header, sizeof header, 1, stdout);
    if (frame)
        fwrite(frame->pixels, sizeof *frame->pixels * frame->size.width, frame->size.height,
               stdout);
    else
        printf("bad %s: %s", argv[1], error->message);
    return 0;
}
