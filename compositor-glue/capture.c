/*
 * Each output has a composer of its own, which finds what differs from the last picture that was
 * taken, however many frames ago. The caller reads the shared file only between an answer and its
 * next call, so one file is enough.
 */
#include "compositor-glue/capture.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MAX_OUTPUT = 15
};

typedef struct {
    RodaCall *call;
    bool is_current; /* no frame has gone by unexamined */
    Size size;
    FrameComposer *composer;
    RenderTarget *target;
    int fd;
    pixman_image_t *shared; /* the pixels of `fd`; NULL while there is no picture */
} Capture;

struct Captures {
    Graphics *graphics;
    Size screen;
    Capture outputs[MAX_OUTPUT + 1];
};

static size_t length_of(Size size)
{
    return sizeof(guint32) * size.width * size.height;
}

static void drop_picture(Capture *capture)
{
    g_clear_pointer(&capture->composer, frame_composer_free);
    g_clear_pointer(&capture->target, render_target_free);
    if (!capture->shared)
        return;
    munmap(pixman_image_get_data(capture->shared), length_of(capture->size));
    g_clear_pointer(&capture->shared, pixman_image_unref);
    close(capture->fd);
}

static bool make_picture(Capture *capture, Graphics *graphics, Size size)
{
    drop_picture(capture);
    int fd = memfd_create("roda-capture", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd < 0)
        return false;
    bool sized = ftruncate(fd, (off_t)length_of(size)) == 0 &&
                 fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW) == 0;
    void *pixels =
        sized ? mmap(NULL, length_of(size), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) : MAP_FAILED;
    if (pixels == MAP_FAILED) {
        close(fd);
        return false;
    }
    capture->fd = fd;
    capture->size = size;
    capture->shared = pixman_image_create_bits_no_clear(PIXMAN_x8r8g8b8, size.width, size.height,
                                                        pixels, size.width * 4);
    capture->target = render_target_new(graphics, size, false);
    return capture->shared && capture->target;
}

static void refuse(Capture *capture, const char *cause)
{
    if (capture->call)
        roda_call_fail(g_steal_pointer(&capture->call), RODA_ERROR_UNAVAILABLE, "%s", cause);
}

static bool answer_if_changed(Capture *capture, Graphics *graphics, const Layer *root, Size size,
                              gint64 now)
{
    bool fits =
        capture->target && capture->size.width == size.width && capture->size.height == size.height;
    if (!fits && !make_picture(capture, graphics, size)) {
        refuse(capture, g_strerror(errno));
        drop_picture(capture);
        return false;
    }
    if (!capture->composer)
        capture->composer = frame_composer_new(size, size);
    g_auto(Region) damage = frame_composer_advance(capture->composer, root, now);
    if (region_is_empty(&damage))
        return false;
    frame_composer_paint(capture->composer, capture->target, &damage);
    if (frame_composer_read(capture->target, capture->shared))
        roda_call_return(g_steal_pointer(&capture->call),
                         g_variant_new("(huuuu)", capture->fd, size.width, size.height,
                                       damage.extents.y1, damage.extents.y2));
    refuse(capture, "the output could not be read");
    return true;
}

bool captures_paint(Captures *captures, Scene *scene, gint64 now)
{
    bool painted = false;
    for (guint32 output = 0; output <= MAX_OUTPUT; output++) {
        Capture *capture = &captures->outputs[output];
        const Layer *root = output ? scene_output(scene, output) : scene_root(scene);
        capture->is_current = capture->call;
        if (!root)
            drop_picture(capture);
        else if (capture->call)
            painted |= answer_if_changed(capture, captures->graphics, root,
                                         output ? layer_output_size(root) : captures->screen, now);
    }
    return painted;
}

bool captures_ask(Captures *captures, RodaCall *call, guint32 output, bool whole)
{
    if (output > MAX_OUTPUT) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "outputs are numbered up to %d", MAX_OUTPUT);
        return false;
    }
    Capture *capture = &captures->outputs[output];
    refuse(capture, "a later call has taken its place");
    capture->call = call;
    if (whole)
        g_clear_pointer(&capture->composer, frame_composer_free);
    return !capture->composer || !capture->is_current;
}

Captures *captures_new(Graphics *graphics, Size screen)
{
    Captures *captures = g_new0(Captures, 1);
    captures->graphics = graphics;
    captures->screen = screen;
    return captures;
}

void captures_free(Captures *captures)
{
    if (!captures)
        return;
    for (guint32 output = 0; output <= MAX_OUTPUT; output++) {
        refuse(&captures->outputs[output], "the compositor is stopping");
        drop_picture(&captures->outputs[output]);
    }
    g_free(captures);
}
