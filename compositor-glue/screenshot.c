#include "compositor-glue/screenshot.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

static bool write_frame(int fd, Backend *backend, Size size, const Layer *root, gint64 moment)
{
    size_t length = sizeof(guint32) * size.width * size.height;
    void *pixels = ftruncate(fd, (off_t)length) == 0
                       ? mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
                       : MAP_FAILED;
    if (pixels == MAP_FAILED)
        return false;
    /* With alpha, so that the unused byte is always 0xff. */
    pixman_image_t *image = pixman_image_create_bits_no_clear(PIXMAN_a8r8g8b8, size.width,
                                                              size.height, pixels, size.width * 4);
    bool written = image && backend_read(backend, root, moment, image);
    g_clear_pointer(&image, pixman_image_unref);
    munmap(pixels, length);
    return written && fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE) == 0;
}

void screenshot_answer(RodaCall *call, Backend *backend, Size size, const Layer *root,
                       gint64 moment)
{
    int fd = memfd_create("roda-screenshot", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd >= 0 && write_frame(fd, backend, size, root, moment))
        roda_call_return(call,
                         g_variant_new("(huuu)", fd, size.width, size.height, size.width * 4));
    else
        roda_call_fail(call, RODA_ERROR_FAILED, "the screen could not be read: %s",
                       g_strerror(errno));
    if (fd >= 0)
        close(fd);
}
