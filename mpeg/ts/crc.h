/* The CRC-32 of ISO/IEC 13818-1 annex A. zlib's has the other bit order. */
#pragma once

#include <glib.h>

/* It is 0 over a whole section that is intact. */
guint32 mpeg_crc(const guint8 *data, size_t size);
