#include "mpeg/ts/crc.h"

enum {
    POLYNOMIAL = 0x04C11DB7,
    SLICES = 8
};

/* tables[n][b] is the remainder of byte b followed by n zero bytes. */
static guint32 tables[SLICES][256];

static guint32 add_byte(guint32 crc, guint8 byte)
{
    return crc << 8 ^ tables[0][crc >> 24 ^ byte];
}

__attribute__((constructor)) static void fill_tables(void)
{
    for (guint32 byte = 0; byte < 256; byte++) {
        guint32 crc = byte << 24;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc >> 31 ? POLYNOMIAL : 0);
        tables[0][byte] = crc;
    }
    for (int slice = 1; slice < SLICES; slice++)
        for (int byte = 0; byte < 256; byte++)
            tables[slice][byte] = add_byte(tables[slice - 1][byte], 0);
}

guint32 mpeg_crc(const guint8 *data, size_t size)
{
    guint32 crc = G_MAXUINT32;
    for (; size >= SLICES; data += SLICES, size -= SLICES)
        crc = tables[7][crc >> 24 ^ data[0]] ^ tables[6][(crc >> 16 & 0xFF) ^ data[1]] ^
              tables[5][(crc >> 8 & 0xFF) ^ data[2]] ^ tables[4][(crc & 0xFF) ^ data[3]] ^
              tables[3][data[4]] ^ tables[2][data[5]] ^ tables[1][data[6]] ^ tables[0][data[7]];
    for (size_t i = 0; i < size; i++)
        crc = add_byte(crc, data[i]);
    return crc;
}
