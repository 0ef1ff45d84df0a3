#include "clients/cli/shot.h"

#include <errno.h>
#include <fcntl.h>
#include <png.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/bus/bus.h"

struct Shot {
    char *file;
    GMappedFile *pixels;
    guint32 width, height, stride;
};

Shot *shot_new(GVariant *results, const char *file, GError **error)
{
    g_autoptr(Shot) shot = g_new0(Shot, 1);
    int fd;
    g_variant_get(results, "(huuu)", &fd, &shot->width, &shot->height, &shot->stride);
    shot->file = g_strdup(file);
    shot->pixels = g_mapped_file_new_from_fd(fd, FALSE, error);
    if (!shot->pixels)
        return NULL;
    if (!shot->width || !shot->height || shot->stride / sizeof(guint32) < shot->width ||
        g_mapped_file_get_length(shot->pixels) / shot->stride < shot->height) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_FAILED, "the receiver sent a broken picture");
        return NULL;
    }
    return g_steal_pointer(&shot);
}

static guint8 *to_rgb(const Shot *shot)
{
    guint8 *rgb = g_malloc_n((size_t)shot->width * shot->height, 3);
    guint8 *out = rgb;
    const char *row = g_mapped_file_get_contents(shot->pixels);
    for (size_t y = 0; y < shot->height; y++, row += shot->stride) {
        for (size_t x = 0; x < shot->width; x++) {
            guint32 pixel;
            memcpy(&pixel, row + x * sizeof pixel, sizeof pixel);
            *out++ = pixel >> 16;
            *out++ = pixel >> 8;
            *out++ = pixel;
        }
    }
    return rgb;
}

/* Closes `fd`. Leaves the cause of a failure in errno. */
static bool write_png(const Shot *shot, int fd)
{
    FILE *out = fd < 0 ? NULL : fdopen(fd, "w");
    if (!out)
        return false;
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = shot->width,
        .height = shot->height,
        .format = PNG_FORMAT_RGB,
        .flags = PNG_IMAGE_FLAG_FAST,
    };
    g_autofree guint8 *rgb = to_rgb(shot);
    bool written = png_image_write_to_stdio(&image, out, 0, rgb, 0, NULL);
    return fclose(out) == 0 && written;
}

static bool replace_file(const Shot *shot)
{
    g_autofree char *folder = g_path_get_dirname(shot->file);
    g_autofree char *temporary = g_build_filename(folder, ".roda-shot-XXXXXX", NULL);
    int fd = g_mkstemp_full(temporary, O_WRONLY | O_CLOEXEC, 0666);
    if (fd < 0)
        return false;
    if (write_png(shot, fd) && rename(temporary, shot->file) == 0)
        return true;
    int cause = errno;
    unlink(temporary);
    errno = cause;
    return false;
}

bool shot_save(const Shot *shot, GError **error)
{
    /* Renaming would put a file in the place of a device, a pipe or a link. */
    struct stat target;
    bool special = lstat(shot->file, &target) == 0 && !S_ISREG(target.st_mode);
    if (special ? write_png(shot, open(shot->file, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666))
                : replace_file(shot))
        return true;
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "cannot write %s: %s", shot->file,
                g_strerror(errno));
    return false;
}

void shot_free(Shot *shot)
{
    if (!shot)
        return;
    g_clear_pointer(&shot->pixels, g_mapped_file_unref);
    g_free(shot->file);
    g_free(shot);
}
