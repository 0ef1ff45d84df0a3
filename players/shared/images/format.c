/* Tells formats apart by content: names and declared types are often wrong. */
#include "players/shared/images/format.h"

#include <string.h>

#include "players/shared/images/external.h"
#include "players/shared/images/jpeg-decoder.h"
#include "players/shared/images/png-decoder.h"

enum {
    SNIFF_BYTES = 4096,
};

static const ImageFormat png = {image_decode_png};
static const ImageFormat jpeg = {image_decode_jpeg, .scalable = true, .lossy = true};
static const ImageFormat gif = {NULL};
static const ImageFormat bmp = {image_decode_bmp, .external = true};
static const ImageFormat svg = {image_decode_svg, .scalable = true, .vector = true,
                                .external = true};

static const struct {
    const char *magic;
    const ImageFormat *format;
} signatures[] = {
    {"\x89PNG", &png},
    {"\xff\xd8\xff", &jpeg},
    {"GIF8", &gif},
    {"BM", &bmp},
    /* Any XML, and gzip for SVGZ: the renderer says if it is not a drawing after all. */
    {"<", &svg},
    {"\xef\xbb\xbf", &svg},
    {"\xff\xfe", &svg},
    {"\x1f\x8b", &svg},
};

const ImageFormat *image_sniff(int fd, GError **error)
{
    g_autoptr(GBytes) bytes = roda_file_read(fd, SNIFF_BYTES, error);
    if (!bytes)
        return NULL;
    size_t length;
    const char *head = g_bytes_get_data(bytes, &length);
    for (; length > 0 && g_ascii_isspace(*head); length--)
        head++;
    for (size_t i = 0; i < G_N_ELEMENTS(signatures); i++) {
        size_t needed = strlen(signatures[i].magic);
        if (length >= needed && memcmp(head, signatures[i].magic, needed) == 0)
            return signatures[i].format;
    }
    image_set_error(error, length ? "it is not a PNG, JPEG, GIF, BMP or SVG image" : "it is empty");
    return NULL;
}
