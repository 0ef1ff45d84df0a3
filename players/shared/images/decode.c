#include "players/shared/images/decode.h"

#include <sys/stat.h>

enum {
    MAX_FILE_MIB = 128,
};

GBytes *image_read(int fd, GError **error)
{
    struct stat status;
    size_t limit = (size_t)MAX_FILE_MIB << 20;
    if (fstat(fd, &status) == 0 && (size_t)status.st_size > limit) {
        image_set_error(error, "the file is too large: the limit is %d MiB", MAX_FILE_MIB);
        return NULL;
    }
    return roda_file_read(fd, limit, error);
}
