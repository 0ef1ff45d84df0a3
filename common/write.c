#include "common/write.h"

#include <errno.h>
#include <unistd.h>

bool roda_write_all(int fd, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t count = TEMP_FAILURE_RETRY(write(fd, (const char *)bytes + done, length - done));
        if (count < 0)
            return false;
        done += count;
    }
    return true;
}
