/* write(2), for as long as it takes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* To a descriptor that blocks. On failure errno says why. */
bool roda_write_all(int fd, const void *bytes, size_t length);
