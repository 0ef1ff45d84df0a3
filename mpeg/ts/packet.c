#include "mpeg/ts/packet.h"

enum {
    SCRAMBLED = 0xC0,
    TIMESTAMP_SIZE = 4,
    TIMESTAMPED_SPACING = PACKET_SIZE + TIMESTAMP_SIZE,
    WIDEST_SPACING = 204,
    /* So many packets in a row are proof of their spacing. */
    PROOF_PACKETS = 4,
    PROOF_SIZE = PROOF_PACKETS * WIDEST_SPACING,
};

Reader packet_payload(const guint8 *packet)
{
    Reader reader = {packet + PACKET_HEADER_SIZE, PACKET_SIZE - PACKET_HEADER_SIZE};
    if (!(packet[3] & PACKET_HAS_PAYLOAD) || packet[3] & SCRAMBLED)
        reader.size = 0;
    else if (packet[3] & PACKET_HAS_ADAPTATION)
        reader_counted(&reader, 1);
    return reader;
}

bool packet_pcr(const guint8 *packet, gint64 *ticks)
{
    if (!(packet[3] & PACKET_HAS_ADAPTATION) || packet[4] < 7 || !(packet[5] & 0x10) ||
        packet_is_damaged(packet))
        return false;
    *ticks = (gint64)(reader_number(&(Reader){packet + 6, 5}, 5) >> 7);
    return true;
}

bool packet_pts(const guint8 *packet, gint64 *ticks)
{
    if (!packet_starts_unit(packet) || packet_is_damaged(packet))
        return false;
    Reader pes = packet_payload(packet);
    bool is_pes = reader_number(&pes, 3) == 1;
    reader_skip(&pes, 3);
    bool has_pts = (reader_u16(&pes) & 0xC080) == 0x8080;
    reader_skip(&pes, 1);
    guint64 bits = reader_number(&pes, 5);
    *ticks = (gint64)((bits >> 33 & 7) << 30 | (bits >> 17 & 0x7FFF) << 15 | (bits >> 1 & 0x7FFF));
    return is_pes && has_pts && !pes.failed;
}

struct Framer {
    PacketFunc found;
    void *data;
    GByteArray *rest; /* what could not be judged yet */
    size_t trailer;   /* the bytes still to pass before the next packet */
    guint64 junk;     /* how many bytes were in no packet */
    int spacing;
    bool locked;
};

Framer *framer_new(PacketFunc found, void *data)
{
    Framer *framer = g_new(Framer, 1);
    *framer = (Framer){found, data, g_byte_array_new()};
    return framer;
}

void framer_free(Framer *framer)
{
    if (!framer)
        return;
    g_byte_array_unref(framer->rest);
    g_free(framer);
}

static bool looks_like_packet(const guint8 *bytes)
{
    return bytes[0] == PACKET_SYNC && bytes[3] & (PACKET_HAS_PAYLOAD | PACKET_HAS_ADAPTATION);
}

/* Fewer packets will do at the end of the input. */
static bool has_spacing(const guint8 *bytes, size_t size, size_t spacing)
{
    for (size_t at = 0; at < PROOF_PACKETS * spacing; at += spacing) {
        if (at + PACKET_SIZE > size)
            return at >= size || at >= 2 * spacing;
        if (!looks_like_packet(bytes + at))
            return false;
    }
    return true;
}

static bool lock(Framer *framer, const guint8 *bytes, size_t size)
{
    /* One packet after so much junk would be chance. */
    if (!framer->spacing && framer->junk > TIMESTAMP_SIZE && size < (size_t)2 * PACKET_SIZE)
        return false;
    static const int spacings[] = {PACKET_SIZE, TIMESTAMPED_SPACING, WIDEST_SPACING};
    for (size_t i = 0; i < G_N_ELEMENTS(spacings); i++) {
        if (!has_spacing(bytes, size, spacings[i]))
            continue;
        /* The first byte of a timestamp changes slowly, and may pass for a sync byte. */
        if (spacings[i] == TIMESTAMPED_SPACING && size >= TIMESTAMPED_SPACING &&
            has_spacing(bytes + TIMESTAMP_SIZE, size - TIMESTAMP_SIZE, TIMESTAMPED_SPACING))
            return false;
        framer->spacing = spacings[i];
        framer->locked = true;
        return true;
    }
    return false;
}

/* Returns how many bytes it is done with. */
static size_t cut(Framer *framer, const guint8 *bytes, size_t size, bool is_end)
{
    size_t at = framer->trailer;
    while (at + PACKET_SIZE <= size) {
        size_t left = size - at;
        if (framer->locked && bytes[at] == PACKET_SYNC) {
            framer->found(framer->data, bytes + at);
            at += framer->spacing;
        } else if (left < PROOF_SIZE && !is_end) {
            break;
        } else if (framer->locked) {
            /* One damaged sync byte costs one packet. */
            size_t spacing = framer->spacing;
            framer->locked = left >= spacing + PACKET_SIZE &&
                             has_spacing(bytes + at + spacing, left - spacing, spacing);
            at += framer->locked ? spacing : 0;
        } else if (!lock(framer, bytes + at, left)) {
            at++;
            framer->junk++;
        }
    }
    framer->trailer = at > size ? at - size : 0;
    return MIN(at, size);
}

void framer_push(Framer *framer, const guint8 *bytes, size_t size)
{
    GByteArray *rest = framer->rest;
    if (rest->len == 0) {
        size_t used = cut(framer, bytes, size, false);
        if (used < size)
            g_byte_array_append(rest, bytes + used, size - used);
    } else {
        g_byte_array_append(rest, bytes, size);
        g_byte_array_remove_range(rest, 0, cut(framer, rest->data, rest->len, false));
    }
}

void framer_finish(Framer *framer)
{
    cut(framer, framer->rest->data, framer->rest->len, true);
    g_byte_array_set_size(framer->rest, 0);
    framer->trailer = 0;
    framer->locked = false;
}

int framer_spacing(const Framer *framer)
{
    return framer->spacing;
}
